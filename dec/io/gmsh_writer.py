"""Gmsh's MSH format, version 4.1, as text."""

from collections.abc import Mapping
from pathlib import Path
from typing import TextIO

import numpy as np

from dec.arrays import Array, blocks, distinct_rows, mask_of
from dec.errors import DataError
from dec.mesh.mesh import Mesh

_ELEMENT_TYPES = (15, 1, 2, 4)


def write_gmsh(
    path: Path,
    mesh: Mesh,
    points: Array,
    on_points: Mapping[str, Array],
    on_cells: Mapping[str, Array],
) -> None:
    """Write an unglued mesh with its groups as physical groups, and arrays as views."""
    n = mesh.dim
    for name in (*mesh.regions, *mesh.patches, *on_points, *on_cells):
        if '"' in name or not name.isprintable():
            raise DataError(
                f"Gmsh's format cannot hold the name {name!r}. Rename it, or write .vtu."
            )
    facets = mesh.patches.union(mesh.patches)
    parts = [
        _Part(n - 1, mesh.complex.simplices(n - 1)[facets], facets, mesh.patches, len(mesh.cells)),
        _Part(n, mesh.cells, np.arange(len(mesh.cells)), mesh.regions, 0),
    ]
    with path.open("w", encoding="utf-8", newline="\n") as file:
        names = [f'{p.dim} {i} "{name}"' for p in parts for i, name in enumerate(p.names, 1)]
        _lines(file, "$MeshFormat", "4.1 0 8", "$EndMeshFormat")
        _lines(file, "$PhysicalNames", len(names), *names, "$EndPhysicalNames")

        counts = {part.dim: len(part.entities) for part in parts}
        _lines(file, "$Entities", _words(*(counts.get(dim, 0) for dim in range(4))))
        for part in parts:
            for tag, (physicals, rows) in enumerate(part.entities, 1):
                reached = points[part.simplices[rows].ravel()]
                lower, upper, groups = reached.min(axis=0), reached.max(axis=0), _words(*physicals)
                if part.dim:  # a box, the groups, and no bounding entities
                    _lines(file, _words(tag, *lower, *upper, len(physicals), groups, 0))
                else:
                    _lines(file, _words(tag, *lower, len(physicals), groups))
        _lines(file, "$EndEntities")

        count = len(points)
        _lines(file, "$Nodes", _words(1, count, 1, count), _words(n, 1, 0, count))
        _table(file, np.arange(1, count + 1))
        _table(file, points)
        count = len(facets) + len(mesh.cells)
        _lines(file, "$EndNodes", "$Elements", _words(sum(counts.values()), count, 1, count))
        for part in parts:
            for tag, (_, rows) in enumerate(part.entities, 1):
                _lines(file, _words(part.dim, tag, _ELEMENT_TYPES[part.dim], len(rows)))
                _table(file, part.first_number + rows + 1, part.simplices[rows] + 1)
        _lines(file, "$EndElements")

        if mesh._links:
            _lines(file, "$Periodic", len(mesh._links))
            for link in mesh._links:  # from the entity that holds the nodes to itself, by no matrix
                _lines(file, _words(n, 1, 1), 0, len(link))
                _table(file, link + 1)
            _lines(file, "$EndPeriodic")

        for section, arrays in (("NodeData", on_points), ("ElementData", on_cells)):
            for name, values in arrays.items():
                components = values.size // len(values)
                _lines(file, f"${section}", 1, f'"{name}"', 1, 0.0, 3, 0, components, len(values))
                _table(file, np.arange(1, len(values) + 1), values)
                _lines(file, f"$End{section}")


class _Part:
    """Simplices of one dimension. Those in the same set of groups make up one entity."""

    def __init__(
        self,
        dim: int,
        simplices: Array,
        numbers: Array,
        groups: Mapping[str, Array],
        first_number: int,
    ) -> None:
        self.dim, self.simplices, self.first_number = dim, simplices, first_number
        self.names = list(groups)
        size = int(numbers.max(initial=0)) + 1
        # Column 0 stays empty, for physical groups count from 1.
        member = [
            np.zeros(len(numbers), bool),
            *(mask_of(g, size)[numbers] for g in groups.values()),
        ]
        table = np.column_stack(member)
        first, entity = distinct_rows(table)
        self.entities = [
            (np.flatnonzero(table[row]), np.flatnonzero(entity == i)) for i, row in enumerate(first)
        ]


def _words(*words: object) -> str:
    return " ".join(map(str, words))


def _lines(file: TextIO, *lines: object) -> None:
    file.writelines(f"{line}\n" for line in lines)


def _table(file: TextIO, *columns: Array) -> None:
    table = np.column_stack(columns)
    row = " ".join(["%.17g"] * table.shape[1]) + "\n"
    for block in blocks(len(table), table.shape[1]):
        file.write(row * len(table[block]) % tuple(table[block].ravel().tolist()))
