"""The scheme of Azerad and Hanot for the curl–div system."""

from typing import Literal, Unpack

from dec import plugins
from dec.elements.sequences import Family
from dec.errors import require_choice
from dec.forms.assembly.gram import load_vector
from dec.forms.assembly.proxies import Conforming
from dec.solvers.options import Settings, SolverOptions
from schemes.curl_div.discretisation import Discretisation
from schemes.curl_div.loads import projected
from schemes.curl_div.problem import CurlDiv
from schemes.curl_div.solution import Solution
from schemes.hodge_dirac.monolithic import DiracProjection
from topology.hodge.splitting import splitting


@plugins.register("scheme", "hodge-dirac")
def hodge_dirac(
    problem: CurlDiv,
    order: int = 1,
    *,
    family: Family = "trimmed",
    conforming: Conforming = "curl",
    method: Literal["projections", "monolithic"] = "projections",
    **options: Unpack[SolverOptions],
) -> Solution:
    """The part u_k of the Dirac system (26), with the problem's sources in the degrees k ± 1.

    The unknown is u as a 1-form, or with `conforming="div"` it is material·u as a flux. Its trace
    is an essential condition where the problem gives it (§9), and the other trace a natural one.
    Both sources are tested, and not interpolated, so du is the best that the space has in L2.

    By default two projections give that part alone: one for du, and one for the rest. The method
    "monolithic" factors the whole indefinite system, as the paper does. It shares no solve with any
    other scheme, and suits small meshes. Where the paper makes u orthogonal to the harmonic forms,
    circulations and fluxes may choose its harmonic part.
    """
    require_choice("method", method, ("projections", "monolithic"))
    discrete = Discretisation(problem, conforming, order, family, Settings.of(options))
    V, k, trace, steps = discrete.space, discrete.degree, discrete.trace, 0
    d, free = V.pair.whole.d(k), V.pair.restrict
    F = load_vector(V.basis(k + 1), projected(discrete.strong, discrete.data[conforming])[0])
    if method == "monolithic":
        discrete.project = whole = DiracProjection(V, k, discrete.project.mass)
        below = discrete.load - V.pair.whole.boundary(k) @ (whole.mass @ trace)
        above = F - V.unconstrained.mass(k + 1) @ (d @ trace)
        u = whole.dirac({k - 1: free(k - 1, below) / whole.unit, k + 1: free(k + 1, above)})[0]
        dω = d @ (ω := trace + V.pair.extend(k, u[k]))
    elif discrete.strong.equation.is_homogeneous:
        ω, dω = trace, discrete.source
    else:
        split = splitting(V, k + 1, None, discrete.settings)
        # The answer dω may be zero, so the tolerance is relative to the terms that cancel in it.
        terms = abs(F) + split.project.mass.diagonal() * (abs(d) @ abs(trace))
        dω, a = split.project.solve(d @ trace, d.T @ F, split.size(free(k + 1, terms)))
        ω, steps = trace + a, split.project.steps
    ω = discrete.galerkin_correction(discrete.with_periods(ω))
    return discrete.solution(ω, dω, steps=steps)
