"""Bloch's forms, and metrics of one's own."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import dec
import topology
from dec import weak
from dec.testing.shapes import renumbered
from dec.weak import arguments, d, inner, integral, jump, trace

TORUS = dec.meshes.box((3, 4), periodic=True)


def glued(mesh, *motions):
    """The mesh with each point glued to its image under some functions."""
    distances = (
        np.linalg.norm(move(mesh.points)[:, None] - mesh.points, axis=2) for move in motions
    )
    return mesh.glue(np.vstack([np.argwhere(apart < 1e-9) for apart in distances]))


def shuffled_torus(dim, seed):
    box = renumbered(dec.meshes.box((3,) * dim), seed)
    return glued(box, *(lambda p, e=e: p + e for e in np.eye(dim)))


@given(st.integers(1, 3), st.integers(1, 2), st.integers(0, 9), st.sampled_from([0.7, np.pi]))
def test_a_twisted_complex_is_exact_and_commutes_with_interpolation(dim, order, seed, angle):
    mesh, k = shuffled_torus(dim, seed), angle * np.array([1, 0, -1])[:dim]
    assert mesh.periods == pytest.approx(np.eye(dim))
    V = dec.DeRham(mesh, order, phase=np.exp(1j * k))
    assert V.betti == [0] * (dim + 1)
    assert (V.d(0).dtype.kind == "i") == (angle == np.pi)
    assert all(abs(V.d(j + 1) @ V.d(j)).max() < 1e-14 for j in range(dim - 1))
    wave = f"exp(i*({' + '.join(f'{c}*{x}' for c, x in zip(k, 'xyz', strict=False))}))"
    u, gradient = V.interpolate(0, wave), [f"i*{c}*{wave}" for c in k]
    assert (u.d() - V.interpolate(1, gradient if dim > 1 else gradient[0])).norm() < 1e-6
    assert u.error(wave) < 0.3 / order**2
    assert integral(inner(u.d(), u.d())).value() == pytest.approx(u.d().norm() ** 2)
    assert integral(abs(jump(u)) ** 2 + abs(jump(trace(d(u)))) ** 2, skeleton=True).value() < 1e-20
    assert (V.project(0, u) - u).norm() < 1e-10
    assert u.into(V.like(mesh.refine())).norm() == pytest.approx(u.norm())


@pytest.mark.parametrize("solver", ["direct", "cg"])
@pytest.mark.parametrize("k", [(0.5, 1.2), (np.pi, 0)])
def test_blochs_eigenvalues_by_two_methods(k, solver):
    V = dec.DeRham(TORUS.refine(), 3, phase=np.exp(1j * np.array(k)))
    exact = np.sort([np.sum((k + 2 * np.pi * (np.array(m) - 1)) ** 2) for m in np.ndindex(3, 3)])[
        :3
    ]
    u, v = arguments(V, 0)
    values, forms = weak.eigenpairs(
        integral(inner(d(u), d(v))), integral(u * v), u, 3, solver=solver
    )
    assert values == pytest.approx(exact, rel=1e-4)
    assert topology.eigenpairs(V, 1, 3, "coexact", solver=solver).values == pytest.approx(
        exact, rel=1e-3
    )
    start, end = TORUS.periodic_pairs[
        np.isclose(np.diff(TORUS.points[TORUS.periodic_pairs], axis=1)[:, 0], [1, 0]).all(axis=1)
    ].T
    at_points = forms[0].at_points()[
        np.linalg.norm(TORUS.points[:, None] - V.mesh.points, axis=2).argmin(axis=1)
    ]
    assert at_points[end] == pytest.approx(np.exp(1j * k[0]) * at_points[start])


@pytest.mark.parametrize("phase", [[1j, 1], [-1, 1], np.exp(2j)])
@pytest.mark.parametrize("essential", [None, True])
def test_a_hole_keeps_one_harmonic_form(phase, essential):
    """Euler's characteristic is -1, and a phase leaves no closed 0-form or 2-cycle."""
    box = dec.meshes.box((4, 4))
    cell = box.submesh(np.flatnonzero(abs(box.centres() - 0.5).max(axis=1) > 0.25))
    V = dec.DeRham(
        glued(cell, lambda p: p + np.eye(2)[0], lambda p: p + np.eye(2)[1]),
        2,
        essential=essential,
        phase=phase,
    )
    assert V.betti == [0, 1, 0]
    [h] = topology.harmonic_forms(V, 1, orthonormal=True)
    assert h.norm() == pytest.approx(1)
    assert h.d().norm() + h.codifferential().norm() < 1e-7
    u = V.form(1, np.random.default_rng(0).normal(size=V.size(1)))
    assert (topology.hodge_decomposition(u).harmonic - u.inner(h) * h).norm() < 1e-7


def test_a_sector_has_the_modes_of_the_whole_ring():
    ring = dec.meshes.ring(4, dim=2)
    quarter = ring.submesh(np.flatnonzero((ring.centres() > 0).all(axis=1)))
    V = dec.DeRham(glued(quarter, lambda p: p @ [[0, 1], [-1, 0]]), 2, phase=1j)
    assert V.interpolate(0, "x + i*y").error("x + i*y") < 1e-12
    whole = topology.eigenpairs(dec.DeRham(ring, 2), 0, 1).values
    assert topology.eigenpairs(V, 0, 1).values == pytest.approx(whole, rel=1e-4)


BLOCH = dec.DeRham(TORUS, phase=1j)
WAVE = BLOCH.interpolate(0, "exp(i*pi*(x + y)/2)")
CORNER = dec.meshes.box((4, 4))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: dec.DeRham(TORUS, phase=0.5), "modulus 1"),
        (
            lambda: dec.DeRham(TORUS, phase=[1j] * 3),
            r"2 periods, with the shifts \(1, 0\), \(0, 1\)",
        ),
        (lambda: dec.DeRham(CORNER, phase=-1), "periodic mesh"),
        (lambda: WAVE.real, "with a phase"),
        (lambda: WAVE.wedge(WAVE), "with a phase"),
        (lambda: WAVE.into(dec.DeRham(TORUS)), "differ in their phase"),
        (lambda: WAVE + dec.DeRham(TORUS).interpolate(0, 1), "different spaces"),
        (lambda: dec.DeRham(TORUS, metric={3: "barycentric"}), "keys from 0 to 2"),
        (lambda: dec.DeRham(TORUS, metric=lambda mesh, k: np.eye(2)).mass(0), "of the shape"),
        (lambda: dec.DeRham(TORUS, metric=lambda mesh, k: np.tri(12)).mass(0), "symmetric"),
        (lambda: dec.DeRham(TORUS, metric=lambda mesh, k: np.eye(12)).mass(0, 2), "no material"),
        (
            lambda: dec.DeRham(TORUS, metric=lambda mesh, k: np.eye(12) + 1, phase=-1).mass(0),
            "diagonal",
        ),
        (lambda: dec.DeRham(TORUS, metric=lambda mesh, k: 1 - np.eye(12) / 2).mass(0), "definite"),
        (lambda: topology.eigenpairs(TORUS.complex, 3), "degree from 0 to 2"),
    ],
)
def test_bad_input_is_named(mistake, message):
    with pytest.raises(dec.DataError, match=message):
        mistake()


def test_a_star_of_ones_own_is_the_metric():
    mesh = dec.meshes.disk(2, holes=1)

    def star(mesh, k, material=1):
        return 2.0**k * dec.DeRham(mesh).mass(k, material)

    own, plain = dec.DeRham(mesh, metric=star), dec.DeRham(mesh)
    for k, weights in (0, None), (1, {1: "1 + x^2"}), (2, None):
        found, expected = (
            topology.eigenpairs(V, k, 3, weights=weights).values for V in (own, plain)
        )
        assert found == pytest.approx(2 * expected)
    u, w = (V.interpolate(1, ["x", "y^2"]).codifferential() for V in (own, plain))
    assert u.values == pytest.approx(2 * w.values)
    lumped = dec.DeRham(mesh, metric={0: "barycentric"})
    assert lumped.mass(0).diagonal() == pytest.approx(plain.mass(0).sum(axis=1))
    assert not (lumped.stiffness(0) - plain.stiffness(0)).count_nonzero()
    assert lumped.interpolate(0, 1).trace().norm() == pytest.approx(
        plain.interpolate(0, 1).trace().norm()
    )


@pytest.mark.parametrize("size", [7, 600])
def test_hodge_theory_on_a_graph(size):
    K = dec.SimplicialComplex([[i, (i + 1) % size] for i in range(size)])
    values, [mode, _] = topology.eigenpairs(K, 0, 2, weights={0: 2, 1: 6})
    assert values == pytest.approx([3 * (2 - 2 * np.cos(2 * np.pi / size))] * 2)
    assert 2 * mode.values @ mode.values == pytest.approx(1)

    w = np.random.default_rng(0).uniform(1, 2, size)
    [h] = topology.harmonic_forms(K, 1, w)
    assert abs(w * h.values) == pytest.approx(1 / np.sum(1 / w))  # one current through all edges
    f = np.arange(size) % 3
    u, p = topology.solve_laplacian(K, 0, dec.Cochain(K, 0, f), {1: w})
    assert K.d(0).T @ sparse.diags_array(w) @ u.d().values + p.values == pytest.approx(f, abs=1e-6)
