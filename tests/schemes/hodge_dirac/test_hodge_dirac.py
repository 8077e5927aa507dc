import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import dec
import schemes
import topology
from dec.testing import forms
from schemes import hodge_dirac
from tests import shapes
from tests.strategies import generators, holed_spaces, random_form


def norm(forms):
    return np.hypot.reduce([form.norm() for form in forms])


def difference(a, b):
    return norm([u - v for u, v in zip(a, b, strict=True)])


@given(holed_spaces(), generators, st.data())
def test_the_cascade_and_the_whole_system_agree(V, rng, data):
    f = [data.draw(forms(V, k)) if rng.random() < 0.8 else None for k in range(V.dim + 1)]
    (u, p), (u_whole, p_whole) = (hodge_dirac.solve(V, f, m) for m in ("cascade", "monolithic"))
    assert difference(u, u_whole) <= 1e-7 * norm(u_whole)
    assert difference(p, p_whole) <= 1e-7 * norm([form for form in f if form] + p)


@given(holed_spaces(), st.data())
def test_the_solution_meets_the_equation(V, data):
    f = [data.draw(forms(V, k)) for k in range(V.dim + 1)]
    assume(norm(f))
    u, p = hodge_dirac.solve(V, f)
    du, δu = [0, *(a.d() for a in u[:-1])], [*(a.codifferential() for a in u[1:]), 0]
    left = [sum(term for term in terms if term) for terms in zip(du, δu, p, strict=True)]
    assert difference(left, f) < 1e-6 * norm(f)
    for k, part in enumerate(u):
        assert all(abs(part.inner(h)) < 1e-8 * norm(u) for h in topology.harmonic_forms(V, k))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize("method", ["cascade", "monolithic"])
def test_harmonic_data_comes_back_as_p(method, unit):
    V = dec.DeRham(shapes.moved(shapes.block(3, 1, 1), lambda points: unit * points))
    f = [topology.harmonic_forms(V, k, orthonormal=True)[0] for k in range(3)]
    u, p = hodge_dirac.solve(V, [*f, None], method)
    assert difference(p[:3], f) < 1e-8
    assert norm(u) < 1e-7 * unit


def test_the_matrix_is_symmetric_and_its_last_unknowns_are_on_the_harmonic_forms():
    V, rng = dec.DeRham(shapes.block(2, 2), 2), np.random.default_rng(0)
    A, f = hodge_dirac.matrix(V).toarray(), [random_form(V, k, rng) for k in range(3)]
    assert pytest.approx(A.T) == A
    x = np.linalg.solve(A, np.concatenate([*(V.load(k, f[k]) for k in range(3)), np.zeros(3)]))
    u, p = hodge_dirac.solve(V, f)
    assert x[:-3] == pytest.approx(np.concatenate([part.values for part in u]), abs=1e-6)
    harmonic = sum(c * h for c, h in zip(x[-2:], topology.harmonic_forms(V, 1), strict=True))
    assert (harmonic - p[1]).norm() < 1e-8


def test_f0_is_minus_the_divergence():
    V = dec.DeRham(dec.meshes.box((2, 2)), 3)
    u, p = hodge_dirac.solve(V, ["2*x - 1", None, 0])
    assert u[1].error(["x*(1 - x)", 0]) < 1e-8
    assert norm(p) < 1e-10


@given(st.sampled_from((2, 3)), st.sampled_from(("curl", "div")), st.booleans(), st.integers(1, 2))
def test_the_scheme_is_one_part_of_the_whole_system(n, conforming, essential, order):
    mesh, k = dec.meshes.box((2,) * n), 1 if conforming == "curl" else n - 1
    is_tangential = essential == (conforming == "curl")
    X = dec.symbolic.coordinates(n)
    bumps = [x * (1 - x) for x in X]
    field = [
        (1 + X[i - 1]) * (np.prod(bumps) / bumps[i] if is_tangential else bumps[i])
        for i in range(n)
    ]
    problem = schemes.manufactured(mesh, field, tangential=is_tangential)
    solution = schemes.solve(problem, "hodge-dirac", order, conforming=conforming)

    ω, f = dec.symbolic.from_field(k, field, n, conforming), [None] * (n + 1)
    f[k - 1], f[k + 1] = ω.codifferential(), ω.d()
    V = dec.DeRham(mesh, order, essential=essential, conforming=conforming)
    assert solution.form.error(hodge_dirac.solve(V, f, "monolithic")[0][k]) < 1e-8


def test_misuse_is_named():
    V = dec.DeRham(dec.meshes.box((2, 2)))
    for arguments, message in [
        ((V.mesh, [None] * 3), "needs a DeRham"),
        ((V, [None] * 2), r"each degree 0\.\.2"),
        ((V, [None, None, V.interpolate(0, 1)]), r"f\[2\] must have degree 2"),
        ((V, [None, 1, None]), "vector of 2 components"),
        ((V, [None] * 3, "monolitic"), "Did you mean 'monolithic'"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            hodge_dirac.solve(*arguments)


def test_forms_on_a_one_sided_mesh_need_no_orientation():
    V = dec.DeRham(dec.meshes.mobius_strip(1))
    f = V.form(2, np.ones(V.size(2)))
    u, _ = schemes.hodge_dirac.solve(V, [None, None, f])
    assert u[1].d().values == pytest.approx(f.values)


@pytest.mark.parametrize("conforming", ["curl", "div"])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("mesh", [dec.meshes.disk(2, holes=1), dec.meshes.ring(1)], ids=str)
def test_the_monolithic_scheme_agrees_with_the_projections(mesh, order, conforming):
    field = ["x*y", "x - y^2", "z*x"][: mesh.dim]
    problem = schemes.manufactured(mesh, field, "2 + x^2")
    a, b = (
        schemes.solve(problem, "hodge-dirac", order, conforming=conforming, method=method).form
        for method in ("projections", "monolithic")
    )
    assert (a - b).norm() < 1e-8 * a.norm()
