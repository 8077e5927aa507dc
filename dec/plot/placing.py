"""Places in the plane for the vertices of a complex that has no coordinates."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve

from dec.algebra import SimplicialComplex
from dec.arrays.graphs import joined
from dec.arrays.tables import Array, mask_of

_MOST_ON_A_CIRCLE, _LANDMARKS = 24, 16


def _graph(ends: Array, size: int, weights: Array | float = 1.0) -> sparse.csr_array:
    entries = np.broadcast_to(weights, len(ends))
    return sparse.csr_array((entries, tuple(ends.T.astype(np.int32))), shape=(size, size))


def _circle(count: int) -> Array:
    angles = 2 * np.pi * np.arange(count) / count
    return np.column_stack([-np.sin(angles), np.cos(angles)])


def spread(K: SimplicialComplex) -> Array:
    """Few vertices on a circle; more by the principal axes of their distances to a few of them."""
    if K.size(0) <= _MOST_ON_A_CIRCLE:
        return _circle(K.size(0))
    graph, distances = _graph(K.vertices(1), K.size(0)), np.full((_LANDMARKS, K.size(0)), np.inf)
    for row in distances:
        row[:] = csgraph.dijkstra(graph, directed=False, indices=distances.min(axis=0).argmax())
    squares = distances.clip(max=distances[np.isfinite(distances)].max() + 1) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, sizes, axes = np.linalg.svd(squares, full_matrices=False)
    points = axes[:2].T * np.sqrt(sizes[:2])
    # Vertices with the same distances would fall on one point.
    return np.asarray(points + 0.02 * abs(points).max() * _circle(K.size(0)))


def is_surface(K: SimplicialComplex) -> bool:
    """Whether the complex is one sheet of triangles, with at most two at an edge."""
    if K.dim != 2 or not mask_of(K.cell_faces(0), K.size(0)).all():
        return False
    sides = abs(K.d(1))
    is_sheet = np.isin(sides.sum(axis=0), (1, 2)).all()
    return bool(is_sheet and csgraph.connected_components(sides @ sides.T)[0] == 1)


def unfolded(K: SimplicialComplex) -> tuple[Array, Array]:
    """A surface cut open to a polygon: its points, and the point at each corner of each triangle.

    The rim goes on a circle, and each other point to the mean of its neighbours, as in Tutte's
    drawing of a planar graph.
    """
    edges = K.cell_faces(1).ravel()
    order = np.argsort(edges, kind="stable")
    is_pair = np.diff(edges[order]) == 0
    slots = np.column_stack([order[:-1][is_pair], order[1:][is_pair]])
    slots = slots[~_cut(K, edges[slots[:, 0]], slots // 3)[edges[slots[:, 0]]]]
    corners = 3 * (slots // 3)[..., None] + np.array([[0, 1], [0, 2], [1, 2]])[slots % 3]
    cells = joined(corners[:, 0].ravel(), corners[:, 1].ravel(), len(edges)).reshape(-1, 3)

    disk = SimplicialComplex(cells)
    around = _graph(disk.vertices(1, disk.boundary_facets), disk.size(0))
    start = disk.vertices(1, disk.boundary_facets[:1])[0, 0]
    rim = csgraph.depth_first_order(around, start, directed=False)[0]
    points, inner = np.zeros((disk.size(0), 2)), np.flatnonzero(~mask_of(rim, disk.size(0)))
    points[rim] = _circle(len(rim))
    if len(inner):
        laplacian = sparse.csr_array(disk.d(0).T @ disk.d(0), dtype=float)[inner]
        points[inner] = spsolve(laplacian[:, inner].tocsc(), -(laplacian @ points))
    return points, cells


def _cut(K: SimplicialComplex, inner: Array, neighbours: Array) -> Array:
    """The edges that a tree of the triangles does not cross, less the branches that end blindly."""
    ends, count = K.vertices(1), K.size(0)
    # The triangles' tree keeps clear of a tree of shortest paths, so that the cuts are short.
    parents = csgraph.breadth_first_order(_graph(ends, count), 0, directed=False)[1]
    is_short = (parents[ends] == ends[:, ::-1]).any(axis=1)
    weights = 1.0 + inner + len(ends) * is_short[inner]
    crossed = csgraph.minimum_spanning_tree(_graph(neighbours, K.size(2), weights)).data
    cut = np.flatnonzero(~mask_of((crossed.astype(int) - 1) % len(ends), len(ends)))
    while (is_blind := (np.bincount(ends[cut].ravel())[ends[cut]] == 1).any(axis=1)).any():
        cut = cut[~is_blind]
    return mask_of(cut if len(cut) else K.cell_faces(1)[0, :2], len(ends))  # a sphere needs a slit
