"""Writing files so that a reader never sees half of one."""

import errno
import os
import secrets
import shutil
from pathlib import Path


def _sibling(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(8)}.tmp")


def _is_stream(path: Path) -> bool:
    """A device or a pipe must be written in place: renaming over it would destroy it."""
    return path.exists() and not path.is_file() and not path.is_dir()


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step, keeping its permissions and any link that leads to it."""
    if _is_stream(path):
        path.write_bytes(content)
        return
    path = path.resolve()
    draft = _sibling(path)
    try:
        draft.write_bytes(content)
        if path.is_file():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: Path) -> None:
    """Raise the `OSError` that `write_atomically` would, without touching `path`."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    if not _is_stream(path):
        probe = _sibling(path.resolve())
        probe.touch()
        probe.unlink()
