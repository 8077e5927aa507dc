import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import dec
from dec import meshes
from dec.testing import boxes, domains, forms, spaces
from tests import shapes, strategies
from topology import eigenpairs, harmonic_forms, solve_laplacian
from topology.hodge import modes

π = np.pi


@pytest.fixture(autouse=True, scope="module")
def _sparse_wherever_it_can_be():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(modes, "SMALL", 0)
        yield


def pencils(V, k, weights=None):
    """The dense matrices of δd and of dδ, and the mass matrix."""
    M = [V.mass(j, (weights or {}).get(j)).toarray() for j in range(V.dim + 1)]
    up = down = np.zeros_like(M[k])
    if k < V.dim:
        up = V.d(k).T @ M[k + 1] @ V.d(k)
    if k > 0:
        B = M[k] @ V.d(k - 1)
        down = B @ np.linalg.solve(M[k - 1], B.T)
    return {"coexact": up, "exact": down, "all": up + down}, M[k]


def check_against_dense(V, k, count, kind="all", weights=None):
    matrices, M = pencils(V, k, weights)
    expected = scipy.linalg.eigvalsh(A := matrices[kind], M)
    expected = expected[expected > 1e-11 * expected[-1]][:count]
    values, forms = eigenpairs(V, k, len(expected), kind, weights)
    U = np.array([form.values for form in forms]).T
    assert values == pytest.approx(expected, rel=1e-8)
    assert np.allclose(U.T @ M @ U, np.eye(len(values)), rtol=0, atol=1e-7)
    assert abs(A @ U - M @ U * values).max() < 1e-5 * abs(A @ U).max()


def test_maxwell_values_of_the_l_shape_are_dauges():
    dauge = np.array([1.47562182408, 3.53403136678, π**2, π**2, 11.3894793979])
    spaces = (dec.DeRham(meshes.l_shape(cuts), 3, essential=True) for cuts in (2, 4))
    coarse, fine = (eigenpairs(V, 1, 5, "coexact").values for V in spaces)
    assert fine[1:] == pytest.approx(dauge[1:], rel=3e-5)
    # The first form grows like r^(-1/3) at the corner, so its value converges like h^(4/3).
    assert fine[0] + (fine - coarse)[0] / (2 ** (4 / 3) - 1) == pytest.approx(dauge[0], rel=1e-5)


def two_equal_bodies():
    box = meshes.box((5, 5))
    cells = np.vstack([box.cells, box.cells + len(box.points)])
    return dec.Mesh(np.vstack([box.points, box.points + 2]), cells)


def equilateral():
    box = meshes.box((8, 8))
    return shapes.moved(box, lambda p: p @ [[1, 0], [-0.5, 0.75**0.5]])


def by_edge_lengths(mesh):
    return dec.Mesh.from_edge_lengths(mesh.cells, mesh.volumes(1))


CASES = {
    "cube": lambda: (dec.DeRham(meshes.box((3, 3, 3)), essential=True), 1, 3, "coexact"),
    "sphere": lambda: (dec.DeRham(meshes.sphere(3)), 0, 8),
    "flat torus": lambda: (dec.DeRham(meshes.box((10, 10), periodic=True)), 1, 5),
    "equal bodies": lambda: (dec.DeRham(two_equal_bodies()), 1, 4),
    "cavity": lambda: (dec.DeRham(shapes.block(3, 0, 1)), 2, 2),
    "one-sided": lambda: (dec.DeRham(meshes.mobius_strip(2)), 2, 3),
    "full": lambda: (dec.DeRham(meshes.box((3, 3)), 3, "full", ["x0", "x1"]), 1, 3),
    "line": lambda: (dec.DeRham(meshes.box((40,)), 2), 1, 3),
    "edge lengths": lambda: (dec.DeRham(by_edge_lengths(meshes.sphere(2))), 1, 3),
    "barycentric": lambda: (dec.DeRham(meshes.ring(2, dim=2), metric="barycentric"), 1, 3),
    "circumcentric": lambda: (dec.DeRham(equilateral(), metric="circumcentric"), 1, 3),
    "weights": lambda: (
        dec.DeRham(meshes.box((8, 8)), essential=True),
        *(1, 3, "all"),
        {0: "1 + x", 1: [[2, 1], [1, 3]], 2: "1e-4 + (x > 0.5)"},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_every_copy_of_the_lowest_values_is_found(case):
    check_against_dense(*CASES[case]())


@pytest.mark.parametrize("kind", ["all", "exact", "coexact"])
def test_a_whole_spectrum_can_be_had_and_no_more(kind):
    V = dec.DeRham(shapes.block(2, handles=1))
    most = {"all": 31, "exact": 15, "coexact": 16}[kind]  # 16 vertices and 16 triangles
    check_against_dense(V, 1, most, kind)
    with pytest.raises(dec.DataError, match=f"have {most} "):
        eigenpairs(V, 1, most + 1, kind)


def test_zero_modes_come_only_on_request():
    V = dec.DeRham(meshes.box((4, 4), periodic=True))
    values, forms = eigenpairs(V, 1, 3, harmonic=True)
    assert values.tolist() == [0, 0, eigenpairs(V, 1, 1).values[0]]
    assert np.allclose([[u.inner(v) for u in forms] for v in forms], np.eye(3))
    assert eigenpairs(V, 1, 1, harmonic=True).values.tolist() == [0]


def test_the_circumcentric_star_of_a_grid_gives_the_five_point_spectrum():
    V = dec.DeRham(meshes.box((10, 10)), essential=True, metric="circumcentric")
    one, two = 400 * np.sin(π * np.array([1, 2]) / 20) ** 2
    with pytest.warns(dec.MeshWarning, match="not positive"):
        values = eigenpairs(V, 0, 3).values
    assert values == pytest.approx([2 * one, one + two, one + two], rel=1e-10)
    for call in (lambda: eigenpairs(V, 1)), (lambda: solve_laplacian(V, 1, [1, 0])):
        with pytest.raises(dec.DataError, match="star of degree 1 is not positive"):
            call()


@pytest.mark.parametrize("scale", [1e-9, 1e7])
def test_units_do_not_matter(scale):
    mesh = meshes.box((6, 6))
    V, W = dec.DeRham(mesh), dec.DeRham(shapes.moved(mesh, lambda p: scale * p))
    weights = {0: 1e-11, 1: 1e-11, 2: 1e6}
    plain, scaled = eigenpairs(V, 1, 1, "coexact"), eigenpairs(W, 1, 1, "coexact", weights)
    assert scaled.values == pytest.approx(plain.values * 1e17 / scale**2, rel=1e-10, abs=0)
    f = W.form(1, plain.forms[0].values)
    u = solve_laplacian(W, 1, f, {0: 1e6, 1: 1e6, 2: 1e6})[0]
    assert (1e6 * scale**-2 * plain.values[0] * u - f).norm() < 1e-6 * f.norm()


@settings(max_examples=12)
@given(spaces(boxes((1, 2, 3)), (None, True, "x0")), strategies.generators, st.data())
def test_the_source_problem_inverts_the_laplacian(V, rng, data):
    k = int(rng.integers(V.dim + 1))
    f = data.draw(forms(V, k))
    u, p = solve_laplacian(V, k, f)
    assert (u.laplacian() + p - f).norm() <= 1e-6 * f.norm()


@settings(max_examples=6)
@given(domains(), st.sampled_from([None, True]), strategies.generators, st.data())
def test_the_harmonic_part_comes_back_and_u_has_none(domain, essential, rng, data):
    V = dec.DeRham(domain[0], essential=essential)
    k, weights = int(rng.integers(V.dim + 1)), dict(enumerate(("1 + x", "3", "2 + y")))
    f = data.draw(forms(V, k))
    u, p = solve_laplacian(V, k, f, weights)
    matrices, M = pencils(V, k, weights)
    H = np.array([h.values for h in harmonic_forms(V, k, weights.get(k))]).reshape(-1, len(M) or 1)
    assert np.allclose(matrices["all"] @ u.values + M @ p.values, V.mass(k) @ f.values, atol=1e-7)
    assert np.allclose(matrices["all"] @ p.values, 0, atol=1e-7)
    assert np.allclose(H @ M @ u.values if len(M) else 0, 0, atol=1e-7)


@pytest.mark.parametrize(
    "field", [["sin(pi*x)", 0], ["sin(pi*x) * cos(pi*y)", "-cos(pi*x) * sin(pi*y)"]]
)
def test_a_field_that_is_an_eigenform_is_divided_by_its_value(field):
    λ = π**2 * (2 - field.count(0))
    u, p = solve_laplacian(dec.DeRham(meshes.box((4, 4)), 4), 1, field)
    assert (λ * u).error(field) < 2e-4
    assert p.norm() == 0


def test_too_few_steps_raise_with_the_history():
    V = dec.DeRham(meshes.box((200, 2)), essential=["y0", "y1"])
    V = V.like(shapes.moved(V.mesh, lambda p: p * [200, 1]), ["y0", "y1"])
    with pytest.raises(dec.SolverError, match="eigenpairs did not converge") as caught:
        eigenpairs(V, 0, 1, max_steps=5)
    assert len(caught.value.history) == 5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda V: eigenpairs(V.mesh, 1), "needs a DeRham"),
        (lambda V: eigenpairs(V, 3), "degree from 0 to 2"),
        (lambda V: eigenpairs(V, 1, 0), "whole number"),
        (lambda V: eigenpairs(V, 1, 2.0), "whole number"),
        (lambda V: eigenpairs(V, 1, 2, "co-exact"), "Did you mean 'coexact'"),
        (lambda V: eigenpairs(V, 0, 1, "exact"), "have 0 exact modes"),
        (lambda V: eigenpairs(V, 1, weights={"iron": 2}), "map degrees"),
        (lambda V: eigenpairs(V, 1, tolerance=0), "tolerance"),
        (lambda V: solve_laplacian(V, 1, 0, 2.0), "map degrees"),
        (lambda V: solve_laplacian(V, 0, V.interpolate(2, 1)), "degree 0"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(dec.DataError, match=message):
        call(dec.DeRham(meshes.box((2, 2))))


def test_max_steps_may_be_written_as_a_float():
    V = dec.DeRham(meshes.box((60,)), order=3)
    assert eigenpairs(V, 0, 1, max_steps=1e3).values == pytest.approx([π**2])
