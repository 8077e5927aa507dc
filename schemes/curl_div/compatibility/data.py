"""Data made exactly compatible, or refused.

dω = g with the trace t on Γ has a solution only if d g = 0, g = d t on Γ, and g(c) = t(∂c) for
every cycle c relative to Γ. A formula on a faceted mesh misses these a little, and a sweep would
amplify what it misses. So the interpolated data is moved to the nearest that meets them.
"""

from dataclasses import replace

import numpy as np

from dec import DataError
from dec.errors import about, warn
from dec.forms.assembly.interpolation import merged
from dec.forms.fields import resolution
from dec.forms.fields.coefficients import Coefficient
from schemes.curl_div.compatibility.curl import MAX_LEAK, conserved
from schemes.curl_div.compatibility.divergence import balanced
from schemes.curl_div.equations import CompatibleData, DiscreteEquation, Equation
from schemes.curl_div.problem import CurlDiv

NOTICEABLE = 0.02


def compatible(problem: CurlDiv, half: DiscreteEquation) -> CompatibleData:
    """The data of one half, interpolated and projected."""
    equation, V, k = half.equation, half.space, half.degree
    if equation.is_homogeneous:
        return CompatibleData(np.zeros(V.basis(k + 1).size), np.zeros(V.basis(k).size), 0.0)
    noise = _noise_levels(problem)[equation.name]
    if V.order > 1:
        noise = max(noise, _unresolved(equation, noise))
    with about(equation.data_name.partition(" ")[0]):
        data = (balanced if k + 1 == V.dim else conserved)(half, noise, problem.max_defect)
        if V.order > 1:
            data = _with_bubbles(half, data, noise, problem.max_defect)
    if data.defect > max(NOTICEABLE, problem.max_defect or 0):
        warn(
            f"{data.defect:.1%} of {equation.data_name} was incompatible and is "
            "projected away. If the data is right, refine the mesh where it is curved."
        )
    return data


def warn_if_unresolved(problem: CurlDiv, order: int) -> None:
    """Warn of each source, trace or material that varies too fast for the quadrature."""
    resolution.warn_if_unresolved(problem.material_field, "the material", order)
    for half in problem.equations:
        if any(piece.degree is None for piece in (*half.source.pieces, *half.trace.pieces)):
            noise = _noise_levels(problem)[half.name]
            resolution.warn_if_unresolved(
                half.source, half.name, order, noise / half.mesh.thickness
            )
            resolution.warn_if_unresolved(half.trace, half.trace_name, order, noise)


def _with_bubbles(
    half: DiscreteEquation, lowest: CompatibleData, noise: float, max_defect: float | None
) -> CompatibleData:
    """Compatible integrals, with the coefficients that a higher order adds to them.

    Those need no solve. A closed source has no primitives in it, none of it flows where it was
    given as zero, and on Γ it is the derivative of the trace.
    """
    equation, mesh, V, k = half.equation, half.mesh, half.space.unconstrained, half.degree
    source, trace = (
        merged(parts, V.size(j)) for parts, j in zip(half.parts, (k + 1, k), strict=True)
    )
    source[: len(lowest.source)], trace[: len(lowest.trace)] = lowest.source, lowest.trace
    closed, is_bubble = source.copy(), np.arange(len(source)) >= len(lowest.source)
    closed[V.basis(k + 1).part("primitive")] = 0
    for piece, (numbers, _) in zip(equation.source.pieces, half.parts[0], strict=True):
        closed[numbers[is_bubble[numbers] & piece.is_zero]] = 0
    closed = np.where(is_bubble & half.space.pair.mask(k + 1), V.d(k) @ trace, closed)
    if np.array_equal(closed, source):
        return CompatibleData(source, trace, lowest.defect)

    lost, size = (V.form(k + 1, values).error(0) for values in (source - closed, source))
    typical = max(noise, _typical(equation.trace)) / mesh.thickness * np.sqrt(mesh.volumes().sum())
    defect = lost / max(size, typical)
    if defect > (MAX_LEAK if max_defect is None else max_defect):
        raise DataError(
            f"{defect:.0%} of {equation.data_name} is not conserved within single cells, where "
            "curl must have no divergence, and must match tangential on the boundary. Correct the "
            "data or, if it is only rough, refine the mesh or raise max_defect."
        )
    return CompatibleData(closed, trace, float(np.hypot(lowest.defect, defect)))


def _unresolved(equation: Equation, noise: float) -> float:
    """Half the size of the weakest piece of data, spread over the mesh.

    At a high order cells may be so large that the integrals over them cancel. What quadrature
    leaves of those is then judged beside this.
    """
    mesh, sizes = equation.mesh, []
    for field, unit in (equation.source, mesh.thickness), (equation.trace, 1):
        total = mesh.volumes(field.dim, field.members).sum()
        for piece in field.pieces:
            share = mesh.volumes(field.dim, piece.members).sum() / total
            sizes.append(unit * share * _typical(replace(field, pieces=(piece,))))
    return float(min((size for size in sizes if size > noise), default=0) / 2)


def _noise_levels(problem: CurlDiv) -> dict[str, float]:
    """For each half, a size of u or of material·u that is negligible in this problem.

    A formula that is zero in theory, such as sin(πx) at x = 1, is rounding alone. Beside its own
    size it would look wholly incompatible.
    """
    mesh = problem.mesh
    curl, div = (
        max(
            mesh.thickness * _typical(e.source),
            _typical(e.trace),
            *(abs(condition.value) / mesh.extent**e.degree for condition in e.conditions),
        )
        for e in problem.equations
    )
    material = _typical(problem.material_field)
    u = 1e-8 * max(curl, div / material)
    return {"curl": u, "div": u * material}


def _typical(field: Coefficient) -> float:
    """The mean magnitude on a few hundred simplices of each piece."""
    means = []
    for piece in field.pieces:
        few = replace(piece, members=piece.members[:: 1 + len(piece.members) // 500], degree=3)
        means += [abs(piece.sample(samples)).mean() for _, samples, _ in field.quadrature(few, 0)]
    return float(np.mean(means)) if means else 0.0
