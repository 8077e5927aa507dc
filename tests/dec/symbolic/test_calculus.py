"""The identities of exterior calculus, and the conventions that tie forms to fields."""

import pickle
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import dec
from dec.symbolic import SymbolicForm, coordinates, d, differentials, from_field
from tests.strategies import generators

x, y, z = coordinates(3)
dx, dy, dz = differentials(3)
degrees = st.integers(1, 5).flatmap(lambda n: st.tuples(st.just(n), st.integers(0, n)))
few = settings(max_examples=settings().max_examples // 2)


def polynomial(rng, n):
    X = coordinates(n)
    return sum(int(rng.integers(1, 4)) * sympy.prod(rng.choice(X, i)) for i in (1, 3))


def form(rng, n, k):
    indices = rng.permutation(list(combinations(range(n), k)))[:3]
    return SymbolicForm(k, n, {tuple(K): polynomial(rng, n) for K in indices})


@given(generators, degrees)
def test_d_twice_is_zero_and_the_star_twice_a_sign(rng, degree):
    n, k = degree
    α = sympy.sin(polynomial(rng, n)) * form(rng, n, k)
    assert α != 0
    assert d(d(α)) == 0
    assert α.star().star() == (-1) ** (k * (n - k)) * α
    assert (α * α.star()).as_field() == sum(f**2 for f in α.components.values())


@given(generators, degrees)
def test_leibniz_and_graded_commutativity(rng, degree):
    n, k = degree
    α, β = form(rng, n, k), form(rng, n, m := int(rng.integers(max(n - k, 1))))
    assert d(α * β) == d(α) * β + (-1) ** k * α * d(β)
    assert α.wedge(β) == (-1) ** (k * m) * β.wedge(α)


@few
@given(generators, degrees)
def test_cartans_formula_is_the_derivative_along_the_flow(rng, degree):
    n, k = degree
    α, v, t = form(rng, n, k), [polynomial(rng, n) for _ in range(n)], sympy.Symbol("t")
    moved = α.pullback([a + t * b for a, b in zip(α.coordinates, v, strict=True)])
    rate = {K: f.diff(t).subs(t, 0) for K, f in moved.components.items()}
    assert α.lie(v) == α.lie(from_field(1, v, n)) == SymbolicForm(k, n, rate)


@few
@given(generators, degrees)
def test_the_codifferential_is_adjoint_to_d(rng, degree):
    n, k = degree[0], max(degree[1], 1)
    X = coordinates(n)
    α, β = sympy.prod(a * (1 - a) for a in X) * form(rng, n, k - 1), form(rng, n, k)

    def inner(a, b):
        """On the unit cube, on whose sides α vanishes."""
        dot = sum(f * b.components.get(K, 0) for K, f in a.components.items())
        return sum(
            c / sympy.prod(p + 1 for p in powers) for powers, c in sympy.Poly(dot, X).terms()
        )

    assert inner(d(α), β) == inner(α, β.codifferential())


@few
@given(generators, degrees)
def test_the_laplacian_acts_on_each_component(rng, degree):
    α = form(rng, *degree)
    expected = {K: -sum(f.diff(a, 2) for a in α.coordinates) for K, f in α.components.items()}
    assert α.laplacian() == SymbolicForm(α.degree, α.dim, expected)


@few
@given(generators, st.integers(1, 3), st.integers(2, 3), st.integers(0, 1))
def test_pullback_commutes_with_d_and_wedge(rng, m, n, k):
    α, β, Y = form(rng, n, k), form(rng, n, 1), coordinates(m)
    φ = [sympy.prod(rng.choice(Y, 2)) + i * Y[i % m] for i in range(n)]
    assert d(α).pullback(φ, m) == d(α.pullback(φ, m))
    assert (α * β).pullback(φ, m) == α.pullback(φ, m) * β.pullback(φ, m)


def test_polar_coordinates():
    r, θ = sympy.symbols("r theta", positive=True)
    (dr, dθ), polar = differentials((r, θ)), [r * sympy.cos(θ), r * sympy.sin(θ), 0]
    assert (dx * dy).pullback(polar, (r, θ)) == r * dr * dθ
    assert repr(((x * dy - y * dx) / (x**2 + y**2)).pullback(polar, (r, θ)).simplify()) == "dtheta"
    with pytest.raises(dec.DataError, match="Name its coordinates"):
        dx.pullback(polar)


@pytest.mark.parametrize(("n", "conforming"), [(2, "curl"), (2, "div"), (3, "curl"), (4, "curl")])
def test_fields_follow_the_conventions_of_discrete_forms(n, conforming):
    V, rng = dec.DeRham(dec.meshes.box((1,) * n), conforming=conforming), np.random.default_rng(n)
    for k in range(n):
        α = form(rng, n, k)
        assert from_field(k, α.as_field(conforming), n, conforming) == α
        derivative = V.interpolate(k + 1, d(α).as_field(conforming))
        assert np.allclose(V.interpolate(k, α.as_field(conforming)).d().values, derivative.values)


def test_a_coordinate_is_known_by_its_name_and_is_real():
    mine, a = sympy.Symbol("x", positive=True), sympy.Symbol("a", positive=True)
    assert d(a * mine * x) == 2 * a * x * dx
    assert mine * dy - x * dy == 0
    assert SymbolicForm(1, (mine, y, z), {(0,): mine}) == x * dx
    assert d(abs(x)).as_field() == [sympy.sign(x), 0, 0]
    assert d(d(sympy.Function("f")(mine, y, z))) == 0


def test_arithmetic_and_equality():
    assert np.float64(2) * dx / 4 == 0.5 * dx == dx * Fraction(1, 2) == np.int64(1) * dx / "2"
    assert sum([dx, dy]) - dy == dx != dy
    assert SymbolicForm(2, 3, {(1, 0): 1, (2, 2): 5}) == -dx * dy
    assert (
        (sympy.sin(x) ** 2 + sympy.cos(x) ** 2) * dx == dx != (1 + sympy.Rational(1, 10**60)) * dx
    )
    assert 1 - from_field(0, "x", 3) == 1 - x
    assert dx not in (differentials(2)[0], dx * dy, None)
    assert len({dx, pickle.loads(pickle.dumps(dx))}) == 1
    assert from_field(1, sympy.Matrix([y, 0, 0]), 3) == y * dx
    with pytest.raises(AttributeError):
        dx.degree = 2
    with pytest.raises(TypeError):
        dx.components[0,] = 2


def test_forms_are_written_as_on_paper():
    α = (x + 1) * dy * dz - 2 * y * dx * dy - dx * dz
    assert repr(α) == "-2*y dx∧dy - dx∧dz + (x + 1) dy∧dz"
    assert (repr(d(dx)), repr(from_field(0, "x - 1", 1))) == ("0", "x - 1")
    latex = r"\left(x + 1\right)\,\mathrm{d}x \wedge \mathrm{d}y"
    assert ((x + 1) * dx * dy)._repr_latex_() == f"${latex}$"
    assert sympy.latex((x + 1) * dx * dy) == latex


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: dx + dx * dy, "degrees 1 and 2"),
        (lambda: dx + 1, "degrees 1 and 0"),
        (lambda: dx * differentials(2)[0], "same coordinates"),
        (lambda: dx / 0, "no symbolic scalar"),
        (lambda: dx.interior([1, 2]), "3 components, not 2"),
        (lambda: from_field(4, 1, 3), "degrees 0 to 3"),
        (lambda: from_field(1, ["x", "z"], 2), "no coordinate 'z'"),
        (lambda: from_field(0, np.sin, 2), "no symbolic scalar"),
        (lambda: from_field(0, float("nan"), 2), "no symbolic scalar"),
        (lambda: dx.as_field("grad"), "no conformity"),
        (lambda: SymbolicForm(1, 2, {(2,): 1}), "from 0 to 1"),
        (lambda: SymbolicForm(1, 2, [1, 2]), "use from_field"),
        (lambda: coordinates((x, x)), "distinct names"),
        (lambda: coordinates(0), "1 or more"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(dec.DataError, match=message):
        mistake()
