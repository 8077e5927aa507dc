"""Guaranteed bounds, from the two sides of one problem.

Let u_h meet the curl half exactly, and b_h the div half. Their errors are both closed, with traces
on opposite parts of the boundary, and so are orthogonal (Prager and Synge). Hence the exact field
lies on the sphere, in the energy norm, that has u_h and b_h / material at the ends of a diameter.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Unpack, get_args

import numpy as np

from dec import DataError
from dec.arrays.tables import Array, frozen
from dec.elements.quadrature import HIGHEST
from dec.forms.assembly.proxies import Conforming
from dec.forms.fields.cellwise import CellwiseField
from dec.forms.fields.coefficients import Coefficient
from dec.forms.fields.materials import times
from dec.forms.fields.norms import distance
from dec.solvers.options import Settings, SolverOptions
from schemes.curl_div.discretisation import Discretisation
from schemes.curl_div.equations import Equation
from schemes.curl_div.problem import CurlDiv
from schemes.curl_div.solution import Solution

_HELD = 1e-9
"""Data that differs less than this from its interpolant, beside the field, is held exactly."""


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """Bounds with no unknown constant. `guarantee` says in words what they hold for.

    `error_bound` is at least the error in the norm √(∫ material u·u), and `energy` brackets
    ½ ∫ material u·u. The squares of the `indicators`, one for each cell, sum to the squared
    distance of the two `solutions`, the curl-conforming and the div-conforming one. `oscillation`
    is the share of the data that their spaces do not hold. If `is_rigorous`, the bounds hold for
    the problem just as it was given.
    """

    error_bound: float
    energy: tuple[float, float]
    indicators: Array
    solutions: tuple[Solution, Solution]
    oscillation: float
    is_rigorous: bool
    guarantee: str

    @property
    def report(self) -> dict[str, Any]:
        """The figures, as data that JSON can hold."""
        keys = "error_bound", "oscillation", "is_rigorous", "guarantee"
        return {"energy": list(self.energy), **{key: getattr(self, key) for key in keys}}

    def __repr__(self) -> str:
        energy = f"({self.energy[0]:.6g}, {self.energy[1]:.6g})"
        return (
            f"Certificate(error_bound={self.error_bound:.3g}, energy={energy}, "
            f"is_rigorous={self.is_rigorous})"
        )


def certify(
    problem: CurlDiv,
    order: int | None = None,
    *,
    solution: Solution | None = None,
    **options: Unpack[SolverOptions],
) -> Certificate:
    """Solve a problem from both sides, and bound the error of each answer and the energy.

    Both are lifted along trees and then corrected. One has u as its unknown, and one material·u.
    Given a `solution` of the problem by any scheme, the error bound is for that one. `order` is by
    default the solution's, or 1.
    """
    if not isinstance(problem, CurlDiv):
        raise DataError(f"certify needs a CurlDiv, not {type(problem).__name__}.")
    if solution is not None and getattr(solution, "problem", None) is not problem:
        raise DataError("the solution to certify must be one that solve gave for this problem.")
    if order is None:
        order = solution.form.space.order if solution else 1
    settings = Settings.of(options)
    (u, are_dual), (b, _) = (_side(problem, name, order, settings) for name in get_args(Conforming))

    ends = [u.u, b.u]
    indicators = np.sqrt(_squares(problem, ends, [1, -1]))
    diameter = float(np.linalg.norm(indicators))
    error_bound = diameter
    if solution is not None:
        error_bound = _norm(problem, [*ends, solution.u], [0.5, 0.5, -1]) + diameter / 2

    curl, div = problem.equations
    driven = [half for half in (curl, div) if _drives(half)]
    if len(driven) == 2 and not curl.conditions and not div.conditions:
        # Least energy then fixes neither kind of period. Tangential patches that touch in a point
        # leave a voltage free too, though no cycle of the mesh shows it.
        are_dual &= not len(problem.cycles) and not problem.cycles.pinch
    if not are_dual:  # the field that has u's circulations is what the bounds are for
        driven = [curl] if div.is_homogeneous else [curl, div]
    if len(driven) < 2:
        # The field has the least energy of all that meet the driven half.
        upper = _norm(problem, [b.u if driven and driven[0].name == "div" else u.u], [1]) ** 2 / 2
        energy = max(upper - diameter**2 / 2, 0.0), upper
    else:
        centre = _norm(problem, ends, [0.5, 0.5])
        energy = max(centre - diameter / 2, 0.0) ** 2 / 2, (centre + diameter / 2) ** 2 / 2

    oscillation = max(map(_oscillation, problem.equations, (u, b)))
    changes = list(_changes(problem, oscillation, are_dual))
    material_varies = any(piece.degree != 0 for piece in problem.material_field.pieces)
    is_rigorous = not changes and not material_varies
    guarantee = _guarantee(changes, material_varies, len(driven) > 1)
    return Certificate(
        error_bound, energy, frozen(indicators), (u, b), oscillation, is_rigorous, guarantee
    )


def _side(
    problem: CurlDiv, conforming: Conforming, order: int, settings: Settings
) -> tuple[Solution, bool]:
    """One side's solution, and whether the conditions on holes keep the errors orthogonal."""
    discrete = Discretisation(problem, conforming, order, "trimmed", settings)
    return discrete.solution(
        discrete.galerkin_correction(discrete.with_periods(discrete.lifting()))
    ), discrete.constraints.are_dual


def _drives(half: Equation) -> bool:
    return not half.is_homogeneous or any(condition.value for condition in half.conditions)


def _squares(problem: CurlDiv, fields: list[CellwiseField], factors: list[float]) -> Array:
    """For each cell, ∫ material v·v for a linear combination v of fields."""
    material, squares = problem.material_field, np.zeros(len(problem.mesh.cells))
    degree = 2 * max(field.polynomial_degree for field in fields)
    for piece in material.pieces:
        extra = 0 if piece.degree == 0 else 4  # for the inverse of the material
        for _, samples, weights in material.quadrature(piece, degree + extra, 16):
            v = np.tensordot(factors, [field.sample(samples) for field in fields], 1)
            density = (v * times(piece.sample(samples), v)).sum(axis=2)
            squares[samples.cells] = samples.measures * (density @ weights)
    return squares


def _norm(problem: CurlDiv, fields: list[CellwiseField], factors: list[float]) -> float:
    return float(np.sqrt(_squares(problem, fields, factors).sum()))


def _oscillation(half: Equation, solution: Solution) -> float:
    """How far the unknown's derivative and trace are from the data, beside the field's size."""
    if half.is_homogeneous:
        return 0.0
    ω, length = solution.form, half.mesh.thickness
    missed = length * distance(ω.d(), half.source) + np.sqrt(length * _on_boundary(ω, half))
    return float(missed / (ω.error(0) + missed)) if missed else 0.0


def _on_boundary(ω: CellwiseField, half: Equation) -> float:
    """The squared L2 distance of a field's trace from the given one."""
    trace: Coefficient = half.trace
    total = 0.0
    for piece in trace.pieces:
        degree = 2 * ω.polynomial_degree + (piece.degree or 0)
        for _, samples, weights in trace.quadrature(piece, degree):
            difference = ω.sample(samples) - piece.sample(samples)
            # On a surface, the part of the data that points out of a cell's plane is no trace.
            difference = difference @ samples.jacobians @ samples.gradients
            across = (difference * samples.normals).sum(axis=2, keepdims=True) * samples.normals
            part = across if half.name == "div" else difference - across
            total += samples.measures @ (part**2).sum(axis=2) @ weights
    return float(total)


def _changes(problem: CurlDiv, oscillation: float, are_dual: bool) -> Iterator[str]:
    """How the problem that the bounds hold for differs from the given one."""
    pieces = [p for half in problem.equations for p in (*half.source.pieces, *half.trace.pieces)]
    replaced = "the sources and boundary data replaced by their compatible interpolants, which"
    if oscillation > _HELD:
        yield (
            f"{replaced} differ from them by {oscillation:.1e} of the field (refine, or raise the "
            "order)"
        )
    elif any(piece.degree is None or piece.degree > HIGHEST for piece in pieces):
        # A narrow peak, or a jump just beside a facet, can lie between all points of a rule.
        yield (
            f"{replaced} match them wherever they were sampled (give polynomials by region or "
            "patch, to be sure of the points between)"
        )
    if not are_dual:
        yield "the conditions on holes replaced by the circulations of the curl-conforming solution"


def _guarantee(changes: list[str], material_varies: bool, is_mixed: bool) -> str:
    problem = "with " + ", and with ".join(changes) if changes else "as it is given"
    inexact = "the solver's tolerance" + " and the quadrature of the material" * material_varies
    text = f"The bounds hold on this mesh's domain, up to {inexact}, for the problem {problem}."
    if is_mixed:
        text += (
            " With sources of both kinds, neither solution's energy is a bound: the bracket comes "
            "from the error bound, and is wider."
        )
    return text
