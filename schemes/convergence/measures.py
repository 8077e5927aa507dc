"""The errors of a solution, as Azerad and Hanot measure them (§10).

ω is the unknown: u or material·u. The dual field η is the other of the two. The problem gives the
derivatives of both, so only the error of u itself needs a reference.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dec import DeRham, Form
from dec.arrays import Array
from dec.forms.assembly import load_vector
from dec.forms.interpolation import interpolate
from dec.forms.metrics import solve_mass
from dec.forms.sampled import Sampled
from schemes.equations import Equation
from schemes.loads import cross_normal, dot_normal
from schemes.solution import Solution
from topology.hodge.projection import AIM

MEASURES = {
    "u": "u",
    "du": "du",
    "discrete": "δu, discrete",
    "projected": "δu, projected",
}
"""The key of each measure, and its heading."""


class Measured(NamedTuple):
    """An L2 error, and the size below which it tells of the solver and not of the mesh."""

    error: float
    noise: float


def against_exact(solution: Solution) -> Measured:
    """The error of u."""
    return Measured(solution.error(solution.problem.exact), _noise(solution, solution.u, 0))


def against_finer(solution: Solution, finer: Solution) -> Measured:
    """The distance of u from the solution on a refinement of its mesh."""
    difference = replace(finer, form=solution.form.into(finer.form.space) - finer.form)
    return Measured(difference.error(0), _noise(finer, finer.u, 0))


def of_derivatives(solution: Solution) -> dict[str, Measured]:
    """The error of dω, and those of the two stand-ins for the codifferential."""
    ω, is_curl = solution.form, solution.conforming == "curl"
    strong, weak = solution.problem.equations[:: 1 if is_curl else -1]
    η = solution._flux_density if is_curl else solution.u
    noise = _noise(solution, η, 1)
    return {
        "du": Measured(ω.d().error(strong.source), _noise(solution, ω, 1)),
        "discrete": Measured(_weak_derivative(ω.space, η, strong, weak).error(weak.source), noise),
        "projected": Measured(_conforming(ω.space, η, weak).d().error(weak.source), noise),
    }


def _weak_derivative(V: DeRham, η: Sampled, strong: Equation, weak: Equation) -> Form:
    """div η or curl η by parts, as a form of one degree less than ω. Up to sign this is δω.

    Where ω's trace is essential there are no test forms, and the source supplies the values.
    """
    k, sign = strong.degree, -1 if weak.name == "div" else 1
    on_boundary = weak.trace.map(dot_normal if weak.name == "div" else cross_normal)
    load = V.boundary(k) @ V.load(k, η) - load_vector(V.basis(k - 1), on_boundary)
    start = interpolate(V.basis(k - 1), weak.source)
    return _with_load(V.like(V.mesh, strong.facets), k - 1, start, sign * load)


def _conforming(V: DeRham, η: Sampled, weak: Equation) -> Form:
    """The nearest form to η that has the given trace, and a true derivative."""
    W, k = DeRham(V.mesh, V.order, V.family, weak.facets, conforming=weak.name), weak.degree
    return _with_load(W, k, interpolate(W.basis(k), weak.trace), W.unconstrained.load(k, η))


def _with_load(V: DeRham, k: int, start: Array, load: Array) -> Form:
    """The form with the trace of `start`, whose products with V's free forms are the load's."""
    rest = V.pair.restrict(k, load - V.unconstrained._mass(k) @ start)
    return V.unconstrained.form(k, start + V.pair.extend(k, solve_mass(V, k, rest)))


def _noise(solution: Solution, field: Sampled, derivatives: int) -> float:
    """What the solver's tolerance leaves in a field, or in its derivative."""
    mesh, tolerance = field.mesh, solution.details.get("solver", {}).get("tolerance", AIM)
    spacing = mesh.volumes() ** (1 / mesh.dim) / solution.form.order
    weights = mesh.volumes() / spacing ** (2 * derivatives)
    return float(10 * tolerance * np.sqrt(weights @ (field.at_centres() ** 2).sum(axis=1)))
