"""The explicit bases, and the definite systems on them."""

import numpy as np
import pytest
from hypothesis import given
from scipy.sparse.linalg import splu

import dec
import schemes
import topology
from dec.algebra.chains import stack
from dec.arrays.graphs import joined
from dec.testing import spaces
from schemes.alonso_valli import cotree, curl_free_basis, divergence_free_basis
from tests import shapes
from tests.strategies import roughened


def apart(*meshes):
    starts = np.cumsum([0] + [len(mesh.points) for mesh in meshes])
    points = np.vstack([mesh.points + 20 * i for i, mesh in enumerate(meshes)])
    return dec.Mesh(points, np.vstack([m.cells + s for m, s in zip(meshes, starts, strict=False)]))


def has_independent_columns(B):
    gram, x = (B.T @ B).astype(float).tocsc(), np.random.default_rng(0).normal(size=B.shape[1])
    return np.allclose(splu(gram).solve(gram @ x), x, rtol=0, atol=1e-5)


DOMAINS = {  # with their components, handles and cavities
    "ball": (lambda: dec.meshes.box((1, 1, 1)), 1, 0, 0),
    "block": (lambda: shapes.block(3, 2, 1), 1, 2, 1),
    "knot": (shapes.trefoil_complement, 1, 1, 1),
    "three bodies": (lambda: apart(shapes.ring(1), shapes.block(3, 1, 2), shapes.ring(1)), 3, 3, 2),
}


@pytest.mark.parametrize("name", DOMAINS)
def test_the_bases_have_the_dimensions_of_the_slides(name):
    build, c, g, p = DOMAINS[name]
    mesh = shapes.renumbered(build(), 0)
    V, H = dec.DeRham(mesh), topology.homology(mesh)
    nv, ne, nf, nt = V.sizes
    assert ne - nv + c - g == nf - nt - p
    for k, basis, exact, holes in [
        (1, curl_free_basis, nv - c, g),
        (2, divergence_free_basis, ne - nv + c - g, p),
    ]:
        B = basis(V)
        assert B.shape == (V.sizes[k], exact + holes)
        assert not (V.d(k) @ B).count_nonzero()
        assert has_independent_columns(B)
        assert not (B[:, :exact] - basis(V, exact=True)).count_nonzero()
        periods = (stack(H.cycles(k), V.sizes[k]) @ B).toarray()
        assert np.array_equal(periods, np.eye(holes, exact + holes, exact))
    belted = np.delete(mesh.complex.simplices(1), cotree(V, 1), axis=0)
    assert len(belted) == nv - c + g
    assert joined(*belted.T, nv).max() + 1 == c


@given(spaces(essential=(None, True, "x0", ["x0", "x1"])))
def test_the_derivatives_of_a_cotree_are_a_basis_of_the_exact_forms(V):
    for k in range(V.dim + 1):
        d = V.d(k).toarray()
        if max(d.shape) < 400:
            kept = d[:, cotree(V, k)]
            ranks = [np.linalg.matrix_rank(A) if A.size else 0 for A in (kept, d)]
            assert ranks == [kept.shape[1]] * 2


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("essential", [None, True, ["x0", "x1"]])
def test_the_bases_span_the_kernels_in_the_plane(essential, order):
    for basis, conforming in (curl_free_basis, "curl"), (divergence_free_basis, "div"):
        V = dec.DeRham(shapes.block(2, 2), order, essential=essential, conforming=conforming)
        B, d = basis(V).toarray(), V.d(1).toarray()
        assert not (d @ B).any()
        assert B.shape[1] == np.linalg.matrix_rank(B) == V.sizes[1] - np.linalg.matrix_rank(d)


def assert_same_field(problem, order=1):
    default, reduced = (schemes.solve(problem, order=order, gauge=g) for g in ("none", "tree"))
    assert (default.form - reduced.form).norm() < 1e-8 * default.form.norm()
    assert reduced.fluxes == pytest.approx(default.fluxes, rel=1e-6, abs=1e-6)
    return reduced


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("walls", ["normal", "tangential", "mixed"])
@pytest.mark.parametrize("n", [2, 3])
def test_the_reduced_systems_give_the_field_of_the_default_solver(n, walls, order):
    mesh = roughened(shapes.block(n, 1, n - 2), order, 0.12)
    u, curl = (
        (["x - y", "x*y"], "1 + y") if n == 2 else (["x - y", "x*z", "y"], ["1 - x", 0, "z + 1"])
    )
    data = {
        "normal": {},
        "tangential": {"tangential": u, "div": "x"},
        "mixed": {"tangential": {"x0": u, "x1": u}, "div": "x"},
    }[walls]
    material = np.diag([1, 9, 4][:n])
    assert_same_field(schemes.CurlDiv(mesh, curl=curl, material=material, **data), order)


def test_the_reduced_systems_are_square_round_a_knot():
    mesh = shapes.renumbered(shapes.trefoil_complement(), 0)
    nv, ne, _, _ = mesh.complex.sizes
    for data, size in [
        ({"circulations": {"holes": 1}}, nv - 1),
        ({"tangential": 0, "fluxes": {"holes": 1}}, ne - nv + 1 - 1),
    ]:
        assert assert_same_field(schemes.CurlDiv(mesh, **data)).report["solver"]["unknowns"] == size


def test_wrong_requests_are_refused():
    plane = shapes.block(2)
    for ask, message in [
        (lambda: curl_free_basis(plane), "needs a space, not Mesh"),
        (lambda: divergence_free_basis(dec.DeRham(plane)), 'conforming="div"'),
        (lambda: curl_free_basis(dec.DeRham(dec.meshes.box((2,)))), "two or more dimensions"),
        (lambda: cotree(dec.DeRham(plane), -1), "degree from 0 to 2"),
        (lambda: schemes.solve(schemes.CurlDiv(plane), gauge="tre"), "Did you mean 'tree'"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            ask()


def test_a_one_sided_surface_has_no_basis_of_fluxes():
    with pytest.raises(dec.MeshError, match="one-sided"):
        divergence_free_basis(dec.DeRham(dec.meshes.mobius_strip(), conforming="div"))
