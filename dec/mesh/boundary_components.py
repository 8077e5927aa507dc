"""The connected parts of a boundary."""

from typing import NamedTuple

import numpy as np

from dec.arrays.graphs import components
from dec.arrays.tables import Array
from dec.mesh import geometry
from dec.mesh.triangulation import Triangulation


class BoundaryComponents(NamedTuple):
    """The wall of each of `mesh.boundary_facets`, and whether each wall faces a cavity."""

    of_facet: Array
    faces_cavity: Array


def boundary_components(mesh: Triangulation) -> BoundaryComponents:
    """The walls of a mesh that fills its space. A cavity's wall encloses a negative volume."""
    facets, k = mesh.boundary_facets, mesh.dim - 1
    sides = abs(mesh.complex.d(k - 1)[facets])
    wall, corners = components(sides @ sides.T), mesh.corners(k, facets)
    apex = corners[np.unique(wall, return_index=True)[1][wall], :1]
    cones = geometry.multivectors(np.concatenate([apex, corners], axis=1))[:, 0]
    return BoundaryComponents(wall, np.bincount(wall, cones * mesh.outward[facets]) < 0)
