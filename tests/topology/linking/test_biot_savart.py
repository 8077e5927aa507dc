"""The Biot–Savart route: against the integral itself, Ampère's law and Stokes's theorem."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
import topology
from dec.algebra.chains import stack
from tests import shapes
from tests.strategies import generators, roughened, seeds
from topology.linking import biot_savart
from topology.linking.webb_forghani import WebbForghani
from topology.trees.forest import Forest


def volume_integral(J, x):
    """∫ J(y) × (x - y) / 4π|x - y|³ dy for a J that is constant on each cell.

    That is the sum of (J × n) ∫ dS / 4π|x - y| over the faces of all cells, and the potential of a
    triangle is elementary.
    """
    corners, H = J.mesh.corners(), np.zeros_like(x)
    for apex in range(4):
        triangles = np.delete(corners, apex, axis=1)
        n = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        n /= np.linalg.norm(n, axis=1, keepdims=True)
        arms = [triangles[:, i] - x[:, None] for i in range(3)]
        lengths = [np.linalg.norm(arm, axis=2) for arm in arms]
        potential, cosines = 0, np.prod(lengths, axis=0)
        for i, j, k in (0, 1, 2), (1, 2, 0), (2, 0, 1):
            side = triangles[:, j] - triangles[:, i]
            s, r = np.linalg.norm(side, axis=1), lengths[i] + lengths[j]
            logarithm = np.log((r + s) / np.maximum(r - s, 1e-300))
            potential += np.vecdot(arms[i], np.cross(side, n)) / s * logarithm
            cosines += np.vecdot(arms[i], arms[j]) * lengths[k]
        solid_angle = 2 * np.arctan2(abs(np.vecdot(arms[0], np.cross(*arms[1:]))), cosines)
        potential -= abs(np.vecdot(arms[0], n)) * solid_angle
        outward = n * np.sign(np.vecdot(triangles[:, 0] - corners[:, apex], n))[:, None]
        H += potential @ np.cross(J(J.mesh.centres()), outward)
    return H / (4 * np.pi)


def linked_rings():
    ring = shapes.moved(shapes.ring(1), lambda p: p * [1, 1, 0.7] - [0, 0, 0.35])
    points = np.r_[ring.points, ring.points[:, [0, 2, 1]] + [1.5, 0, 0]]
    return dec.Mesh(points, np.r_[ring.cells, ring.cells + len(ring.points)])


def confined_current(mesh, rng):
    """A random current with no divergence that stays inside, and goes round every handle."""
    V, H = dec.DeRham(mesh, essential=True), topology.homology(mesh, True)
    J = V.pair.extend(2, V.d(1) @ rng.normal(size=V.sizes[1]))
    return V.unconstrained.form(2, J + sum(rng.normal() * z.values for z in H.cocycles(2)))


def test_filaments_have_the_circulations_of_the_volume_integral():
    """Round the hole of one ring, the circulation is the current in the other."""
    mesh, rng = roughened(linked_rings(), 0, 0.02), np.random.default_rng(0)
    K, J = mesh.complex, confined_current(mesh, rng)
    faces = [dec.Chain.on(K, 2, [face], 1).boundary() for face in np.argsort(J.values)[-3:]]
    cycles = stack(topology.homology(mesh).cycles(1) + faces, K.size(1))
    edges = np.unique(cycles.indices)
    a, b = mesh.corners(1, edges).swapaxes(0, 1)
    integrals = sum(
        weight / 2 * np.vecdot(volume_integral(J, (a + b + t * (b - a)) / 2), b - a)
        for t, weight in zip(*np.polynomial.legendre.leggauss(40), strict=True)
    )
    expected = cycles[:, edges] @ integrals
    assert abs(expected).min() > 0.05
    assert biot_savart.circulations(mesh, J.values, cycles) == pytest.approx(expected, abs=1e-5)


def cut_wall():
    """A cavity of two parts that meet only along a closed line of edges."""
    mask = np.ones((5, 5, 4), bool)
    mask[1:4, 1:4, 1], mask[2, 2, 1], mask[2, 2, 2] = False, True, False
    return shapes.voxels(mask)


DOMAINS = [shapes.block(3, 1, 1), linked_rings(), cut_wall(), dec.meshes.box((1, 1, 1))]


@given(st.sampled_from(DOMAINS), seeds, generators)
def test_amperes_law_holds_for_a_current_that_passes_through_the_boundary(mesh, seed, rng):
    mesh = roughened(mesh, seed, 0.02)
    d = mesh.complex.d(1)
    J = d @ rng.normal(size=d.shape[1])
    assert (d @ biot_savart.sheet(mesh, J) - J)[mesh.boundary_facets] == pytest.approx(0, abs=1e-11)
    faces = rng.integers(len(J), size=20)
    assert biot_savart.circulations(mesh, J, d[faces]) == pytest.approx(J[faces], abs=1e-11)


def test_a_current_that_is_taken_in_blocks_is_seen_from_one_side(monkeypatch):
    monkeypatch.setattr(dec.arrays.tables, "BLOCK", 400)
    mesh = roughened(linked_rings(), 0, 0.02)
    d, J = mesh.complex.d(1), confined_current(mesh, np.random.default_rng(0)).values
    assert biot_savart.circulations(mesh, J, d[::20]) == pytest.approx(J[::20], abs=1e-11)


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-30, 0), (-1, 1e9)])
def test_algorithm_2_stalls_round_a_knot_and_formula_11_restarts_it(scale, shift, monkeypatch):
    mesh = shapes.renumbered(
        shapes.moved(shapes.trefoil_complement(), lambda p: scale * p + shift), 2
    )
    K = mesh.complex
    loops = -2 * stack(topology.homology(K).cycles(1), K.size(1))
    A, order = np.random.default_rng(0).normal(size=K.size(1)), WebbForghani(K, loops)
    J, periods = K.d(1) @ A, loops @ A
    assert len(order.stalls)
    assert abs(K.d(1) @ order.sweep(J, periods, 0) - J).max() > 0.01

    monkeypatch.delattr(dec.algebra.Elimination, "__init__")
    Z = biot_savart.vector_potential(shapes.moved(mesh, np.copy), J, loops, periods)
    assert np.allclose(Z, order.tree.circuits(np.arange(K.size(1))) @ A, rtol=0, atol=1e-10)


@given(st.sampled_from(DOMAINS), generators)
def test_a_flow_is_the_sum_of_the_paths(mesh, rng):
    tree, demands = Forest(mesh.complex.d(0)), rng.normal(size=len(mesh.points))
    assert np.allclose(tree.flow(demands), demands @ tree.paths(np.arange(len(demands))))
