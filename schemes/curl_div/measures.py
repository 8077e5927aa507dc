"""The errors of a solution, as Azerad and Hanot measure them (§10).

ω is the unknown: u or material·u. The dual field η is the other of the two. The problem gives the
derivatives of both, so only the error of u itself needs a reference.
"""

import numpy as np

from dec import DeRham, Form
from dec.arrays.tables import Array
from dec.forms.assembly.gram import load_vector
from dec.forms.assembly.interpolation import interpolate
from dec.forms.fields.cellwise import CellwiseField
from schemes.curl_div.equations import Equation
from schemes.curl_div.loads import cross_normal, dot_normal
from schemes.problems.protocol import Measured


def of_derivatives(
    ω: Form, η: CellwiseField, strong: Equation, weak: Equation, tolerance: float
) -> dict[str, Measured]:
    """The error of dω, and those of the two stand-ins for the codifferential."""
    level = noise(η, tolerance, 1)
    return {
        "du": Measured(ω.d().error(strong.source), noise(ω, tolerance, 1)),
        "discrete": Measured(_weak_derivative(ω.space, η, strong, weak).error(weak.source), level),
        "projected": Measured(_conforming(ω.space, η, weak).d().error(weak.source), level),
    }


def _weak_derivative(V: DeRham, η: CellwiseField, strong: Equation, weak: Equation) -> Form:
    """div η or curl η by parts, as a form of one degree less than ω. Up to sign this is δω.

    Where ω's trace is essential there are no test forms, and the source supplies the values.
    """
    k, sign = strong.degree, -1 if weak.name == "div" else 1
    on_boundary = weak.trace.map(dot_normal if weak.name == "div" else cross_normal)
    load = V.boundary(k) @ V.load(k, η) - load_vector(V.basis(k - 1), on_boundary)
    start = interpolate(V.basis(k - 1), weak.source)
    return _with_load(V.like(V.mesh, strong.facets), k - 1, start, sign * load)


def _conforming(V: DeRham, η: CellwiseField, weak: Equation) -> Form:
    """The nearest form to η that has the given trace, and a true derivative."""
    W, k = DeRham(V.mesh, V.order, V.family, weak.facets, conforming=weak.name), weak.degree
    return _with_load(W, k, interpolate(W.basis(k), weak.trace), W.unconstrained.load(k, η))


def _with_load(V: DeRham, k: int, start: Array, load: Array) -> Form:
    """The form with the trace of `start`, whose products with V's free forms are the load's."""
    rest = V.pair.restrict(k, load - V.unconstrained.distributed_mass(k) @ start)
    return V.unconstrained.form(k, start + V.pair.extend(k, V.solve_mass(k, rest)))


def noise(field: CellwiseField, tolerance: float, derivatives: int) -> float:
    """What the solver's tolerance leaves in a field, or in its derivative."""
    mesh = field.mesh
    spacing = mesh.volumes() ** (1 / mesh.dim) / field.order
    weights = mesh.volumes() / spacing ** (2 * derivatives)
    return float(10 * tolerance * np.sqrt(weights @ (field.at_centres() ** 2).sum(axis=1)))
