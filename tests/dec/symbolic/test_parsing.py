"""A formula means the same in SymPy as on arrays."""

import numpy as np
import pytest
import sympy

import dec
from dec.forms.fields import formulas
from dec.symbolic import d
from dec.symbolic.parsing import to_sympy

POINTS = np.random.default_rng(0).uniform(-2, 2, (40, 3))
CALLS = [f"{name}({', '.join('xyz'[:n])})" for name, (_, n) in formulas._FUNCTIONS.items()]
OTHERS = [
    "-X^2 + +y/3 - 1e-1*π*e**z",
    "x % -0.7",
    "(x < y <= 1) + 2*(x > 0 and y >= 0) + 4*(x > 1 or not z > 0)",
    "x if y > 0 and z < 1 else 2",
    "where(x < 0, 1, y) < 0.5",
]


@pytest.mark.parametrize("text", CALLS + OTHERS)
def test_both_routes_give_the_same_values(text):
    with np.errstate(all="ignore"):
        expected = formulas.parse(text, 3).evaluate(POINTS)
        values = formulas.from_sympy(to_sympy(text, 3), 3).evaluate(POINTS)
    assert np.allclose(values, expected, equal_nan=True)


@pytest.mark.parametrize("text", CALLS + OTHERS)
def test_derivatives_match_difference_quotients(text):
    f, step = formulas.parse(text, 3).evaluate, np.array([1e-6, 0, 0])
    derivative = d(text).as_field()[0].replace(sympy.DiracDelta, lambda *_: 0)
    with np.errstate(all="ignore"):
        expected = (f(POINTS + step) - f(POINTS - step)) / 2e-6
        values = np.broadcast_to(formulas.from_sympy(derivative, 3).evaluate(POINTS), len(POINTS))
    real = np.isfinite(expected)
    assert np.allclose(values[real], expected[real], atol=1e-6)


def test_decimals_are_exact():
    assert to_sympy("0.1 + 0.2 - 3e-1", 0) == 0


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "x.diff(x)",
        "Symbol(x)",
        "2x",
        "9^9^9",
        "(2*x)^(10^12)",
        "exp(10^12*log(2))",
        "floor(exp(exp(100)))",
        "1e999",
        "x/0",
        "x % 0",
        "sqrt(-1) < x",
    ],
)
def test_bad_formulas_are_refused(text):
    with pytest.raises(dec.DataError, match="in the formula"):
        to_sympy(text, 3)
