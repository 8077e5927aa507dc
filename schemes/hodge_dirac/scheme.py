"""The scheme of Azerad and Hanot for the curl–div system."""

from collections.abc import Sequence

from dec import plugins
from dec.forms.assembly import load_vector
from schemes.discretisation import Discretisation
from schemes.loads import projected
from schemes.problem import CurlDiv
from schemes.solution import Solution
from topology.hodge.projection import Settings
from topology.hodge.splitting import splitting


@plugins.register("scheme", "hodge-dirac")
def hodge_dirac(
    problem: CurlDiv,
    order: int = 1,
    *,
    family: str | Sequence[str] = "trimmed",
    conforming: str = "curl",
    solver: str = "auto",
    tolerance: float | None = None,
    max_steps: int = 1000,
) -> Solution:
    """The part u_k of the Dirac system (26), with the problem's sources in the degrees k ± 1.

    The unknown is u as a 1-form, or with `conforming="div"` it is material·u as a flux. Its trace
    is an essential condition where the problem gives it (§9), and the other trace a natural one.
    Both sources are tested, and not interpolated, so du is the best that the space has in L2.

    The system is solved by the cascade. Where the paper makes u orthogonal to the harmonic forms,
    circulations and fluxes may choose its harmonic part.
    """
    settings = Settings(solver, tolerance, max_steps)
    discrete = Discretisation(problem, conforming, order, family, settings)
    V, k, trace = discrete.space, discrete.degree, discrete.trace
    if discrete.strong.equation.is_homogeneous:
        return discrete.solution(discrete.corrected(trace))

    above, d = splitting(V, k + 1, None, settings), V.pair.whole.d(k)
    F = load_vector(V.basis(k + 1), projected(discrete.strong, discrete.data[conforming])[0])
    # The answer dω may be zero, so the tolerance is relative to the terms that cancel in it.
    terms = abs(F) + above.project.mass.diagonal() * (abs(d) @ abs(trace))
    dω, a = above.project.solve(d @ trace, d.T @ F, above.size(V.pair.restrict(k + 1, terms)))
    return discrete.solution(discrete.corrected(trace + a), dω, steps=above.project.steps)
