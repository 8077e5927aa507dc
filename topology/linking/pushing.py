"""Linking numbers of cycles that touch, found by pushing one of them into the domain.

The pushed cycle runs through the centres of cells and faces, and so touches no edge. It needs no
normal and no step length, however thin or graded the cells are.
"""

import numpy as np
from scipy import sparse

from dec import DataError, Mesh, MeshError
from dec.arrays.tables import Array, Sparse, blocks, mask_of, subsets, table_matrix
from dec.errors import counted
from topology.linking.crossings import crossings
from topology.linking.predicates import handedness
from topology.linking.shadows import clearest_view
from topology.trees.forest import Forest

_FACES = subsets(4, 3)


def linking_matrix(mesh: Mesh, cycles: Sparse, loops: Sparse) -> Sparse:
    """Entry (i, j) links cycle i, pushed into the domain, with loop j on the boundary.

    That is also the linking number of cycle i with loop j pushed out of the domain. Both are given
    as rows of integers on the edges.
    """
    if not cycles.nnz or not loops.nnz:
        return sparse.csr_array((cycles.shape[0], loops.shape[0]), dtype=np.int64)
    return spoke_linking(mesh, _pushed_in(mesh, cycles), loops)


def spoke_linking(mesh: Mesh, wires: Sparse, loops: Sparse) -> Sparse:
    """Entry (i, j) sums the crossings of wire i, a row on the spokes, over loop j, on the edges.

    Spoke 4c + f leads from the centre of cell c to that of its face f.
    """
    matrix = sparse.csr_array((wires.shape[0], loops.shape[0]), dtype=np.int64)
    spokes, edges = np.unique(wires.indices), np.unique(loops.indices)
    if not len(spokes) or not len(edges):
        return matrix
    under, right = mesh.corners(1, edges), loops[:, edges].T.tocsr()
    view = clearest_view(_segments(mesh, spokes[:: 1 + len(spokes) // 2**12]), under)
    try:
        for block in blocks(len(spokes), 4):
            left = wires[:, spokes[block]]
            for i, j, signs in crossings(_segments(mesh, spokes[block]), under, view):
                over = sparse.csr_array((signs, (i, j)), shape=(left.shape[1], len(edges)))
                matrix = matrix + left @ over @ right
    except DataError as error:
        raise overlap(mesh) from error
    return matrix


def overlap(mesh: Mesh) -> MeshError:
    """The error for a mesh whose loops do not link as those of a domain do."""
    where = "".join(f" Look {seam.message}" for seam in mesh.defects(["seam"]))
    return MeshError(
        "the mesh passes through itself, so its loops do not link as those of a domain do."
        + (where or " Move the parts that overlap apart.")
    )


def require_whole_stars(mesh: Mesh, vertices: Array) -> None:
    """Refuse a mesh in which no cycle can be pushed off one of the vertices in a mask."""
    nodes, _, stars = _stars(mesh, vertices)
    parts = np.bincount(nodes[stars.roots] % len(vertices))
    if (split := np.flatnonzero(parts > 1)).size:
        raise MeshError(
            f"the mesh is not a manifold at {counted(len(split), 'point')}, the first at "
            f"{mesh.place(0, split[0])}: cells meet there only in a vertex or along an edge. Move "
            'them apart, let them share a facet, or use loop_fields(mesh, method="reduction").'
        )


def _stars(mesh: Mesh, chosen: Array) -> tuple[Array, Array, Forest]:
    """The stars of the vertices in a mask, side by side: their nodes, their spokes and a forest.

    A node is a cell or a face together with one of its vertices, as centre · len(chosen) + vertex.
    """
    K, vertices = mesh.complex, mesh.complex.cell_faces(0)
    cells, faces, corners = np.nonzero(chosen[vertices][:, _FACES])
    centres = np.column_stack([cells, K.size(3) + K.cell_faces(2)[cells, faces].astype(np.int64)])
    keys = centres * len(chosen) + vertices[cells, _FACES[faces, corners]][:, None]
    nodes, ends = np.unique(keys, return_inverse=True)
    graph = table_matrix(ends.reshape(-1, 2), np.array([-1, 1]), len(nodes))
    return nodes, 4 * cells + faces, Forest(graph)


def _pushed_in(mesh: Mesh, cycles: Sparse) -> Sparse:
    """The cycles on spokes.

    Each edge is replaced by a cell that holds it. The cells of successive edges are joined within
    the star of their common vertex, in which all ways are homotopic.
    """
    K, edges = mesh.complex, np.unique(cycles.indices)
    ends = K.d(0)[edges]
    nodes, spokes, stars = _stars(mesh, mask_of(ends.indices, K.size(0)))
    holders = np.repeat(mesh.incident_cells(1, edges)[0], 2)
    paths = stars.paths(np.searchsorted(nodes, holders * K.size(0) + ends.indices))
    # An edge leads from the root of one star to its cell, and on to the root of the other.
    out_and_back = sparse.csr_array((-ends.data, np.arange(ends.nnz), ends.indptr))
    on_spokes = table_matrix(spokes[:, None], 1, 4 * K.size(3))
    return sparse.csr_array(cycles[:, edges] @ out_and_back @ paths @ on_spokes)


def _segments(mesh: Mesh, spokes: Array) -> Array:
    """The ends of spokes. It is checked exactly that rounding has moved none out of its cells."""
    cells, faces = np.divmod(spokes, 4)
    corners = mesh.corners(3, cells)
    on_face = np.take_along_axis(corners, _FACES[faces][:, :, None], axis=1)
    segments = np.stack([_centres(corners), _centres(on_face)], axis=1)
    for face, (p, q, r) in enumerate(corners[:, _FACES].transpose(1, 2, 0, 3)):
        inward, start, end = (
            handedness((p, q), (p, r), (p, x))
            for x in (corners[:, 3 - face], segments[:, 0], segments[:, 1])
        )
        if (lost := (start != inward) | ((end != inward) & (faces != face))).any():
            cell = int(cells[lost][0])
            raise MeshError(
                f"cell {cell}, at {mesh.place(3, cell)}, is as thin as the rounding of its "
                "coordinates, so no loop can be drawn through it. Mesh again there, or nearer to "
                "the origin.",
                [cell],
            )
    return segments


def _centres(corners: Array) -> Array:
    return np.asarray(corners[:, 0] + (corners - corners[:, :1]).mean(axis=1))
