"""A private, checksummed store for compiled code. Any fault in it is only a miss."""

import contextlib
import hashlib
import os
import stat
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from .files import write_atomically

_DIGEST_BYTES = hashlib.sha256().digest_size


def fingerprint(*parts: object) -> str:
    """A name that changes whenever the `repr` of any part does."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:40]


def _is_private(folder: Path) -> bool:
    if not hasattr(os, "getuid"):
        return True  # Windows keeps a user's cache under that user's own profile.
    status = folder.stat()
    return status.st_uid == os.getuid() and not status.st_mode & (stat.S_IRWXG | stat.S_IRWXO)


@cache
def directory() -> Path | None:
    """Where entries live, or None if others could plant code there or it cannot be made."""
    try:
        folder = Path(os.environ.get("REDLANG_CACHE") or user_cache_path("redlang", appauthor=False)) / "compiled"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder if _is_private(folder) else None
    except (OSError, RuntimeError):
        return None


def _checksum(key: str, content: bytes) -> bytes:
    return hashlib.sha256(key.encode() + content).digest()


def load(key: str) -> bytes | None:
    """The entry stored under `key`, if it is there and whole."""
    folder = directory()
    if folder is None:
        return None
    try:
        stored = (folder / key).read_bytes()
    except OSError:
        return None
    content = stored[_DIGEST_BYTES:]
    return content if stored[:_DIGEST_BYTES] == _checksum(key, content) else None


def store(key: str, content: bytes) -> None:
    """Keep `content` for later runs, if the cache can be written."""
    folder = directory()
    if folder is not None:
        with contextlib.suppress(OSError):
            write_atomically(folder / key, _checksum(key, content) + content)
