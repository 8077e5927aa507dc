"""The scheme of Alonso Rodríguez, Bertolazzi and Valli for the curl–div system.

Equation numbers are those of Valli's slides, Divergence-free or curl-free finite elements for
solving the curl-div system.
"""

from collections.abc import Sequence

from dec import plugins
from schemes.discretisation import Discretisation
from schemes.problem import CurlDiv
from schemes.solution import Solution
from topology.hodge.projection import Settings


@plugins.register("scheme", "alonso-valli")
def alonso_valli(
    problem: CurlDiv,
    order: int = 1,
    *,
    family: str | Sequence[str] = "trimmed",
    solver: str = "auto",
    tolerance: float | None = None,
    max_steps: int = 1000,
) -> Solution:
    """Lift the data by a finite element potential, then correct it by an exact form.

    With u × n given on the whole boundary, the unknown is material·u in the Raviart–Thomas space:
    (17), then (18). Otherwise it is u in the Nédélec space: (28), then (29), where patches with
    u × n given are an essential condition. The correction is sought among all potentials, not only
    those of a co-tree as in (22): the field is the same, and the system far better conditioned.

    `tolerance` bounds the solver's estimate of the relative error in the energy norm. By default
    it is 1e-10, and yields as far as 1e-6 where rounding leaves no choice.
    """
    conforming, settings = problem.cycles.first.name, Settings(solver, tolerance, max_steps)
    discrete = Discretisation(problem, conforming, order, family, settings)
    return discrete.solution(discrete.corrected(discrete.swept()))
