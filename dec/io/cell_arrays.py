"""Groups that are kept as arrays of values on cells, as in VTK's formats and XDMF."""

import re
from collections.abc import Iterator, Mapping

import numpy as np

from dec.arrays.tables import Array, subsets
from dec.io.listing import SIMPLICES, Block, Listing, groups_by_tag, named
from dec.io.text import damaged, whole
from dec.mesh.operations.periodic import link_of

REGION, PATCH = "region:", "patch:"
"""The prefixes of the cell arrays in which `write` keeps the groups."""

SEAM = "periodic:vertex"
"""The point array in which it keeps the gluing."""

GHOSTS = "vtkGhostType"

_TAGS = re.compile(
    r"physical|:ref$|:index$|tags?$|entityids|marker|subdomain|name_to_read|block_?ids?$"
    r"|(^|:)(mat|material|region|domain|label|zone|attribute)s?_?(ids?)?$|^(geometry|object)ids?$",
    re.IGNORECASE,
)
_VTK_TYPES = {
    "point": (1, 2),
    "line": (3, 21, 35, 68, 75),
    "triangle": (5, 22, 34, 69, 76),
    "tetrahedron": (10, 24, 71, 78),
    "triangle strip": (6,),
    "polygon": (7, 36),
    "quadrangle": (8, 9, 23, 28, 30, 70, 77),
    "hexahedron": (11, 12, 25, 29, 33, 72, 79),
    "prism": (13, 15, 16, 26, 31, 32, 73, 80),
    "pyramid": (14, 27, 37, 74, 81),
    "polyhedron": (41, 42),
}
_VTK_SHAPES = {kind: shape for shape, kinds in _VTK_TYPES.items() for kind in kinds}
_POLYLINE, _POLYGON = 4, 7
_NODES = {3: 2, 5: 3, 10: 4, 21: 3, 22: 6, 24: 10}


def is_wanted(name: str) -> bool:
    """Whether an array says something of the mesh, and is not just a field on it."""
    return name.startswith((REGION, PATCH, SEAM, GHOSTS)) or bool(_TAGS.search(name))


def is_wanted_in_vtk(name: str) -> bool:
    """In VTK's formats, a name with hyphens may also be a list of sets."""
    return is_wanted(name) or "-" in name


def vtk_blocks(
    types: Array, starts: Array, sizes: Array, nodes: Array, arrays: Mapping[str, Array]
) -> Iterator[Block]:
    """VTK's cells, each a type and a run of `nodes`, with their groups. Ghosts are left out."""
    if any(len(values) != len(types) for values in (starts, *arrays.values())):
        raise damaged("the cells, their types and their data differ in number")
    arrays = _with_sets(arrays)
    if (wrong := (sizes < 1) | (starts < 0) | (sizes > len(nodes) - starts)).any():
        raise damaged(f"the nodes of cell {wrong.argmax()} are missing")
    own = np.flatnonzero(whole(arrays.get(GHOSTS, np.zeros_like(types))).ravel() & 1 == 0)
    for kind, of_kind in groups_by_tag(types[own]).items():
        for size, chosen in groups_by_tag(sizes[own[of_kind]]).items():
            rows = own[of_kind[chosen]]
            if _NODES.get(kind, size) != size:
                raise damaged(f"cell {rows[0]}, a {_VTK_SHAPES[kind]}, has {size} nodes")
            shape = _VTK_SHAPES.get(kind, f"with VTK's number {kind}")
            corners = nodes[starts[rows, None] + np.arange(size)]
            if kind == _POLYLINE:
                corners = np.stack([corners[:, :-1], corners[:, 1:]], axis=2).reshape(-1, 2)
                shape, rows = "line", np.repeat(rows, size - 1)
            elif kind == _POLYGON:
                shape = {3: "triangle", 4: "quadrangle"}.get(size, shape)
            values = {name: array[rows] for name, array in arrays.items()}
            yield from with_groups(Block(shape, corners, rows), values)


def _with_sets(arrays: Mapping[str, Array]) -> Mapping[str, Array]:
    """meshio writes the sets a, b, c as an array "a-b-c" of the integers 0, 1, 2, and else -1."""
    if not any(key.startswith((REGION, PATCH)) or _TAGS.search(key) for key in arrays):
        for key, values in arrays.items():
            names = key.split("-")
            is_index = values.dtype.kind == "i" and values.min(initial=0) >= -1
            if all(names) and is_index and 0 < values.max(initial=0) == len(names) - 1:
                return {**arrays, **{REGION + n: values == i for i, n in enumerate(names)}}
    return arrays


def with_groups(block: Block, arrays: Mapping[str, Array]) -> Iterator[Block]:
    """A block with the groups that its arrays give, and a block for each patch of `write`."""
    yield block
    arrays = {
        key: values.ravel() for key, values in arrays.items() if values.size == len(block.nodes)
    }
    if not any(key.startswith((REGION, PATCH)) for key in arrays):
        block.groups.update(_tagged(arrays))
    for key, values in arrays.items():
        if key.startswith(REGION) and values.any():
            block.groups[key.removeprefix(REGION)] = np.flatnonzero(values)
    n = block.dim
    patches = {
        key.removeprefix(PATCH): whole(a) for key, a in arrays.items() if key.startswith(PATCH)
    }
    # A filter that extracts a surface leaves the arrays of the solid on it, which have more bits.
    is_stale = any((bits >> n + 1).any() for bits in patches.values())
    if block.shape in SIMPLICES[1:] and block.nodes.shape[1] > n and not is_stale:
        for name, bits in patches.items():
            rows, corner = np.nonzero(bits[:, None] >> np.arange(n + 1) & 1)
            facets = block.nodes[rows[:, None], subsets(n + 1, n)[n - corner]]
            patch = {name: np.arange(len(rows))}
            yield Block(SIMPLICES[n - 1], facets, block.numbers[rows], patch, are_sides=True)


def _tagged(arrays: Mapping[str, Array]) -> dict[str, Array]:
    """The groups of the first array that is named like a tag and holds whole numbers."""
    for key, values in arrays.items():
        if _TAGS.search(key) and ((abs(values) < 2**53) & (values == np.rint(values))).all():
            # Gmsh writes these for an element in no group.
            none = {"CellEntityIds": -1, "gmsh:physical": 0}.get(key)
            groups = groups_by_tag(values.astype(np.int64))
            return named({tag: rows for tag, rows in groups.items() if tag != none}, {})
    return {}


def link_seam(contents: Listing, on_points: Mapping[str, Array]) -> Listing:
    """The contents, with the periodic pairs that `write` has stored among the point arrays."""
    if SEAM in on_points:
        vertices = whole(on_points[SEAM]).ravel()
        copies = np.unique(vertices[vertices >= 0], return_counts=True)[1]
        if len(vertices) != len(contents.points) or copies.max(initial=0) > 120:
            raise damaged(f"the array {SEAM} does not pair the points")
        contents.links.append(link_of(vertices))
    return contents
