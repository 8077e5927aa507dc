"""Uniform refinement, and the way back from a fine cell to the coarse one that holds it.

The nodes of a cell are the midpoints (i, j) of its corners, with i ≤ j. Fine vertices are numbered
lexicographically by those two ends. Each child then ascends in the order that Freudenthal's rule
hands down, so neighbours agree, and the descendants of a cell keep to a few shapes.
"""

import hashlib
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from dec.arrays import Array, blocks, frozen, mask_of, subsets
from dec.errors import DataError
from dec.memory import require_memory
from dec.mesh import intrinsic, periodic
from dec.mesh.orientation import parities
from dec.mesh.subdivision import edgewise, turned

if TYPE_CHECKING:
    from dec.mesh.mesh import Mesh

# Each order of a tetrahedron's corners cuts its inner octahedron along another diagonal: the one
# from the middle of the first and third corner to the middle of the second and fourth.
_ORDERS_3D = np.array([[0, 1, 2, 3], [0, 2, 1, 3], [0, 1, 3, 2]])


def refined(mesh: "Mesh", times: int) -> "Mesh":
    """The mesh with every edge halved, `times` times over."""
    if isinstance(times, bool) or not isinstance(times, int | np.integer) or times < 0:
        raise DataError(f"a mesh is refined a whole number of times, 0 or more, not {times!r}.")
    if not times or not mesh.dim or not len(mesh.cells):
        return mesh
    n = mesh.dim
    count = len(mesh.cells) * 2.0 ** min(n * int(times), 900)
    # Measured bytes at the peak, while the complex numbers the 2^(n + 1) faces of each cell.
    size = count * (80 * (n + 1) + 12 * 2 ** (n + 1))
    require_memory(size, f"a refined mesh of {count:.3g} cells", "Refine fewer times.")
    for _ in range(times):
        mesh = _halved(mesh)
    return mesh


def ancestry(fine: "Mesh", coarse: "Mesh") -> tuple[Array, Array] | None:
    """Each fine cell's coarse cell, and the barycentric coordinates of its corners there."""
    marks, wanted = [mark for mark, _ in fine._lineage], _fingerprint(coarse)
    if wanted not in marks and wanted != _fingerprint(fine):
        return None
    n, steps = fine.dim, fine._lineage[[*marks, wanted].index(wanted) :]
    coordinates = np.tile(np.eye(n + 1), (len(coarse.cells), 1, 1))
    for _, cuts in steps:
        children = _nodes(n)[_children(n)][cuts] @ coordinates[:, None]
        coordinates = children.reshape(-1, n + 1, n + 1)
    return np.arange(len(fine.cells)) >> n * len(steps), coordinates


def _fingerprint(mesh: "Mesh") -> bytes:
    """What tells a mesh from others, groups aside, without keeping it alive."""
    digest = hashlib.sha256(repr((mesh.cells.shape, mesh.points.shape)).encode())
    positions = mesh.points if mesh._layout is None else mesh._layout
    for array in mesh._corner_points, mesh.vertex_numbers, positions:
        digest.update(array.tobytes())
    return digest.digest()


def _halved(mesh: "Mesh") -> "Mesh":
    n, cuts = mesh.dim, _best_cuts(mesh)
    ends, nodes, vertices = _midpoints(mesh)
    children = nodes[np.arange(len(cuts))[:, None, None], _children(n)[cuts]].reshape(-1, n + 1)
    inside = _nodes(n)[_children(n)]
    signs = np.sign(np.linalg.det(inside)).astype(np.int8)[cuts]
    given = parities(mesh.vertex_numbers[mesh.cells])
    cells = turned(children, (signs * given[:, None]).ravel())
    fine = mesh._of(mesh.points[ends].mean(axis=1), cells, vertices)

    if not mesh.has_coordinates:
        corners = (inside[cuts] @ mesh.corners()[:, None]).reshape(-1, n + 1, n)
        intrinsic.lay_out(fine, corners, (signs * mesh._handedness[:, None]).ravel())
    if mesh._induced is not None:
        fine._induced = (signs * mesh._induced[:, None]).ravel()
    fine._links = periodic.halved_links(mesh, ends)
    fine._lineage = (*mesh._lineage, (_fingerprint(mesh), cuts))
    regions = {
        name: np.repeat(mask_of(members, len(cuts)), 2**n) for name, members in mesh.regions.items()
    }
    patches = {name: _halved_facets(mesh, fine, cuts, f) for name, f in mesh.patches.items()}
    fine._name(regions, patches, mesh._physicals)
    return fine


def _midpoints(mesh: "Mesh") -> tuple[Array, Array, Array]:
    """The two coarse ends of each fine point, each cell's nodes, and each fine point's vertex."""
    i, j = np.triu_indices(mesh.dim + 1)
    size, corners = len(mesh.points), mesh._corner_points
    keys, nodes = np.unique(corners[:, i] * size + corners[:, j], return_inverse=True)
    ends = np.column_stack(np.divmod(keys, size))
    glued = mesh.vertex_numbers[ends] @ [size, 1]
    order = np.argsort(glued, kind="stable")
    nodes = np.argsort(order)[nodes].reshape(len(corners), -1)
    return ends[order], nodes, np.searchsorted(glued[order], glued[order])


def _best_cuts(mesh: "Mesh") -> Array:
    """For each cell, the row of `_children` whose worst child is best.

    Only a tetrahedron has a choice that its neighbours cannot see. If the diagonal joins opposite
    edges of squared lengths a ≤ b, and those of all edges sum to S, then the worst inner child's
    sum to (2S - 3a - 2b) / 4. One cut of each child gives only shapes that the first step gave,
    so the least quality never falls again.
    """
    cuts = np.zeros(len(mesh.cells), np.int8)
    if mesh.dim == 3:
        for block in blocks(len(cuts), 64):
            x = mesh.corners(3, block)[:, _ORDERS_3D]
            squares = ((x[:, :, 2:] - x[:, :, :2]) ** 2).sum(axis=3)
            cuts[block] = (2 * squares.sum(axis=2) + squares.min(axis=2)).argmax(axis=1)
    return frozen(cuts)


def _halved_facets(mesh: "Mesh", fine: "Mesh", cuts: Array, facets: Array) -> Array:
    """The fine facets that lie in the given coarse ones."""
    n = mesh.dim
    cells, sides = mesh.holders(n - 1, facets)
    # Side j of a cell lacks corner n - j, so that coordinate vanishes on it.
    lies_in = _nodes(n)[_children(n)[:, :, subsets(n + 1, n)]].sum(axis=3) == 0
    row, child, side = np.nonzero(lies_in[cuts[cells], :, :, n - sides])
    return np.asarray(fine.complex.cell_faces(n - 1)[cells[row] * 2**n + child, side])


@cache
def _nodes(n: int) -> Array:
    """The barycentric coordinates of a cell's nodes, in lexicographic order."""
    return frozen(np.eye(n + 1)[np.array(np.triu_indices(n + 1))].mean(axis=0))


@cache
def _children(n: int) -> Array:
    """For each way to cut a cell, the ascending nodes of each child: (ways, 2^n, n + 1)."""
    points, simplices = edgewise(n, 2)
    orders = _ORDERS_3D if n == 3 else np.arange(n + 1)[None]
    nodes = (points[None, :, None] == _nodes(n)[:, orders].swapaxes(0, 1)[:, None]).all(axis=3)
    return frozen(np.sort(nodes.argmax(axis=2)[:, simplices], axis=2))
