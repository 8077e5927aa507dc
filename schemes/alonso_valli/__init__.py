"""The scheme of Alonso Rodríguez, Bertolazzi and Valli for the curl–div system.

Equation numbers are those of Valli's slides, Divergence-free or curl-free finite elements for
solving the curl-div system.
"""

from collections.abc import Sequence

import numpy as np

from dec import plugins
from dec.errors import require_choice
from schemes.alonso_valli.bases import cotree, curl_free_basis, divergence_free_basis
from schemes.alonso_valli.sources import lifted, source_field
from schemes.discretisation import Discretisation
from schemes.potentials import METHODS
from schemes.problem import CurlDiv
from schemes.solution import Solution
from topology.hodge.projection import Settings

__all__ = ["cotree", "curl_free_basis", "divergence_free_basis", "source_field"]


@plugins.register("scheme", "alonso-valli")
def alonso_valli(
    problem: CurlDiv,
    order: int = 1,
    *,
    method: str = "elimination",
    gauge: str = "none",
    family: str | Sequence[str] = "trimmed",
    solver: str = "auto",
    tolerance: float | None = None,
    max_steps: int = 1000,
) -> Solution:
    """Lift the data by a finite element potential, then correct it by an exact form.

    With u × n given on the whole boundary, the unknown is material·u in the Raviart–Thomas space:
    (17), then (18). Otherwise it is u in the Nédélec space: (28), then (29), where patches with
    u × n given are an essential condition. `method` is that of `potential`, for (28) in 3D.

    With `gauge="tree"` the correction solves the positive definite system (22) or (33) on a
    co-tree. By default it is sought among all potentials: the field is the same, and the system far
    better conditioned.

    `tolerance` bounds the solver's estimate of the relative error in the energy norm. By default
    it is 1e-10, and yields as far as 1e-6 where rounding leaves no choice.
    """
    require_choice("method", method, METHODS)
    require_choice("gauge", gauge, ["none", "tree"])
    conforming, settings = problem.cycles.first.name, Settings(solver, tolerance, max_steps)
    discrete = Discretisation(problem, conforming, order, family, settings)
    if gauge == "tree":
        V, k = discrete.space, discrete.degree - 1
        discrete.gauge(np.delete(V.pair.kept(k), cotree(V, k)))
    ω = lifted(discrete) if method == "biot-savart" else discrete.swept()
    return discrete.solution(discrete.corrected(ω), gauge=gauge)
