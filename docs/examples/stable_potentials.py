"""The norms of tree and stable potentials under refinement, in a hollow ring.

    python docs/examples/stable_potentials.py

It writes stable_potentials.png in the current folder.
"""

import numpy as np
from matplotlib.figure import Figure

import dec
import schemes

CUTS = 1, 2, 3, 4
TITLES = "grad a = f, gathered at the root", "curl a = (0, 0, 1)", "div a = 1"


def data(cuts):
    """A form f for each of the three problems."""
    V = dec.DeRham(dec.meshes.hollow_ring(cuts))
    # A scalar that is fixed at a point is unstable only for data that gathers there.
    spike = V.form(0, np.arange(V.sizes[0]) == 0)
    return spike.d(), V.interpolate(2, [0, 0, 1]), V.interpolate(3, 1)


def figure(cuts=CUTS):
    picture = Figure(figsize=(10, 3.4), layout="constrained")
    panels = picture.subplots(1, 3, sharey=True)
    for axes, title, forms in zip(panels, TITLES, zip(*map(data, cuts), strict=True), strict=True):
        for gauge in "tree", "stable":
            ratios = [schemes.potential(f, gauge=gauge).norm() / f.norm() for f in forms]
            dec.plot.convergence(cuts, ratios, axes, label=f"{gauge} gauge")
        axes.set(title=title, xlabel="cuts, in proportion to 1 / h", ylabel="")
    panels[0].set_ylim(2e-3, 30)
    panels[0].set_ylabel("‖a‖ / ‖f‖")
    return picture


if __name__ == "__main__":
    figure().savefig("stable_potentials.png", dpi=100)
