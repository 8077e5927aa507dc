"""A curl in 3D, which is a current and must be conserved.

Tangential data is a current too, the sheet n × u on Γ. The two together are conserved at the nodes
of one graph: the cells, and the facets of Γ. Its arcs are the faces, and the edges of Γ.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dec import DataError
from dec.algebra.chains import stack
from dec.arrays.graphs import components
from dec.arrays.tables import Array, Sparse, ratio, table_matrix
from dec.forms.assembly.interpolation import Part, merged
from schemes.curl_div.compatibility.diagnosis import refuse_divergence, worst_leak
from schemes.curl_div.compatibility.least_change import lumped_mass, nearest, vanishes
from schemes.curl_div.equations import CompatibleData, DiscreteEquation, Equation

# The shares of a current that may be projected away. Facets explain a large leak from a coarse
# coil, but only one that changes sign from facet to facet. They explain no divergence of a formula.
MAX_LEAK, MAX_STEADY_LEAK, MAX_DIVERGENCE = 0.6, 0.15, 0.01
_STEADY = 0.6


class _Flow(NamedTuple):
    """One piece of the data, with the numbers of its nodes and arcs in the whole graph."""

    nodes: Array
    sides: Sparse  # which of `arcs` meet each of `nodes`
    arcs: Array
    values: Array
    density: float


def conserved(half: DiscreteEquation, noise: float, max_defect: float | None) -> CompatibleData:
    """The nearest conserved current that stays in the cells and facets where the given one flows.

    A field u as small as `noise` counts as zero.
    """
    if data := _as_given(half):
        return data
    equation, mesh, faces = half.equation, half.mesh, half.mesh.complex.size(2)
    mass = np.concatenate(
        [lumped_mass(mesh, 2), lumped_mass(mesh, 1, equation.facets) / mesh.thickness]
    )
    flows = _flows(half, mass)
    faint = max(noise / mesh.thickness, *(1e-7 * flow.density for flow in flows))
    given, freedom = _combined(flows, mass, faint)
    outflow, periods = _conservation_laws(equation)
    values = nearest(given, outflow, periods, freedom)

    links = abs(outflow[:, np.flatnonzero(freedom)])
    conductor = components(links @ links.T)
    floor = faint**2 * mesh.volumes().sum()
    defects = reduce(np.maximum, (_defects(f, values, mass, conductor, floor) for f in flows))
    defect = float(defects.max())

    def limit(built_in: float) -> float:
        return built_in if max_defect is None else max_defect

    if defect > limit(MAX_DIVERGENCE):
        for piece, flow in zip(equation.source.pieces, flows, strict=False):
            weights = mass[flow.arcs]
            allowed = limit(MAX_STEADY_LEAK if piece.broken else MAX_DIVERGENCE)
            allowed *= np.sqrt(max(weights @ flow.values**2, floor))
            refuse_divergence(equation, piece, flow.arcs, flow.values, weights, allowed)
    for i in np.flatnonzero(defects > limit(MAX_STEADY_LEAK)):
        leak, crossing = (conductor == i) * (outflow @ given), abs(periods @ given).sum()
        if defects[i] > limit(MAX_LEAK) or _steadiness(equation, leak, crossing) > _STEADY:
            share = f"{defects[i]:.0%} of a current is at fault, more than max_defect allows"
            raise DataError(f"{worst_leak(half)} ({share}.)")
    return CompatibleData(values[:faces], values[faces:], defect)


def _as_given(half: DiscreteEquation) -> CompatibleData | None:
    """The data itself, if its pieces agree where they meet and it is conserved to rounding."""
    K, Γ = half.mesh.complex, half.equation.facets
    J, t = (merged(parts, K.size(k)) for parts, k in zip(half.integrals, (2, 1), strict=True))
    for whole, parts in zip((J, t), half.integrals, strict=True):
        if any((abs(whole[at] - values) > 1e-14 * abs(values)).any() for at, values in parts):
            return None
    if not vanishes(K.narrow_d(2), J):
        return None
    Z = stack(half.equation.homology.cycles(2), K.size(2))
    rows = sparse.vstack([table_matrix(Γ[:, None], 1, K.size(2)), Z], format="csr")
    laws = sparse.hstack([rows, -rows @ K.narrow_d(1)], format="csr")
    return CompatibleData(J, t, 0.0) if vanishes(laws, np.concatenate([J, t])) else None


def _flows(half: DiscreteEquation, mass: Array) -> list[_Flow]:
    """The pieces of the source, and then those of the trace. A sheet is as thick as the domain."""
    equation, mesh, K, (sources, traces) = (
        half.equation,
        half.mesh,
        half.mesh.complex,
        half.integrals,
    )

    def flow(k: int, members: Array, part: Part, nodes: Array, first_arc: int) -> _Flow:
        arcs, values = first_arc + part[0], part[1]
        volume = mesh.volumes(k, members).sum() * mesh.thickness ** (3 - k)
        density = float(np.sqrt(mass[arcs] @ values**2 / volume))
        return _Flow(nodes, abs(K.d(k - 1)[members][:, part[0]]), arcs, values, density)

    return [
        flow(3, piece.members, part, piece.members, 0)
        for piece, part in zip(equation.source.pieces, sources, strict=True)
    ] + [
        flow(2, p.members, part, K.size(3) + np.searchsorted(equation.facets, p.members), K.size(2))
        for p, part in zip(equation.trace.pieces, traces, strict=True)
    ]


def _combined(flows: list[_Flow], mass: Array, faint: float) -> tuple[Array, Array]:
    """One value for each arc, and its freedom to change.

    An arc is zero, and stays so, if it meets a node with no current. The other arcs of a piece may
    change in proportion to its density, and between two pieces the weaker counts for more. A
    strong current then does not leak into a weak one.
    """
    given, trust, is_free = np.zeros(len(mass)), np.zeros(len(mass)), np.ones(len(mass), bool)
    for flow in flows:
        dry = np.flatnonzero(flow.sides @ (flow.values != 0) == 0)
        is_free[flow.arcs[flow.sides[dry].indices]] = False
        weight = 1 / (max(flow.density, faint) or 1)
        trust[flow.arcs] += weight
        given[flow.arcs] += weight * flow.values
    return ratio(given, trust) * is_free, ratio(is_free, trust * mass)


def _defects(flow: _Flow, values: Array, mass: Array, conductor: Array, floor: float) -> Array:
    """A piece's relative change in L2, in each connected conductor: none can hide another's."""
    lost, size = (
        np.bincount(
            conductor[flow.nodes], flow.sides @ (mass[flow.arcs] * x**2), conductor.max() + 1
        )
        for x in (values[flow.arcs] - flow.values, flow.values)
    )
    return np.asarray(np.sqrt(ratio(lost, np.maximum(size, floor))))


def _conservation_laws(equation: Equation) -> tuple[Sparse, Sparse]:
    """The current that leaves each node, and the current through each cycle relative to Γ."""
    mesh, d1, d2 = equation.mesh, equation.mesh.complex.d(1), equation.mesh.complex.d(2)
    inward = sparse.diags_array(-mesh.outward.astype(float)).tocsr()[equation.facets]
    rows = [[d2 * mesh.orientation[:, None], None], [inward, -inward @ d1]]
    Z = stack(equation.homology.cycles(2), d2.shape[1])
    return sparse.block_array(rows, format="csr"), sparse.hstack([Z, -Z @ d1], format="csr")


def _steadiness(equation: Equation, leak: Array, crossing: float) -> float:
    """The share of the leak at the nodes that survives averaging over neighbours.

    A net current `crossing` the cycles counts as a leak that survives whole.
    """
    K = equation.mesh.complex
    facets = K.vertices(2)[equation.facets]
    tables = [table_matrix(c, 1 / c.shape[1], K.size(0)) for c in (K.cell_faces(0), facets)]
    # Only the nodes with a leak take part, so that it moves along the surface where it arises.
    leaking = np.flatnonzero(abs(leak) > 1e-9 * abs(leak).max())
    to_vertices = sparse.vstack(tables, format="csr")[leaking]
    at_vertices = to_vertices.T @ leak[leaking]
    at_vertices = to_vertices.T @ (to_vertices @ ratio(at_vertices, to_vertices.sum(axis=0)))
    return float(ratio(abs(at_vertices).sum() + crossing, abs(leak).sum() + crossing))
