"""The language, against theorems and against the library's own matrices."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
from dec import weak
from dec.weak import (
    arguments,
    d,
    inner,
    integral,
    interior,
    jump,
    mean,
    minus,
    normal,
    plus,
    star,
    trace,
    wedge,
)
from tests.dec.mesh.geometries import by_lengths


def rough(shape, periodic=False, seed=0):
    """A box with its vertices moved and renumbered."""
    if periodic:
        return dec.meshes.box(shape, periodic=True)
    box, rng = dec.meshes.box(shape), np.random.default_rng(seed)
    points = box.points + rng.uniform(-0.15, 0.15, box.points.shape) / shape
    new = rng.permutation(len(points))
    return dec.Mesh(points[np.argsort(new)], new[box.cells])


MESHES = {
    "line": rough((4,)),
    "square": rough((3, 2)),
    "cube": rough((2, 1, 1)),
    "4D": rough((1, 1, 1, 1)),
    "torus": rough((3, 3), periodic=True),
    "cap": dec.meshes.sphere(2).submesh(np.flatnonzero(dec.meshes.sphere(2).centres()[:, 2] > 0)),
    "lengths": by_lengths(rough((2, 2))),
}


@st.composite
def spaces(draw):
    mesh = MESHES[draw(st.sampled_from(sorted(MESHES)))]
    order = draw(st.integers(1, 2 if mesh.dim > 2 else 3))
    family = ["full" if order > 1 and draw(st.booleans()) else "trimmed"] + ["trimmed"] * (
        mesh.dim - 1
    )
    V = dec.DeRham(mesh, order, family, conforming=draw(st.sampled_from(["curl", "div"])))
    return V, draw(st.integers(0, mesh.dim))


def noise(V, k, seed=0, unit=0):
    real, imag = np.random.default_rng([seed, k]).normal(size=(2, V.size(k)))
    return V.form(k, real + unit * imag)


def assert_same(A, B):
    assert abs(A - B).max() <= 1e-10 * max(abs(B).max(), 1e-3)


def value(*integrand, **where):
    return integral(*integrand, **where).value()


@given(spaces())
def test_mass_and_stiffness(space):
    V, k = space
    u, v = arguments(V, k)
    assert_same(integral(inner(u, v)).matrix(), V.mass(k))
    assert_same(integral(wedge(u, star(v))).matrix(), V.mass(k))
    assert_same(integral(inner(d(u), d(v))).matrix(), V.stiffness(k))


@given(spaces())
def test_stokes_in_each_cell(space):
    """∫ dω = ∮ ω for a product that jumps, so that d is more than that of the spaces."""
    V, k = space
    if V.dim == 1:
        ω = noise(V, 0) * star(noise(V, 1))
        around = inner(star(ω), normal)
    else:
        ω = noise(V, 0) ** 2 * wedge(noise(V, k % V.dim), star(noise(V, k % V.dim + 1)))
        around = ω
    inner_facets = jump(around)
    assert value(d(ω)) == pytest.approx(
        value(around, patch=True) + value(inner_facets, skeleton=True)
    )


@given(spaces())
def test_traces_do_not_jump(space):
    V, k = space
    a = noise(V, k)
    for form in a, d(a):
        assert value(abs(jump(trace(form))) ** 2, skeleton=True) < 1e-18 * a.d().norm() ** 2 + 1e-18


@given(spaces())
def test_the_identities_of_the_algebra(space):
    V, k = space
    a, b, X, n = noise(V, k), noise(V, k, 1), noise(V, 1, 2), V.dim

    def vanishes(term, beside):
        assert value(inner(term, term)) <= 1e-20 * value(inner(beside, beside))

    vanishes(star(star(a)) - (-1) ** (k * (n - k)) * a, a)
    vanishes(interior(X, wedge(X, a)) + wedge(X, interior(X, a)) - inner(X, X) * a, inner(X, X) * a)
    vanishes(d(wedge(X, a)) - wedge(d(X), a) + wedge(X, d(a)), inner(X, X) * a)
    vanishes(d(d(inner(a, b))), d(inner(a, b)) + X)


@given(spaces(), st.sampled_from([0, 1j]))
def test_a_matrix_gives_the_value_of_its_form(space, unit):
    V, k = space
    (u, v), X = arguments(V, k), noise(V, 1, 3, unit)
    a, b = noise(V, k, 1, unit), noise(V, k, 2, unit)
    F = integral(inner(interior(X, d(u)) + d(interior(X, u)), v))
    F += (
        integral(
            inner(weak.where(inner(mean(X.real), normal) > 0, plus(u), minus(u)), mean(v)),
            skeleton=True,
        )
        if k == 0
        else integral(inner(jump(u), jump(v)), skeleton=True)
    )
    F += integral(inner(X, normal) * inner(u, v), patch=True)
    expected = F.value({u: a, v: b})
    assert np.vdot(b.values, F.matrix() @ a.values) == pytest.approx(expected)
    assert np.vdot(b.values, F.vector({u: a})) == pytest.approx(expected)
    assert F.by_cell({u: a, v: b}).sum() == pytest.approx(expected)


@pytest.mark.parametrize("conforming", ["curl", "div"])
@pytest.mark.parametrize("name", ["square", "cube", "cap"])
def test_fields_and_tensors_mean_what_they_mean_elsewhere(name, conforming):
    V = dec.DeRham(MESHES[name], 2, conforming=conforming)
    for k in range(V.dim + 1):
        (u, v), size = arguments(V, k), V.basis(k).proxy.size
        f = ["x*y", "1 + 2j*x", "sin(y)"][:size] if size > 1 else "x*y + j"
        A = np.eye(size) + 0.3 if size > 1 else "2 + x"
        assert abs(integral(inner(V.field(k, f), v)).vector() - V.load(k, f)).max() < 1e-6
        assert_same(integral(inner(u, v, A)).matrix(), V.mass(k, A))


def test_a_skew_tensor_acts_on_the_first_factor():
    V = dec.DeRham(dec.meshes.box((1, 1)))
    x, y = V.field(1, [1, 0]), V.field(1, [0, 1j])
    assert value(inner(x, y, [[0, 0], [3, 0]])) == pytest.approx(-3j)


def test_the_derivative_of_a_field():
    V = dec.DeRham(rough((6, 6)))
    error = d(V.field(1, ["x*y^2", "sin(x)"])) - V.field(2, "cos(x) - 2*x*y")
    assert value(inner(error, error)) < 1e-16


def test_regions_patches_and_arrays_by_cell():
    mesh = dec.meshes.box((4, 2))
    is_left = mesh.centres()[:, 0] < 0.5
    cut = np.flatnonzero(mesh.centres(1)[:, 0] == 0.5)
    V = dec.DeRham(mesh.with_groups({"left": is_left, "right": ~is_left}, {"cut": cut}))
    one, f = V.field(0, 1), V.field(0, {"left": 2, "right": "8*x"})
    assert value(one, "left") == pytest.approx(0.5)
    assert value(f) == pytest.approx(1 + 3)
    assert value(V.field(0, np.where(is_left, 2, 0))) == pytest.approx(1)
    assert value(V.field(0, {"x1": 5, "y0": "x"}), patch=True) == pytest.approx(5.5)
    assert value(f, "left", "cut") == pytest.approx(2)
    assert value(jump(f), patch="cut") == pytest.approx(2 - 4)  # the normal is along +x
    assert value(inner(V.field(1, [1, 0]), normal), "right", "cut") == pytest.approx(-1)
    w = V.interpolate(1, [0, 3])
    assert value(trace(w), patch="cut") == pytest.approx(w.integrate(V.mesh.chain("cut")))
    assert value(one, "left", skeleton=True) == pytest.approx(0.5 + 1 + 4 * np.hypot(0.25, 0.5))
    u, v = arguments(V, 1)
    tensors = np.where(is_left[:, None, None], [[2, 1], [1, 2]], np.eye(2))
    by_region = integral(inner(u, v, {"left": [[2, 1], [1, 2]], "right": 1})).matrix()
    assert_same(by_region, V.mass(1, tensors))


def test_unknowns_of_different_spaces_give_blocks():
    mesh = MESHES["square"]
    V, W = dec.DeRham(mesh, essential=True), dec.DeRham(mesh, 2)
    (p, q), (u, v) = arguments(V, 0), arguments(W, 1)
    G = W.mass(1) @ W.d(0) @ V.inclusion(0, W)
    assert_same(integral(inner(d(p), v)).matrix(), G)
    A = integral(inner(d(p), v) + 2 * inner(u, d(q))).matrix([u, p]).toarray()
    assert_same(A[: W.size(1), W.size(1) :], G.toarray())
    assert_same(A[W.size(1) :, : W.size(1)], 2 * G.T.toarray())


@pytest.mark.parametrize(
    "f",
    [
        weak.exp,
        weak.sin,
        weak.cos,
        weak.sinh,
        weak.cosh,
        weak.tanh,
        weak.arctan,
        weak.log,
        weak.sqrt,
        abs,
        lambda a: 2**a,
        lambda a: a**a,
        lambda a: 1 / a,
        lambda a: weak.maximum(a, 9) * weak.minimum(a, 9),
        weak.function(
            np.cbrt, lambda a: np.cbrt(a) / (3 * a), lambda a: -2 * np.cbrt(a) / (9 * a**2)
        ),
    ],
)
def test_two_derivatives_against_differences(f):
    V = dec.DeRham(MESHES["square"], 2)
    (u, _), a, δ = arguments(V, 0), V.interpolate(0, "1 + x*x"), 1e-6 * noise(V, 0)
    energy = integral(f(u) * inner(d(u), d(u)))
    F = energy.derivative()
    change = energy.value({u: a + δ}) - energy.value({u: a - δ})
    assert 2 * F.vector({u: a}) @ δ.values == pytest.approx(change, rel=1e-6)
    change = F.vector({u: a + δ}) - F.vector({u: a - δ})
    assert abs(2 * F.jacobian({u: a}) @ δ.values - change).max() < 1e-6 * abs(change).max()


def test_conditions_and_numpys_numbers():
    x = dec.DeRham(dec.meshes.box((4,))).field(0, "x")
    assert value((x > 0.25) & (np.float64(0.5) > x)) == pytest.approx(0.25)
    assert value(np.float64(2) * ((x < 0.25) | (x > 0.5))) == pytest.approx(1.5)


def test_a_square_of_a_length_has_its_second_derivative_at_zero():
    V = dec.DeRham(MESHES["square"])
    u, _ = arguments(V, 1)
    assert_same(integral(abs(u) ** 2 / 2).derivative().jacobian({u: 0}), V.mass(1))


def test_many_inner_facets_are_taken_in_batches():
    V = dec.DeRham(dec.meshes.box((6, 6, 6)))
    (u, v), a = arguments(V, 0), noise(V, 0)
    F = integral(inner(jump(d(u)), jump(d(v))), skeleton=True)
    assert F.matrix() @ a.values == pytest.approx(F.vector({u: a}))


def test_a_higher_order_takes_the_contraction_in_two_steps():
    V = dec.DeRham(MESHES["cube"], 3)
    u, v = arguments(V, 1)
    assert_same(integral(inner(u, v, "1 + x*y")).matrix(), V.mass(1, "1 + x*y"))


def test_notation():
    V = dec.DeRham(MESHES["square"].with_groups({"a_$}": [0]}))
    (u, v), X = arguments(V, 1, "E w"), V.field(1, ["-y", "x"], "X")
    F = integral(inner(interior(X, d(u)), v) - 2 * inner(u, v), "a_$}")
    assert str(F) == "∫_(a_$}) (⟨i_X dE, w⟩ - 2·⟨E, w⟩)"
    assert F._repr_latex_() == (
        r"$\displaystyle \int_{\mathrm{a\_\$\}}} (\langle \iota_{X}\mathrm{d}E, w\rangle - "
        r"2\,\langle E, w\rangle)$"
    )
    assert wedge(u, star(v))._repr_latex_() == r"$E\wedge {\star}w$"


def test_a_term_of_forms_pickles():
    a = noise(dec.DeRham(MESHES["square"]), 1)
    assert pickle.loads(pickle.dumps(integral(inner(a, a)))).value() == pytest.approx(a.norm() ** 2)


V = dec.DeRham(MESHES["square"])
(u, v), (p, q) = arguments(V, 1, "u v"), arguments(V, 0, "p q")
OTHER = noise(dec.DeRham(MESHES["torus"]), 1)
BOOK = dec.DeRham(dec.Mesh([[0, 0], [1, 0], [0, 1], [-1, 0]], [[0, 1], [0, 2], [0, 3]]))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: u + p, "in u \\+ p, u has the degree 1, and p has the degree 0"),
        (lambda: inner(d(u), v), "in ⟨du, v⟩"),
        (lambda: u * v, "wedge or inner"),
        (lambda: weak.exp(u), "needs a 0-form"),
        (lambda: interior(p, u), "vector comes first"),
        (lambda: inner(u, v, u), "scalar or a tensor"),
        (lambda: inner(u, [1, 0]), "V.field"),
        (lambda: inner(u, OTHER), "different meshes"),
        (lambda: integral(p) + integral(inner(OTHER, OTHER)), "different meshes"),
        (lambda: max(p, 0), "weak.where"),
        (lambda: np.sin(p), "weak.sin"),
        (lambda: integral(1), "no mesh"),
        (lambda: integral(u), "u has the degree 1"),
        (lambda: integral(p, degree=-1), "degree of a quadrature"),
        (lambda: integral(p, patch=True, skeleton=True), "patch alone"),
        (lambda: integral(q * q), "q·q is not linear in the test form"),
        (lambda: integral(weak.sin(q)), r"sin\(q\) is not linear"),
        (lambda: integral(p * q + p), "which p lacks"),
        (lambda: integral(p * q) - integral(p), "has none"),
        (lambda: integral(p * q) + 1, "only an integral"),
        (lambda: integral(p * q) * p, "inside it"),
        (lambda: integral(inner(u, normal)), "n is defined on facets"),
        (lambda: integral(inner(u, jump(v)), skeleton=True), "u has two values"),
        (lambda: integral(inner(d(p), normal) * jump(q), skeleton=True), "dp has two values"),
        (lambda: integral(inner(jump(u), mean(v)), skeleton=True), "changes its sign"),
        (lambda: integral(minus(p) * q, patch=True).matrix(), "no value on the boundary"),
        (lambda: integral(BOOK.field(0, 1), skeleton=True), "more than two cells"),
        (lambda: integral(p * p * q).matrix(), "jacobian"),
        (lambda: integral(p * q).vector(), "depends on the unknown p"),
        (lambda: integral(q).value(), "test form q"),
        (lambda: integral(q).matrix(), "Use vector"),
        (lambda: integral(p).vector({p: 1}), "derivative"),
        (lambda: integral(p * q).derivative(), "no test form"),
        (lambda: integral(p * q).matrix([u]), "not among"),
        (lambda: integral(p * q).matrix([q]), "give an unknown"),
        (lambda: integral(p).value({p: noise(V, 1)}), "cannot take"),
        (lambda: integral(p).value([1]), "as a dict"),
        (lambda: integral(weak.log(p)).value({p: -1}), "log.* is not finite near"),
        (lambda: integral(p > 0).value({p: 1j}), "no order"),
        (lambda: integral(weak.function(np.sin)(p) * q).jacobian({p: 0}), "derivative of sin"),
        (lambda: integral(weak.function(np.ravel)(p)).value({p: "x"}), "for each entry"),
        (lambda: V.field(0, np.ones(50)), "each of the 12 cells"),
        (lambda: arguments(V.mesh, 0), "DeRham"),
        (lambda: arguments(V, 0, "u"), "two names"),
    ],
)
def test_bad_input_shows_the_term(mistake, message):
    with pytest.raises(dec.DataError, match=message):
        mistake()
