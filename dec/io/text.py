"""What the formats share: text, XML and bytes, a whole array at a time."""

import re
import warnings
from typing import TextIO
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from dec.arrays.tables import Array, blocks
from dec.errors import MeshError
from dec.io.files import as_utf8, decoded

_WHOLE = re.compile(rb"[-+]?\d+")
_REAL = re.compile(rb"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?|[-+]?(?i:nan|inf(?:inity)?)")
_FORTRAN = bytes.maketrans(b"dD", b"ee")


def plain(data: bytes, comment: bytes = b"") -> bytes:
    """Text in any encoding with Unix line ends, and without what follows the mark of a comment."""
    text = as_utf8(data).rstrip(b"\x1a").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return re.sub(re.escape(comment) + rb"[^\n]*", b"", text) if comment else text


def numbers(
    body: bytes, kind: type, source: bytes, start: int = 0, user: str = "the format"
) -> Array:
    """The numbers in a part of `source`, of the kind int or float. The part begins at `start`."""
    if not body or body.isspace():
        return np.zeros(0, kind)
    for translation in None, _FORTRAN:
        with warnings.catch_warnings():
            warnings.simplefilter("error", DeprecationWarning)  # NumPy before 2.3 only warns
            try:
                text = body.translate(translation) if translation else body
                return np.fromstring(text, kind, sep=" ")
            except (ValueError, DeprecationWarning):
                continue
    number = _WHOLE if kind is int else _REAL
    words = (word[0] for word in re.finditer(rb"\S+", body))
    word = next((word for word in words if not number.fullmatch(word)), b"")[:40]
    found = re.compile(rb"(?<![^\s,])" + re.escape(word)).search(source, start)
    line = source.count(b"\n", 0, found.start() if found else start) + 1
    remedy = "Write decimals with a point." if b"," in word else "Save the file again."
    needed = "a whole number" if _REAL.fullmatch(word) else "a number"
    raise MeshError(f"line {line} has {decoded(word)!r} where {user} needs {needed}. {remedy}")


def whole(values: Array) -> Array:
    """Numbers as integers, which they must be."""
    if (
        values.dtype.kind == "f"
        and (wrong := ~(abs(values) < 2**53) | (values != np.rint(values))).any()
    ):
        raise damaged(f"{values[wrong][0]:g} stands where a whole number belongs")
    return values.astype(np.int64, copy=False)


def damaged(what: str) -> MeshError:
    """The error for a file that breaks its own format."""
    return MeshError(f"{what}. The file is cut off or damaged: save it again.")


def words_in_lines(body: bytes) -> Array:
    """How many words each line has, leaving out blank lines."""
    codes = np.frombuffer(b"\n" + body + b"\n", np.uint8)
    is_word = codes > 32
    firsts = np.flatnonzero(is_word[1:] > is_word[:-1])
    counts = np.diff(np.searchsorted(firsts, np.flatnonzero(codes == 10)))
    return counts[counts > 0]


class Lines:
    """Lines of numbers, read from first to last. They may differ in length."""

    def __init__(self, body: bytes, source: bytes, start: int = 0) -> None:
        self.values, self.widths = numbers(body, float, source, start), words_in_lines(body)
        if self.widths.sum() != len(self.values):
            raise damaged("some numbers run into each other")
        self._starts, self._next = np.cumsum(self.widths) - self.widths, 0

    def take(self, count: int, noun: str) -> tuple[Array, Array]:
        """Where each of the next lines starts among the values, and its length."""
        lines = slice(self._next, self._next + count)
        if not 0 <= count <= len(self.widths) - self._next:
            raise damaged(f"there are fewer lines than the {count:,} {noun} that are announced")
        self._next += count
        return self._starts[lines], self.widths[lines]

    def table(self, width: int, noun: str, count: int | None = None) -> Array:
        """The first numbers of the next lines; by default, of all that are left."""
        starts, widths = self.take(len(self.widths) - self._next if count is None else count, noun)
        if (widths < width).any():
            short = self.values[starts[widths.argmin()] :][: widths.min()]
            shown = " ".join(f"{x:.12g}" for x in short[:12])
            raise damaged(f"the line `{shown}` of the {noun} has fewer than {width} numbers")
        return self.values[starts[:, None] + np.arange(width if len(starts) else min(width, 99))]

    def finish(self) -> None:
        if self._next < len(self.widths):
            raise damaged("there are more lines than the counts announce")


def xml_root(data: bytes) -> Element:
    """The tree of an XML text. Its encoding is found as for all text, whatever it declares."""
    try:
        return fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", decoded(plain(data))))
    except ParseError as error:
        raise damaged(f"this is not valid XML ({error})") from None


def binary(data: bytes, layout: "np.dtype[np.generic] | str", count: int, start: int) -> Array:
    """`count` records from a place in the data, which must hold them."""
    if count < 0 or start < 0 or start + count * np.dtype(layout).itemsize > len(data):
        raise damaged(f"a count announces {count:,} entries, more than the file holds")
    return np.frombuffer(data, layout, count, start)


def write_table(file: TextIO, *columns: Array, row: str = "") -> None:
    """Write a line for each row: in a format of the % operator, or else with all digits."""
    table = np.column_stack(columns)
    row = (row or " ".join(["%.17g"] * table.shape[1])) + "\n"
    for block in blocks(len(table), table.shape[1]):
        file.write(row * len(table[block]) % tuple(table[block].ravel().tolist()))
