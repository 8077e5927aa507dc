"""VTK's legacy format, for unstructured grids and polygonal data, as text or binary."""

import re
from urllib.parse import unquote

import numpy as np

from dec.arrays.jit import compiled
from dec.arrays.tables import Array
from dec.errors import MeshError
from dec.io.cell_arrays import is_wanted_in_vtk, link_seam, vtk_blocks
from dec.io.files import as_utf8, decoded
from dec.io.listing import Listing
from dec.io.text import binary, damaged, numbers, plain, whole

_HEADER = re.compile(
    rb"\s*# *vtk[^\r\n]*(?:\r\n|\r|\n)(?:[^\r\n]*[\r\n])??\s*(ascii|binary)\s+dataset\s+(\w+)", re.I
)
_LINE = re.compile(rb"\s*([^\n]*)\n?")
# Numbers end at a word, or at the head of an array of a FIELD, whose name may start with a digit.
_KEYWORD = re.compile(rb"\n[ \t]*(?:(?!(?i:nan|inf)\s)[^-+.\d\s]|\S+ \d+ \d+ (?!nan|inf)[a-z])")
_TYPES = {"float": "f4", "double": "f8", "vtkidtype": "i4", "signed_char": "i1"}
for _name, _size in ("char", 1), ("short", 2), ("int", 4), ("long", 8):
    _TYPES |= {_name: f"i{_size}", f"unsigned_{_name}": f"u{_size}"}
    _TYPES |= {f"vtktypeint{8 * _size}": f"i{_size}", f"vtktypeuint{8 * _size}": f"u{_size}"}
_WIDTHS = {
    "VECTORS": 3,
    "NORMALS": 3,
    "TENSORS": 9,
    "TENSORS6": 6,
    "GLOBAL_IDS": 1,
    "PEDIGREE_IDS": 1,
    "EDGE_FLAGS": 1,
}
# The sections of polygonal data in the order of their cells, and the type of cell in each.
_POLYGONAL = {"VERTICES": 2, "LINES": 4, "POLYGONS": 7, "TRIANGLE_STRIPS": 6}


def read_vtk(data: bytes) -> Listing:
    """The contents of a legacy VTK file, of any version up to 5.1."""
    header = _HEADER.match(data := as_utf8(data))
    if not header:
        raise damaged("the header is cut off, or is not that of a legacy VTK file")
    if header[2].upper() not in (b"UNSTRUCTURED_GRID", b"POLYDATA"):
        raise MeshError(
            f"the file holds a {decoded(header[2])}, whose cells are no simplices. Convert it (in "
            "ParaView: Tetrahedralize)."
        )
    is_binary = header[1].lower() == b"binary"
    file = _File(data, header.end(), is_binary)
    while words := file.line():
        file.read(words[0].upper(), words[1:])
    return file.listing()


class _File:
    def __init__(self, data: bytes, start: int, is_binary: bool) -> None:
        self._data = data if is_binary else plain(data)
        self._at, self._is_binary = start if is_binary else len(plain(data[:start])), is_binary
        self._points, self._types = np.zeros((0, 3)), np.zeros(0, int)
        self._cells: dict[str, tuple[Array, Array, Array]] = {}
        self._arrays: dict[str, dict[str, Array]] = {"": {}, "POINT_DATA": {}, "CELL_DATA": {}}
        self._owner, self._count = "", 0

    def line(self) -> list[str]:
        line = _LINE.match(self._data, self._at)
        assert line
        self._at = line.end()
        return decoded(line[1]).split()

    def _follows(self, keyword: bytes) -> bool:
        return bool(re.compile(rb"\s*" + keyword, re.I).match(self._data, self._at))

    def _values(self, count: int, kind: str, width: int = 1) -> Array:
        count *= width
        if kind.lower() not in _TYPES:
            raise MeshError(
                f"arrays of the type {kind[:40]!r} are not read. Save the mesh as .vtu."
            )
        if self._is_binary:
            values = binary(self._data, ">" + _TYPES[kind.lower()], count, self._at)
            self._at += values.nbytes
        else:
            after = _KEYWORD.search(self._data, self._at - 1)
            start, self._at = self._at, after.start() + 1 if after else len(self._data)
            is_real = _TYPES[kind.lower()][0] == "f"
            values = numbers(
                self._data[start : self._at], float if is_real else int, self._data, start
            )
            if len(values) != count:
                raise damaged(f"a count announces {count:,} numbers, and {len(values):,} follow")
        self._pass_metadata(width)
        return values

    def _pass_metadata(self, width: int) -> None:
        """It ends at a blank line, but a component with no name has one too."""
        names = rb"(?:\s*COMPONENT_NAMES(?:[^\n]*\n){%d}[^\n]*)?" % min(width, 2**16)
        metadata = re.compile(rb"\s*METADATA" + names + rb".*?(?:\n[ \t\r]*\n|\Z)", re.I | re.S)
        if found := metadata.match(self._data, self._at):
            self._at = found.end()

    def _pass_string(self) -> None:
        """A line or, in binary, a length of 1, 2, 4 or 8 bytes, as its top two bits say."""
        if self._at >= len(self._data):
            raise damaged("an array of strings is shorter than it announces")
        if self._is_binary:
            size = 8 >> (self._data[self._at] >> 6)
            length = int.from_bytes(self._data[self._at : self._at + size]) % 2 ** (8 * size - 2)
            self._at += size + length
        else:
            self._at = self._data.find(b"\n", self._at) + 1 or len(self._data)

    def _array(self, name: str, width: int, count: int, kind: str) -> None:
        if kind.lower() in ("string", "utf8_string"):
            for _ in range(width * count):
                self._pass_string()
            self._pass_metadata(width)
        elif kind.lower() == "bit" and self._is_binary:
            self._at += binary(self._data, "u1", -(-width * count // 8), self._at).nbytes
            self._pass_metadata(width)
        else:
            values = self._values(count, "char" if kind.lower() == "bit" else kind, width)
            if width == 1 and is_wanted_in_vtk(unquote(name)):
                self._arrays[self._owner][unquote(name)] = values

    def read(self, keyword: str, words: list[str]) -> None:
        match keyword, words:
            case "POINTS", [count, kind]:
                self._points = self._values(_count(count), kind, 3).reshape(-1, 3)
            case _, [count, size] if keyword == "CELLS" or keyword in _POLYGONAL:
                self._cells[keyword] = self._runs(_count(count), _count(size))
            case "CELL_TYPES", [count]:
                self._types = whole(self._values(_count(count), "int"))
            case "POINT_DATA" | "CELL_DATA", [count]:
                self._owner, self._count = keyword, _count(count)
            case "SCALARS", [name, kind, *width]:
                if self._follows(b"LOOKUP_TABLE"):
                    self.line()
                self._array(name, _count(width[0]) if width else 1, self._count, kind)
            case _, [name, kind] if keyword in _WIDTHS:
                self._array(name, _WIDTHS[keyword], self._count, kind)
            case "TEXTURE_COORDINATES", [name, size, kind]:
                self._array(name, _count(size), self._count, kind)
            case "COLOR_SCALARS" | "LOOKUP_TABLE", [_, size]:
                rows = 4 if keyword == "LOOKUP_TABLE" else self._count
                self._values(rows * _count(size), "char" if self._is_binary else "float")
            case "FIELD", [_, count]:
                for _ in range(_count(count)):
                    if len(words := self.line()) == 4:
                        self._array(words[0], _count(words[1]), _count(words[2]), words[3])
                    elif words != ["NULL_ARRAY"]:
                        raise damaged("an array of a FIELD is missing")
            case _:
                raise damaged(f"the line {' '.join([keyword, *words])[:60]!r} is not understood")

    def _runs(self, count: int, size: int) -> tuple[Array, Array, Array]:
        """Where each cell starts among the nodes, how many it has, and the nodes."""
        if self._follows(b"OFFSETS"):
            offsets = whole(self._values(count, self.line()[-1]))
            if not self._follows(b"CONNECTIVITY"):
                raise damaged("the cells have no CONNECTIVITY")
            return offsets[:-1], np.diff(offsets), whole(self._values(size, self.line()[-1]))
        values = whole(self._values(size, "int"))
        if len(heads := _heads(values)) != count:
            raise damaged(f"a count announces {count:,} cells, and {len(heads):,} follow")
        return heads + 1, values[heads], values

    def listing(self) -> Listing:
        starts, sizes, nodes, types = ([np.zeros(0, np.int64)] for _ in range(4))
        for keyword in ("CELLS", *_POLYGONAL):
            if runs := self._cells.get(keyword):
                starts.append(runs[0] + sum(map(len, nodes)))
                sizes.append(runs[1])
                nodes.append(runs[2])
                kind = _POLYGONAL.get(keyword)
                types.append(np.full(len(runs[0]), kind) if kind else self._types)
        a, b, c, d = map(np.concatenate, (types, starts, sizes, nodes))
        contents = Listing(self._points, vtk_blocks(a, b, c, d, self._arrays["CELL_DATA"]), 0)
        contents.check_ending(b"\n" if self._is_binary else self._data)
        return link_seam(contents, self._arrays["POINT_DATA"])


def _count(word: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", word):
        raise damaged(f"{word[:40]!r} stands where a count belongs")
    return int(word)


@compiled
def _heads(values: Array) -> Array:
    """Where each run starts, when a run is its length followed by its entries."""
    heads = np.empty(len(values), np.int64)
    count = at = 0
    while at < len(values) and 0 <= values[at] < len(values):
        heads[count] = at
        count, at = count + 1, at + 1 + values[at]
    return heads[:count]
