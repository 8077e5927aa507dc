"""Knots and links, and meshes of the space round them."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from dec.arrays.tables import Array
from dec.errors import DataError, place
from dec.mesh.mesh import Mesh
from dec.meshes.grids import triangulated, whole, with_walls
from dec.meshes.strands import Strands, least_gap, polygons

MOST_CUBES = 1_000_000

RADIUS = 0.22
"""A tunnel's radius over the gap. With four cubes to a gap, this is just over half a diagonal."""


def trefoil_knot(corners: int = 96) -> list[Array]:
    """The (2, 3) torus knot on `torus()`, as a list of one polygon."""
    t = _angles(corners)
    r = 2 + np.cos(3 * t)
    return [np.column_stack([r * np.cos(2 * t), r * np.sin(2 * t), -np.sin(3 * t)])]


def hopf_link(corners: int = 48) -> list[Array]:
    """Two unit circles through each other's centres, with the linking number 1."""
    t = _angles(corners)
    x, y = np.cos(t), np.sin(t)
    return [np.column_stack([x, y, 0 * t]), np.column_stack([1 + x, 0 * t, -y])]


def borromean_rings(corners: int = 48) -> list[Array]:
    """Three ellipses with the semi-axes 2 and 1, in the coordinate planes. No two are linked."""
    t = _angles(corners)
    ellipse = np.column_stack([2 * np.cos(t), np.sin(t), 0 * t])
    return [np.roll(ellipse, axis, axis=1) for axis in range(3)]


def _angles(corners: int) -> Array:
    return np.linspace(0, 2 * np.pi, whole("corners", corners, 12), endpoint=False)


def link_complement(curves: ArrayLike | Sequence[ArrayLike], cuts: int = 1) -> Mesh:
    """A box less a tunnel along each closed polygon (N, 3). Patches: "outer", "tunnel0", ….

    The tunnels are made of cubes, 4 `cuts` or a few more to the least gap between strands. They
    hold the curves, and are knotted and linked as those are. Curves that come too close for a mesh
    of a million cubes are refused.
    """
    curves, cuts = polygons(curves), whole("cuts", cuts)
    origin = np.vstack(curves).min(axis=0)
    size = np.vstack(curves).max(axis=0) - origin
    unit = size.max()
    curves, size = [(curve - origin) / unit for curve in curves], size / unit
    gap, where = least_gap(curves, floor=1e-3)

    # Rounding to cubes can join two tunnels or close an eye, but not at every scale.
    for scale in gap * 0.85 ** np.arange(6):
        side = scale / (4 * cuts)
        if gap < 1e-3 or np.prod(size / side + 6 * cuts) > MOST_CUBES:
            break
        shape = np.ceil(size / side).astype(int) + 6 * cuts
        low = (size - side * shape) / 2
        labels = _tunnels([(curve - low) / side for curve in curves], shape, 4 * cuts)
        if labels is not None:
            grid, cells = triangulated(labels == 0)
            mesh = Mesh(origin + unit * (low + side * grid), cells)
            wall = sliding_window_view(np.pad(labels, 1), (2, 2, 2))[*grid.T].max(axis=(1, 2, 3))
            return with_walls(mesh, wall, ["outer", *(f"tunnel{i}" for i in range(len(curves)))])
    raise DataError(
        f"near {place(origin + unit * where)} the curves meet, or pass or turn back within about "
        f"{unit * gap:.2g}, and with cuts={cuts} no mesh of {MOST_CUBES:,} cubes or fewer was "
        "found that keeps their knot type. Move the strands apart, smooth away small wiggles"
        f"{', or use fewer cuts' * (cuts > 1)}."
    )


def _tunnels(curves: Sequence[Array], shape: Array, gap: int) -> Array | None:
    """For each unit cube, 0 or the number of its tunnel from 1; None if they are no solid tori."""
    from scipy import ndimage
    from scipy.spatial import KDTree

    strands, radius = Strands.along(curves, 0.25), RADIUS * gap
    # The legs of a sharp corner would touch here and there, and make handles. A web joins them.
    pairs, turning = strands.pairs(2 * radius + 1.5)
    web = pairs[turning > 0.75 * np.pi].mean(axis=1)
    centres = np.moveaxis(np.indices(tuple(shape)), 0, -1) + 0.5
    tree = KDTree(np.vstack([strands.points, web]))
    distance = np.asarray(tree.query(centres, distance_upper_bound=radius + 2)[0])
    labels, count = ndimage.label(_without_pinches(distance < radius, distance))

    own = labels[tuple(strands.points[strands.way == 0].astype(int).T)]
    if count != len(curves) or len(set(own)) < count or ndimage.label(labels == 0)[1] > 1:
        return None
    labels = np.argsort([0, *own])[labels]
    return None if _euler_characteristics(labels)[1:].any() else labels


def _without_pinches(tunnel: Array, distance: Array) -> Array:
    """The tunnel, grown until neither it nor the rest has cubes that share only an edge or corner.

    Each pinch takes the cube beside it that is nearest to the curves.
    """
    tunnel = tunnel.copy()
    while True:
        before = tunnel.sum()
        for window in (2, 2, 1), (2, 1, 2), (1, 2, 2), (2, 2, 2):
            offsets = np.argwhere(np.ones(window))
            inside = np.array([sliding_window_view(tunnel, window)[..., *at] for at in offsets])
            pinched = np.zeros(inside.shape[1:], bool)
            for part in inside, ~inside:  # read backwards, a window lists the opposite cubes
                pinched |= (part.sum(axis=0) == 2) & (part & part[::-1]).any(axis=0)
            corners = np.argwhere(pinched)
            cubes = tuple(np.moveaxis(corners[:, None] + offsets, 2, 0))
            nearest = np.lexsort((distance[cubes], tunnel[cubes]))[:, 0]
            tunnel[tuple((corners + offsets[nearest]).T)] = True
        if tunnel.sum() == before:
            return tunnel


def _euler_characteristics(labels: Array) -> Array:
    """χ of the closed cubes with each label above 0, where no two labels touch."""
    # A window with k sides of length 2 holds the cubes round a cell of dimension 3 - k.
    χ = np.zeros(labels.max() + 1, int)
    for window in np.argwhere(np.ones((2, 2, 2))) + 1:
        cells = sliding_window_view(labels, tuple(window)).max(axis=(3, 4, 5))
        χ += (-1) ** window.sum() * np.bincount(cells.ravel(), minlength=len(χ))
    return χ
