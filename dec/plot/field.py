"""The picture of a solved field: the parts of the model, and the field in a plane through them."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib import colors, patheffects, ticker, transforms
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from dec.arrays import Array
from dec.mesh.mesh import Mesh
from dec.plot.plane import Plane, best_plane, on_grid, smoothed
from dec.plot.surfaces import COLOURS, Part, parts_of, section

_MOST_KEYS = 12


def field_figure(mesh: Mesh, vectors: Array, energy: Array, title: str, label: str) -> Figure:
    """A figure of a vector field, given with its energy on each cell."""
    plane, parts = best_plane(mesh, vectors, energy), parts_of(mesh)
    figure = Figure((13, 5.8) if mesh.dim == 3 else (8.5, 7), dpi=120, layout="constrained")
    with matplotlib.rc_context({"text.parse_math": False}):  # names are text, $ and all
        figure.suptitle(title, fontsize=14)
        _draw_legend(figure, parts)
    if mesh.dim == 3:
        grid = figure.add_gridspec(1, 2, width_ratios=(5, 7))
        _draw_model(figure.add_subplot(grid[0], projection="3d"), mesh, parts, plane)
    axes = figure.add_subplot(grid[1]) if mesh.dim == 3 else figure.add_subplot()

    window = _window(mesh, parts)[:, plane.axes]
    _draw_field(axes, plane, label, *on_grid(mesh, smoothed(mesh, vectors), plane, window))
    _draw_outlines(axes, mesh, parts, plane)
    heading = "field lines" if vectors.any() else "the field is zero"
    if plane.normal is not None:
        level = round(plane.level, 4 - int(np.log10(mesh.extent))) + 0
        heading += f" in the section {'xyz'[plane.normal]} = {level:.12g}"
    axes.set_title(heading)
    return figure


def _draw_legend(figure: Figure, parts: list[Part]) -> None:
    keys = [Patch(facecolor=part.colour, edgecolor="0.2") for part in parts[:_MOST_KEYS]]
    names = [part.name for part in parts[:_MOST_KEYS]]
    if len(parts) > _MOST_KEYS:
        keys[-1], names[-1] = Patch(visible=False), f"and {len(parts) - _MOST_KEYS + 1} more"
    if parts:
        figure.legend(keys, names, loc="outside lower center", ncols=4, frameon=False, fontsize=11)


def _window(mesh: Mesh, parts: list[Part]) -> Array:
    """The box round the mesh or, where the parts would be mere dots in that, round the parts."""
    if parts:
        points = np.concatenate([part.corners for part in parts]).reshape(-1, mesh.dim)
        lower, upper = points.min(axis=0), points.max(axis=0)
        if (margin := (upper - lower).max()) < mesh.extent / 8:
            return np.asarray(np.clip([lower - margin, upper + margin], *mesh.bounds))
    return mesh.bounds


def _draw_model(axes: Any, mesh: Mesh, parts: list[Part], plane: Plane) -> None:
    """The parts as solids, or the whole mesh if it has none, with the plane of the section."""
    solids = parts or [Part("", mesh.corners(2, mesh.boundary_facets), COLOURS[0])]
    triangles = np.concatenate([part.corners for part in solids])
    paints = colors.to_rgba_array([part.colour for part in solids])[:, :3]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    light = abs(normals @ colors.LightSource(200, 50).direction) / np.linalg.norm(normals, axis=1)
    shades = np.repeat(paints, [len(part.corners) for part in solids], axis=0)
    shades *= 0.5 + 0.5 * light[:, None]
    surface = Poly3DCollection(triangles, facecolors=shades, edgecolors=shades, linewidths=0.3)

    lower, upper = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    box = np.array([lower, upper]) + np.outer([-0.07, 0.07], upper - lower)
    frame = box[[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], plane.axes]
    frame = np.insert(frame, plane.normal or 0, plane.level, axis=1)
    axes.computed_zorder = False
    axes.add_collection3d(surface)
    axes.add_collection3d(Line3DCollection([frame], colors="0.25", linestyles="--", linewidths=0.8))

    for name, limits in zip("xyz", box.T, strict=True):
        axes.set(**{f"{name}lim": limits, f"{name}label": name})
    axes.locator_params(nbins=3)
    axes.tick_params(labelsize=8, pad=0)
    axes.set_box_aspect(np.maximum(upper - lower, 0.2 * (upper - lower).max()))
    axes.view_init(elev=32, azim=-66)
    axes.set_title("the model, and the plane of the section")


def _draw_field(axes: Any, plane: Plane, label: str, u: Array, v: Array, values: Array) -> None:
    size = np.ma.masked_invalid(np.linalg.norm(values, axis=2))
    low, high = np.percentile(size.compressed(), [3, 100]) if size.count() else (0, 0)
    # A uniform field takes the middle of the scale, where white lines show.
    norm, ticks = colors.Normalize(0, max(high, 2 * low) or 1), None
    if high > 30 * low:
        norm = colors.LogNorm(max(low, 1e-5 * high), high, clip=True)
        ticks = ticker.LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,))
    aspect = "equal" if 1 / 6 < np.ptp(u) / np.ptp(v) < 6 else "auto"
    extent = u[0], u[-1], v[0], v[-1]
    image = axes.imshow(size, "magma", norm, aspect=aspect, origin="lower", extent=extent)
    if high > 0:
        bar = axes.figure.colorbar(image, label=label, shrink=0.85, ticks=ticks, format="{x:.3g}")
        bar.minorticks_off()
        a, b = (np.ma.masked_invalid(values[..., axis] / high) for axis in plane.axes)
        # Far from the origin, rounding spaces the pixels too unevenly for streamplot.
        grid = (np.linspace(0, np.ptp(x), len(x)) for x in (u, v))
        shift = transforms.Affine2D().translate(u[0], v[0]) + axes.transData
        lines = axes.streamplot(
            *grid, a, b, density=1.5, color="white", linewidth=0.6, arrowsize=0.8, transform=shift
        ).lines
        for artist in lines, *axes.patches:
            artist.set_path_effects([patheffects.withStroke(linewidth=1.3, foreground="#0006")])
    first, second = ("xyz"[axis] for axis in plane.axes)
    axes.set(xlim=extent[:2], ylim=extent[2:], xlabel=first, ylabel=second)


def _draw_outlines(axes: Any, mesh: Mesh, parts: list[Part], plane: Plane) -> None:
    """Where two parts share an outline, the smaller one shows."""
    boundary = Part("", mesh.corners(mesh.dim - 1, mesh.boundary_facets), "0.2")
    for _, corners, colour in boundary, *sorted(parts, key=lambda part: -len(part.corners)):
        if plane.normal is not None:
            corners = section(corners, plane.normal, plane.level)[..., plane.axes]
        lines = LineCollection(
            list(corners), colors=colour, linewidths=2, capstyle="round", zorder=3
        )
        axes.add_collection(lines, autolim=False)
