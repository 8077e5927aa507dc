"""Nastran and rarer formats, through meshio. A file is checked before and after."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dec.errors import MeshError, warn
from dec.io.cell_arrays import link_seam, with_groups
from dec.io.files import decoded
from dec.io.listing import SIMPLICES, Block, Listing
from dec.io.meshio_guard import FiniteBytes, FiniteText, format_of, guarded
from dec.io.text import damaged, plain, whole

_SHAPES = {"vertex": "point", "tetra": "tetrahedron", "quad": "quadrangle", "wedge": "prism"}
_NASTRAN_CELL = re.compile(r"^[ \t]*C(?:TETRA|TRIA|TRAX|QUAD|SHEAR|HEXA|PENTA|PYRA)", re.MULTILINE)


def read_other(path: Path, data: bytes) -> Listing:
    """The contents of a file in one of meshio's formats. `data` is the file's bytes."""
    import meshio

    name = format_of(path)
    if name in ("mdpa", "wkt"):
        raise MeshError(f"meshio cannot read the {name} format safely. Convert the mesh to .vtu.")
    if name == "su2" and b"NMARK" not in data:
        raise damaged("there is no NMARK line")
    text = decoded(plain(data)) if name in ("nastran", "permas", "tecplot") else ""
    if name == "nastran":
        text = _bulk_data(text)
    with guarded(f"the file cannot be read as {name}"):
        found = meshio.read(FiniteText(text) if text else path, name)
        numbered = sum(map(len, found.cell_data.get("nastran:ref", ())))
        if lacks_numbers := 0 < numbered < sum(map(len, found.cells)):
            del found.cell_data["nastran:ref"]  # meshio's list is then out of step with the cells
        contents = from_meshio(found)
    if lacks_numbers:
        warn(
            f"{path.name}: some elements have a blank property number, so no groups are read. "
            "Give every element one."
        )
    read = sum(len(block.nodes) for block in contents.blocks if block.dim > 1)
    if name == "nastran" and (listed := len(_NASTRAN_CELL.findall(text))) != read:
        raise MeshError(
            f"only {read:,} of the file's {listed:,} elements can be read. Save the elements in "
            "small or free fields."
        )
    return contents


def read_ansys(path: Path, data: bytes) -> Listing:
    """The ANSYS file that meshio writes for the extension .msh, unless it is told otherwise."""
    import meshio

    with guarded("the file cannot be read as ansys"), FiniteBytes(io.FileIO(path)) as file:
        contents = from_meshio(meshio.read(file, "ansys"))
    announced = re.search(rb"\(12 \(0 1 ([0-9a-f]+) ", data)
    if not announced or int(announced[1], 16) != sum(len(b.nodes) for b in contents.blocks):
        raise damaged("the cells are not as many as the header announces")
    return contents


def from_meshio(found: Any) -> Listing:
    """The contents of one of meshio's meshes."""
    if np.ndim(found.points) != 2 or not 1 <= found.points.shape[1] <= 3:
        raise damaged("the points are missing")
    tags = getattr(found, "points_id", np.arange(len(found.points)))
    return link_seam(Listing(found.points, _blocks(found, tags), tags), found.point_data)


def _bulk_data(text: str) -> str:
    """A Nastran deck as meshio needs it, unless it has what meshio would misread."""
    text = re.sub(r"(?m)\$.*|^[ \t]+$", "", text.upper()).expandtabs(8)
    text = re.sub(r"(\.\d*)D(?=[-+]?\d)", r"\1E", text)  # double precision
    text = re.split(r"(?m)^[ \t]*BEGIN +BULK.*", text, maxsplit=1)[-1]
    if not re.search(r"(?m)^ENDDATA", text):
        raise damaged("there is no ENDDATA")
    if re.search(r"(?m)^(INCLUDE|BEGIN)\b", text):
        raise MeshError("the file includes others, or has several parts. Save the mesh as one.")
    local = r"(?m)^GRID(?:\*?,[^,\n]*, *[1-9]|[ ][^,\n]{11} {0,7}[1-9]|\*[^,\n]{19} {0,15}[1-9])"
    if re.search(r"(?m)^CORD", text) and re.search(local, text):
        raise MeshError("some nodes have a local coordinate system. Save them in the basic one.")
    return f"BEGIN BULK\n{text}\n"


def _blocks(found: Any, tags: Any) -> Iterator[Block]:
    """meshio's blocks with their sets and tags."""
    count = 0
    for i, cells in enumerate(found.cells):
        stem = cells.type.rstrip("0123456789")
        shape, rows = _SHAPES.get(stem, stem), np.arange(len(cells))
        numbers = found.cells_id[i] if hasattr(found, "cells_id") else count + rows
        count += len(cells)
        if shape not in SIMPLICES or not len(cells):
            yield Block(shape, np.zeros((len(cells), 0), int), numbers)
            continue
        nodes = whole(np.asarray(cells.data)).reshape(len(cells), -1)
        sets = {
            name: rows[np.asarray(members[i], np.intp)]
            for name, members in found.cell_sets.items()
            if i < len(members) and members[i] is not None and len(members[i])
        }
        arrays = {
            key: np.asarray(v[i])
            for key, v in found.cell_data.items()
            if len(v) == len(found.cells)
        }
        nodes = tags[nodes] if hasattr(found, "points_id") else nodes
        yield from with_groups(Block(shape, nodes, numbers, sets), arrays)
