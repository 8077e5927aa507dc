"""Bytes and text from disk."""

import codecs
import gzip
import io
import mmap
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias, cast

from dec.errors import DataError, MeshError, unknown

PathLike: TypeAlias = str | os.PathLike[str]

MOST_SWELLING, ALWAYS_UNPACKED = 100, 2**26
"""Packed data may grow by this factor, and by this many bytes more. Meshes grow 3 to 20 times."""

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


def mapped(path: Path, opening: bytes) -> bytes | None:
    """A regular file that has this opening, mapped into memory. It slices and searches as bytes do.

    Where a file is little more than arrays, copying it would take longer than all the rest.
    """
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                if file.read(len(opening)) == opening:
                    return cast(bytes, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    return None


def unpacked(path: Path) -> bytes:
    """The bytes of a mesh file, which may be gzipped."""
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise MeshError(why_unreadable(path, error)) from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    packed, result = io.BytesIO(data), io.BytesIO()
    try:
        with gzip.open(packed) as file:
            while result.write(file.read(2**20)):
                refuse_swelling(packed.tell(), result.tell())
    except (OSError, EOFError, zlib.error) as error:
        raise MeshError(f"the gzip data is damaged ({error}). Copy the file again.") from None
    return result.getvalue()


def companion(path: Path) -> bytes:
    """The bytes of a further file that a mesh needs."""
    try:
        if path.exists() and not path.is_file():
            raise MeshError("it is not a plain file. Check the path.")
        return unpacked(path)
    except (MeshError, OSError) as error:
        raise MeshError(f"the mesh needs {path.name!r}, but {error}") from None


def refuse_swelling(stored: int, size: int) -> None:
    """Refuse data that is far larger than any mesh in so few stored bytes."""
    if size > MOST_SWELLING * stored + ALWAYS_UNPACKED:
        raise MeshError(
            f"{stored:,} bytes of the file swell to {size:,} or more, over {MOST_SWELLING} times "
            "their size. If it is a mesh, save it without compression."
        )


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
