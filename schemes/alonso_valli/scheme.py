"""The scheme of Alonso Rodríguez, Bertolazzi and Valli for the curl–div system.

Equation numbers are those of Valli's slides, Divergence-free or curl-free finite elements for
solving the curl-div system.
"""

from typing import Literal, Unpack

import numpy as np

from dec import plugins
from dec.elements.sequences import Family
from dec.errors import require_choice
from dec.solvers.options import Settings, SolverOptions
from schemes.alonso_valli.bases import cotree
from schemes.alonso_valli.sources import lifted
from schemes.curl_div.discretisation import Discretisation
from schemes.curl_div.problem import CurlDiv
from schemes.curl_div.solution import Solution
from schemes.potentials.potential import METHODS, Method


@plugins.register("scheme", "alonso-valli")
def alonso_valli(
    problem: CurlDiv,
    order: int = 1,
    *,
    method: Method = "elimination",
    gauge: Literal["none", "tree"] = "none",
    family: Family = "trimmed",
    **options: Unpack[SolverOptions],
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
    conforming, settings = problem.cycles.first.name, Settings.of(options)
    discrete = Discretisation(problem, conforming, order, family, settings)

    # (19) or (30): the test functions, whose derivatives span (11) or (10).
    if gauge == "tree":
        V, k = discrete.space, discrete.degree - 1
        discrete.gauge(np.delete(V.pair.kept(k), cotree(V, k)))
    # (17) or (28), the first line: a finite element potential u* of the source.
    u = lifted(discrete) if method == "biot-savart" else discrete.lifting()
    # The second line: its fluxes α or its circulations β.
    u = discrete.with_periods(u)
    # (18) or (29), as the system (22) or (33): the correction W or V.
    return discrete.solution(discrete.galerkin_correction(u), gauge=gauge)
