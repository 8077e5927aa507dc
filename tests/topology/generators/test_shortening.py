import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import dijkstra

import dec
from dec.testing import complexes, domains
from dec.testing.shapes import sphere
from tests import shapes
from tests.strategies import generators, roughened, seeds
from tests.topology import known
from topology import homology, shorten, vertex_loops
from topology.cycles import covers
from topology.cycles.descriptions import measure


def wild(cycle, rng, share=0.5):
    """The cycle plus a random boundary."""
    K, k = cycle.complex, cycle.degree + 1
    x = rng.integers(-2, 3, K.size(k)) * (rng.random(K.size(k)) < share)
    return cycle + dec.Chain(K, k, x).boundary()


def count(chain):
    return abs(chain.coefficients).sum()


def bounds(cycle):
    """Whether a cycle bounds: a cell glued along it then adds a sphere and changes nothing else."""
    K, k = cycle.complex, cycle.degree
    if not K.size(k + 1):
        return not count(cycle)
    before, after = (
        homology(dec.CochainComplex([d.T]))
        for d in (K.d(k), sparse.vstack([K.d(k), sparse.csr_array(cycle.values[None])]))
    )
    return (before.betti[1], before.torsion) == (after.betti[1], after.torsion)


def shortest_round_the_axis(mesh, weights):
    """SciPy's Dijkstra, on five sheets that are joined where the angle jumps."""
    n, (a, b) = len(mesh.points), mesh.complex.simplices(1).T
    angle = np.arctan2(mesh.points[:, 1], mesh.points[:, 0])
    jump = np.rint((angle[a] - angle[b]) / (2 * np.pi)).astype(int)
    sheets = np.arange(5)[:, None]
    ends = (sheets * n + a).ravel(), ((sheets + jump) % 5 * n + b).ravel()
    graph = sparse.csr_matrix((np.tile(weights, 5), ends), (5 * n, 5 * n))
    starts = np.unique(a[jump != 0])
    return dijkstra(graph, False, starts)[np.arange(len(starts)), starts + n].min()


@pytest.mark.parametrize("by", ["length", "edges"])
@given(seeds, st.sampled_from([2, 3]))
def test_round_a_ring_any_loop_becomes_the_shortest(by, seed, dim):
    mesh = roughened(shapes.ring(2, dim), seed, 0.08)
    H = homology(mesh)
    loop = shorten(mesh, wild(H.cycles(1)[0], np.random.default_rng(seed)), by)
    weights = mesh.volumes(1) if by == "length" else np.ones(mesh.complex.size(1))
    assert abs(loop.values) @ weights == pytest.approx(shortest_round_the_axis(mesh, weights))
    assert H.cocycles(1)[0](loop) == 1
    (vertices,) = vertex_loops(loop)
    assert len(set(vertices)) == len(vertices) - 1 == count(loop)


@pytest.mark.parametrize("seed", range(3))
def test_a_search_that_skips_starts_keeps_its_bound(seed, monkeypatch):
    monkeypatch.setattr(covers, "_EXACT_WORK", 0)
    mesh = roughened(shapes.ring(3), seed, 0.06)
    loop = shorten(mesh, wild(homology(mesh).cycles(1)[0], np.random.default_rng(0), 0.01))
    assert measure(mesh, loop) <= 1.25 * shortest_round_the_axis(mesh, mesh.volumes(1))


def test_the_shortest_loop_may_leave_the_boundary():
    ring = shapes.ring(2)
    radius, height = np.hypot(*ring.points.T[:2]), ring.points[:, 2]
    zigzag = (-1) ** np.rint(np.arctan2(*ring.points.T[:2]) * 12 / np.pi)
    is_inside = np.isclose(radius, 1.5) & (height == 0.5)
    mesh = shapes.moved(ring, lambda p: p + np.outer(0.45 * zigzag * ~is_inside, [0, 0, 1]))
    loop = shorten(mesh, homology(mesh.complex).cycles(1)[0])
    assert measure(mesh, loop) == pytest.approx(24 * 3 * np.sin(np.pi / 24))


@given(complexes(), generators)
def test_the_class_is_kept_in_every_degree_and_nothing_grows(K, rng):
    H = homology(K)
    for k in range(K.dim + 1):
        terms = (int(rng.integers(-2, 3)) * c for c in H.cycles(k))
        cycle = wild(sum(terms, dec.Chain.on(K, k, [], 0)), rng)
        short = shorten(K, cycle)
        assert count(short) <= count(cycle)
        assert bounds(short - cycle)


@given(generators, st.integers(0, 1), st.integers(0, 1))
def test_torsion_classes_are_kept(rng, a, b):
    plane = np.array(shapes.PROJECTIVE_PLANE)
    K = dec.SimplicialComplex(np.r_[plane, plane + 5])
    edges = np.array([[0, 1], [1, 3], [0, 3]])
    one, other = (dec.Chain.on(K, 1, K.index(edges + i), [1, 1, -1]) for i in (0, 5))
    assert not bounds(one)
    cycle = wild((a + 2) * one + (b - 4) * other, rng)
    short = shorten(K, cycle)
    assert count(short) == 3 * (a + b)
    assert bounds(short - cycle)


@given(domains(), generators)
def test_in_codimension_one_the_result_is_the_optimum_of_the_linear_program(domain, rng):
    mesh, _ = domain
    K, k = mesh.complex, mesh.dim - 1
    terms = (int(rng.integers(-3, 4)) * c for c in homology(mesh).cycles(k))
    cycle = wild(sum(terms, dec.Chain.on(K, k, [], 0)), rng)
    areas, d = mesh.volumes(k), K.d(k)
    dual = linprog(-cycle.values, A_eq=d, b_eq=np.zeros(d.shape[0]), bounds=np.c_[-areas, areas])
    short = shorten(mesh, cycle)
    assert abs(short.values) @ areas == pytest.approx(-dual.fun)
    assert bounds(short - cycle)


@pytest.mark.parametrize("times", [1, -3, 10**30])
def test_a_loop_round_two_holes_falls_into_two(times):
    mesh = shapes.block(3, handles=3)
    first, _, last = homology(mesh).cycles(1)
    short = shorten(mesh, times * wild(first + last, np.random.default_rng(1)))
    assert [z(short) for z in homology(mesh).cocycles(1)] == [times, 0, times]
    assert count(short) == 8 * abs(times)


@given(generators, st.sampled_from([2, 3]))
def test_a_path_between_electrodes_becomes_straight(rng, dim):
    mesh, ends = shapes.renumbered(dec.meshes.box((3,) * dim), 0), ["x0", "x1"]
    H = homology(mesh, ends)
    path = shorten(mesh, wild(H.cycles(1)[0], rng), relative=ends)
    assert H.cocycles(1)[0](path) == 1
    (vertices,) = vertex_loops(path)
    assert abs(np.diff(mesh.points[vertices], axis=0)).sum(axis=0) == pytest.approx(np.eye(dim)[0])


def test_on_a_torus_and_on_a_bare_complex():
    torus, rng = shapes.ring(2).boundary(), np.random.default_rng(0)
    a, b = homology(torus).cycles(1)
    classes = [i * a + j * b for i in range(-2, 3) for j in range(3) if i or j]
    loops = shorten(torus, [wild(c, rng) for c in classes])
    assert min(measure(torus, loop) for loop in loops) == pytest.approx(4)
    K = shapes.block(3, cavities=1).complex
    assert count(shorten(K, wild(homology(K).cycles(2)[0], rng))) == 12


def test_misuse_is_named():
    mesh = shapes.ring(1)
    (loop,) = homology(mesh).cycles(1)
    for arguments, message in [
        ((loop, mesh), "needs a mesh or a complex"),
        ((mesh, [0, 1, 2]), "needs a Chain"),
        ((mesh, loop, "lenght"), "Did you mean 'length'"),
        ((mesh.complex, loop, "length"), "has no lengths"),
        ((mesh, loop * 10**400), "512 bits"),
        ((mesh, loop / 2), "whole numbers"),
        ((shapes.ring(2), loop), "another complex"),
        ((mesh, dec.Chain.on(mesh.complex, 1, [0], 1)), "not a cycle"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            shorten(*arguments)
    assert shorten(mesh, loop * 1.0) == shorten(mesh, loop)


def test_torsion_past_64_bits_is_kept():
    K = dec.CochainComplex([np.zeros((50, 1)), np.eye(50, k=1) - 3 * np.eye(50)])
    # Loop i + 1 is three times loop i, and the first has the order 3^50.
    assert shorten(K, dec.Chain.on(K, 1, [47], 9)) == dec.Chain.on(K, 1, [49], 1)


def test_nothing_is_shortened_to_nothing_in_any_degree():
    for space, k in (dec.SimplicialComplex([]), 1), (dec.SimplicialComplex(sphere(1)), -1):
        assert shorten(space, dec.Chain(space, k, [])) == dec.Chain(space, k, [])


def test_large_floats_are_whole_numbers():
    K = dec.SimplicialComplex(sphere(1))
    loop = known.loop(K, [0, 1, 2])
    assert shorten(K, loop * 1e20) == loop * 10**20
