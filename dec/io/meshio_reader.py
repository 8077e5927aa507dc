"""All formats but Gmsh's, through meshio. A file is checked before meshio sees it, and after."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from dec.arrays import Array, subsets
from dec.errors import MeshError
from dec.io.files import as_utf8, decoded
from dec.io.listing import SIMPLICES, Block, Listing, groups_by_tag
from dec.io.meshio_guard import FiniteText, format_of, guarded
from dec.mesh.periodic import link_of

REGION, PATCH = "region:", "patch:"
"""The prefixes of the cell arrays in which `write` keeps the groups."""

SEAM = "periodic:vertex"
"""The point array in which it keeps the gluing."""

_READ_AS_TEXT = ("abaqus", "nastran", "obj", "permas", "tecplot")
_TAGS = re.compile(
    r"physical|:ref$|:index$|tags?$|entityids|^mat(erial)?_?(ids?)?$|^regions?$|marker|subdomain"
    r"|name_to_read",
    re.IGNORECASE,
)


def read_other(path: Path, data: bytes) -> Listing:
    """The contents of a file in one of meshio's formats. `data` is the file's bytes."""
    import meshio

    name = format_of(path)
    _check_file(name, as_utf8(data), path)
    with guarded(f"the file cannot be read as {name}"):
        found = meshio.read(_text(name, data) if name in _READ_AS_TEXT else path, name)
        points = np.asarray(found.points, float)
        if name == "obj":  # colours may follow the coordinates
            points = points[:, :3]
        blocks = [b for i in range(len(found.cells)) for b in _blocks(found, i, name == "vtk")]
        seam = found.point_data.get(SEAM)
        links = [] if seam is None else [link_of(np.reshape(seam, len(points)))]
    for block in blocks:
        if block.nodes.size and not 0 <= block.nodes.min() <= block.nodes.max() < len(points):
            raise MeshError(
                f"a {block.shape} has a vertex that is not among the file's {len(points)} points. "
                "Save the mesh again."
            )
    return Listing(points, blocks, links=links)


def _text(name: str, data: bytes) -> FiniteText:
    """A file's text, whatever its encoding, without the details that meshio trips over."""
    text = re.sub(r"\r\n?", "\n", decoded(as_utf8(data)))
    if name == "obj":  # textures and normals need not be one for each vertex
        text = re.sub(r"(?m)^v[tn]\s.*$", "", text)
    if name == "nastran" and "BEGIN BULK" not in text:
        text = "BEGIN BULK\n" + text
    return FiniteText(text)


def _check_file(name: str, data: bytes, path: Path) -> None:
    """Refuse what meshio would loop on, or would read only a part of."""
    faults = {
        "off": not re.match(rb"\s*OFF\s*\n(\s*#.*\n)*\s*\d+ +\d+ +\d+", data[:65536]),
        "ply": b"end_header" not in data,
    }
    if faults.get(name):
        raise MeshError("the header is cut off, or not laid out as meshio needs. Save as STL.")
    if name in ("mdpa", "wkt"):
        raise MeshError(f"meshio cannot read the {name} format safely. Convert the mesh to .vtu.")
    if name == "su2" and b"NMARK" not in data:
        raise MeshError("the file has no NMARK line, so it may be cut off. Save the mesh again.")
    if name == "tetgen":
        for part in path.with_suffix(".node"), path.with_suffix(".ele"):
            if not part.is_file() or not re.search(rb"(?m)^\s*\d", part.read_bytes()):
                raise MeshError(f"{part.name} is missing or empty. TetGen needs .node and .ele.")
    parts = {"vtu": rb"<Piece\b", "abaqus": rb"(?im)^\*node\s*(?:,|$)"}
    if name in parts and (count := len(re.findall(parts[name], data))) > 1:
        raise MeshError(f"the file holds {count} separate parts. Merge them, and save it as one.")
    if name == "abaqus" and re.search(rb"(?im)^\*include", data):
        raise MeshError("the file includes others. Save the mesh as one file.")


def _blocks(found: Any, i: int, quoted: bool) -> list[Block]:
    """One of meshio's blocks with its groups, and the patches that `write` stored on its cells."""
    cells = found.cells[i]
    stem = cells.type.rstrip("0123456789")
    shape = {"vertex": "point", "tetra": "tetrahedron"}.get(stem, stem)
    if shape not in SIMPLICES:
        return [Block(shape, cells.dim, np.zeros((len(cells), cells.dim + 1), int), {})]
    nodes = np.asarray(cells.data).astype(np.int64).reshape(len(cells), -1 if len(cells) else 0)
    if len(nodes) and nodes.shape[1] <= cells.dim:
        raise MeshError(f"a {shape} has too few vertices. Save the mesh again.")
    arrays = {unquote(k) if quoted else k: np.asarray(v[i]) for k, v in found.cell_data.items()}

    if any(key.startswith((REGION, PATCH)) for key in arrays):
        return _as_written(shape, cells.dim, nodes, arrays)
    sets = {
        name: np.asarray(rows[i], np.intp)
        for name, rows in found.cell_sets.items()
        if i < len(rows) and rows[i] is not None and len(rows[i])
    }
    return [Block(shape, cells.dim, nodes, sets | _tagged(arrays, getattr(found, "cell_tags", {})))]


def _as_written(shape: str, dim: int, nodes: Array, arrays: dict[str, Array]) -> list[Block]:
    """The cells with their regions, and a block for each patch, from the arrays of `write`."""
    regions: dict[str, Array] = {}
    blocks = [Block(shape, dim, nodes, regions)]
    for key, values in arrays.items():
        if key.startswith(REGION) and values.any():
            regions[key.removeprefix(REGION)] = np.flatnonzero(values)
        elif key.startswith(PATCH) and values.any():
            sides = subsets(dim + 1, dim)
            rows, side = np.nonzero(values.astype(int).reshape(-1, 1) >> np.arange(len(sides)) & 1)
            facets = np.sort(nodes, axis=1)[rows[:, None], sides[side]]
            patch = {key.removeprefix(PATCH): np.arange(len(facets))}
            blocks.append(Block(SIMPLICES[dim - 1], dim - 1, facets, patch))
    return blocks


def _tagged(arrays: dict[str, Array], names: dict[int, list[str]]) -> dict[str, Array]:
    """The groups of the first array that is named like a tag and holds whole numbers."""
    for key, values in arrays.items():
        if _TAGS.search(key) and values.size == len(values) and (values % 1 == 0).all():
            groups: dict[str, Array] = {}
            for tag, rows in groups_by_tag(values.ravel()).items():
                for name in names.get(tag) or [str(tag)]:
                    groups[name] = np.concatenate([groups.get(name, rows[:0]), rows])
            return groups
    return {}
