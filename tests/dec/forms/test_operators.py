import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
from dec.testing import boxes, forms, polynomial_forms, spaces
from tests import shapes
from tests.strategies import close, generators


@given(spaces(essential=(None, True, "x0")), generators, st.data())
def test_the_codifferential_is_the_adjoint_of_d(V, rng, data):
    k = rng.integers(V.dim)
    u, v = data.draw(forms(V, k)), data.draw(forms(V, k + 1))
    size = u.d().norm() * v.norm()
    assert u.inner(v.codifferential()) == pytest.approx(u.d().inner(v), abs=1e-9 * size)
    δv = v.codifferential()
    assert δv.codifferential().norm() <= 1e-7 * δv.norm()
    assert v.inner(v.laplacian()) == pytest.approx(v.d().norm() ** 2 + δv.norm() ** 2)


def test_the_codifferential_and_the_laplacian_have_the_signs_of_the_calculus():
    V = dec.DeRham(dec.meshes.box((2, 2)), 4)
    assert V.interpolate(1, ["x*(1 - x)", 0]).codifferential().error("2*x - 1") < 1e-10
    assert V.interpolate(0, "x^2*(1 - x)^2").laplacian().error("-2 + 12*x - 12*x^2") < 1e-9


@given(spaces(boxes((1, 2, 3)), essential=(None, "x0")), generators, st.data())
def test_leibniz_rule_and_graded_commutativity(V, rng, data):
    k = int(rng.integers(V.dim + 1))
    j = int(rng.integers(V.dim + 1 - k))
    u, v = data.draw(forms(V, k)), data.draw(forms(V, j))
    assert close(u.wedge(v), (-1) ** (k * j) * v.wedge(u))
    assert close(u.wedge(v).d(), u.d().wedge(v) + (-1) ** k * u.wedge(v.d()))


@given(boxes(dims=(1, 2, 3)), st.sampled_from(("curl", "div")), generators, st.data())
def test_the_operators_are_the_symbolic_ones_where_the_space_holds_the_result(
    mesh, conforming, rng, data
):
    V, n = dec.DeRham(mesh, 3, conforming=conforming), mesh.dim
    k = int(rng.integers(n + 1))
    α, β = (
        data.draw(polynomial_forms(n, k, 1)),
        data.draw(polynomial_forms(n, int(rng.integers(n + 1 - k)), 1)),
    )
    X = [data.draw(polynomial_forms(n, 0, 1)).as_field() for _ in range(n)]
    u = V.interpolate(k, α)
    assert u.wedge(V.interpolate(β.degree, β)).error(α * β) < 1e-9
    assert u.star().error(α.star()) < 1e-9
    assert u.lie(X).error(α.lie(X)) < 1e-8
    assert not k or u.interior(X).error(α.interior(X)) < 1e-9


def test_the_lie_derivative_is_the_rate_of_change_along_the_flow():
    V = dec.DeRham(dec.meshes.box((2, 2)), 3)
    t = dec.symbolic.coordinates(3)[2]
    ω = dec.symbolic.from_field(1, ["x*y", "x^2"], 2)
    x, y = ω.coordinates
    flowed = ω.pullback([x - t * y, y + t * x]).as_field()
    assert V.interpolate(1, ω).lie(["-y", "x"]).error([f.diff(t).subs(t, 0) for f in flowed]) < 1e-9


def test_the_two_identifications_differ_by_a_quarter_turn():
    mesh = shapes.renumbered(dec.meshes.box((2, 3)), 1)
    curl, div = (dec.DeRham(mesh, 2, conforming=word) for word in ("curl", "div"))
    assert div.flat(["x", "2*y"]).values == pytest.approx(curl.flat(["-2*y", "x"]).values)
    assert div.flat(["x", "2*y"]).d().error(3) < 1e-12
    assert div.interpolate(0, "x*y").d().error(["x", "-y"]) < 1e-12


def test_on_a_surface_a_flux_has_the_surface_divergence():
    tilted = shapes.moved(dec.meshes.box((2, 2)), lambda p: p @ [[0.6, 0, -0.8], [0, 1, 0]])
    u = dec.DeRham(shapes.renumbered(tilted, 2), 2, conforming="div").flat(["x", "2*y", "z"])
    assert u.error(["x", "2*y", "z"]) < 1e-12
    assert u.d().error(3) < 1e-12


@given(boxes(dims=(2, 3)), generators)
def test_sharp_undoes_flat(mesh, rng):
    V, A = dec.DeRham(mesh, 2), rng.normal(size=(mesh.dim, mesh.dim))
    u = V.flat(mesh.points @ A, at="points")
    assert u.sharp(at="points") == pytest.approx(mesh.points @ A)
    assert u.sharp() == pytest.approx(mesh.centres() @ A)
    constant = np.tile(A[0], (len(mesh.cells), 1))
    assert dec.DeRham(mesh).flat(constant, at="cells").sharp() == pytest.approx(constant)


def test_misuse_is_named():
    mesh = dec.meshes.box((2, 2))
    V = dec.DeRham(mesh, 2)
    u = V.interpolate(1, [1, 0])
    (x, y), (dx, _) = dec.symbolic.coordinates(2), dec.symbolic.differentials(2)
    for call, message in [
        (lambda: u.wedge(dec.DeRham(mesh).flat([1, 0])), "different spaces"),
        (lambda: u + dec.DeRham(mesh, 2, "full").flat([1, 0]), "different spaces"),
        (lambda: u.wedge([1, 0]), "needs a Form"),
        (lambda: u.interior([1, 0, 0]), "vector of 2 components"),
        (lambda: u.lie(["log(x - 1)", 0]), "not finite at"),
        (lambda: u([[2, 2]]), r"\(2, 2\) lies outside"),
        (lambda: u.d().sharp(), "needs a 1-form"),
        (lambda: u.d().trace(), "has no trace"),
        (lambda: V.flat(np.zeros((3, 2)), at="cells"), r"shape \(8, 2\)"),
        (lambda: V.interpolate(2, dx), "must be a 2-form, not a 1-form"),
        (lambda: V.flat(dec.symbolic.SymbolicForm(1, (y, x), {(0,): 1})), r"form in \(y, x\)"),
        (lambda: V.lifting(1, dec.DeRham(mesh).flat([1, 0]).trace()), "not a trace of"),
        (lambda: V.star(1), "needs order 1"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            call()


def test_the_star_of_a_form_past_the_end_has_no_values():
    u = dec.DeRham(dec.meshes.box((1, 1))).interpolate(2, "x")
    assert u.d().star().d().norm() == 0


def test_rows_of_unequal_lengths_are_refused():
    V = dec.DeRham(dec.meshes.box((1, 1)))
    with pytest.raises(dec.DataError, match="4 values"):
        V.form(0, [[1], [1, 2]])
    with pytest.raises(dec.DataError, match="vectors at the cells"):
        V.flat([[1], [1, 2]], at="cells")


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("cuts", [2, 6])
def test_the_lie_derivative_is_exact_though_cartans_terms_leave_the_space(order, cuts):
    walled = dec.DeRham(dec.meshes.box((cuts, cuts)), order, essential="x0")
    assert walled.flat([1, 0]).lie([1, 0]).norm() < 1e-11
    assert walled.flat([1, 0]).lie(["x", "y^2"]).error([1, 0]) < 1e-11
    assert walled.unconstrained.flat(["-y", "x"]).lie(["-y", "x"]).norm() < 1e-11


def test_a_result_that_the_essential_wall_cuts_off_gets_a_warning():
    V = dec.DeRham(dec.meshes.box((3, 3)), 2, essential="x0")
    dx, x = V.flat([1, 0]), V.interpolate(0, "x")
    for operation in dx.star, lambda: dx.interior([1, 0]), lambda: x.lie([1, 0]):
        with pytest.warns(dec.MeshWarning, match="trace on the essential part"):
            operation()
    assert dx.interior(["x", 0]).error("x") < 1e-11
    assert x.wedge(dx).star().error([0, "x"]) < 1e-11
