"""Uniform refinement, and the way back from a fine cell to the coarse one that holds it.

The nodes of a cell are the midpoints (i, j) of its corners, with i ≤ j. Fine vertices are numbered
lexicographically by those two ends. Each child then ascends in the order that Freudenthal's rule
hands down, so neighbours agree, and the descendants of a cell keep to a few shapes.
"""

from functools import cache, partial

import numpy as np

from dec.algebra.simplicial import peak_memory
from dec.arrays.memory import require_memory
from dec.arrays.tables import Array, blocks, frozen, index_type, subsets
from dec.errors import DataError
from dec.mesh.operations import intrinsic, periodic
from dec.mesh.operations.image import Image, preimage
from dec.mesh.operations.subdivision import edgewise, turned
from dec.mesh.orientation import parities
from dec.mesh.triangulation import Generation, Triangulation

# Each order of a tetrahedron's corners cuts its inner octahedron along another diagonal: the one
# from the middle of the first and third corner to the middle of the second and fourth.
_ORDERS_3D = np.array([[0, 1, 2, 3], [0, 2, 1, 3], [0, 1, 3, 2]])


def require_times(mesh: Triangulation, times: int) -> None:
    """Refuse a number of refinements that is none, or whose result cannot fit in memory."""
    if isinstance(times, bool) or not isinstance(times, int | np.integer) or times < 0:
        raise DataError(f"a mesh is refined a whole number of times, 0 or more, not {times!r}.")
    count = len(mesh.cells) * 2.0 ** min(mesh.dim * int(times), 900)
    what = f"a refined mesh of {count:.3g} cells"
    require_memory(peak_memory(count, mesh.dim) * bool(times), what, "Refine fewer times.")


def ancestry(fine: Triangulation, coarse: Triangulation) -> tuple[Array, Array] | None:
    """Each fine cell's coarse cell, and the barycentric coordinates of its corners there."""
    marks = [*(step.coarse for step in fine.lineage), fine.fingerprint]
    if coarse.fingerprint not in marks:
        return None
    cells = np.arange(len(coarse.cells))
    corners = np.tile(np.eye(fine.dim + 1), (len(cells), 1, 1))
    for step in fine.lineage[marks.index(coarse.fingerprint) :]:
        cells, corners = cells[step.parents], step.corners[step.shapes] @ corners[step.parents]
    return cells, corners


def halved(mesh: Triangulation) -> Image:
    """The mesh with every edge halved."""
    n, cuts = mesh.dim, _best_cuts(mesh)
    ends, nodes, vertices = _midpoints(mesh)
    children = nodes[np.arange(len(cuts))[:, None, None], _children(n)[cuts]].reshape(-1, n + 1)
    parents = np.repeat(np.arange(len(cuts), dtype=index_type(len(cuts))), 2**n)
    shapes = (cuts[:, None].astype(np.uint16) * 2**n + np.arange(2**n, dtype=np.uint16)).ravel()
    inside = _nodes(n)[_children(n)].reshape(-1, n + 1, n + 1)
    signs = np.sign(np.linalg.det(inside)).astype(np.int8)[shapes]
    fine = Triangulation.of(
        mesh.points[ends].mean(axis=1),
        turned(children, signs * parities(mesh.vertex_numbers[mesh.cells])[parents]),
        vertices,
        induced=None if mesh.induced is None else signs * mesh.induced[parents],
        links=periodic.halved_links(mesh, ends),
        lineage=(*mesh.lineage, Generation(mesh.fingerprint, parents, shapes, inside)),
    )
    if not mesh.has_coordinates:
        corners = inside[shapes] @ mesh.corners()[parents]
        fine = intrinsic.laid_out(fine, corners, signs * mesh.handedness[parents])
    return Image(fine, preimage(parents, len(cuts)), partial(_halved_facets, mesh, fine, cuts))


def _midpoints(mesh: Triangulation) -> tuple[Array, Array, Array]:
    """The two coarse ends of each fine point, each cell's nodes, and each fine point's vertex."""
    i, j = np.triu_indices(mesh.dim + 1)
    size, corners = len(mesh.points), mesh.corner_points
    keys, nodes = np.unique(corners[:, i] * size + corners[:, j], return_inverse=True)
    ends = np.column_stack(np.divmod(keys, size))
    glued = mesh.vertex_numbers[ends] @ [size, 1]
    order = np.argsort(glued, kind="stable")
    nodes = np.argsort(order)[nodes].reshape(len(corners), -1)
    return ends[order], nodes, np.searchsorted(glued[order], glued[order])


def _best_cuts(mesh: Triangulation) -> Array:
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


def _halved_facets(mesh: Triangulation, fine: Triangulation, cuts: Array, facets: Array) -> Array:
    """The fine facets that lie in the given coarse ones."""
    n = mesh.dim
    cells, sides = mesh.incident_cells(n - 1, facets)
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
