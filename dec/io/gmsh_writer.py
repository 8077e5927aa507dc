"""Gmsh's MSH format, version 4.1, as text."""

import re
from collections.abc import Mapping
from itertools import count as counting
from itertools import filterfalse
from pathlib import Path
from typing import TextIO

import numpy as np

from dec.arrays.tables import Array, distinct_rows, mask_of
from dec.errors import DataError
from dec.io.directions import directed_facets, positive_cells
from dec.io.gmsh_reader import NO_REGION
from dec.io.text import write_table
from dec.mesh.mesh import Mesh

_ELEMENT_TYPES = (15, 1, 2, 4)
_LONGEST_NAME = 128  # Gmsh cuts longer ones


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
        is_text = name.isprintable() and '"' not in name and 0 < len(name.encode()) <= _LONGEST_NAME
        if not is_text or name == NO_REGION:
            raise DataError(
                f"Gmsh's format cannot hold the name {name!r}. Rename it, or write .vtu."
            )
    facets, regions = mesh.patches.union(mesh.patches), dict(mesh.regions)
    rest = np.flatnonzero(mesh.regions.labels() < 0)
    if len(rest) and (regions or len(facets)):
        regions[NO_REGION] = rest
    parts = [
        _Part(n - 1, directed_facets(mesh, facets), facets, mesh.patches, len(mesh.cells)),
        _Part(n, positive_cells(mesh), np.arange(len(mesh.cells)), regions, 0),
    ]
    with path.open("w", encoding="utf-8", newline="\n") as file:
        numbers = _physical_numbers([(p.dim, name) for p in parts for name in p.names], mesh)
        names = [f'{dim} {number} "{name}"' for (dim, name), number in numbers.items()]
        _lines(file, "$MeshFormat", "4.1 0 8", "$EndMeshFormat")
        _lines(file, "$PhysicalNames", len(names), *names, "$EndPhysicalNames")

        # Periodic pairs belong to entities. Each link gets empty ones, after those of the patches.
        maps = [_maps(link) for link in mesh.links]
        spare = sum(len(images) + 1 for images in maps)
        counts = {part.dim: len(part.entities) for part in parts}
        sizes = counts | {n - 1: counts[n - 1] + spare}
        _lines(file, "$Entities", _words(*(sizes.get(dim, 0) for dim in range(4))))
        for part in parts:
            for tag, (groups, rows) in enumerate(part.entities, 1):
                physicals = np.array([numbers[part.dim, part.names[i - 1]] for i in groups], int)
                _entity(file, part.dim, tag, points[part.simplices[rows].ravel()], physicals)
            for tag in range(counts[part.dim] + 1, sizes[part.dim] + 1):
                _entity(file, part.dim, tag, points[:1], np.zeros(0, int))
        _lines(file, "$EndEntities")

        count = len(points)
        _lines(file, "$Nodes", _words(1, count, 1, count), _words(n, 1, 0, count))
        write_table(file, np.arange(1, count + 1))
        write_table(file, points)
        count = len(facets) + len(mesh.cells)
        _lines(file, "$EndNodes", "$Elements", _words(sum(counts.values()), count, 1, count))
        for part in parts:
            for tag, (_, rows) in enumerate(part.entities, 1):
                _lines(file, _words(part.dim, tag, _ELEMENT_TYPES[part.dim], len(rows)))
                write_table(file, part.first_number + rows + 1, part.simplices[rows] + 1)
        _lines(file, "$EndElements")

        if maps:
            _lines(file, "$Periodic", sum(map(len, maps)))
            master = counts[n - 1] + 1
            for images in maps:
                for tag, pairs in enumerate(images, master + 1):
                    _lines(file, _words(n - 1, tag, master), 0, len(pairs))  # 0: with no matrix
                    write_table(file, pairs + 1)
                master += len(images) + 1
            _lines(file, "$EndPeriodic")

        # meshio needs a value for each element, in the file's order. A facet gets its cell's.
        listed = np.concatenate([p.first_number + rows for p in parts for _, rows in p.entities])
        cells = np.r_[np.arange(len(mesh.cells)), mesh.incident_cells(n - 1, facets)[0]][listed]
        for name, values in on_points.items():
            _view(file, "NodeData", name, np.arange(len(points)), values)
        for name, values in on_cells.items():
            _view(file, "ElementData", name, listed, values[cells])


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
        # Column 0 stays empty, so that a part with no groups has one entity.
        member = [
            np.zeros(len(numbers), bool),
            *(mask_of(g, size)[numbers] for g in groups.values()),
        ]
        table = np.column_stack(member)
        first, entity = distinct_rows(table)
        self.entities = [
            (np.flatnonzero(table[row]), np.flatnonzero(entity == i)) for i, row in enumerate(first)
        ]


def _physical_numbers(groups: list[tuple[int, str]], mesh: Mesh) -> dict[tuple[int, str], int]:
    """Each group's number in the file that it came from, or that of its name, or a free one."""
    numbers = {group: mesh.physicals[group] for group in groups if group in mesh.physicals}
    taken = {(dim, number) for (dim, _), number in numbers.items()}
    for dim, name in groups:
        is_number = re.fullmatch("[1-9][0-9]{0,8}", name)
        if is_number and (dim, name) not in numbers and (dim, int(name)) not in taken:
            numbers[dim, name] = int(name)
            taken.add((dim, int(name)))
    free = {
        dim: filterfalse({i for k, i in taken if k == dim}.__contains__, counting(1))
        for dim in range(4)
    }
    return {group: numbers.get(group) or next(free[group[0]]) for group in groups}


def _maps(link: Array) -> list[Array]:
    """A link in parts that give no point two images, for Gmsh would keep only one."""
    link = link[np.argsort(link[:, 0], kind="stable")]
    ranks = np.arange(len(link)) - np.searchsorted(link[:, 0], link[:, 0])
    return [link[ranks == rank] for rank in range(ranks.max() + 1)]


def _entity(file: TextIO, dim: int, tag: int, points: Array, physicals: Array) -> None:
    lower, upper, groups = points.min(axis=0), points.max(axis=0), (len(physicals), *physicals)
    # But for a point, it has a box, its groups, and no bounding entities.
    _lines(file, _words(tag, *lower, *upper, *groups, 0) if dim else _words(tag, *lower, *groups))


def _view(file: TextIO, section: str, name: str, rows: Array, values: Array) -> None:
    _lines(file, f"${section}", 1, f'"{name}"', 1, 0.0, 3, 0, values.size // len(rows), len(rows))
    write_table(file, rows + 1, values)
    _lines(file, f"$End{section}")


def _words(*words: object) -> str:
    return " ".join(map(str, words))


def _lines(file: TextIO, *lines: object) -> None:
    file.writelines(f"{line}\n" for line in lines)
