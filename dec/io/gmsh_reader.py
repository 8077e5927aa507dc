"""Gmsh's MSH format, in the versions 2.2, 4.0 and 4.1, as text or binary."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from dec.arrays.jit import compiled
from dec.arrays.tables import Array
from dec.errors import MeshError, listing
from dec.io.files import decoded
from dec.io.gmsh_periodic import periodic_text, read_links
from dec.io.gmsh_sections import BinaryNumbers, Numbers, TextNumbers, sections
from dec.io.listing import Block, Listing, groups_by_tag, named

# For each shape, the number of nodes of each element type. Corners come first.
_SHAPES = {
    "point": {15: 1},
    "line": {1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11},
    "triangle": {2: 3, 9: 6, 21: 10, 23: 15, 25: 21, 42: 28, 43: 36, 44: 45, 45: 55, 46: 66}
    | {20: 9, 22: 12, 24: 15, 52: 18, 53: 21, 54: 24, 55: 27, 56: 30},
    "tetrahedron": {4: 4, 11: 10, 29: 20, 30: 35, 31: 56, 71: 84, 72: 120, 73: 165, 74: 220}
    | {75: 286, 137: 16, 32: 22, 33: 28, 79: 34, 80: 40, 81: 46, 82: 52, 83: 58},
    "quadrangle": {3: 4, 10: 9, 16: 8, 36: 16, 37: 25, 38: 36, 39: 12, 40: 16, 41: 20},
    "hexahedron": {5: 8, 12: 27, 17: 20, 92: 64, 93: 125, 94: 216, 99: 32, 100: 44},
    "prism": {6: 6, 13: 18, 18: 15, 90: 40, 91: 75},
    "pyramid": {7: 5, 14: 14, 19: 13, 118: 30, 119: 55},
}
TYPES = {kind: (shape, n) for shape, kinds in _SHAPES.items() for kind, n in kinds.items()}
NO_REGION = "(no region)"
"""The group in which `write` puts the other cells, for Gmsh saves only what is in a group."""

_NUMERIC = ("Entities", "PartitionedEntities", "Nodes", "ParametricNodes", "Elements", "Periodic")
_ENTITIES = ("Point", "Curve", "Surface", "Volume")


def is_gmsh(data: bytes) -> bool:
    """Whether data opens as a Gmsh file does."""
    return data[:1024].lstrip().startswith(b"$") and b"$MeshFormat" in data[:65536]


def read_gmsh(data: bytes) -> Listing:
    """The contents of a Gmsh file. Sections that do not define the mesh are passed over."""
    file = _File(data)
    for name, start, end in sections(data, file.least_end):
        file.read(name, start, end)
    return file.listing()


class _File:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._version, self._order, self._size = 0.0, "", 8
        self._names: list[dict[int, str]] = [{} for _ in range(4)]
        self.physicals: dict[tuple[int, int], set[int]] = {}
        self._unmeshed: set[tuple[int, int]] = set()
        self._nodes: list[tuple[Array, Array]] = []
        self.links: list[Array] = []
        # The element type, the elements' numbers, their nodes, and the rows of each physical group.
        self._elements: list[tuple[int, Array, Array, dict[int, Array]]] = []

    def least_end(self, name: str, start: int) -> int:
        """How far binary elements reach, by their counts. Searching them would double the time."""
        if name == "Elements" and self._order and self._version > 4:
            numbers = BinaryNumbers(
                name, self._data, start, len(self._data), self._order, self._size
            )
            with suppress(MeshError):
                for _, _, kind, count in _blocks(numbers, self._version):
                    numbers.records(count, ("s", 1 + _type(kind)[1]))
                return numbers.position
        return start

    def read(self, name: str, start: int, end: int) -> None:
        if name == "MeshFormat":
            self._read_format(self._data[start:end])
        elif name == "PhysicalNames":
            self._read_names(self._data[start:end])
        elif name == "Periodic" and (self._version < 4 or not self._order):
            self.links += read_links(periodic_text(self._data, start, end), self._version)
        elif name in _NUMERIC:
            numbers: Numbers = (
                BinaryNumbers(name, self._data, start, end, self._order, self._size)
                if self._order
                else TextNumbers(name, self._data, start, end)
            )
            old = self._version < 4
            if name == "Nodes":
                self._nodes += _nodes_2(numbers) if old else _nodes_4(numbers, self._version)
            elif name == "ParametricNodes":
                self._nodes.append(numbers.parametric_nodes())
            elif name == "Elements":
                self._elements += self._elements_2(numbers) if old else self._elements_4(numbers)
            elif name == "Periodic":
                self.links += read_links(numbers, self._version)
            else:
                self._read_entities(numbers, partitioned=name != "Entities")
            numbers.finish()

    def _read_format(self, body: bytes) -> None:
        header = re.match(rb"\s*(2(?:\.\d+)?|4(?:\.[01]0*)?)\s+([01])\s+([48])[ \r]*\n?", body)
        if not header:
            raise MeshError(
                f"the format line {decoded(body[:20]).strip()!r} is not that of version 2.2, 4.0 "
                "or 4.1. Save the mesh as version 4.1."
            )
        self._version, self._size = float(header[1]), int(header[3])
        if header[2] == b"1":
            self._order = "<" if body[header.end() :].startswith(b"\1") else ">"

    def _read_names(self, body: bytes) -> None:
        for line in body.strip().splitlines()[1:]:
            if entry := re.fullmatch(rb'\s*([0-3])\s+-?(\d{1,18})\s+"?(.*?)"?\s*', line):
                self._names[int(entry[1])][int(entry[2])] = decoded(entry[3])
            elif line.strip():
                raise MeshError(
                    f"the line {decoded(line[:60])!r} of $PhysicalNames is not a dimension, a "
                    "number and a name. Correct it."
                )

    def _read_entities(self, numbers: Numbers, partitioned: bool) -> None:
        if partitioned:
            self._unmeshed.clear()  # the partitions' entities hold the cells in their stead
            ghosts = numbers.integers("ss")[1]
            numbers.take("i", 2 * ghosts)
        for dim, count in enumerate(numbers.integers("ssss")):
            for _ in range(count):
                tag, parent_dim = numbers.integers("i")[0], dim
                if partitioned:
                    parent_dim, _, partitions = numbers.integers("iis")
                    numbers.take("i", partitions)
                numbers.take("d", 3 if dim == 0 and self._version > 4 else 6)
                physicals = abs(numbers.take("i", *numbers.integers("s")))
                # A wall between partitions bears the groups of the volume that it cuts.
                self.physicals[dim, tag] = set(physicals.tolist()) if parent_dim == dim else set()
                if not partitioned:
                    self._unmeshed.add((dim, tag))
                if dim:
                    numbers.take("i", *numbers.integers("s"))

    def _elements_4(self, numbers: Numbers) -> Iterator[tuple[int, Array, Array, dict[int, Array]]]:
        letter = "s" if self._version > 4 else "i"
        for dim, entity, kind, count in _blocks(numbers, self._version):
            tags, nodes = numbers.records(count, (letter, 1), (letter, _type(kind)[1]))
            groups = dict.fromkeys(sorted(self.physicals.get((dim, entity), ())), np.arange(count))
            if count:
                self._unmeshed.discard((dim, entity))
                yield kind, tags[:, 0], nodes, groups

    def _elements_2(self, numbers: Numbers) -> Iterator[tuple[int, Array, Array, dict[int, Array]]]:
        count, values = numbers.leading_count(), np.array(numbers.rest())
        sizes = np.array([TYPES[t][1] if t in TYPES else 0 for t in range(max(TYPES) + 1)])
        rows, end, unknown_type = _element_rows(values, sizes, bool(self._order))
        if unknown_type >= 0:
            _type(unknown_type)
        if len(rows) != count or end != len(values):
            raise numbers.fault(
                f"announces {count} elements, but does not hold that many whole ones"
            )
        for kind, chosen in groups_by_tag(rows[:, 0]).items():
            number, first_tag, first_node = rows[chosen, 1:].T
            physicals = np.where(first_tag < first_node, abs(values[first_tag]), 0)
            groups = {tag: members for tag, members in groups_by_tag(physicals).items() if tag}
            yield kind, number, values[first_node[:, None] + np.arange(sizes[kind])], groups

    def listing(self) -> Listing:
        if not self._nodes or not self._elements:
            raise MeshError(
                "the file lacks its nodes or its elements. Mesh the model, and save it again."
            )
        tags, points = (np.concatenate(parts) for parts in zip(*self._nodes, strict=True))
        blocks, physicals = [], dict[tuple[int, str], int]()
        for kind, numbers, nodes, tagged in self._elements:
            blocks.append(block := Block(TYPES[kind][0], nodes, numbers))
            block.groups.update(named(tagged, self._names[block.dim]))
            for tag in tagged:
                [name] = named({tag: tagged[tag][:0]}, self._names[block.dim])
                physicals.setdefault((block.dim, name), tag)
        contents = Listing(points, blocks, tags)
        contents.physicals = physicals
        contents.copies_cells = self._version < 4
        for link in self.links:
            contents.link(link)
        contents.doubts += self._doubts(contents)
        for block in contents.blocks:
            block.groups.pop(NO_REGION, None)
        return contents

    def _doubts(self, contents: Listing) -> Iterator[str]:
        grouped, n = any(block.groups for block in contents.blocks), contents.dim
        names = [(dim, name) for dim in range(4) for name in self._names[dim].values() if name]
        if names and not grouped:
            yield (
                f"the file names the groups {listing([name for _, name in names])}, but they are "
                "empty. Version 2.2 loses them under Mesh.SaveAll: save as version 4.1."
            )
        if not grouped:
            return
        filled = {(block.dim, name) for block in contents.blocks for name in block.groups}
        for dim, name in sorted(filled - set(names)):
            if name.startswith("#") and dim >= n - 1:
                yield (
                    f"one group has the name {name[1:]!r}, and another that number and no name. "
                    f"The second is called {name!r}. Name it to silence this."
                )
        if empty := [name for k, name in names if n - 1 <= k <= n and (k, name) not in filled]:
            yield (
                f"the groups {listing(empty)} have no elements. Check the entities that they list, "
                "for Boolean operations renumber those."
            )
        if unsaved := [tag for dim, tag in self._unmeshed if dim == n]:
            yield (
                f"{_ENTITIES[n]} {min(unsaved)} of the model has no cells in the file, and may "
                "leave a hole. Unless that is meant, put it in a physical group and save again."
            )
        if self.physicals:
            is_hollow = any(dim > n for dim, _ in self.physicals)
        elif n == 3:
            return
        else:  # version 2.2 does not list the model's entities
            used = np.concatenate([block.nodes.ravel() for block in contents.blocks])
            sides = np.ptp(contents.points[used], axis=0)
            is_hollow = (sides > 1e-12 * sides.max()).sum() > n
        if is_hollow and 0 < n < 3:
            have, lack = _ENTITIES[n : n + 2]
            yield (
                f"the file holds {have.lower()}s only, for Gmsh saves just what is in a physical "
                f"group. If you meant the {lack.lower()}, define a Physical {lack} and save again."
            )


def _type(kind: int) -> tuple[str, int]:
    if kind not in TYPES:
        raise MeshError(f"the element type {kind} is not known. Mesh with simplices of order 1.")
    return TYPES[kind]


def _nodes_2(numbers: Numbers) -> Iterator[tuple[Array, Array]]:
    tags, points = numbers.records(numbers.leading_count(), ("i", 1), ("d", 3))
    yield tags[:, 0], points


def _nodes_4(numbers: Numbers, version: float) -> Iterator[tuple[Array, Array]]:
    for dim, _, parametric, count in _blocks(numbers, version):
        coordinates = "d", 3 + (dim if parametric else 0)
        if version > 4:
            tags, points = numbers.take("s", count), numbers.records(count, coordinates)[0]
        else:
            tags, points = numbers.records(count, ("i", 1), coordinates)
        yield tags.ravel(), points[:, :3]


def _blocks(numbers: Numbers, version: float) -> Iterator[tuple[int, int, int, int]]:
    """Each block header of version 4: the entity's dimension and tag, a flag, and a count."""
    blocks, total = numbers.integers("ssss" if version > 4 else "ss")[:2]
    for _ in range(blocks):
        first, second, flag, count = numbers.integers("iiis")
        dim, entity = (first, second) if version > 4 else (second, first)
        if not 0 <= dim <= 3:
            raise numbers.fault(f"has a block of dimension {dim}")
        total -= count
        yield dim, entity, flag, count
    if total:
        raise numbers.fault("has blocks whose sizes do not add up to its count")


@compiled
def _element_rows(values: Array, sizes: Array, binary: bool) -> tuple[Array, int, int]:
    """For each element of version 2: its type and number, and where its tags and nodes start.

    Also returns where the walk ended, and the unknown type that stopped it, or -1. As text, each
    element is (number, type, count of tags, tags, nodes). In binary, a header (type, repeats, count
    of tags) precedes elements (number, tags, nodes).
    """
    rows = np.empty((len(values) // 2, 4), np.int64)
    count = at = 0
    while at + 3 <= len(values):
        kind, repeats, tags = values[at], values[at + 1], values[at + 2]
        if not binary:
            kind, repeats = values[at + 1], 1
        if not (0 <= kind < len(sizes) and sizes[kind]):
            return rows[:count], at, kind
        if not 0 <= tags < len(values):
            break
        at += 3
        for _ in range(repeats):
            first_tag = at + binary
            if first_tag + tags + sizes[kind] > len(values):
                return rows[:count], -1, -1
            rows[count, 0], rows[count, 1] = kind, values[at if binary else at - 3]
            rows[count, 2], rows[count, 3] = first_tag, first_tag + tags
            at, count = first_tag + tags + sizes[kind], count + 1
    return rows[:count], at, -1
