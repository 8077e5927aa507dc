"""Data made exactly compatible, or refused.

dω = g with the trace t on Γ has a solution only if d g = 0, g = d t on Γ, and g(c) = t(∂c) for
every cycle c relative to Γ. A formula on a faceted mesh misses these a little, and a sweep would
amplify what it misses. So the interpolated data is moved to the nearest that meets them.
"""

from dataclasses import replace

import numpy as np

from dec.errors import warn
from dec.forms.fields import Field
from schemes.balances import balanced
from schemes.currents import conserved
from schemes.equations import Data, Equation
from schemes.problem import CurlDiv

NOTICEABLE = 0.02


def compatible(problem: CurlDiv) -> dict[str, Data]:
    """The data of each half, interpolated and projected."""
    noise = _noise_levels(problem)
    return {e.name: _compatible(e, noise[e.name], problem.max_defect) for e in problem.equations}


def _compatible(equation: Equation, noise: float, max_defect: float | None) -> Data:
    K, k = equation.mesh.complex, equation.degree
    if equation.is_homogeneous:
        return Data(np.zeros(K.size(k + 1)), np.zeros(K.size(k)), 0.0)
    data = (balanced if k + 1 == K.dim else conserved)(equation, noise, max_defect)
    if data.defect > max(NOTICEABLE, max_defect or 0):
        warn(
            f"{data.defect:.1%} of {equation.data_name} was incompatible and is "
            "projected away. If the data is right, refine the mesh where it is curved."
        )
    return data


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


def _typical(field: Field) -> float:
    """The mean magnitude on a few hundred simplices of each piece."""
    means = []
    for piece in field.pieces:
        few = replace(piece, members=piece.members[:: 1 + len(piece.members) // 500], degree=3)
        means += [abs(piece.sample(samples)).mean() for _, samples, _ in field.quadrature(few, 0)]
    return float(np.mean(means)) if means else 0.0
