from itertools import combinations_with_replacement
from math import comb, factorial, prod

import numpy as np
import pytest
import scipy.linalg
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import dec
from dec.elements.quadrature import rule
from dec.forms.assembly.wedges import wedge_load, wedge_products
from dec.forms.fields.samples import QuadraturePoints
from dec.testing import boxes, polynomial_forms
from tests import shapes
from tests.strategies import X, generators, seeds


def inner_points(mesh, rng):
    return np.einsum(
        "ni,nij->nj", rng.dirichlet([3] * (mesh.dim + 1), len(mesh.cells)), mesh.corners()
    )


@given(st.integers(0, 4), st.integers(0, 7))
def test_quadrature_meets_dirichlets_formula(n, degree):
    points, weights = rule(n, degree)
    assert (weights > 0).all()
    for factors in combinations_with_replacement(range(n + 1), degree):
        powers = np.bincount(factors, minlength=n + 1)
        exact = factorial(n) * prod(map(factorial, powers)) / factorial(n + degree)
        assert weights @ (points**powers).prod(axis=1) == pytest.approx(exact, rel=1e-12)


@given(boxes(), st.data())
def test_interpolation_commutes_with_d(mesh, data):
    V, n = dec.DeRham(mesh), mesh.dim
    for k in range(n):
        form = data.draw(polynomial_forms(n, k, 3))
        derivative = V.interpolate(k + 1, form.d().as_field())
        assert np.allclose(
            V.interpolate(k, form.as_field()).d().values, derivative.values, atol=1e-12
        )


def test_interpolation_of_smooth_fields_commutes_with_d_to_quadrature():
    V = dec.DeRham(dec.meshes.box((3, 3, 3)))
    curl = V.interpolate(1, ["sin(y)", "exp(z)", "cos(x)"]).d()
    assert np.allclose(
        curl.values, V.interpolate(2, ["-exp(z)", "sin(x)", "-cos(y)"]).values, atol=1e-11
    )


@given(boxes(), generators)
def test_stokes_for_forms(mesh, rng):
    V = dec.DeRham(mesh)
    for k in range(mesh.dim):
        u = V.form(k, rng.normal(size=V.sizes[k]))
        c = dec.Chain(mesh.complex, k + 1, rng.integers(-3, 4, V.sizes[k + 1]))
        assert u.d().integrate(c) == pytest.approx(u.integrate(c.boundary()), abs=1e-10)


@given(boxes(), generators)
def test_constants_are_reproduced_with_their_norm(mesh, rng):
    V, n = dec.DeRham(mesh), mesh.dim
    for k in range(n + 1):
        c = rng.normal(size=comb(n, k))
        u = V.interpolate(k, c)
        assert np.allclose(u(inner_points(mesh, rng)).reshape(-1, len(c)), c)
        assert u.norm() ** 2 == pytest.approx(c @ c * mesh.volumes().sum())
        assert u.error(c) < 1e-12
        assert np.allclose(V.project(k, c).values, u.values)


@given(boxes(), generators)
def test_a_form_is_its_own_interpolant_and_projection(mesh, rng):
    V = dec.DeRham(mesh)
    for k in range(mesh.dim + 1):
        u = V.form(k, rng.normal(size=V.sizes[k]))
        assert np.allclose(V.interpolate(k, u).values, u.values)
        assert np.allclose(V.project(k, u).values, u.values)
        λ = rng.dirichlet(np.ones(mesh.dim + 1), 5)
        inside = u.sample(QuadraturePoints(mesh, np.arange(len(mesh.cells)), λ))
        assert np.allclose(u(np.concatenate(λ @ mesh.corners())), np.concatenate(inside))


@given(boxes(dims=(1, 2, 3)), generators, st.data())
def test_projection_is_orthogonal(mesh, rng, data):
    V, n = dec.DeRham(mesh), mesh.dim
    for k in range(n + 1):
        f = data.draw(polynomial_forms(n, k, 2)).as_field()
        p, other = V.project(k, f), V.form(k, rng.normal(size=V.sizes[k]))
        assert other.error(f) ** 2 == pytest.approx(p.error(f) ** 2 + (p - other).norm() ** 2)


@given(boxes(dims=(2, 3)), seeds, generators, st.data())
def test_fields_do_not_depend_on_the_numbering(mesh, seed, rng, data):
    points, n = inner_points(mesh, rng), mesh.dim
    V, W = dec.DeRham(mesh), dec.DeRham(shapes.renumbered(mesh, seed))
    for k in range(n + 1):
        f = data.draw(polynomial_forms(n, k, 2)).as_field()
        assert np.allclose(V.interpolate(k, f)(points), W.interpolate(k, f)(points))
        assert np.allclose(V.project(k, f)(points), W.project(k, f)(points))


@given(boxes(dims=(1, 2, 3)), generators)
def test_mass_matrices_scale_with_the_units_and_ignore_the_embedding(mesh, rng):
    n = mesh.dim
    frame = np.linalg.qr(rng.normal(size=(n + 1, n + 1)))[0][:n]
    V, W = dec.DeRham(mesh), dec.DeRham(shapes.moved(mesh, lambda p: 1e-6 * (p @ frame + 3)))
    for k in range(n + 1):
        assert np.allclose(W.mass(k).toarray() / 1e-6 ** (n - 2 * k), V.mass(k).toarray())


@pytest.mark.parametrize("k", [1, 2])
def test_weighted_masses_give_the_exact_integrals(k):
    box = dec.meshes.box((2, 2, 2))
    left = box.centres()[:, 0] < 0.5
    V = dec.DeRham(shapes.renumbered(box.with_groups({"left": left, "right": ~left}), 0))
    x, y, z = X[:3]
    a, b = ([1 - y, x, 2], [3, -z, y]) if k == 1 else ([x + 1, y, z], [2 * x, 2 * y - 1, 2 * z])
    tensor = sympy.Matrix([[3 + x, y, 0], [y, 2, 0.5], [0, 0.5, 1 + z**2]])

    def integral(weight, start, end):
        density = sympy.Matrix(a).dot(weight * sympy.Matrix(b))
        return float(sympy.integrate(density, (x, start, end), (y, 0, 1), (z, 0, 1)))

    for weight, expected in [
        (tensor, integral(tensor, 0, 1)),
        ("1 + x*y", integral(1 + x * y, 0, 1)),
        (lambda p: np.exp(p[:, 2]), integral(sympy.exp(z), 0, 1)),
        ({"left": 7, "right": tensor}, integral(7, 0, 0.5) + integral(tensor, 0.5, 1)),
    ]:
        product = V.interpolate(k, a).values @ V.mass(k, weight) @ V.interpolate(k, b).values
        assert product == pytest.approx(expected, rel=1e-8)


def test_the_stiffness_of_a_triangle_is_the_cotangent_formula():
    V = dec.DeRham(dec.Mesh([[0, 0], [4, 0], [1, 2]], [[0, 1, 2]]))
    K = (V.d(0).T @ V.mass(1) @ V.d(0)).toarray()
    assert [K[1, 2], K[0, 2], K[0, 1]] == pytest.approx([-1 / 4, -3 / 4, -1 / 16])


def test_the_square_has_maxwells_eigenvalues():
    V = dec.DeRham(dec.meshes.box((12, 12)), essential=True)
    values = scipy.linalg.eigvalsh((V.d(1).T @ V.mass(2) @ V.d(1)).toarray(), V.mass(1).toarray())
    assert abs(values[: V.sizes[0]]).max() < 1e-8
    assert values[V.sizes[0] :][:5] / np.pi**2 == pytest.approx([1, 1, 2, 4, 4], rel=0.01)


def test_essential_forms_vanish_on_their_patches():
    V = dec.DeRham(dec.meshes.box((2, 2)), essential="x0")
    assert V.sizes == (6, 14, 8)
    assert V.interpolate(0, 1)([[0, 0.3], [0.25, 0.3], [1, 0.3]]) == pytest.approx([0, 0.5, 1])


@given(boxes(), generators)
def test_the_wedge_pairing_integrates_by_parts(mesh, rng):
    V, W, n = dec.DeRham(mesh, essential=True), dec.DeRham(mesh), mesh.dim
    for k in range(n):
        a = V.form(k, rng.normal(size=V.sizes[k]))
        b = W.form(n - k - 1, rng.normal(size=W.sizes[n - k - 1]))
        da_b = a.d().integrals @ wedge_load(V.basis(k + 1), V.basis(n - k - 1), b.values)
        a_db = a.integrals @ wedge_load(V.basis(k), V.basis(n - k), b.d().values)
        assert da_b + (-1) ** k * a_db == pytest.approx(0, abs=1e-10)
    one, volume = W.interpolate(0, 1).values, W.interpolate(n, 1).values
    assert one @ wedge_load(W.basis(0), W.basis(n), volume) == pytest.approx(mesh.volumes().sum())


@given(boxes(), generators)
def test_sparse_forms_are_paired_on_the_cells_where_they_meet(mesh, rng):
    V, k = dec.DeRham(mesh, 2), rng.integers(mesh.dim + 1)
    a, b = V.basis(k), V.basis(mesh.dim - k)
    A, B = (rng.normal(size=(2, c.size)) * (rng.random(c.size) < 0.1) for c in (a, b))
    found = wedge_products(a, sparse.csr_array(A), b, sparse.csr_array(B)).toarray()
    assert found == pytest.approx(A @ np.transpose([wedge_load(a, b, β) for β in B]), abs=1e-12)


def test_in_the_plane_d_is_the_curl_or_the_divergence():
    mesh, field, point = dec.meshes.box((2, 2)), ["3*x - y", "x + 4*y"], [[0.3, 0.4]]
    assert dec.DeRham(mesh).interpolate(1, field).d()(point) == pytest.approx(2)
    assert dec.DeRham(mesh, conforming="div").interpolate(1, field).d()(point) == pytest.approx(7)


@given(seeds)
def test_on_a_closed_surface_vectors_are_tangent_and_the_normal_is_outward(seed):
    V = dec.DeRham(shapes.renumbered(dec.meshes.box((2, 2, 2)), seed).boundary())
    u, top = V.interpolate(1, ["-y", "x", "5"]), [[0.3, 0.4, 1]]
    assert u(top)[0] == pytest.approx([-0.4, 0.3, 0])
    assert u.d()(top) == pytest.approx(2)


@pytest.mark.parametrize("k", [0, 1, 2, 3])
def test_interpolation_converges_at_its_rate(k):
    field = ["sin(2*y + z)", "exp(x)", "x*z"] if k in (1, 2) else "sin(2*y + z)"
    coarse, fine = (
        dec.DeRham(dec.meshes.box((n,) * 3)).interpolate(k, field).error(field) for n in (4, 8)
    )
    assert np.log2(coarse / fine) == pytest.approx(2 if k == 0 else 1, abs=0.05)


def test_misuse_is_named():
    mesh = dec.meshes.box((2, 2))
    V = dec.DeRham(mesh)
    u = V.interpolate(1, [1, 0])
    for call, message in [
        (lambda: dec.DeRham(mesh, order=1.5), "order must be a whole number"),
        (lambda: dec.DeRham(mesh, family="full"), "no complex at order 1"),
        (lambda: dec.DeRham(mesh, essential=["x00"]), "Did you mean 'x0'"),
        (lambda: V.mass(3), "degree from 0 to 2"),
        (lambda: V.form(1, [1, 2]), "has 16 values"),
        (lambda: u + u.d(), "of its degree"),
        (lambda: u - dec.DeRham(mesh, conforming="div").interpolate(1, [1, 0]), "different spaces"),
        (
            lambda: u.inner(dec.DeRham(shapes.moved(mesh, np.sqrt)).form(1, u.values)),
            "different spaces",
        ),
        (lambda: u.d().integrate(mesh.chain("x0")), "Chain of that degree"),
        (lambda: u.integrate(dec.meshes.box((3, 3)).chain("x0")), "another complex"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            call()
