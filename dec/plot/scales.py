"""The colours that stand for numbers."""

from typing import Any, TypeAlias

import matplotlib
import numpy as np
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from dec.arrays.tables import Array, is_number
from dec.errors import DataError, unknown

Scale: TypeAlias = tuple[float, float] | str | colors.Normalize | None
"""The numbers at the two ends of the colours, "log", or one of matplotlib's norms."""

NOISE = 1e-7
"""What is so much smaller than the end of the scale has no direction worth drawing."""


def colouring(
    values: Array, scale: Scale, cmap: str | None, for_sizes: str | None
) -> ScalarMappable:
    """Colours for values. Sizes start at 0, and values of both signs have it in the middle.

    `for_sizes` is the default colour map if the values are sizes, and otherwise None.
    """
    low, high = (float(values.min()), float(values.max())) if values.size else (0, 0)
    if isinstance(scale, colors.Normalize):
        norm = scale
        norm.autoscale_None(values)
    elif isinstance(scale, str) and scale == "log":
        if low < 0 or high == 0:
            raise DataError(f"a log scale needs positive values, and these go down to {low:.3g}.")
        least = max(float(np.percentile(values, 3)), 1e-5 * high)
        norm = colors.LogNorm(min(least, high / 10), high, clip=True)
    elif scale is not None:
        is_pair = np.iterable(scale) and len(scale) == 2 and all(map(is_number, scale))
        if not is_pair or float(scale[0]) >= float(scale[1]):
            raise DataError(f'a scale is (low, high), "log" or a Normalize, not {scale!r}.')
        norm = colors.Normalize(float(scale[0]), float(scale[1]))
    elif for_sizes:  # a uniform field takes the middle of the scale, where white lines show
        norm = colors.Normalize(0, max(high, 2 * low) or 1)
    elif min(-low, high) > 0.05 * (high - low) or high - low <= NOISE * abs(high):
        reach = max(-low, high) or 1
        norm = colors.Normalize(-reach, reach)
    else:
        norm = colors.Normalize(low, high)
    is_centred = norm.vmin == -(norm.vmax or 0)
    cmap = cmap or for_sizes or ("coolwarm" if is_centred else "viridis")
    if isinstance(cmap, str) and cmap not in matplotlib.colormaps:
        raise DataError(unknown("colour map", cmap, matplotlib.colormaps))
    return ScalarMappable(norm, cmap)


def reach(paints: ScalarMappable) -> float:
    """The largest size on a scale."""
    return float(np.abs(paints.get_clim()).max())


def colour_bar(paints: ScalarMappable, axes: list[Axes], label: str) -> None:
    """A named bar beside some axes."""
    style: dict[str, Any] = {}
    if isinstance(paints.norm, colors.LogNorm):
        low, high = paints.get_clim()
        ticks = ticker.LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,))
        style = {"ticks": ticks, "format": "{x:.3g}"}
    bar = axes[0].figure.colorbar(paints, ax=axes if axes[1:] else axes[0], shrink=0.85, **style)
    bar.minorticks_off()
    bar.set_label(label, parse_math=False)
