"""Fields that differ on the two sides of a periodic seam."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from dec.arrays.tables import Array, subsets
from dec.elements.quadrature import rule
from dec.errors import DataError, warn
from dec.forms.fields.samples import QuadraturePoints
from dec.mesh import geometry
from dec.mesh.mesh import Mesh
from dec.mesh.operations.periodic import seam_sides


def warn_of_seams(
    mesh: Mesh, members: Array, sample: Callable[[QuadraturePoints], Array], name: str
) -> None:
    """Warn if a field on some cells jumps across the glued sides.

    Vectors are compared in frames that the gluing takes to one another, for it may be a rotation.
    """
    n, (cells, sides) = mesh.dim, seam_sides(mesh)
    both = np.isin(cells, members).all(axis=0)
    order = np.column_stack([subsets(n + 1, n), np.arange(n, -1, -1)])  # a side's corners first
    weights = np.r_[np.sqrt(np.arange(2, n + 2)), 1e-9]  # off the middle, and just inside the cell

    def seen(cells: Array, sides: Array, outwards: int) -> Array:
        λ = (weights / weights.sum())[order.argsort(axis=1)[sides], None].mT
        values = sample(QuadraturePoints(mesh, cells, λ))[:, 0]
        if values.shape[1:] != mesh.points.shape[1:]:
            sizes = values if values.ndim == 1 else geometry.norms(values.reshape(len(values), -1))
            return np.broadcast_to(sizes, len(cells))[:, None]
        corners = np.take_along_axis(mesh.corners(n, cells), order[sides, :, None], axis=1)
        Q, R = np.linalg.qr(geometry.jacobians(corners))
        signs = np.sign(np.diagonal(R, axis1=1, axis2=2)) * np.r_[np.ones(n - 1), outwards]
        return np.asarray((values[:, None] @ Q)[:, 0] * signs)

    with suppress(DataError):  # the field's own use reports where it is not finite
        if not both.any():
            return
        one, other = (seen(cells[i, both], sides[i, both], 1 - 2 * i) for i in (0, 1))
        inside = sample(QuadraturePoints(mesh, members[:: 1 + len(members) // 500], rule(n, 2)[0]))
        jumps = abs(one - other).max(axis=1)
        if jumps.max() > 1e-4 * max(abs(inside).max(), abs(one).max(), abs(other).max()):
            facet = mesh.complex.cell_faces(n - 1)[cells[0, both], sides[0, both]][jumps.argmax()]
            warn(
                f"{name} is not periodic: it jumps by {jumps.max():.3g} across the glued sides, at "
                f"{mesh.place(n - 1, facet)}. Give it the symmetry of the mesh or, if the jump is "
                "meant, give it by region."
            )
