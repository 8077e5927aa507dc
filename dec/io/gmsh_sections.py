"""The sections of a Gmsh file as streams of numbers, alike for text and binary files."""

import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from dec.arrays import Array
from dec.errors import MeshError

_OPENING = re.compile(rb"\$(\w+)[ \t]*(?:\r\n|\r|\n)")
_NUMBER = re.compile(rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]?(?i:nan|inf)")


def sections(data: bytes) -> Iterator[tuple[str, int, int]]:
    """The name of each section, and where its body starts and ends."""
    position = 0
    while opening := _OPENING.search(data, position):
        name, closing = opening[1].decode(), b"$End" + opening[1]
        end = data.find(closing, opening.end())
        if end < 0:
            raise MeshError(
                f"the section ${name} has no $End{name}: the file is cut off. Save it again."
            )
        yield name, opening.end(), end
        position = end + len(closing)


class Numbers(ABC):
    """The body of one section. The letters i, s and d stand for an int, a size and a double."""

    def __init__(self, name: str) -> None:
        self.name, self._position = name, 0

    @abstractmethod
    def records(self, count: int, *fields: tuple[str, int]) -> list[Array]:
        """The next `count` records, as an array (count, width) for each (letter, width)."""

    @abstractmethod
    def leading_count(self) -> int:
        """A count on a line of its own, which is text in binary files too."""

    @abstractmethod
    def rest(self) -> Array:
        """All that is left, as ints."""

    def take(self, letter: str, count: int) -> Array:
        return self.records(count, (letter, 1))[0][:, 0]

    def integers(self, layout: str) -> list[int]:
        return [int(self.take(letter, 1)[0]) for letter in layout]

    def skips(self, letter: str, mark: float) -> bool:
        """Whether the next number is the mark. Any other is left to be read."""
        position = self._position
        if self.take(letter, 1)[0] == mark:
            return True
        self._position = position
        return False

    def finish(self) -> None:
        if len(self.rest()):
            raise self.fault("holds more than its counts say")

    def fault(self, what: str) -> MeshError:
        return MeshError(f"the section ${self.name} {what}. The file is damaged: save it again.")


class TextNumbers(Numbers):
    def __init__(self, name: str, data: bytes, start: int, end: int) -> None:
        super().__init__(name)
        body, whole = data[start:end].strip(), name == "Elements"
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", DeprecationWarning)  # NumPy before 2.3 only warns
                self._values = np.fromstring(body, np.int64 if whole else float, sep=" ")
        except (ValueError, DeprecationWarning):
            raise self._bad_word(data, start, end, whole) from None

    def _bad_word(self, data: bytes, start: int, end: int, whole: bool) -> MeshError:
        number = re.compile(rb"[-+]?\d+") if whole else _NUMBER
        for word in re.compile(rb"\S+").finditer(data, start, end):
            if not number.fullmatch(word[0]):
                line = data.count(b"\n", 0, word.start()) + 1
                remedy = (
                    "Write decimals with a point." if b"," in word[0] else "Save the file again."
                )
                text = word[0][:40].decode(errors="replace")
                return MeshError(
                    f"line {line} has {text!r} where ${self.name} needs a number. {remedy}"
                )
        return self.fault("holds something other than numbers")

    def records(self, count: int, *fields: tuple[str, int]) -> list[Array]:
        widths = [width for _, width in fields]
        start, end = self._position, self._position + count * sum(widths)
        if not start <= end <= len(self._values):
            raise self.fault("holds less than its counts say")
        self._position = end
        table = self._values[start:end].reshape(count, sum(widths))
        columns = np.split(table, np.cumsum(widths)[:-1], axis=1)
        return [c if f[0] == "d" else self._whole(c) for c, f in zip(columns, fields, strict=True)]

    def _whole(self, values: Array) -> Array:
        if (
            values.dtype.kind == "f"
            and not ((values == np.rint(values)) & (abs(values) < 2**53)).all()
        ):
            raise self.fault("has a fraction where a whole number belongs")
        return values.astype(np.int64, copy=False)

    def leading_count(self) -> int:
        return self.integers("i")[0]

    def rest(self) -> Array:
        start, self._position = self._position, len(self._values)
        return self._values[start:]


class BinaryNumbers(Numbers):
    def __init__(self, name: str, data: bytes, start: int, end: int, order: str, size: int) -> None:
        super().__init__(name)
        self._data, self._position, self._end = data, start, end
        self._types = {"i": f"{order}i4", "s": f"{order}i{size}", "d": f"{order}f8"}

    def records(self, count: int, *fields: tuple[str, int]) -> list[Array]:
        record = np.dtype([("", self._types[letter], (width,)) for letter, width in fields])
        start, end = self._position, self._position + count * record.itemsize
        if not start <= end <= self._end:
            raise self.fault("holds less than its counts say")
        self._position = end
        table = np.frombuffer(self._data, record, count, start)
        return [
            table[f"f{i}"].astype(float if f[0] == "d" else np.int64) for i, f in enumerate(fields)
        ]

    def leading_count(self) -> int:
        line = re.compile(rb"\s*(\d{1,18})[ \r]*\n").match(self._data, self._position, self._end)
        if not line:
            raise self.fault("does not start with a count")
        self._position = line.end()
        return int(line[1])

    def rest(self) -> Array:
        return self.take("i", (self._end - self._position) // 4)  # a line end may follow
