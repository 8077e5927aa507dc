"""The scheme of Alonso Rodríguez, Bertolazzi and Valli for the curl–div system.

Equation numbers are those of Valli's slides, Divergence-free or curl-free finite elements for
solving the curl-div system.
"""

from dec import DeRham, plugins
from dec.forms.materials import inverse
from schemes.compatibility import compatible
from schemes.loads import load
from schemes.periods import Holes
from schemes.potentials import lift
from schemes.problem import CurlDiv
from schemes.solution import Solution
from topology.projection import Projection


@plugins.register("scheme", "alonso-valli")
def alonso_valli(
    problem: CurlDiv,
    order: int = 1,
    *,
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
    (strong, weak), weight = problem.equations, problem.material_field
    if not len(weak.facets):
        strong, weak, weight = weak, strong, inverse(weight)
    V, k = DeRham(problem.mesh, order, conforming=strong.name), strong.degree

    data = compatible(problem)
    holes = Holes(strong, weak, data)
    project = Projection(V, k, weight, strong.pair, solver, tolerance, max_steps)

    source, trace, _ = data[strong.name]
    F = load(weak, data[weak.name], strong)
    ω = project(holes.fix(lift(strong.pair, k, source, trace), project, F), F)

    missed = abs(V.d(k) @ ω - source).max() / ((abs(V.d(k)) @ abs(ω)).max() or 1)
    details = {
        "residuals": {strong.name: float(missed), weak.name: project.residual},
        "defects": {name: part.defect for name, part in data.items()},
        **holes.measure(ω, project),
        "solver": {"name": solver, "tolerance": project.tolerance, "steps": project.steps},
    }
    return Solution(problem, V.form(k, ω), energy=ω @ (project.mass @ ω) / 2, details=details)
