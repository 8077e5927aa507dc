"""The laws that say that a scheme solves the problem. None of them reads its report."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from dec import Chain, Mesh
from dec.arrays.tables import Array
from dec.meshes import box
from dec.testing import Case, law
from dec.testing.demands import require, require_close
from dec.testing.printing import Call
from schemes.curl_div.solution import Solution
from schemes.problems.solving import Scheme
from schemes.testing.measuring import TOLERANCE, Rule, integrals
from schemes.testing.trials import ORDERS, PERIODS, TRACES, WALLS, Trial, draw_trial, solved


class _Errors:
    """What is left of each half of a trial, as a vector on simplices.

    The strong half is that of the unknown. Its vector holds the integrals of the unknown less those
    of the half's field. The weak half's is the load of that difference on the strong half's forms.
    """

    def __init__(self, trial: Trial, solution: Solution) -> None:
        mesh, rule, self.strong = trial.mesh, Rule(trial.mesh), solution.conforming
        self.weak, self.degree = "div" if self.strong == "curl" else "curl", solution.form.degree
        u = rule.sample(solution)
        found = {"curl": u, "div": u @ trial.tensors()}
        given = {half: field(rule.points) for half, field in trial.fields.items()}
        size = max(map(rule.norm, given.values())) * np.linalg.norm(trial.tensors(), axis=1).max()
        self.require_zero = partial(require_close, expected=0, tolerance=TOLERANCE, size=size)
        self.integrals = solution.form.integrals - integrals(
            mesh, self.strong, trial.fields[self.strong]
        )
        self.load = rule.load(self.strong, found[self.weak] - given[self.weak])


@law("scheme")
def polynomial_fields(scheme: Scheme, case: Case) -> None:
    """A solution that is a polynomial of a degree below the order is found exactly.

    The rows of `u` in a counterexample hold each component's constant, and its factors of x, y, z.
    """
    trial = draw_trial(case, ("curl", "div"), is_solved=True)
    rule, solution = Rule(trial.mesh), trial.solve(scheme, case)
    u = trial.fields["curl"](rule.points)
    error = rule.norm(rule.sample(solution) - u) / (rule.norm(u) or 1)
    require_close("the relative error of u", error, 0, TOLERANCE, 1)


@law("scheme")
def strong_equation(scheme: Scheme, case: Case) -> None:
    """The unknown has the given source on every simplex, and the given trace on its walls."""
    trial = draw_trial(case)
    errors, mesh = _Errors(trial, trial.solve(scheme, case)), trial.mesh
    k, half = errors.degree, errors.strong
    errors.require_zero(f"the error of the {half}", mesh.complex.d(k) @ errors.integrals)
    on_walls = mesh.complex.closure(mesh.dim - 1, trial.walls(half))[k]
    errors.require_zero(f"the error of the {TRACES[half]} trace", errors.integrals * on_walls)


@law("scheme")
def weak_equation(scheme: Scheme, case: Case) -> None:
    """The other equation holds with its boundary term, when it is tested with Whitney's forms."""
    trial = draw_trial(case)
    errors, K = _Errors(trial, trial.solve(scheme, case)), trial.mesh.complex
    is_free = ~K.closure(K.dim - 1, trial.walls(errors.strong))[errors.degree - 1]
    residual = errors.load @ K.d(errors.degree - 1) * is_free
    errors.require_zero(f"the residual of the {errors.weak} equation", residual)


@law("scheme")
def periods(scheme: Scheme, case: Case) -> None:
    """Given periods of the unknown hold on their cycles, and those of the other half weakly."""
    trial = draw_trial(case, ("curl", "div"), handles=(2, 1, 2))
    assume(trial.homology("curl").betti[1])
    errors = _Errors(trial, trial.solve(scheme, case))
    cycles, cocycles = trial.homology(errors.strong).bases(errors.degree)
    if trial.conditions == errors.strong:
        misses = [c.values @ errors.integrals for c in cycles]
    else:
        misses = [z.values @ errors.load for z in cocycles]
    errors.require_zero(f"the error of the {PERIODS[str(trial.conditions)]}", misses)


def _energy(trial: Trial, solution: Solution) -> float:
    rule = Rule(trial.mesh)
    u = rule.sample(solution)
    return rule.inner(u, u @ trial.tensors()) / 2


@law("scheme")
def energy(scheme: Scheme, case: Case) -> None:
    """The solution's energy is ½ ∫ material u·u."""
    trial = draw_trial(case)
    solution = trial.solve(scheme, case)
    require_close("the energy", solution.energy, _energy(trial, solution), TOLERANCE, 1)


@law("scheme")
def least_energy(scheme: Scheme, case: Case) -> None:
    """With no periods given, u is orthogonal to the change that giving them makes.

    So no other periods give less energy.
    """
    trial = draw_trial(case, ("curl", "div"), handles=(1, 2))
    assume(trial.homology("curl").betti[1])
    rule = Rule(trial.mesh)
    u = rule.sample(replace(trial, conditions=None).solve(scheme, case))
    other = rule.sample(trial.solve(scheme, case, "with_periods"))
    size = max(rule.inner(other, other @ trial.tensors()), 1)
    require_close("the product", rule.inner(other - u, u @ trial.tensors()), 0, TOLERANCE, size)


@law("scheme")
def surfaces(scheme: Scheme, case: Case) -> None:
    """Round a prism's wall, a circulation of 1 gives a field of one length along the rims."""
    order, sides = case.draw("order", ORDERS), case.draw("sides", st.integers(3, 5))
    flat = box((sides, 2), periodic=(True, False))
    angles, z = 2 * np.pi * flat.points[:, 0], flat.points[:, 1]
    used, cells = np.unique(flat.vertex_numbers[flat.cells], return_inverse=True)
    points = np.column_stack([np.cos(angles), np.sin(angles), z])[used]
    mesh, rim = Mesh(points, cells.reshape(-1, 3)), np.flatnonzero(points[:, 2] == 0)
    edges = np.column_stack([rim, np.roll(rim, -1)])
    loop = Chain.on(mesh.complex, 1, mesh.complex.index(edges), np.sign(np.diff(edges))[:, 0])
    solution = solved(
        scheme, case, "problem", mesh, order, {"material": 2, "circulations": [(loop, 1)]}
    )
    middles = (points[edges[:, 0]] + points[edges[:, 1]]) / 2 + [0, 0, 0.3]
    steps = points[edges[:, 1]] - points[edges[:, 0]]
    require_close("u", solution.field(middles), steps / (steps**2).sum(), TOLERANCE)


@law("scheme")
def periodic(scheme: Scheme, case: Case) -> None:
    """Along a periodic bar of two materials, a circulation of 1 gives a constant flux density."""
    order, n = case.draw("order", ORDERS), case.draw("dim", st.integers(2, 3))
    mesh = box((4, 1, 1)[:n], periodic=(True, False, False)[:n])
    is_left, μ = mesh.centres()[:, 0] < 0.5, case.draw("material", st.integers(1, 9))
    mesh = mesh.with_groups({"left": is_left, "right": ~is_left})
    line = [[0, 0.3, 0.4][:n], [1, 0.3, 0.4][:n]]
    arguments = {"material": {"left": μ, "right": 1}, "circulations": [(line, 1)]}
    found = solved(scheme, case, "problem", mesh, order, arguments).flux_density(mesh.centres())
    require_close("material·u", found, 2 * μ / (1 + μ) * np.eye(n)[0], TOLERANCE)


_SMOOTH = ["cos(x + y)", "exp(x - y)", "sin(x + z)"]
_SMOOTH_CURL = ["0", "-cos(x + z)", "exp(x - y) + sin(x + y)"]
_SMOOTH_DIV = ["cos(x + y) - (2 + x)*sin(x + y)", "-(2 + x)*exp(x - y)", "(2 + x)*cos(x + z)"]
"""A field u, its curl, and the terms of the divergence of (2 + x) u."""


def _smooth(points: Array) -> Array:
    x, y, z = np.moveaxis(points, -1, 0)[[0, 1, -1]]
    return np.stack([np.cos(x + y), np.exp(x - y), np.sin(x + z)][: points.shape[-1]], axis=-1)


@law("scheme")
def rate(scheme: Scheme, case: Case) -> None:
    """For a smooth field and a varying material, halving the cells divides the error by 2^order.

    The meshes are coarse, so the exponent may be short of the order by 0.25.
    """
    order, n = case.draw("order", ORDERS), case.draw("dim", st.integers(2, 3))
    walls, u = case.draw("walls", WALLS), _SMOOTH[:n]
    flux = [f"(2 + x)*{f}" for f in u]
    sides = [f"{axis}{end}" for axis in "xyz"[:n] for end in "01"]
    traces: dict[str, dict[str, Any]] = {
        "normal": {"normal": flux},
        "tangential": {"tangential": u},
        "mixed": {"tangential": {"x0": u}, "normal": dict.fromkeys(sides[1:], flux)},
    }
    curl, div = _SMOOTH_CURL if n == 3 else _SMOOTH_CURL[2], " + ".join(_SMOOTH_DIV[:n])
    arguments = {"curl": curl, "div": div, "material": "2 + x", **traces[walls]}
    errors = []
    for name, cuts in ("coarse", 8 // 2 ** (n - 1)), ("fine", 16 // 2 ** (n - 1)):
        rule = Rule(box((cuts,) * n))
        solution = solved(scheme, case, name, rule.mesh, order, arguments)
        case.show(
            name, Call("schemes.CurlDiv", (Call("dec.meshes.box", ((cuts,) * n,)),), arguments)
        )
        errors.append(rule.norm(rule.sample(solution) - _smooth(rule.points)))
    found = np.log2(errors[0] / errors[1])
    require(
        found > order - 0.25,
        f"the error goes from {errors[0]:.3g} to {errors[1]:.3g}, at the rate {found:.2f}.",
    )
