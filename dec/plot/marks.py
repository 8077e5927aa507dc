"""Lines, arrowheads, dots and numbers. All take points as a `Scene` sees them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colors
from matplotlib.collections import LineCollection
from scipy.spatial import KDTree

from dec.arrays.tables import Array, blocks, ratio
from dec.mesh.geometry import norms
from dec.plot.raster import Grid, pieces
from dec.plot.scene import Scene

MOST_LINES = 40_000
"""More lines than this are painted into an image."""


def lines(
    scene: Scene, segments: Array, colour: Any, width: float, behind: float = 0.25, **style: Any
) -> None:
    """Segments (N, 2, 3) in one colour or one for each, with the opacity `behind` where hidden."""
    if not len(segments):
        return
    paints = np.broadcast_to(colors.to_rgba_array(colour), (len(segments), 4))
    style = {"zorder": 2, **style}
    scene.include(segments)
    if len(segments) > MOST_LINES:
        _paint_lines(scene, segments, paints, style["zorder"])
        return
    if scene.cover is not None:
        short, owners = pieces(segments, 2 * scene.cover.grid.step.max())
        is_shown = scene.shows(short.mean(axis=1))
        segments, first = _rejoined(short, 2 * owners + is_shown)
        paints = paints[owners[first]]
        paints[~is_shown[first], 3] *= behind
        segments, paints = segments[paints[:, 3] > 0], paints[paints[:, 3] > 0]
    style |= {"colors": paints, "linewidths": width, "capstyle": "round"}
    scene.ax.add_collection(LineCollection(list(segments[..., :2]), **style), autolim=False)


def _rejoined(short: Array, kinds: Array) -> tuple[Array, Array]:
    """Each run of pieces of one kind as one segment, and the first piece of each run."""
    first = np.flatnonzero(np.diff(kinds, prepend=-1))
    last = np.append(first[1:], len(kinds)) - 1
    return np.stack([short[first, 0], short[last, 1]], axis=1), first


def _paint_lines(scene: Scene, segments: Array, paints: Array, zorder: float) -> None:
    grid = Grid(segments)
    image = np.zeros((*grid.shape, 4))
    for block in blocks(len(segments), 32):
        short, owners = pieces(segments[block], grid.step.max())
        centres = (short[:, 0] + short[:, 1]) / 2
        is_shown = scene.shows(centres)
        image[grid.index(centres[is_shown])] = paints[block][owners[is_shown]]
    scene.show(image, grid, zorder=zorder)


def with_gaps(curves: Sequence[Array]) -> tuple[list[Array], Array]:
    """Sets of segments, broken where they pass under one another as in knots, and the gaps."""
    segments = np.concatenate([np.zeros((0, 2, 3)), *curves])
    if not 0 < len(segments) < MOST_LINES // 10:
        return list(curves), np.zeros((0, 3))
    gap = 12 * Grid(segments).step.max()
    short, owners = pieces(segments, gap / 4)
    centres = short.mean(axis=1)
    a, b = KDTree(centres[:, :2]).query_pairs(gap, output_type="ndarray").T
    rise = centres[b, 2] - centres[a, 2]
    # A steep curve passes close to itself without crossing.
    slopes = abs(ratio(np.diff(short[..., 2])[:, 0], norms(short[:, 1, :2] - short[:, 0, :2])))
    crosses = abs(rise) > gap * (1 + 2 * np.maximum(slopes[a], slopes[b]))
    is_kept = np.ones(len(short), bool)
    is_kept[np.where(rise > 0, a, b)[crosses]] = False
    runs, first = _rejoined(short, 2 * owners + is_kept)
    curve = np.repeat(np.arange(len(curves)), list(map(len, curves)))[owners[first]]
    return [runs[is_kept[first] & (curve == i)] for i in range(len(curves))], centres[~is_kept]


def arrow(scene: Scene, segments: Array, gaps: Array, colour: Any, inches: float) -> None:
    """One arrowhead on a curve: on its longest segment in view, and if possible clear of `gaps`."""
    along, centres = segments[:, 1] - segments[:, 0], segments.mean(axis=1)
    merits = norms(along[:, :2]) * scene.shows(centres)
    if len(gaps):
        is_clear = KDTree(gaps[:, :2]).query(centres[:, :2])[0] > np.ptp(scene.bounds, 0).max() / 10
        merits *= is_clear | ~(merits * is_clear).any()
    best = [merits.argmax()]
    heads(scene, centres[best], along[best], colour, inches)


def heads(
    scene: Scene, at: Array, along: Array, colour: Any, inches: float = 0.13, **style: Any
) -> None:
    """Arrowheads of one size at points (N, 3)."""
    is_shown = scene.shows(at) & along[:, :2].any(axis=1)
    if is_shown.any():
        paints = np.broadcast_to(colors.to_rgba_array(colour), (len(at), 4))[is_shown]
        units = ratio(along[:, :2], norms(along[:, :2])[:, None])
        shape: dict[str, Any] = {"headwidth": 4, "headlength": 5, "headaxislength": 4.3}
        shape |= {"units": "inches", "scale_units": "inches", "width": inches / 5}
        shape |= {"scale": 1 / inches, "angles": "xy", "pivot": "mid", "zorder": 4}
        scene.ax.quiver(*at[is_shown, :2].T, *units[is_shown].T, color=paints, **shape, **style)


def orientations(scene: Scene, corners: Array, colour: Any) -> None:
    """An arrowhead on each edge, or a turning arrow in each triangle, in the corners' order."""
    if corners.shape[1] == 2:
        along = corners[:, 1] - corners[:, 0]
        heads(scene, corners[:, 0] + 0.68 * along, along, colour)
        return
    u, v = np.swapaxes(corners[:, 1:] - corners[:, :1], 0, 1)
    normals = np.cross(u, v)
    radii = 0.55 * ratio(norms(normals), norms(u) + norms(v) + norms(v - u))
    first, second = (w * ratio(radii, norms(w))[:, None] for w in (u, np.cross(normals, u)))
    angles = np.linspace(0, 1.6 * np.pi, 17)[:, None, None]
    arcs = corners.mean(axis=1) + np.cos(angles) * first + np.sin(angles) * second
    paints = np.broadcast_to(colors.to_rgba_array(colour), (len(corners), 4))
    segments = np.stack([arcs[:-1], arcs[1:]], axis=2).reshape(-1, 2, 3)
    lines(scene, segments, np.tile(paints, (16, 1)), 1, behind=0, zorder=3)
    heads(scene, arcs[-1], arcs[-1] - arcs[-2], paints, 0.09)


def dots(scene: Scene, at: Array, colour: Any, area: float) -> None:
    """Dots at the points (N, 3) that are in view. They shrink where there are many."""
    if len(at) > MOST_LINES:
        lines(scene, np.stack([at, at], axis=1), colour, 1, zorder=4)
        return
    is_shown = scene.shows(at)
    paints = np.broadcast_to(colors.to_rgba_array(colour), (len(at), 4))[is_shown]
    area = min(area, 3e4 / max(len(at), 1))
    scene.ax.scatter(at[is_shown, 0], at[is_shown, 1], s=area, c=paints, linewidths=0, zorder=4)


def texts(scene: Scene, at: Array, words: Sequence[str], colour: Any, boxed: bool = False) -> None:
    """A word at each point that is in view, on white, and perhaps in a frame."""
    style: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False, "zorder": 5}
    style |= {"color": colour, "fontsize": 10 if len(at) < 40 else 7, "in_layout": False}
    if boxed:
        style["bbox"] = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": colour, "lw": 0.6}
    else:
        style["bbox"] = {"boxstyle": "round,pad=0.1", "fc": "#ffffffe6", "lw": 0}
    for i in np.flatnonzero(scene.shows(at)).tolist():
        scene.ax.text(at[i, 0], at[i, 1], words[i], **style)
