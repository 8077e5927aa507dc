"""Bytes and text from disk, and files that are written whole or not at all."""

import codecs
import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from dec.errors import DataError, unknown

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(path: PathLike) -> Path:
    """A path, or an error for what is none."""
    if not isinstance(path, str | os.PathLike):
        raise DataError(
            f"the first argument must be the path of a file, not {type(path).__name__}."
        )
    return Path(path)


def why_unreadable(path: Path, error: OSError | ValueError) -> str:
    """What to tell a user whose file could not be opened."""
    if isinstance(error, FileNotFoundError):
        if not path.parent.is_dir():
            return f"there is no folder {str(path.parent)!r}. Check the path."
        files = (file for file in path.parent.iterdir() if file.is_file())
        alike = [
            f.name for f in files if f.suffix.lower() == path.suffix.lower() or f.stem == path.stem
        ]
        return (
            unknown("file", path.name, alike) if alike else "there is no such file. Check the path."
        )
    return f"it cannot be opened: {getattr(error, 'strerror', None) or error}."


def as_utf8(data: bytes) -> bytes:
    """Unicode text as UTF-8 with no byte-order mark. Other data comes back as it is."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace").encode()
    head = data[:16]
    for zeros, letters, encoding in (
        (head[1::2], head[0::2], "utf-16-le"),
        (head[0::2], head[1::2], "utf-16-be"),
    ):
        if len(head) == 16 and not any(zeros) and all(letters):
            return data.decode(encoding, "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def decoded(data: bytes) -> str:
    """Text in UTF-8 or, failing that, in Latin-1 as Windows extends it."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` once the block has ended without an error."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".dec-", dir=folder) as scratch:
            yield Path(scratch)
            moves = {file: folder / file.name for file in Path(scratch).iterdir()}
            for target in moves.values():
                if target.is_dir():
                    raise IsADirectoryError(errno.EISDIR, f"{target.name} is a folder")
            for file, target in moves.items():
                file.replace(target)
    except OSError as error:
        raise DataError(
            f"cannot write into {str(folder)!r}: {error.strerror or error}. Choose another."
        ) from None
