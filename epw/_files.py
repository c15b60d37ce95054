"""Writing files so that a failure leaves the old one whole."""

import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


def cache_folder() -> Path:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("EPW_CACHE_DIR") or Path(user_cache, "epw"))


def _beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex}.tmp")


def require_writable(path: PathLike) -> None:
    """Raise OSError now if writing to `path` would fail later."""
    target = Path(path).resolve()
    if target.is_dir():
        raise IsADirectoryError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: its folder does not exist")
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise PermissionError(f"cannot write {path}: it is read-only or not a regular file")
    try:
        trial = _beside(target)
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        raise type(error)(f"cannot write {path}: {error.strerror}") from None


def _same(first: Path, second: Path) -> bool:
    """Only the file system knows if it ignores letter case, and only of files that exist."""
    if first.exists() or second.exists():
        return first.exists() and second.exists() and first.samefile(second)
    return str(first).casefold() == str(second).casefold()


def require_distinct(outputs: Sequence[PathLike | None], inputs: Sequence[PathLike | None]) -> None:
    """Refuse an output that would replace an input or another output, under whatever name."""
    taken = [Path(path).resolve() for path in inputs if path]
    for path in filter(None, outputs):
        target = Path(path).resolve()
        if any(_same(target, other) for other in taken):
            raise ValueError(f"{path} is already used by this command, and would be overwritten")
        taken.append(target)


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete and on disk."""
    require_writable(path)
    target = Path(path).resolve()
    partial = _beside(target)
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
