"""Opens the files that a model names."""

from pathlib import Path

from ...model import Location, ModelError, caps


def resolved(folder: Path, written: str) -> Path:
    """The file at a path as a model writes it, with either kind of slash."""
    return folder / written.replace("\\", "/")


def read_bytes(path: Path, blame: Location) -> bytes:
    """A file's content. Raises `ModelError` at `blame` if it cannot be read or is past the limit on size."""
    try:
        with path.open("rb") as stream:
            content = stream.read(caps.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ModelError(f"cannot read '{path}': {getattr(error, 'strerror', None) or error}", blame) from None
    if len(content) > caps.FILE_BYTES:
        raise ModelError(f"'{path}' is larger than the limit of {caps.FILE_BYTES // 10**6} MB", blame)
    return content
