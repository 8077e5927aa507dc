"""Log–log plots of errors against the size of the cells."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dec.arrays import Array

_MARKERS = "os^Dv<>"


class Curve(NamedTuple):
    """Errors, with NaN for those that are left out, and their slope as text."""

    h: Array
    errors: Array
    slope: str


def rates_figure(
    panels: Mapping[str, Sequence[Curve]], labels: Sequence[str], title: str
) -> Figure:
    """A row of panels by heading. Each has one curve for each label."""
    figure = Figure((3.3 * len(panels), 4.6), dpi=90, layout="constrained")
    styles: list[dict[str, Any]] = [
        {"color": f"C{i % 10}", "marker": _MARKERS[i % len(_MARKERS)], "fillstyle": "none"}
        for i in range(len(labels))
    ]
    row = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, (heading, curves) in zip(row, panels.items(), strict=True):
        axes.set_title(heading, fontsize=11)
        _draw(axes, curves, styles)
    row[0].set_ylabel("L2 error")
    with matplotlib.rc_context({"text.parse_math": False}):  # names are text, $ and all
        figure.suptitle(title, fontsize=14)
        keys = [Line2D([], [], **style) for style in styles]
        figure.legend(keys, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw(axes: Any, curves: Sequence[Curve], styles: Sequence[Mapping[str, Any]]) -> None:
    errors = np.concatenate([curve.errors for curve in curves])
    if np.isnan(errors).all():
        axes.text(0.5, 0.5, "zero, to the\nsolver's tolerance", ha="center", va="center")
        axes.set(xticks=[], yticks=[])
        return
    for curve, style in zip(curves, styles, strict=True):
        axes.loglog(curve.h, curve.errors, label=curve.slope or "none", **style)
    h = max((curve.h for curve in curves), key=np.ptp)
    ticks = h[:: 1 + len(h) // 7]
    axes.set_xticks(ticks, [f"{x:.2g}" for x in ticks])
    axes.set_xticks([], minor=True)
    # A decade at least, so that an error that does not fall looks flat.
    axes.set(xlabel="h", ylim=(np.nanmin(errors) / 4, np.nanmax(errors) * 3))
    axes.grid(color="0.9")
    axes.legend(title="rate", loc="lower right", fontsize=8, title_fontsize=8, labelspacing=0.2)
