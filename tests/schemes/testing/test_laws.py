"""The laws of a scheme catch planted faults, and pass our own schemes."""

from dataclasses import replace

import numpy as np
import pytest

import dec
import schemes
from dec.solvers.options import Settings
from dec.testing import laws
from schemes.curl_div.discretisation import Discretisation
from schemes.testing.measuring import Rule
from tests.planting import FEW, assert_caught, assert_obeyed, every_law, every_plugin_and_law


def sound(problem, order):
    return schemes.solve(problem, order=order)


def misread(change):
    """A scheme that solves the problem with some arguments changed."""

    def scheme(problem, order):
        given = {
            n: getattr(problem, n) for n in ("curl", "div", "material", "normal", "tangential")
        }
        for half in problem.equations:
            given[half.period_name] = [(c.cycle, c.value) for c in half.conditions]
        return sound(schemes.CurlDiv(problem.mesh, **given | change(problem)), order)

    return scheme


def spoiled(change):
    """A scheme whose solution has some fields changed."""

    def scheme(problem, order):
        solution = sound(problem, order)
        return replace(solution, **change(solution))

    return scheme


def transposed_material(problem):
    """LᵀL in place of LLᵀ."""
    if not isinstance(problem.material, list):
        return {}
    root = np.linalg.cholesky(problem.material)
    return {"material": root.T @ root}


def zero_periods_by_default(problem):
    is_free = not any(half.conditions for half in problem.equations)
    return {"circulations": [0] * len(problem.cycles)} if is_free else {}


def uncorrected(problem, order):
    discrete = Discretisation(problem, "curl", order, "trimmed", Settings("auto", None, 100))
    return schemes.Solution(problem, discrete.space.unconstrained.form(1, discrete.lifting()), 0)


def handed(solution):
    mesh = solution.problem.mesh
    sign = np.sign(np.linalg.det(np.diff(mesh.points[mesh.cells[0]], axis=0)))
    return {"form": sign * solution.form}


def rounded(solution):
    form = solution.form
    return {"form": form.space.form(form.degree, form.values.round(10))}


lost_handles = misread(lambda _: {"circulations": None, "fluxes": None})

FAULTS = {
    "scheme": {
        "polynomial-fields": misread(transposed_material),
        "strong-equation": spoiled(lambda solution: {"form": -solution.form}),
        "weak-equation": misread(lambda _: {"normal": None}),
        "periods": lost_handles,
        "energy": spoiled(lambda solution: {"energy": 2 * solution.energy}),
        "least-energy": misread(zero_periods_by_default),
        "surfaces": misread(lambda p: {} if p.mesh.is_full_dimensional else {"circulations": None}),
        "periodic": misread(lambda p: {"material": 1} if p.mesh.is_periodic else {}),
        "rate": lambda problem, order: sound(problem, 1),
        "numbering": uncorrected,
        "orientation": spoiled(handed),
        "units": spoiled(rounded),
    }
}


@every_law("scheme")
def test_a_planted_fault_is_caught(law):
    assert_caught(law, FAULTS)


@every_plugin_and_law("scheme")
def test_our_schemes_obey(name, law):
    assert_obeyed(law, name, FEW - 1, seed=len(name))


@pytest.mark.parametrize("name", ["polynomial-fields", "strong-equation"])
def test_even_the_first_case_tells_a_scheme_from_zero(name):
    (law,) = (law for law in laws("scheme") if law.name == name)
    zero = spoiled(lambda solution: {"form": 0 * solution.form})
    assert law.run(zero, 1, shrinks=0).status == "failed"


def test_a_solve_that_gives_no_numbers_on_some_problems_is_no_refusal():
    singular = spoiled(lambda s: {"form": s.form * (np.nan if s.problem.cycles else 1)})
    verdict = laws("scheme")[0].run(singular, shrinks=0)
    assert verdict.status == "failed"
    assert "must be finite" in verdict.message


def test_a_narrow_scheme_is_tried_on_what_it_takes():
    def narrow(problem, order):
        if order > 1 or problem.mesh.dim < 3 or problem.tangential is not None:
            raise dec.DataError("order 1, in 3D, with u·n only.")
        return sound(problem, order)

    (law,) = (law for law in laws("scheme") if law.name == "weak-equation")
    status, passed, declined, message, _ = law.run(narrow, 2)
    assert (status, passed, message) == ("passed", 2, "order 1, in 3D, with u·n only.")
    assert declined > 0


@pytest.mark.parametrize(("n", "integral"), [(2, 2 * 6 / 5040), (3, 2 * 6 / 40320)])
def test_the_rule_of_the_laws_meets_dirichlets_formula(n, integral):
    rule = Rule(dec.testing.shapes.simplex(n))
    x, y = rule.points[..., :1], rule.points[..., -1:]
    assert rule.inner(x**2, y**3) == pytest.approx(integral)
