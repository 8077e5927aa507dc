"""Sources of the top degree: a divergence, or a curl in the plane."""

import numpy as np

from dec import DataError
from dec.arrays.tables import mask_of, ratio
from dec.forms.assembly.interpolation import merged
from dec.mesh import geometry
from schemes.curl_div.equations import CompatibleData, DiscreteEquation, Equation

MAX_IMBALANCE = 0.05
_CORNER = np.radians(55)
"""A sharper turn between facets is a corner of the model. Gmsh's coarsest circle turns by 51°."""


def balanced(half: DiscreteEquation, noise: float, max_defect: float | None) -> CompatibleData:
    """Data whose source sums to its trace, in each component that Γ encloses.

    Every value changes in proportion to its size, so none appears where there was none. A field ω
    as small as `noise` counts as zero.
    """
    equation, mesh, n, K = half.equation, half.mesh, half.mesh.dim, half.mesh.complex
    sources, traces = half.integrals
    source, trace = merged(sources, K.size(n)), merged(traces, K.size(n - 1))

    facets, of_cell = mesh.boundary_facets, mesh.vertex_components[K.cell_faces(0)[:, 0]]
    of_facet, count = of_cell[mesh.incident_cells(n - 1, facets)[0]], of_cell.max() + 1
    g, t = source * mesh.orientation, trace[facets] * mesh.outward[facets]
    inside, through = np.bincount(of_cell, g, count), np.bincount(of_facet, t, count)
    size = np.bincount(of_cell, abs(g), count) + np.bincount(of_facet, abs(t), count)
    is_open = mask_of(of_facet[~np.isin(facets, equation.facets)], count)
    excess = np.where(is_open, 0, inside - through)

    floor = noise * np.bincount(of_cell, mesh.volumes(), count) / mesh.thickness
    defects = ratio(abs(excess), np.maximum(size, floor))
    worst = defects.argmax()
    limit = MAX_IMBALANCE if max_defect is None else max_defect
    if max_defect is None and defects[worst] > limit:
        # Facets that turn by θ lose a share of about θ²/6 of a disk, and θ²/2 of a ball.
        limit += _bend(equation) ** 2 / 4
    if defects[worst] > limit:
        where = f"component at {mesh.place(n, (of_cell == worst).argmax())}"
        law, way_out = {
            "div": ("flux out through", "tangential"),
            "curl": ("circulation along", "normal"),
        }[equation.name]
        raise DataError(
            f"the integral of {equation.name} must equal the {law} the boundary, but in the "
            f"{where if count > 1 else 'domain'} {equation.name} sums to {inside[worst]:.6g} and "
            f"{equation.trace_name} to {through[worst]:.6g}. Balance the two, or give {way_out} "
            "data on a patch, as a way out. If coarse facets are the cause, raise max_defect."
        )
    share = ratio(excess, size)
    trace[facets] += share[of_facet] * abs(t) * mesh.outward[facets]
    return CompatibleData(
        source - share[of_cell] * abs(g) * mesh.orientation, trace, float(defects[worst])
    )


def _bend(equation: Equation) -> float:
    """The greatest angle between two facets that stand for a curved surface of the data."""
    mesh, k, bend = equation.mesh, equation.mesh.dim - 1, 0.0
    surfaces = [mesh.surface(p.members) for p in equation.source.pieces if not p.is_zero]
    for facets in (*surfaces, *(p.members for p in equation.trace.pieces if not p.is_zero)):
        sides, normals = (
            abs(mesh.complex.d(k - 1)[facets]),
            geometry.multivectors(mesh.corners(k, facets)),
        )
        normals /= geometry.norms(normals)[:, None]
        a, b = (sides @ sides.T).nonzero()
        angles = np.arccos(abs((normals[a] * normals[b]).sum(axis=1)).clip(max=1))
        bend = max(bend, angles[angles < _CORNER].max())
    return bend
