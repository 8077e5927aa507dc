"""The sections of a Gmsh file as streams of numbers, alike for text and binary files."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from dec.arrays.jit import compiled
from dec.arrays.tables import Array
from dec.errors import MeshError
from dec.io.text import numbers, whole

_OPENING = re.compile(rb"\$(\w+)[ \t]*(?:\r\n|\r|\n)")


def sections(data: bytes, skip: Callable[[str, int], int]) -> Iterator[tuple[str, int, int]]:
    """The name of each section, and where its body starts and ends.

    `skip(name, start)` tells from where on to seek the end.
    """
    position = 0
    while opening := _OPENING.search(data, position):
        name, closing = opening[1].decode(), b"$End" + opening[1]
        end = data.find(closing, skip(name, opening.end()))
        if end < 0:
            raise MeshError(
                f"the section ${name} has no $End{name}: the file is cut off. Save it again."
            )
        yield name, opening.end(), end
        position = end + len(closing)
    if data[position:].lstrip().startswith(b"$"):
        raise MeshError("the last section has no body: the file is cut off. Save it again.")


class Numbers(ABC):
    """The body of one section. The letters i, s and d stand for an int, a size and a double."""

    def __init__(self, name: str) -> None:
        self.name, self.position = name, 0

    @abstractmethod
    def records(self, count: int, *fields: tuple[str, int]) -> list[Array]:
        """The next `count` records, as an array (count, width) for each (letter, width)."""

    @abstractmethod
    def leading_count(self) -> int:
        """A count on a line of its own, which is text in binary files too."""

    @abstractmethod
    def rest(self) -> Array:
        """All that is left, as ints."""

    @abstractmethod
    def parametric_nodes(self) -> tuple[Array, Array]:
        """The numbers and points of the section $ParametricNodes of version 2."""

    def take(self, letter: str, count: int) -> Array:
        return self.records(count, (letter, 1))[0][:, 0]

    def integers(self, layout: str) -> list[int]:
        return [int(self.take(letter, 1)[0]) for letter in layout]

    def skips(self, letter: str, mark: float) -> bool:
        """Whether the next number is the mark. Any other is left to be read."""
        position = self.position
        if self.take(letter, 1)[0] == mark:
            return True
        self.position = position
        return False

    def finish(self) -> None:
        if len(self.rest()):
            raise self.fault("holds more than its counts say")

    def fault(self, what: str) -> MeshError:
        return MeshError(f"the section ${self.name} {what}. The file is damaged: save it again.")


class TextNumbers(Numbers):
    def __init__(self, name: str, data: bytes, start: int, end: int) -> None:
        super().__init__(name)
        kind = int if name == "Elements" else float
        self._values = numbers(data[start:end], kind, data, start, f"${name}")

    def records(self, count: int, *fields: tuple[str, int]) -> list[Array]:
        widths = [width for _, width in fields]
        start, end = self.position, self.position + count * sum(widths)
        if not start <= end <= len(self._values):
            raise self.fault("holds less than its counts say")
        self.position = end
        table = self._values[start:end].reshape(count, sum(widths))
        columns = np.split(table, np.cumsum(widths)[:-1], axis=1)
        return [c if f[0] == "d" else whole(c) for c, f in zip(columns, fields, strict=True)]

    def leading_count(self) -> int:
        return self.integers("i")[0]

    def rest(self) -> Array:
        start, self.position = self.position, len(self._values)
        return self._values[start:]

    def parametric_nodes(self) -> tuple[Array, Array]:
        count, values = self.leading_count(), self.rest()
        dims = np.where(np.isin(values, range(4)), values, -1).astype(np.int32)
        starts, end = _parametric_starts(dims, 4, 1)
        if len(starts) != count or end != len(values):
            raise self.fault("does not hold the nodes that its count says")
        return whole(values[starts]), values[starts[:, None] + [1, 2, 3]]


class BinaryNumbers(Numbers):
    def __init__(self, name: str, data: bytes, start: int, end: int, order: str, size: int) -> None:
        super().__init__(name)
        self._data, self.position, self._end = data, start, end
        self._types = {"i": f"{order}i4", "s": f"{order}i{size}", "d": f"{order}f8"}

    def records(self, count: int, *fields: tuple[str, int]) -> list[Array]:
        record = np.dtype([("", self._types[letter], (width,)) for letter, width in fields])
        start, end = self.position, self.position + count * record.itemsize
        if not start <= end <= self._end:
            raise self.fault("holds less than its counts say")
        self.position = end
        table = np.frombuffer(self._data, record, count, start)
        return [
            table[f"f{i}"].astype(float if f[0] == "d" else np.int64, copy=False)
            for i, f in enumerate(fields)
        ]

    def leading_count(self) -> int:
        line = re.compile(rb"\s*(\d{1,18})[ \r]*\n").match(self._data, self.position, self._end)
        if not line:
            raise self.fault("does not start with a count")
        self.position = line.end()
        return int(line[1])

    def rest(self) -> Array:
        return self.take("i", (self._end - self.position) // 4)  # a line end may follow

    def parametric_nodes(self) -> tuple[Array, Array]:
        count, words = self.leading_count(), self.rest().astype(np.int32)
        starts, end = _parametric_starts(words, 7, 2)
        if len(starts) != count or end != len(words):
            raise self.fault("does not hold the nodes that its count says")
        halves = words[starts[:, None] + np.arange(1, 7)].astype(self._types["i"])
        return words[starts].astype(np.int64), halves.view(self._types["d"])


@compiled
def _parametric_starts(words: Array, head: int, double: int) -> tuple[Array, int]:
    """Where each node starts, and where the last ends. A double takes `double` words.

    After `head` words for its number and point, a node has the dimension and the tag of its
    entity, and one parameter on a curve or two on a surface.
    """
    starts = np.empty(len(words) // head + 1, np.int64)
    count = at = 0
    while at + head < len(words) and 0 <= words[at + head] <= 3:
        starts[count] = at
        count, at = count + 1, at + head + 2 + double * (words[at + head] % 3)
    return starts[:count], at
