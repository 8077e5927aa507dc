"""The picture of loops, paths and surfaces inside a see-through boundary."""

from collections.abc import Mapping
from typing import Any

import matplotlib
import numpy as np
from matplotlib import patheffects
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from dec.algebra import Chain
from dec.arrays import Array, ratio
from dec.mesh.geometry import norms
from dec.mesh.mesh import Mesh

_COLOURS = ("#d62839", "#1768c9", "#159447", "#ef8a0c", "#8d3fc4", "#0aa5b5", "#d6409f", "#7a5230")
_SKIN, _OUTLINE = np.array([0.56, 0.63, 0.72]), "#4a5566"
_SHADES, _CREASE = 12, np.cos(np.radians(40))


def cycles_figure(mesh: Mesh, chains: Mapping[str, Chain], title: str) -> Figure:
    """A figure of named chains of degree 1 or 2, in a mesh of up to three dimensions.

    The projection is done here, and triangles are drawn many to a path: matplotlib's own 3D axes
    take a Python object for each.
    """
    view, origin = _view(mesh), mesh.bounds.mean(axis=0)

    def seen(k: int, simplices: Array) -> Array:
        """Corners as right, up, and towards the eye."""
        return np.asarray((mesh.corners(k, simplices) - origin) @ view.T)

    figure = Figure((9, 7), dpi=130, layout="constrained")
    axes = figure.add_subplot(aspect="equal")
    axes.set_axis_off()
    skin = mesh.boundary_facets if mesh.dim == 3 else np.arange(len(mesh.cells))
    corners = seen(min(mesh.dim, 2), skin)
    if mesh.dim > 1:
        _draw_skin(axes, corners)
        corners = _outline(corners, mesh.complex.d(1)[skin].indices)
    _draw_lines(axes, corners, color=_OUTLINE, linewidth=0.6, alpha=0.7)

    keys, is_crowded = [], len(chains) > len(_COLOURS)
    for i, chain in enumerate(chains.values()):
        colour = _COLOURS[i % len(_COLOURS)]
        keys.append(Line2D([], [], color=colour, linewidth=2.2 if chain.degree == 1 else 8))
        corners = seen(chain.degree, chain.support)
        if chain.degree == 2:
            _fill(axes, corners, color=colour, alpha=0.4)
            _draw_lines(axes, seen(1, chain.boundary().support), color=colour, linewidth=0.8)
            continue
        halo = [patheffects.withStroke(linewidth=2 if is_crowded else 3.6, foreground="white")]
        width = 1.3 if is_crowded else 2.2
        _draw_lines(axes, corners, color=colour, linewidth=width, path_effects=halo, zorder=3)
        if len(corners) and not is_crowded:
            _draw_arrow(axes, corners, chain.coefficients > 0, colour)

    _draw_directions(figure, view)
    with matplotlib.rc_context({"text.parse_math": False}):  # names are text, $ and all
        figure.suptitle(title, fontsize=14)
        if chains and not is_crowded:
            figure.legend(keys, list(chains), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _view(mesh: Mesh) -> Array:
    """The directions right, up and towards the eye, as rows. The eye is above the thinnest side."""
    sides = np.ptp(mesh.bounds, axis=0)
    if len(sides) < 3:
        return np.eye(3, len(sides))
    a, b = np.radians([28, 42])
    right, ahead = np.array([np.cos(a), np.sin(a), 0]), np.array([-np.sin(a), np.cos(a), 0])
    up = np.sin(b) * ahead + [0, 0, np.cos(b)]
    thinnest = int((sides * [1, 1, 0.5]).argmin())  # z is up, unless another side is far thinner
    return np.roll([right, up, np.cross(right, up)], thinnest + 1, axis=1)


def _normals(triangles: Array) -> Array:
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    return ratio(normals, norms(normals)[:, None])


def _draw_skin(axes: Any, triangles: Array) -> None:
    """Faint triangles, the darker the more they turn from the eye."""
    shades = np.rint(abs(_normals(triangles)[:, 2]) * _SHADES)
    for shade in np.unique(shades):
        _fill(axes, triangles[shades == shade], color=_SKIN, alpha=0.4 - 0.25 * shade / _SHADES)


def _fill(axes: Any, triangles: Array, **style: Any) -> None:
    """The union of triangles. All run one way, so that they neither cancel nor show seams."""
    is_clockwise = _normals(triangles)[:, 2, None, None] < 0
    closed = np.where(is_clockwise, triangles[:, ::-1], triangles)[:, [0, 1, 2, 0], :2]
    codes = np.tile([Path.MOVETO, Path.LINETO, Path.LINETO, Path.CLOSEPOLY], len(closed))
    points = closed.reshape(-1, 2)
    axes.add_artist(
        PathPatch(Path(points, codes), linewidth=0, snap=False, in_layout=False, **style)
    )
    axes.update_datalim(points)
    axes.autoscale_view()


def _outline(triangles: Array, edges: Array) -> Array:
    """The rims, creases and silhouettes of a surface, given each triangle's ascending edges."""
    # Slot 3t + i is edge i of triangle t, followed by the corner that it lacks.
    slots = triangles[:, [[0, 1, 2], [0, 2, 1], [1, 2, 0]]].reshape(-1, 3, 3)
    order = np.argsort(edges, kind="stable")
    _, first, counts = np.unique(edges[order], return_index=True, return_counts=True)
    one, other = (_normals(slots[order[at]]) for at in (first, first + counts - 1))
    # Where the surface runs on smoothly, the two lacking corners lie on opposite sides.
    is_smooth = (np.einsum("ni,ni->n", one, other) < -_CREASE) & (one[:, 2] * other[:, 2] <= 0)
    return np.asarray(slots[order[first[~is_smooth | (counts != 2)]], :2])


def _draw_lines(axes: Any, segments: Array, **style: Any) -> None:
    broken = np.pad(segments[:, :, :2], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    axes.plot(*broken.reshape(-1, 2).T, solid_capstyle="round", **style)


def _draw_arrow(axes: Any, segments: Array, is_forward: Array, colour: str) -> None:
    """An arrowhead on the segment that looks longest."""
    i = norms(segments[:, 1, :2] - segments[:, 0, :2]).argmax()
    tail, head = segments[i, :: 1 if is_forward[i] else -1, :2]
    style = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 20}
    axes.annotate("", (tail + 2 * head) / 3, tail, arrowprops=style, zorder=4)


def _draw_directions(figure: Figure, view: Array) -> None:
    axes = figure.add_axes((0.01, 0.01, 0.1, 0.13), xlim=(-1.4, 1.4), ylim=(-1.4, 1.4), aspect=1)
    axes.set_axis_off()
    for name, (x, y) in zip("xyz", view[:2].T, strict=False):
        axes.plot([0, x], [0, y], color=_OUTLINE, linewidth=1)
        axes.text(1.35 * x, 1.35 * y, name, color=_OUTLINE, ha="center", va="center")
