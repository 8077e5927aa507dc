"""Log–log plots of errors against the size of the cells."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from dec.errors import DataError
from dec.plot.scene import axes_of

_MARKERS = "os^Dv<>"


def convergence(
    h: ArrayLike, errors: ArrayLike, ax: Axes | None = None, *, label: str = ""
) -> Axes:
    """Add a curve of errors against h to a log–log plot. Errors that are NaN are left out."""
    try:
        x, y = np.array([h, errors], float)
        is_sound = x.ndim == 1 and len(x) and (x > 0).all() and not (y <= 0).any()
    except (TypeError, ValueError):
        is_sound = False
    if not is_sound or np.isinf([x, y]).any():
        raise DataError("h and the errors must be two lists of positive numbers, equally long.")
    ax = axes_of(ax)
    ax.plot(x, y, label=label or "_", **curve_style(len(ax.lines)))
    drawn = [np.asarray(line.get_xydata()) for line in ax.lines]
    ticks = max((curve[:, 0] for curve in drawn), key=np.ptp)
    ticks, heights = ticks[:: 1 + len(ticks) // 7], np.concatenate(drawn)[:, 1]
    if not np.isnan(heights).all():
        # A decade at least, so that an error that does not fall looks flat.
        ax.set(xscale="log", yscale="log", ylim=(np.nanmin(heights) / 4, np.nanmax(heights) * 3))
    ax.set_xticks(ticks, [f"{tick:.2g}" for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.set(xlabel="h", ylabel="error")
    ax.grid(color="0.9")
    if label:
        named = [line for line in ax.lines if line.get_label() != "_"]
        legend = ax.legend(handles=named, loc="lower right", fontsize=8, labelspacing=0.2)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return ax


def curve_style(i: int) -> dict[str, Any]:
    """The look of curve number i."""
    return {"color": f"C{i % 10}", "marker": _MARKERS[i % len(_MARKERS)], "fillstyle": "none"}
