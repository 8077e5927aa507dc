"""The result of a convergence study."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from dec.arrays.tables import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORT_VERSION = 1

_FITTED = 3
_HEADINGS = {"discrete": "δu, discrete", "projected": "δu, projected"}
_REFERENCES = {"exact": "the exact field", "finer": "the next finer solution"}


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The L2 errors of one method on a sequence of meshes.

    `errors` has an array for "u", for "du", and for the "discrete" and the "projected"
    codifferential. `noise` has the sizes below which they show only the solver's tolerance. The
    `reference` for u is "exact" or "finer", and with the second the last error of u is NaN.
    """

    method: Mapping[str, Any]
    reference: str
    h: Array
    cells: Array
    unknowns: Array
    errors: Mapping[str, Array]
    noise: Mapping[str, Array]

    @property
    def rates(self) -> dict[str, float]:
        """The slope of each error over its last three levels above the noise, or else NaN."""
        return {key: self._rate(key, np.arange(len(self.h))) for key in self.errors}

    def _rate(self, key: str, levels: Array) -> float:
        used = levels[self.errors[key][levels] > self.noise[key][levels]][-_FITTED:]
        if len(used) < 2:
            return np.nan
        return float(np.polyfit(np.log(self.h[used]), np.log(self.errors[key][used]), 1)[0])

    @property
    def label(self) -> str:
        """The method in a few words."""
        method = self.method
        full = ", full" if "full" in method["family"][:-1] else ""
        return f"{method['scheme']}, order {method['order']}{full}, {method['conforming']}"

    @property
    def report(self) -> dict[str, Any]:
        """The figures of the study, as data that JSON can hold. None stands for NaN."""

        def plain(values: Any) -> Any:
            return np.where(np.isnan(values), np.array(None), values).tolist()

        return {
            "version": REPORT_VERSION,
            **self.method,
            "reference": self.reference,
            **{name: getattr(self, name).tolist() for name in ("h", "cells", "unknowns")},
            "errors": {key: plain(errors) for key, errors in self.errors.items()},
            "noise": {key: plain(noise) for key, noise in self.noise.items()},
            "rates": {key: plain(rate) for key, rate in self.rates.items()},
        }

    def __str__(self) -> str:
        """A table of the errors, each with its rate from the level before."""
        rows = [
            [
                "h",
                "cells",
                "unknowns",
                *(x for key in self.errors for x in (_HEADINGS.get(key, key), "rate")),
            ]
        ]
        for i, h in enumerate(self.h):
            rows.append([f"{h:#.3g}", f"{self.cells[i]:,}", f"{self.unknowns[i]:,}"])
            for key, errors in self.errors.items():
                rate = _shown(self._rate(key, np.arange(max(i - 1, 0), i + 1)))
                error = "" if np.isnan(errors[i]) else f"{errors[i]:.2e}"
                rows[-1] += [error, "noise" if errors[i] <= self.noise[key][i] else rate]
        rows.append(["fitted", "", "", *(x for r in self.rates.values() for x in ("", _shown(r)))])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)
        heading = f"{self.label}-conforming; u against {_REFERENCES[self.reference]}"
        return "\n".join([heading, *lines])

    def __repr__(self) -> str:
        rates = ", ".join(f"{key} {_shown(rate) or 'none'}" for key, rate in self.rates.items())
        return f"Study({self.label}-conforming, {len(self.h)} levels, rates: {rates})"

    def figure(self, *others: "Study", title: str = "") -> "Figure":
        """A log–log plot for each measure, with the curves of other studies beside this one's."""
        from dec.plot.figures import Curve, rates_figure

        studies, panels = (self, *others), {}
        for key in self.errors:
            heading = _HEADINGS.get(key, key)
            if key == "u" and any(study.reference == "finer" for study in studies):
                heading += f", against {_REFERENCES['finer']}"
            panels[heading] = [
                Curve(s.h, np.where(s.errors[key] > s.noise[key], s.errors[key], np.nan), rate)
                for s in studies
                for rate in [_shown(s.rates[key])]
            ]
        return rates_figure(panels, [study.label for study in studies], title)


def _shown(rate: float) -> str:
    return "" if np.isnan(rate) else f"{round(rate, 2) + 0:.2f}"
