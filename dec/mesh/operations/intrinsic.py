"""Meshes with edge lengths and no coordinates. Each cell lies in its own copy of R^n."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from dec.arrays.tables import Array, as_real, subsets
from dec.errors import MeshError
from dec.mesh import geometry
from dec.mesh.checks import validation
from dec.mesh.orientation import agreeing_signs, parities
from dec.mesh.triangulation import Triangulation


def from_edge_lengths(cells: ArrayLike, lengths: ArrayLike) -> Triangulation:
    """The mesh whose edges, in the order of its complex, have the given lengths."""
    points, cells = validation.cells_alone(cells)
    mesh = Triangulation.of(points, cells)
    validation.refuse_repeated_cells(mesh.cells, mesh.complex)
    edges = _checked(lengths, mesh.complex.simplices(1))[mesh.complex.cell_faces(1)]
    corners, fits = _placed(edges, mesh.dim)
    if not fits.all():
        validation.refuse(
            ~fits,
            cells,
            f"has the edge lengths {edges[fits.argmin()].tolist()}, which no simplex with a volume "
            "has. Check them, and that they follow the order of complex.simplices(1)",
        )
    return laid_out(mesh, corners, parities(cells))


def laid_out(mesh: Triangulation, corners: Array, signs: Array) -> Triangulation:
    """The mesh with cells congruent to `corners`, each in its own copy of R^n.

    Cells are mirrored so that all the copies induce one orientation, if there is one. In each
    connected part, the first cell's ascending vertices get the sign that `signs` has for it.
    """
    n = mesh.dim
    layout = np.zeros((len(corners), n + 1, n))
    if layout.size:
        layout[:, 1:] = np.swapaxes(np.linalg.qr(geometry.jacobians(corners), mode="r"), 1, 2)
        agreeing, part, _ = agreeing_signs(mesh.complex.d(n - 1))
        first = np.unique(part, return_index=True)[1][part]
        present = np.sign(np.diagonal(layout[:, 1:], axis1=1, axis2=2)).prod(axis=1)
        layout[:, n, -1] *= present * agreeing * (agreeing * signs)[first]
    return replace(mesh, points=np.broadcast_to(np.nan, (len(mesh.points), n)), layout=layout)


def _checked(lengths: ArrayLike, edges: Array) -> Array:
    try:
        values = as_real(lengths, "the array of edge lengths")
    except (TypeError, ValueError) as error:
        raise MeshError(f"the edge lengths must be an array of numbers ({error}).") from None
    if values.shape != (len(edges),):
        raise MeshError(
            f"give one length for each of the {len(edges)} edges, in the order of "
            f"dec.SimplicialComplex(cells).simplices(1), not an array of the shape {values.shape}."
        )
    if (wrong := np.flatnonzero(~(np.isfinite(values) & (values > 0)))).size:
        raise MeshError(
            f"edge {wrong[0]}, with the vertices {edges[wrong[0]].tolist()}, has the length "
            f"{values[wrong[0]]}. Lengths must be positive and finite."
        )
    return values


def _placed(edges: Array, n: int) -> tuple[Array, Array]:
    """Corners at the given distances, by Cholesky's method, and the cells that have any."""
    unit = edges.max(axis=1)[:, None]
    squares = np.zeros((len(edges), n + 1, n + 1))
    i, j = subsets(n + 1, 2).T
    squares[:, i, j] = squares[:, j, i] = (edges / unit) ** 2
    gram = (squares[:, :, :1] + squares[:, :1] - squares) / 2
    corners, fits = np.zeros((len(edges), n + 1, n)), np.ones(len(edges), bool)
    for k in range(1, n + 1):
        rest = gram[:, k:, k] - np.einsum("nij,nj->ni", corners[:, k:], corners[:, k])
        # The first entry is the squared height of corner k over those before it.
        fits &= rest[:, 0] > 1e-14 * gram[:, k, k]
        corners[fits, k:, k - 1] = rest[fits] / np.sqrt(rest[fits, :1])
    return corners * unit[:, :, None], fits
