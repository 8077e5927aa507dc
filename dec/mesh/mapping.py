"""The maps from the reference simplex onto cells. All geometry at points of cells is read here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dec.arrays.tables import Array
from dec.mesh import geometry
from dec.mesh.triangulation import Triangulation


@dataclass(frozen=True, eq=False)
class CellMaps:
    """The maps of N cells at the barycentric coordinates (Q, n + 1) or (N, Q, n + 1).

    Each of the N rows has one Jacobian. So a map that is not affine takes a row for each point. The
    points may lie on the face of each cell that has the local vertices `face`.
    """

    mesh: Triangulation
    cells: Array
    barycentric: Array
    face: Array | None = None

    @cached_property
    def _corners(self) -> Array:
        return self.mesh.corners(self.mesh.dim, self.cells)

    @cached_property
    def points(self) -> Array:
        """The coordinates, (N, Q, space)."""
        self.mesh.require_coordinates("a field that is given as a function of points")
        if self.barycentric.ndim == 3:
            return np.asarray(self.barycentric @ self._corners)
        return np.asarray(self.barycentric @ np.ascontiguousarray(self._corners.T)).T

    @cached_property
    def jacobians(self) -> Array:
        """The derivatives by the barycentric coordinates 1..n, as columns: (N, space, n)."""
        return geometry.jacobians(self._corners)

    @cached_property
    def tangents(self) -> Array:
        """The same for the face's own coordinates."""
        return (
            self.jacobians if self.face is None else geometry.jacobians(self._corners[:, self.face])
        )

    @cached_property
    def gradients(self) -> Array:
        """The gradients of the barycentric coordinates 1..n, (N, n, space)."""
        return geometry.inverses(self.jacobians)

    @cached_property
    def volumes(self) -> Array:
        """The Jacobian's determinant over n!, which for an affine map is the cell's measure."""
        return np.asarray(self.mesh.volumes()[self.cells])

    @cached_property
    def measures(self) -> Array:
        """The same for the face."""
        if self.face is None or len(self.face) > self.mesh.dim:
            return self.volumes
        return geometry.measures(self._corners[:, self.face])

    @cached_property
    def normals(self) -> Array:
        """For points on facets, the unit normals out of the cells, (N, 1, space)."""
        inward = np.zeros(self.mesh.dim + 1)
        inward[self.face] = 1
        # The barycentric coordinates of the facet's corners sum to a function that grows outwards.
        normals = (inward[1:] - inward[0]) @ self.gradients
        return np.asarray(normals / geometry.norms(normals)[:, None])[:, None]
