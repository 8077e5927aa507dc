"""The picture of a solved field: the parts of the model, and the field in a plane through them."""

from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib import patheffects
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

from dec.arrays import Array, mask_of
from dec.mesh.mesh import Mesh
from dec.plot.plane import Plane, best_plane, on_grid, smoothed
from dec.plot.surfaces import outer_boundary, region_surface, section

_COLOURS = ("#9aa7b8", "#f08a24", "#22b8e6", "#5fc25a", "#e8578d", "#a98be8", "#e3cf2e", "#b5835a")


class Part(NamedTuple):
    """A region or the wall of a hole, by the corners of the facets round it."""

    name: str
    corners: Array
    colour: str


def field_figure(mesh: Mesh, vectors: Array, energy: Array, title: str, label: str) -> Figure:
    """A figure of a vector field, given with its energy on each cell."""
    plane, parts = best_plane(mesh, vectors, energy), _parts(mesh)
    with matplotlib.rc_context({"text.parse_math": False, "font.size": 11}):
        figure = Figure((13, 5.8) if mesh.dim == 3 else (8.5, 7), dpi=120, layout="constrained")
        figure.suptitle(title, fontsize=14)
        if parts:
            keys = [Patch(facecolor=part.colour, edgecolor="0.2") for part in parts]
            names = [part.name for part in parts]
            figure.legend(keys, names, loc="outside lower center", ncols=4, frameon=False)
        if mesh.dim == 3:
            grid = figure.add_gridspec(1, 2, width_ratios=(5, 7))
            _draw_model(figure.add_subplot(grid[0], projection="3d"), mesh, parts, plane)
        axes = figure.add_subplot(grid[1]) if mesh.dim == 3 else figure.add_subplot()
    image = _draw_field(axes, mesh, vectors, plane)
    figure.colorbar(image, ax=axes, label=label, shrink=0.85)
    _draw_outlines(axes, mesh, parts, plane)
    return figure


def _parts(mesh: Mesh) -> list[Part]:
    """The regions, less one that surrounds the others, and then the walls of the holes."""
    is_outer = outer_boundary(mesh)
    surfaces = {
        name: region_surface(mesh, cells) for name, cells in mesh.regions.items() if len(cells)
    }
    named = [
        (name, facets)
        for name, facets in surfaces.items()
        if is_outer[facets].sum() < is_outer.sum()
    ]
    walls = mask_of(mesh.boundary_facets, len(is_outer)) & ~is_outer
    for name, facets in mesh.patches.items():
        if len(facets) and walls[facets].all():
            named.append((f"{name} (hole)", facets))
            walls[facets] = False
    if walls.any():
        named.append(("holes", np.flatnonzero(walls)))
    return [
        Part(name, mesh.corners(mesh.dim - 1, facets), colour)
        for (name, facets), colour in zip(named, _COLOURS * 2, strict=False)
    ]


def _draw_model(axes: Any, mesh: Mesh, parts: list[Part], plane: Plane) -> None:
    """The parts as solids, or the whole mesh if it has none, with the plane of the section."""
    solids = parts or [Part("", mesh.corners(2, mesh.boundary_facets), _COLOURS[0])]
    triangles = np.concatenate([part.corners for part in solids])
    colours = np.concatenate([[part.colour] * len(part.corners) for part in solids])
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    light = abs(normals @ LightSource(200, 50).direction) / np.linalg.norm(normals, axis=1)
    shaded = matplotlib.colors.to_rgba_array(colours.tolist())[:, :3] * (0.5 + 0.5 * light[:, None])
    axes.add_collection3d(
        Poly3DCollection(triangles, facecolors=shaded, edgecolors=shaded, linewidths=0.3)
    )

    lower, upper = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
    lower, upper = lower - 0.04 * (upper - lower), upper + 0.04 * (upper - lower)
    frame = np.where(
        np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]),
        upper[[*plane.axes]],
        lower[[*plane.axes]],
    )
    frame = np.insert(frame, plane.normal or 0, plane.level, axis=1)
    axes.add_collection3d(Line3DCollection([frame], colors="0.3", linestyles="--", linewidths=0.8))
    for name, a, b in zip("xyz", lower, upper, strict=True):
        axes.set(**{f"{name}lim": (a, b), f"{name}label": name})
    axes.locator_params(nbins=3)
    axes.tick_params(labelsize=8, pad=0)
    axes.set_box_aspect(np.maximum(upper - lower, 0.05 * (upper - lower).max()))
    axes.view_init(elev=32, azim=-66)
    axes.set_title("the model, and the plane of the section")


def _draw_field(axes: Any, mesh: Mesh, vectors: Array, plane: Plane) -> Any:
    u, v, _, values = on_grid(mesh, smoothed(mesh, vectors), plane)
    size = np.ma.masked_invalid(np.linalg.norm(values, axis=2))
    low, high = np.percentile(size.compressed(), [3, 100]) if size.count() else (0, 0)
    norm = (
        LogNorm(max(low, 1e-5 * high), high, clip=True)
        if high > 30 * low
        else Normalize(0, high or 1)
    )
    image = axes.imshow(size, "magma", norm, origin="lower", extent=(u[0], u[-1], v[0], v[-1]))
    if high > 0:
        a, b = (np.ma.masked_invalid(values[..., axis] / high) for axis in plane.axes)
        # Far from the origin, the pixels are not evenly spaced to matplotlib's satisfaction.
        shift = matplotlib.transforms.Affine2D().translate(u[0], v[0]) + axes.transData
        grid = (np.linspace(0, np.ptp(x), len(x)) for x in (u, v))
        lines = axes.streamplot(
            *grid, a, b, density=1.5, color="white", linewidth=0.6, arrowsize=0.8, transform=shift
        ).lines
        lines.set_path_effects([patheffects.withStroke(linewidth=1.2, foreground=(0, 0, 0, 0.35))])
    axes.set(
        xlim=(u[0], u[-1]),
        ylim=(v[0], v[-1]),
        xlabel="xyz"[plane.axes[0]],
        ylabel="xyz"[plane.axes[1]],
    )
    if plane.normal is not None:
        axes.set_title(f"field lines in the section {'xyz'[plane.normal]} = {plane.level:.4g}")
    return image


def _draw_outlines(axes: Any, mesh: Mesh, parts: list[Part], plane: Plane) -> None:
    boundary = Part("", mesh.corners(mesh.dim - 1, mesh.boundary_facets), "0.2")
    for _, corners, colour in boundary, *parts:
        if plane.normal is not None:
            corners = section(corners, plane.normal, plane.level)[..., plane.axes]
        axes.add_collection(
            LineCollection(list(corners), colors=colour, linewidths=2, capstyle="round", zorder=3)
        )
