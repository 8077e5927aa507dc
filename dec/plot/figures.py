"""The figures that the commands write. They are put together from `dec.plot`, without pyplot."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dec import plot
from dec.algebra import Chain
from dec.arrays.tables import Array
from dec.forms.fields.cellwise import CellwiseField
from dec.mesh.mesh import Mesh
from dec.plot import marks, scales
from dec.plot.fields import Picture
from dec.plot.plane import Plane, best_plane
from dec.plot.rates import curve_style
from dec.plot.scene import Scene
from dec.plot.surfaces import parts_of


def plain_text() -> AbstractContextManager[None]:
    """A block in which figures need no LaTeX, whatever the user's settings. Names are no TeX."""
    return matplotlib.rc_context({"text.usetex": False})


def _figure(width: float, height: float, dpi: int, title: str) -> Figure:
    figure = Figure((width, height), dpi=dpi, layout="constrained")
    figure.suptitle(title, fontsize=14, parse_math=False)
    return figure


def cycles_figure(mesh: Mesh, chains: Mapping[str, Chain], title: str) -> Figure:
    """Named chains inside a see-through boundary."""
    figure = _figure(9, 7, 130, title)
    plot.loops(mesh, chains, plot.outline(mesh, figure.add_subplot()))
    return figure


def field_figure(flux: CellwiseField, u: CellwiseField, title: str, label: str) -> Figure:
    """A flux with the parts of the model; in 3D, in a section through the energy flux·u."""
    mesh, is_solid = flux.mesh, flux.mesh.dim == 3
    figure = _figure(13, 5.8, 120, title) if is_solid else _figure(8.5, 7, 120, title)
    section, box = None, _close_up(mesh) if mesh.is_full_dimensional else None
    if is_solid:
        model, ax = figure.subplots(1, 2, width_ratios=(5, 7))
        plane = best_plane(flux, u)
        section = "xyz"[plane.normal], plane.level
        box = None if box is None else box[:, plane.axes]
        _draw_model(model, mesh, plane)
    else:
        ax = figure.add_subplot()
    window = None if box is None else box.T
    picture = Picture(flux, ax, "lines", section, window, smooth=flux.order == 1)
    low, high = np.percentile(picture.values, [3, 100])
    paints = picture.colouring(picture.values, "log" if high > 30 * low else None, None)
    scales.colour_bar(paints, [picture.draw(paints)], label)
    if mesh.is_full_dimensional:
        plot.parts(mesh, ax)
    if is_solid and (legend := ax.get_legend()):
        legend.remove()  # the model has the same
    ax.set_title("field lines" if high else "the field is zero")
    return figure


def _close_up(mesh: Mesh) -> Array | None:
    """A box round the parts, if they would be mere dots in the whole mesh."""
    if parts := parts_of(mesh.unglued()):
        points = np.concatenate([part.corners for part in parts]).reshape(-1, mesh.dim)
        lower, upper = points.min(axis=0), points.max(axis=0)
        if (margin := (upper - lower).max()) < mesh.extent / 8:
            return np.asarray(np.clip([lower - margin, upper + margin], *mesh.bounds))
    return None


def _draw_model(ax: Axes, mesh: Mesh, plane: Plane) -> None:
    scene = Scene.of(plot.parts(mesh, ax))
    box = scene.bounds + np.outer([-0.07, 0.07], np.ptp(scene.bounds, axis=0))
    frame = box[[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]], plane.axes]
    frame = scene.seen(np.insert(frame, plane.normal, plane.level, axis=1))
    marks.lines(scene, np.stack([frame[:-1], frame[1:]], axis=1), "0.25", 0.8, linestyles="--")
    ax.set_title("the model, and the plane of the section")


class Curve(NamedTuple):
    """Errors, with NaN for those that are left out, and their slope as text."""

    h: Array
    errors: Array
    slope: str


def rates_figure(
    panels: Mapping[str, Sequence[Curve]], labels: Sequence[str], title: str
) -> Figure:
    """A row of panels by heading. Each has one curve for each label."""
    figure = _figure(3.3 * len(panels), 4.6, 90, title)
    row = figure.subplots(1, len(panels), squeeze=False)[0]
    for ax, (heading, curves) in zip(row, panels.items(), strict=True):
        ax.set_title(heading, fontsize=11)
        if all(np.isnan(curve.errors).all() for curve in curves):
            ax.text(0.5, 0.5, "zero, to the\nsolver's tolerance", ha="center", va="center")
            ax.set(xticks=[], yticks=[])
            continue
        for h, errors, slope in curves:
            plot.convergence(h, errors, ax, label=slope or "none")
        ax.get_legend().set_title("rate", {"size": 8})
        ax.set_ylabel("")
    row[0].set_ylabel("L2 error")
    keys = [Line2D([], [], **curve_style(i)) for i in range(len(labels))]
    with matplotlib.rc_context({"text.parse_math": False}):  # names are text, $ and all
        figure.legend(keys, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure
