"""A vector field on a grid of pixels, in the plane of a 2D mesh or in a section of a 3D one."""

from dataclasses import dataclass

import numpy as np

from dec.arrays import Array
from dec.mesh.mesh import Mesh
from dec.mesh.search import SpatialIndex

PIXELS = 420


@dataclass(frozen=True, eq=False)
class Plane:
    """The plane spanned by two coordinate axes. In 3D it lies at `level` on the third."""

    axes: tuple[int, int]
    normal: int | None = None
    level: float = 0.0


def best_plane(mesh: Mesh, vectors: Array, energy: Array) -> Plane:
    """Of three planes through the centre of the energy, the one that the field crosses least."""
    if mesh.dim == 2:
        return Plane((0, 1))
    corners, weights = mesh.corners(), energy if energy.sum() > 0 else mesh.volumes()

    def across(normal: int) -> Plane:
        heights, middle = corners[:, :, normal], mesh.bounds[:, normal].mean()
        level = np.average(heights.mean(axis=1), weights=weights)
        if abs(level - middle) < 0.02 * np.sqrt(np.cov(heights[:, 0], aweights=weights, ddof=0)):
            level = middle
        if not _is_cut(heights, level).any():  # the centre lies between two bodies
            level = heights[weights.argmax()].mean()
        first, second = (axis for axis in range(3) if axis != normal)
        return Plane((first, second), normal, float(level))

    def faults(plane: Plane) -> tuple[float, float]:
        """The share of the field that crosses the plane; among equals, how little field it has."""
        cut = _is_cut(corners[:, :, plane.normal], plane.level)
        squares = mesh.volumes()[cut] ** (2 / 3) @ vectors[cut] ** 2
        crossing = round(squares[plane.normal] / squares.sum(), 1) if squares.any() else 1
        return crossing, -squares.sum()

    return min(map(across, (2, 1, 0)), key=faults)


def _is_cut(heights: Array, level: float) -> Array:
    return np.asarray((heights.min(axis=1) <= level) & (level <= heights.max(axis=1)))


def smoothed(mesh: Mesh, vectors: Array) -> Array:
    """Values on the cells, averaged at the corners of each. Regions do not mix, so jumps stay."""
    labels = mesh.regions.labels() + 1
    nodes = mesh.complex.cell_faces(0) + mesh.complex.size(0) * labels[:, None]
    nodes = np.unique(nodes, return_inverse=True)[1].reshape(nodes.shape)
    weights = np.repeat(mesh.volumes(), mesh.dim + 1)
    sums = [np.bincount(nodes.ravel(), weights * np.repeat(x, mesh.dim + 1)) for x in vectors.T]
    return np.asarray((np.column_stack(sums) / np.bincount(nodes.ravel(), weights)[:, None])[nodes])


def on_grid(
    mesh: Mesh, at_corners: Array, plane: Plane, window: Array
) -> tuple[Array, Array, Array]:
    """The two coordinates of a window's pixels, and the vector at each: NaN outside the mesh."""
    lower, upper = window
    counts = (
        np.rint(PIXELS * (upper - lower) / (upper - lower).max()).clip(min=PIXELS // 4).astype(int)
    )
    u, v = (np.linspace(a, b, n) for a, b, n in zip(lower, upper, counts, strict=True))
    points = np.full((len(v), len(u), mesh.dim), plane.level)
    points[..., plane.axes[0]], points[..., plane.axes[1]] = u, v[:, None]

    corners, near = mesh.corners(), np.arange(len(mesh.cells))
    if plane.normal is not None:
        near = near[_is_cut(corners[:, :, plane.normal], plane.level)]
    found, λ = SpatialIndex(corners[near]).locate(points.reshape(-1, mesh.dim))
    vectors = np.einsum("ni,nij->nj", λ, at_corners[near[found]])
    vectors[found < 0] = np.nan
    return u, v, vectors.reshape(points.shape)
