"""Where points and polylines lie in a mesh."""

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import Chain
from dec.arrays.tables import Array, subsets
from dec.errors import DataError, place
from dec.mesh.checks import validation
from dec.mesh.triangulation import Triangulation


def locate(mesh: Triangulation, points: ArrayLike, strict: bool) -> tuple[Array, Array]:
    """Each point's cell, and its barycentric coordinates there."""
    mesh.require_coordinates("locating a point")
    at = validation.query_points(points, mesh.points.shape[1])
    cells, coordinates = mesh.spatial_index.locate(at)
    if strict and (outside := np.flatnonzero(cells < 0)).size:
        raise DataError(
            f"the point {place(at[outside[0]])} lies outside the mesh ({len(outside)} of "
            f"{len(at)} do). mesh.locate(points, strict=False) tells which are inside."
        )
    return cells, coordinates


def path(mesh: Triangulation, points: ArrayLike) -> Chain:
    """The chain whose coefficients are the integrals of Whitney's 1-forms along a polyline."""
    mesh.require_coordinates("a path")
    at = validation.query_points(points, mesh.points.shape[1])
    if len(at) < 2 or not mesh.is_full_dimensional:
        raise DataError("a path needs two or more points, and a mesh that fills its space.")
    cells, a, b = mesh.spatial_index.trace(at)
    i, j = subsets(mesh.dim + 1, 2).T
    integrals = a[:, i] * b[:, j] - a[:, j] * b[:, i]
    return Chain.on(mesh.complex, 1, mesh.complex.cell_faces(1)[cells].ravel(), integrals.ravel())
