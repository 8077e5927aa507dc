"""Simplices on a grid of pixels. What is done with the pixels then costs the same on any mesh."""

from functools import cached_property

import numpy as np
from scipy import ndimage

from dec.arrays.jit import compiled
from dec.arrays.tables import Array
from dec.mesh import geometry

PIXELS = 600

# Pixels are sampled a little off their centres, so that none falls on an edge of a regular mesh.
_CENTRE = 0.5 + 1e-5 * np.sqrt([2, 3])


class Grid:
    """Pixels on the box round some points (..., 2 or 3). They are square unless it is slender."""

    def __init__(self, points: Array) -> None:
        x, y = points[..., 0], points[..., 1]
        self.lower = np.array([x.min(), y.min()])
        sides = np.array([x.max(), y.max()]) - self.lower
        sides = np.where(sides > 0, sides, sides.max() / PIXELS or 1)
        self.counts = np.rint(PIXELS * sides / sides.max()).clip(min=PIXELS // 6).astype(int)
        self.step, self.upper = sides / self.counts, self.lower + sides
        self.shape = int(self.counts[1]), int(self.counts[0])

    @property
    def extent(self) -> tuple[float, float, float, float]:
        return self.lower[0], self.upper[0], self.lower[1], self.upper[1]

    def to_pixels(self, points: Array) -> Array:
        """Coordinates in which the pixels are sampled at whole numbers."""
        return np.asarray((points[..., :2] - self.lower) / self.step - _CENTRE)

    def to_points(self, pixels: Array) -> Array:
        return np.asarray((pixels + _CENTRE) * self.step + self.lower)

    def index(self, points: Array) -> tuple[Array, Array]:
        """The row and the column of the pixel nearest to each point."""
        column, row = np.rint(self.to_pixels(points)).clip(0, self.counts - 1).astype(int).T
        return row, column


class Raster:
    """Which simplex shows at each pixel. Corners are given as right, up and towards the eye.

    Of triangles, the nearest shows. Of tetrahedra, the one that is cut there at the depth 0.
    `layers` sums the `weights` of all that lie behind a pixel.
    """

    def __init__(self, corners: Array, grid: Grid, weights: Array | float = 1.0) -> None:
        flat, m = grid.to_pixels(corners), corners.shape[1] - 1
        first = np.ceil(np.minimum.reduce(list(flat.swapaxes(0, 1)))).clip(min=0)
        last = np.floor(np.maximum.reduce(list(flat.swapaxes(0, 1)))).clip(max=grid.counts - 1)
        kept = np.flatnonzero((first <= last).all(axis=1))
        local = np.dstack([flat[kept], corners[kept, :, 2] / grid.step.max()])[..., :m]
        is_seen = geometry.measures(local) > 1e-12  # the others are seen edge-on
        kept, local = kept[is_seen], local[is_seen]
        gradients = geometry.inverses(geometry.jacobians(local))
        origins = -np.einsum("nij,nj->ni", gradients, local[:, 0])
        maps = np.dstack([gradients[..., :2], origins])

        self.grid, found = grid, np.full(grid.shape, -1)
        self.depth, self.layers = np.full(grid.shape, -np.inf), np.zeros(grid.shape)
        boxes = np.hstack([first[kept], last[kept] + 1]).astype(np.int64)
        each = np.broadcast_to(weights, len(corners))[kept].astype(float)
        depths = np.ascontiguousarray(corners[kept, :, 2])
        _paint(np.ascontiguousarray(maps), boxes, depths, each, found, self.depth, self.layers)
        self.is_covered = found >= 0
        self._found, self._maps = found[self.is_covered], maps
        self.simplices = kept[self._found]

    def barycentric(self) -> Array:
        """The coordinates of the covered pixels in their `simplices`."""
        rows, columns = np.nonzero(self.is_covered)
        pixels = np.column_stack([columns, rows, np.ones(len(rows))])
        rest = np.einsum("nij,nj->ni", self._maps[self._found], pixels)
        return np.column_stack([1 - rest.sum(axis=1), rest])

    def image(self, values: Array, outside: float = np.nan) -> Array:
        """The image that has the given values at the covered pixels."""
        image = np.full(self.grid.shape + values.shape[1:], outside, float)
        image[self.is_covered] = values
        return image

    def hides(self, points: Array) -> Array:
        """Whether each point (N, 3) is behind the triangles."""
        return np.asarray(points[:, 2] < self._horizon[self.grid.index(points)])

    @cached_property
    def _horizon(self) -> Array:
        # The farthest depth round a pixel, so that a steep surface hides no line that lies on it.
        farthest = ndimage.minimum_filter(self.depth, 3, mode="constant", cval=-np.inf)
        return np.asarray(farthest - 2 * self.grid.step.max())


@compiled
def _paint(
    maps: Array,
    boxes: Array,
    depths: Array,
    weights: Array,
    found: Array,
    nearest: Array,
    layers: Array,
) -> None:
    """A depth buffer. `maps` take (x, y, 1) to the barycentric coordinates but the first."""
    for n in range(len(maps)):
        for y in range(boxes[n, 1], boxes[n, 3]):
            for x in range(boxes[n, 0], boxes[n, 2]):
                first, least, depth = 1.0, 1.0, 0.0
                for i in range(maps.shape[1]):
                    λ = maps[n, i, 0] * x + maps[n, i, 1] * y + maps[n, i, 2]
                    first, least, depth = first - λ, min(least, λ), depth + λ * depths[n, i + 1]
                if min(first, least) >= -1e-11:
                    depth += first * depths[n, 0]
                    layers[y, x] += weights[n]
                    if depth > nearest[y, x]:
                        found[y, x], nearest[y, x] = n, depth


def pieces(segments: Array, length: float) -> tuple[Array, Array]:
    """Segments cut until none looks longer than `length`, and the segment of each piece."""
    along = segments[:, 1] - segments[:, 0]
    counts = np.ceil(geometry.norms(along[:, :2]) / length).clip(1, 4 * PIXELS).astype(int)
    owners = np.repeat(np.arange(len(segments)), counts)
    steps = (along / counts[:, None])[owners]
    places = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    starts = segments[owners, 0] + places[:, None] * steps
    return np.stack([starts, starts + steps], axis=1), owners
