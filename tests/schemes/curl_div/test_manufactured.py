"""The solution of a manufactured problem converges to the field that it was made from."""

import numpy as np
import pytest
import sympy

import dec
import schemes
from dec import meshes, symbolic
from tests import shapes

# Each holds a field that circles the hole and one that leaves it, which only periods can tell.
PLANE = ["sin(y) + (x - 3*y)/(x^2 + y^2)", "x*y + (y + 3*x)/(x^2 + y^2)"]
SPACE = [f"{PLANE[0]} + z", PLANE[1], "cos(x)*z"]
TENSOR = [["3 + x/2", 1, 0], [1, 2, 0], [0, 0, "1 + z^2"]]


def rate(make, field, **options):
    problems = [schemes.manufactured(make(cuts), field, **options) for cuts in (1, 2)]
    coarse, fine = (schemes.solve(problem).error(problem.exact) for problem in problems)
    return np.log2(coarse / fine)


@pytest.mark.parametrize("tangential", [None, True, "inner", ["inner", "outer"]])
def test_first_order_on_an_annulus(tangential):
    options = {"material": "3 + x", "tangential": tangential}
    assert rate(lambda cuts: meshes.ring(4 * cuts, dim=2), PLANE, **options) > 0.95


@pytest.mark.parametrize("tangential", [None, True, ["inner", "outer"]])
def test_first_order_on_a_ring_with_a_tensor(tangential):
    options = {"material": TENSOR, "tangential": tangential}
    assert rate(lambda cuts: meshes.ring(2 * cuts), SPACE, **options) > 0.9


def test_first_order_round_a_cavity():
    field = symbolic.d("1/sqrt(x^2 + y^2 + z^2)") + symbolic.from_field(1, ["-y/9", "x/9", 0], 3)
    assert rate(lambda cuts: shapes.shell(2 * cuts), field, tangential=True) > 0.9


def test_the_corner_singularity_has_the_rate_two_thirds():
    field = symbolic.d("hypot(x, y)^(2/3) * cos(2/3 * (atan2(y, x) % (2*pi)))", 2)
    assert rate(lambda cuts: meshes.l_shape(8 * cuts), field) == pytest.approx(2 / 3, abs=0.05)


@pytest.mark.parametrize("tangential", [None, True, "x0"])
@pytest.mark.parametrize(
    "field",
    [
        ["sin(pi*x)*cos(pi*y)", "-cos(pi*x)*sin(pi*y)"],  # no div, and u·n is rounding noise
        ["cos(pi*x)*sin(pi*y)", "sin(pi*x)*cos(pi*y)"],  # likewise for curl and u × n
        ["sin(pi*x)*y", "0"],
    ],
)
def test_data_that_vanish(field, tangential):
    assert rate(lambda cuts: meshes.box((16 * cuts,) * 2), field, tangential=tangential) > 0.95


@pytest.mark.parametrize("tangential", [None, True, ["x0", "x1"]])
def test_a_constant_is_reproduced(tangential):
    mesh = shapes.renumbered(shapes.block(3, handles=2, cavities=1), 1)
    problem = schemes.manufactured(mesh, [1, 2, 3], np.diag([1.0, 2, 5]), tangential)
    assert schemes.solve(problem).error([1, 2, 3]) < 1e-7


def test_the_derived_data():
    x, y = sympy.symbols("x y", positive=True)
    problem = schemes.manufactured(meshes.box((2, 2)), sympy.Matrix([x * y, x]), material=1 + x)
    x, y = symbolic.coordinates(2)
    assert (problem.curl, problem.div.expand()) == (1 - x, y + 2 * x * y)
    assert problem.exact == [x * y, x]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"material": {"iron": 2}}, "by region"),
        ({"material": "where(x < 0.5, 1, 2)"}, r"material jumps at \(0.5"),
        ({"field": ["atan2(y - 0.3, x - 2)", 0]}, "field jumps"),
        ({"material": [1, 2]}, "2 × 2 tensor"),
        ({"material": -1}, "positive"),
        ({"field": ["x", "y", "0"]}, "2 components, not 3"),
        ({"field": lambda p: p}, "no symbolic scalar"),
        ({"field": [sympy.Symbol("a"), 0]}, "no variable 'a'"),
        ({"field": symbolic.d("x")}, "1-form in"),
        ({"tangential": "left"}, "no patch 'left'"),
        ({"tangential": {"x0": 0}}, "names"),
        ({"mesh": meshes.ring(1, dim=2), "field": PLANE, "tangential": "section"}, "inside"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(dec.DataError, match=message):
        schemes.solve(
            schemes.manufactured(**{"mesh": meshes.box((4, 4)), "field": ["x", "y"], **arguments})
        )


@pytest.mark.parametrize("field", [["x - 1/2", 0], [1, "x"]])
def test_a_field_that_jumps_across_a_seam_is_refused(field):
    with pytest.raises(dec.DataError, match="across the glued sides"):
        schemes.manufactured(dec.meshes.box((3, 2), (True, False)), field)


def test_a_field_with_the_symmetry_of_a_sector_passes_its_seam():
    strip = dec.meshes.box((3, 2))
    angle, radius = strip.points[:, 0], 1 + strip.points[:, 1]
    points = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    pairs = np.column_stack([np.flatnonzero(angle == 0), np.flatnonzero(angle == 1)])
    sector, field = dec.Mesh(points, strip.cells).glue(pairs), ["x - y", "x + y"]
    assert schemes.solve(schemes.manufactured(sector, field), order=2).error(field) < 1e-8


@pytest.mark.parametrize(
    "formula", ["sin(" * 150 + "x" + ")" * 150, "*".join(["sin(x + y)"] * 150)]
)
def test_a_formula_that_sympy_would_choke_on_is_refused(formula):
    with pytest.raises(dec.DataError, match="a symbolic formula may have"):
        schemes.manufactured(dec.meshes.box((2, 2)), [formula, 0])


def test_nested_maxima_are_derived():
    problem = schemes.manufactured(dec.meshes.box((2, 2)), ["max(x, max(x, max(x, y + 1)))", 0])
    assert dec.DeRham(problem.mesh).interpolate(2, problem.curl).error(-1) < 1e-12


def test_a_huge_power_is_not_expanded():
    problem = schemes.manufactured(dec.meshes.box((2, 2)), ["(x/2 + y/2)^9999"] * 2)
    assert problem.curl == 0
