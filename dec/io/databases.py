"""The formats that are kept in HDF5 and netCDF: MED and Exodus."""

import io
from collections import defaultdict
from typing import Any

import numpy as np

from dec.arrays.tables import Array
from dec.errors import MeshError, listing
from dec.io.files import decoded, refuse_swelling
from dec.io.listing import SIMPLICES, Block, Listing, groups_by_tag, named
from dec.io.meshio_guard import guarded
from dec.io.text import damaged, whole

# Shapes by how the name of an element type starts.
_MED = {"PO1": "point", "SE": "line", "TR": "triangle", "QU": "quadrangle", "POG": "polygon"}
_MED |= {"TE4": "tetrahedron", "T10": "tetrahedron", "H": "hexahedron", "POE": "polyhedron"}
_MED |= {"PY5": "pyramid", "P13": "pyramid", "PE6": "prism", "P1": "prism"}
_EXODUS = {"TET": "tetrahedron", "TRI": "triangle", "HEX": "hexahedron", "WEDGE": "prism"}
_EXODUS |= {"PYR": "pyramid", "QUAD": "quadrangle", "SHELL": "quadrangle", "SPHERE": "point"}
_EXODUS |= {"BAR": "line", "BEAM": "line", "TRUSS": "line", "EDGE": "line", "CIRCLE": "point"}
# The corners of the sides 1, 2, … of a cell in Exodus.
_SIDES = {2: [[0, 1], [1, 2], [2, 0]], 3: [[0, 1, 3], [1, 2, 3], [0, 3, 2], [0, 2, 1]]}


def _shape(kind: str, shapes: dict[str, str]) -> str:
    return next((shape for start, shape in shapes.items() if kind.startswith(start)), kind)


def _values(variable: Any, data: bytes) -> Array:
    """An array, which either format can declare at any size without storing it."""
    refuse_swelling(len(data), int(np.prod(variable.shape, dtype=object)) * variable.dtype.itemsize)
    return np.asarray(variable[...])


def _names(letters: Array) -> list[str]:
    return [decoded(row.tobytes().partition(b"\0")[0]).strip() for row in letters]


def read_med(data: bytes) -> Listing:
    """A MED file of one mesh. A family of elements belongs to any number of groups."""
    with guarded("the file cannot be read as MED"):
        import h5py

        with h5py.File(io.BytesIO(data)) as file:
            if len(names := list(file["ENS_MAA"])) != 1:
                raise MeshError(f"the file holds the meshes {listing(names)}. Export just one.")
            mesh = file["ENS_MAA"][names[0]]
            step = mesh if "NOE" in mesh else mesh[min(mesh)]
            points = _values(step["NOE/COO"], data).reshape(int(mesh.attrs["ESP"]), -1).T
            families = {
                int(family.attrs["NUM"]): _names(_values(family["GRO/NOM"], data))
                for family in (
                    step.get("FAS/ELEME") or file.get(f"FAS/{names[0]}/ELEME", {})
                ).values()
                if "GRO" in family
            }
            blocks = [
                _med_block(kind, of, families, data) for kind, of in step.get("MAI", {}).items()
            ]
            return Listing(points, blocks, 1)


def _med_block(kind: str, elements: Any, families: dict[int, list[str]], data: bytes) -> Block:
    shape, nodes = _shape(kind, _MED), whole(_values(elements["NOD"], data))
    if "INN" in elements:  # the elements differ in size, and only their count matters
        nodes = np.ones((elements["IFN" if "IFN" in elements else "INN"].size - 1, 1), int)
    else:
        nodes = nodes.reshape(-1, int(elements["NOD"].attrs["NBR"])).T
    numbers = _values(elements["NUM"], data) if "NUM" in elements else np.arange(len(nodes)) + 1
    tags = _values(elements["FAM"], data) if "FAM" in elements else np.zeros(len(nodes), int)
    if not len(numbers) == len(tags) == len(nodes):
        raise damaged(f"the elements {kind}, their numbers and their families differ in count")
    groups = defaultdict(list)
    for tag, rows in groups_by_tag(tags).items():
        for name in families.get(tag, [str(tag)] if tag > 0 else []):
            groups[name].append(rows)
    return Block(shape, nodes, numbers, {name: np.concatenate(r) for name, r in groups.items()})


def read_exodus(data: bytes) -> Listing:
    """An Exodus II file, with its blocks as regions and its side sets as patches."""
    with guarded("the file cannot be read as Exodus"):
        import netCDF4

        with netCDF4.Dataset("mesh", memory=data) as file:
            file.set_auto_maskandscale(False)
            file.set_auto_chartostring(False)
            arrays = {
                key: _values(variable, data)
                for key, variable in file.variables.items()
                if key.startswith(("coord", "connect", "eb_", "ss_", "elem_ss", "side_ss"))
            }
            kinds = {
                key: file[key].elem_type.upper() for key in arrays if key.startswith("connect")
            }
        axes = (
            arrays["coord"]
            if "coord" in arrays
            else [arrays[f"coord{x}"] for x in "xyz" if f"coord{x}" in arrays]
        )
        blocks, count, are_shells = [], 0, []
        for i in sorted(int(key.removeprefix("connect")) for key in kinds):
            nodes, shape = whole(arrays[f"connect{i}"]), _shape(kinds[f"connect{i}"], _EXODUS)
            shape = "triangle" if shape == "quadrangle" and nodes.shape[1] in (3, 6) else shape
            rows = np.arange(len(nodes))
            blocks.append(
                Block(shape, nodes, count + rows + 1, _exodus_group(arrays, "eb", i, rows))
            )
            count += len(nodes)
            are_shells.append("SHELL" in kinds[f"connect{i}"] or blocks[-1].dim < len(axes))
        sets = [int(key.removeprefix("elem_ss")) for key in arrays if key.startswith("elem_ss")]
        cells = list(zip(blocks, are_shells, strict=True))
        blocks += [side for i in sets for pair in cells for side in _side_set(arrays, i, *pair)]
        return Listing(np.transpose(axes), blocks, 1)


def _exodus_group(arrays: dict[str, Array], prefix: str, i: int, rows: Array) -> dict[str, Array]:
    """Block or side set i, by its name or else its number."""
    tags = arrays[f"{prefix}_prop1"].tolist() if f"{prefix}_prop1" in arrays else []
    if len(set(tags)) < max(len(tags), i):  # meshio gives no numbers
        return {}
    names = _names(arrays.get(f"{prefix}_names", np.zeros((0, 0))))
    return named({tags[i - 1]: rows}, dict(zip(tags, names, strict=False)))


def _side_set(arrays: dict[str, Array], i: int, block: Block, is_shell: bool) -> list[Block]:
    if block.shape not in SIMPLICES[2:] or not len(block.nodes):
        return []
    rows = arrays[f"elem_ss{i}"] - block.numbers[0]
    # A shell, in the plane too, has its two faces as the sides 1 and 2.
    sides = arrays[f"side_ss{i}"] - (3 if is_shell and block.dim == 2 else 1)
    mine = (rows >= 0) & (rows < len(block.nodes)) & (sides >= 0)
    corners = block.nodes[rows[mine, None], np.array(_SIDES[block.dim])[sides[mine]]]
    patch = _exodus_group(arrays, "ss", i, np.arange(len(corners)))
    return [Block(SIMPLICES[block.dim - 1], corners, block.numbers[rows[mine]], patch)]
