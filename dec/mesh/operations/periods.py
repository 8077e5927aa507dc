"""The motions that glue a periodic mesh, and a factor for each."""

from typing import NamedTuple

import numpy as np

from dec.arrays.tables import Array, subsets
from dec.errors import DataError, place
from dec.mesh import geometry
from dec.mesh.operations.periodic import seam_sides
from dec.mesh.triangulation import Triangulation

_CLOSE = 1e-5


class Period(NamedTuple):
    """The motion x → rotation·x + shift, with rows of a point and its image."""

    rotation: Array
    shift: Array
    pairs: Array


def periods(mesh: Triangulation) -> list[Period]:
    """Rotations come first, and then shifts by the axis that they follow most.

    The largest component of a shift is positive, and so is that of a rotation's axis.
    """
    mesh.require_coordinates("finding periods")
    n, (cells, sides) = mesh.dim, seam_sides(mesh)
    order = np.column_stack([subsets(n + 1, n), np.arange(n, -1, -1)])  # a side's corners first
    numbers = np.take_along_axis(mesh.corner_points[cells], order[sides], axis=2)
    found = []
    while numbers.shape[1]:
        x = mesh.points[numbers]
        R, t = _motion(x[0, 0], x[1, 0], mesh.extent)
        misses = abs(x[:, :, :n] @ R.T + t - x[::-1, :, :n]).max(axis=(2, 3))
        if not misses[:, 0].min() <= _CLOSE * mesh.extent:
            raise DataError("the mesh is glued by no shift or rotation, so it takes no phase.")
        forth, back = misses <= _CLOSE * mesh.extent
        back &= ~forth
        pairs = np.hstack([numbers[:, forth, :n], numbers[::-1, back, :n]]).reshape(2, -1).T
        found.append(Period(R, t, pairs))
        numbers = numbers[:, ~(forth | back)]

    def rank(period: Period) -> tuple[float, ...]:
        direction = _direction(period.rotation, period.shift)
        return np.allclose(period.rotation, np.eye(len(R))), _largest(direction), *-direction

    return sorted(found, key=rank)


def _motion(a: Array, b: Array, extent: float) -> tuple[Array, Array]:
    """The motion between two cells' glued sides, in its positive direction."""
    R, t = np.eye(a.shape[1]), b[0] - a[0]
    if abs(a[:-1] + t - b[:-1]).max() > _CLOSE * extent:
        frames = geometry.frames(geometry.jacobians(np.array([a, b])))
        frames[1, :, -1] *= -1  # what enters one cell leaves the other
        R = frames[1] @ frames[0].T
        t = b[0] - R @ a[0]
    direction = _direction(R, t)
    return (R, t) if direction[_largest(direction)] >= 0 else (R.T, -R.T @ t)


def _direction(R: Array, t: Array) -> Array:
    turn = (
        (R - R.T)[[2, 0, 1], [1, 2, 0]] if len(R) == 3 else (R - R.T)[np.tril_indices(len(R), -1)]
    )
    along = turn if abs(turn).max(initial=0) > _CLOSE else t
    return np.asarray(np.round(along / (np.linalg.norm(along) or 1), 5))


def _largest(direction: Array) -> int:
    return int(np.argmax(abs(direction) >= abs(direction).max() - 10 * _CLOSE))


def point_phases(mesh: Triangulation, motions: list[Period], phases: Array) -> Array:
    """A factor for each point, which grows by the phase of a period from a point to its image."""
    start, end = np.vstack([period.pairs for period in motions]).T
    steps = np.repeat(phases, [len(period.pairs) for period in motions])
    start, end, steps = np.r_[start, end], np.r_[end, start], np.r_[steps, steps.conj()]
    factors = np.zeros(len(mesh.points), phases.dtype)
    factors[np.unique(mesh.vertex_numbers, return_index=True)[1]] = 1
    while (new := (factors[start] != 0) & (factors[end] == 0)).any():
        factors[end[new]] = (factors[start] * steps)[new]
    if (wrong := abs(factors[start] * steps - factors[end]) > 1e-8).any():
        raise DataError(
            f"the phases contradict one another at {place(mesh.points[start[wrong][0]])}. A period "
            "that is the sum of others needs the product of their phases, and an axis of rotation "
            "must lie outside the mesh.",
            key=["phase"],
        )
    return factors
