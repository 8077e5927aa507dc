"""A spatial index of simplices, for points and for line segments."""

from itertools import zip_longest

import numpy as np

from dec.arrays.tables import Array, blocks
from dec.mesh import geometry

_LEAF = 4
_CROWD = 48
"""So many upright boxes round a point are too many. Plain tetrahedra have about ten."""
_SLACK, _ROUNDING = 1e-9, 64 * np.finfo(float).eps


class SpatialIndex:
    """A balanced tree of bounding boxes. Queries go down it together, a level at a time.

    Upright boxes are quick to find, but round thin slanted cells they hold many others too. There
    each box is turned to the principal axes of what it holds.
    """

    def __init__(self, corners: Array) -> None:
        self._corners = corners
        lower, upper = corners.min(axis=1), corners.max(axis=1)
        size = (upper - lower).max(axis=1)
        # Far from the origin, coordinates hold fewer digits of a cell.
        self._slack = _SLACK + _ROUNDING * abs(upper).max(axis=1) / size
        margin = (4 * self._slack * size)[:, None]
        self._typical_size = float(np.median(size))

        depth = max(0, int(np.ceil(np.log2(len(corners) / _LEAF))))
        width = -(-len(corners) // 2**depth)
        order = np.arange(width * 2**depth) * len(corners) // (width * 2**depth)
        centres = np.ascontiguousarray((lower + upper).T)
        for level in range(depth):
            order = order.reshape(2**level, -1)
            sample = order[:, :: max(1, order.shape[1] // 32)]
            axis = np.ptp(centres[:, sample], axis=2).argmax(axis=0)
            order = _halved(order, centres[axis[:, None], order])
        self._order = order.ravel()

        # A box is stored as (lower, -upper), so that one comparison tests both ends.
        upright = np.hstack([lower - margin, -upper - margin])
        self._levels = [upright[self._order]]
        for children in [width] + [2] * depth:
            boxes = self._levels[0]
            self._levels.insert(0, boxes.reshape(-1, children, boxes.shape[1]).min(axis=1))

        self._axes: list[Array] = []
        probes = corners[:: len(corners) // 32 or 1].mean(axis=1)
        if len(self._overlaps(probes, probes)[0]) > _CROWD * len(probes):
            self._turn(depth, margin)
            self._levels.append(upright[self._order])

    def _turn(self, depth: int, margin: Array) -> None:
        """Build the levels above the cells anew, each box on the principal axes of its corners."""
        order, self._levels, space = self._order, [], self._corners.shape[2]
        for level in range(depth + 1):
            order = order.reshape(2**level, -1)
            points = self._corners[order].reshape(len(order), -1, space)
            spread = points - points.mean(axis=1, keepdims=True)
            self._axes.append(np.linalg.eigh(spread.mT @ spread)[1])
            x, room = self._axes[-1].mT @ points.mT, 2 * margin[order].max(axis=1)
            self._levels.append(np.hstack([x.min(axis=2) - room, -x.max(axis=2) - room]))
            centres = x.reshape(len(order), space, order.shape[1], -1).mean(axis=3)
            order = _halved(order, centres[np.arange(len(order)), centres.var(axis=2).argmax(1)])
        self._order = order.ravel()

    def _overlaps(self, a: Array, b: Array) -> tuple[Array, Array]:
        """All pairs of a segment from a to b and a simplex, whose boxes meet."""
        bounds = np.hstack([np.maximum(a, b), -np.minimum(a, b)])
        queries, nodes, above = np.arange(len(bounds)), np.zeros(len(bounds), np.intp), 1
        for boxes, axes in zip_longest(self._levels, self._axes):
            children, seen = boxes.reshape(above, -1, boxes.shape[1]), bounds[queries, None]
            if axes is not None:
                axes = axes.reshape(above, -1, *axes.shape[1:])[nodes]
                p, q = (np.einsum("ni,ncij->ncj", end[queries], axes) for end in (a, b))
                seen = np.concatenate([np.maximum(p, q), -np.minimum(p, q)], axis=2)
            pair, child = np.nonzero((children[nodes] <= seen).all(axis=2))
            queries, nodes = queries[pair], nodes[pair] * children.shape[1] + child
            above = len(boxes)
        return queries, self._order[nodes]

    def locate(self, points: Array) -> tuple[Array, Array]:
        """The simplex that holds each point, or -1, and the barycentric coordinates there."""
        found = np.full(len(points), -1)
        coordinates = np.zeros((len(points), self._corners.shape[1]))
        for block in blocks(len(points), 32):
            queries, cells = self._overlaps(points[block], points[block])
            corners, at = self._corners[cells], points[block][queries]
            λ = geometry.barycentric(corners, at)
            depth = λ.min(axis=1)
            if corners.shape[1] <= corners.shape[2]:
                off_plane = np.einsum("ni,nij->nj", λ, corners - at[:, None])
                depth = np.minimum(depth, -geometry.norms(off_plane) / geometry.diameters(corners))
            order = np.argsort(-depth)
            order = order[depth[order] >= -self._slack[cells[order]]]
            inside, first = np.unique(queries[order], return_index=True)
            found[block][inside], coordinates[block][inside] = cells[order[first]], λ[order[first]]
        return found, coordinates

    def trace(self, points: Array) -> tuple[Array, Array, Array]:
        """Cut a polyline at the sides of full-dimensional simplices, and drop what lies in none.

        Returns the simplex of each piece, and the barycentric coordinates of its two ends.
        """
        # Short segments have small boxes.
        lengths = geometry.norms(np.diff(points, axis=0))
        cuts = np.ceil(lengths / self._typical_size).clip(1, 1024).astype(int)
        marks = np.interp(
            np.arange(cuts.sum() + 1), np.r_[0, np.cumsum(cuts)], np.arange(len(points))
        )
        points = np.column_stack([np.interp(marks, np.arange(len(points)), x) for x in points.T])

        a, b = points[:-1], points[1:]
        segments, cells = self._overlaps(a, b)
        corners = self._corners[cells]
        start, end = (geometry.barycentric(corners, ends[segments]) for ends in (a, b))
        enter, leave = _inside(start, end, _slacks(corners))
        met, change = np.flatnonzero(enter < leave), end - start

        # A segment along a shared side lies in several simplices: each stretch goes to the first.
        met = met[np.lexsort((enter[met], segments[met]))]
        reached = np.r_[0, np.maximum.accumulate(segments[met] + leave[met])][:-1] - segments[met]
        enter, leave = np.maximum(enter[met], reached), leave[met]
        met, enter, leave = (array[enter < leave] for array in (met, enter, leave))
        ends = (start[met] + t[:, None] * change[met] for t in (enter, leave))
        return cells[met], next(ends), next(ends)


def _halved(order: Array, keys: Array) -> Array:
    """Each row, with the members that have the lower half of the keys first."""
    return np.take_along_axis(order, np.argpartition(keys, order.shape[1] // 2, axis=1), axis=1)


def _slacks(corners: Array) -> Array:
    """How far each barycentric coordinate may be off. That is more across a thin simplex."""
    gradients = geometry.inverses(geometry.jacobians(corners))
    steepness = geometry.norms(np.hstack([gradients.sum(axis=1, keepdims=True), gradients]))
    return np.asarray(_SLACK + _ROUNDING * abs(corners).max(axis=(1, 2))[:, None] * steepness)


def _inside(start: Array, end: Array, slack: Array) -> tuple[Array, Array]:
    """The times at which segments enter and leave simplices, from the coordinates of their ends.

    A side that a segment crosses cuts it exactly. One that it runs along, or ends on, has slack.
    """
    is_along = abs(end - start) < 1e-3
    start, end = (
        np.where(is_along, λ + slack, np.where(λ >= -slack, λ.clip(min=0), λ)) for λ in (start, end)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = start / (start - end)
    enter = np.where(start < 0, np.where(end > 0, crossing, 1), 0).max(axis=1)
    leave = np.where(end < 0, np.where(start > 0, crossing, 0), 1).min(axis=1)
    return enter, leave
