"""Closed polygons in space, and where they come near one another or themselves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dec.arrays.tables import Array, as_real
from dec.errors import DataError
from dec.mesh import geometry


def polygons(curves: Any) -> list[Array]:
    """One closed curve or several, each as its corners (N, 3), with no corner repeated at once."""
    try:
        listed = [as_real(curve, "a curve") for curve in curves]
        if listed and listed[0].ndim == 1:
            listed = [np.array(listed)]
    except (TypeError, ValueError):
        listed = []
    if not listed or any(c.shape[1:] != (3,) or not np.isfinite(c).all() for c in listed):
        raise DataError(
            "give a closed curve as an array of finite points with the shape (N, 3), and a link as "
            "a list of those."
        )
    for i, curve in enumerate(listed):
        # A last point that repeats the first, as at t = 0 and 2π, differs from it by rounding.
        steps = abs(curve - np.roll(curve, 1, axis=0)).max(axis=1)
        listed[i] = curve[steps > 1e-12 * steps.sum() + 4 * np.spacing(abs(curve).max(initial=0))]
        if len(listed[i]) < 3:
            raise DataError(f"curve {i} has fewer than three distinct corners. Give more.")
    return listed


def length(curve: Array) -> float:
    """The length of a closed polygon."""
    return float(geometry.norms(curve - np.roll(curve, 1, axis=0)).sum())


class Strands(NamedTuple):
    """Points along polygons, each with its curve, its share of the way, and the turning so far."""

    points: Array
    curve: Array
    way: Array
    turning: Array
    total_turning: Array

    @classmethod
    def along(cls, curves: Sequence[Array], spacing: float) -> "Strands":
        """Points at equal steps, no longer than `spacing`."""
        parts = []
        for i, corners in enumerate(curves):
            sides = np.roll(corners, -1, axis=0) - corners
            lengths = geometry.norms(sides)
            before = np.roll(sides, 1, axis=0)
            angles = np.arctan2(geometry.norms(np.cross(before, sides)), (before * sides).sum(1))
            starts, count = np.cumsum(lengths) - lengths, int(np.ceil(lengths.sum() / spacing))
            way = np.arange(count) / count
            side = np.searchsorted(starts, way * lengths.sum(), side="right") - 1
            share = (way * lengths.sum() - starts[side]) / lengths[side]
            points = corners[side] + share[:, None] * sides[side]
            turning = np.cumsum(angles)
            parts.append(
                (points, np.full(count, i), way, turning[side], np.full(count, turning[-1]))
            )
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def pairs(self, reach: float) -> tuple[Array, Array]:
        """The pairs of points within reach, (N, 2, 3), and how far the curve turns between them.

        That is along the shorter way round, and infinite for points of two curves.
        """
        from scipy.spatial import KDTree

        pairs = KDTree(self.points).query_pairs(reach, output_type="ndarray")
        a, b = pairs.T
        onward = self.turning[b] - self.turning[a]
        turning = np.where(self.way[b] - self.way[a] <= 0.5, onward, self.total_turning[a] - onward)
        return self.points[pairs], np.where(self.curve[a] == self.curve[b], turning, np.inf)


def least_gap(curves: Sequence[Array], floor: float) -> tuple[float, Array]:
    """The least distance between strands, to within a tenth, and a place where it is reached.

    Two points are on one strand if the curve turns by less than π between them. Such an arc keeps
    advancing in one direction, so it holds no knot. The gap is at most a sixth of the length of
    any curve. The search ends early if it falls below `floor`.
    """
    shortest = min(curves, key=length)
    gap, where = length(shortest) / 6, shortest[0]
    while gap >= floor:
        pairs, turning = Strands.along(curves, gap / 16).pairs(gap)
        pairs = pairs[turning > np.pi - 1e-6]
        if not len(pairs):
            break
        distances = geometry.norms(pairs[:, 0] - pairs[:, 1])
        previous, gap, where = gap, distances.min(), pairs[distances.argmin()].mean(axis=0)
        if gap > 0.9 * previous:
            break
    return float(gap), where
