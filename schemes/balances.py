"""Sources of the top degree: a divergence, or a curl in the plane."""

import numpy as np

from dec import DataError
from dec.arrays import mask_of, ratio
from dec.forms.interpolation import merged
from schemes.equations import Data, Equation

MAX_IMBALANCE = 0.05


def balanced(equation: Equation, noise: float, max_defect: float | None) -> Data:
    """Data whose source sums to its trace, in each component that Γ encloses.

    Every value changes in proportion to its size, so none appears where there was none. A field ω
    as small as `noise` counts as zero.
    """
    mesh, n, K = equation.mesh, equation.mesh.dim, equation.mesh.complex
    sources, traces = equation.interpolants
    source, trace = merged(sources, K.size(n)), merged(traces, K.size(n - 1))

    facets, of_cell = mesh.boundary_facets, mesh.vertex_components[K.cell_faces(0)[:, 0]]
    of_facet, count = of_cell[mesh.holders(n - 1, facets)[0]], of_cell.max() + 1
    g, t = source * mesh.orientation, trace[facets] * mesh.outward[facets]
    inside, through = np.bincount(of_cell, g, count), np.bincount(of_facet, t, count)
    size = np.bincount(of_cell, abs(g), count) + np.bincount(of_facet, abs(t), count)
    is_open = mask_of(of_facet[~np.isin(facets, equation.facets)], count)
    excess = np.where(is_open, 0, inside - through)

    floor = noise * np.bincount(of_cell, mesh.volumes(), count) / mesh.thickness
    defects = ratio(abs(excess), np.maximum(size, floor))
    worst = defects.argmax()
    if defects[worst] > (MAX_IMBALANCE if max_defect is None else max_defect):
        where = f"component at {mesh.place(n, (of_cell == worst).argmax())}"
        law, way_out = {
            "div": ("flux out through", "tangential"),
            "curl": ("circulation along", "normal"),
        }[equation.name]
        raise DataError(
            f"the integral of {equation.name} must equal the {law} the boundary, but in the "
            f"{where if count > 1 else 'domain'} {equation.name} sums to {inside[worst]:.6g} and "
            f"{equation.trace_name} to {through[worst]:.6g}. Balance the two, or give {way_out} "
            "data on a patch, as a way out."
        )
    share = ratio(excess, size)
    trace[facets] += share[of_facet] * abs(t) * mesh.outward[facets]
    return Data(source - share[of_cell] * abs(g) * mesh.orientation, trace, float(defects[worst]))
