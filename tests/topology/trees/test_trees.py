from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components, shortest_path

import dec
import topology
from dec.testing import boxes, domains
from tests import shapes
from tests.strategies import seeds
from topology.trees.belted import spanning_tree

choices = st.none() | seeds


def graph(mesh, edges):
    d = abs(mesh.complex.d(0)[edges])
    return d.T @ d


def parts(mesh, edges):
    return connected_components(graph(mesh, edges))[0]


def rank(matrix):
    return np.linalg.matrix_rank(matrix.toarray()) if min(matrix.shape) else 0


@given(
    boxes() | domains().map(lambda d: d[0]), st.sampled_from([True, None, ["x0", "x1"]]), choices
)
def test_a_tree_spans_the_mesh_and_each_wall_by_itself(mesh, boundary, seed):
    tree, (N, E) = spanning_tree(mesh, boundary, seed=seed), mesh.complex.sizes[:2]
    assert (len(tree.edges), parts(mesh, tree.edges)) == (N - 1, 1)
    assert sorted([*tree.edges, *tree.cotree]) == list(range(E))
    walls = np.flatnonzero(mesh.pair(boundary).mask(1))
    assert set(tree.boundary_edges) == set(tree.edges) & set(walls)
    assert parts(mesh, tree.boundary_edges) == parts(mesh, walls)


@given(domains(), choices)
def test_the_counts_of_belts_and_active_edges(domain, seed):
    mesh, (_, g, p, *_) = domain
    tree, (N, E) = spanning_tree(mesh, seed=seed), mesh.pair(True).relative.sizes[:2]
    assert not len(tree.interior_belts)
    if mesh.dim == 3:
        assert (len(tree.belts), len(tree.active)) == (2 * g, E - N - p)
    else:
        assert (len(tree.belts), len(tree.active)) == (g + 1, E - N - g)


@given(st.integers(1, 3), st.integers(0, 1), seeds, choices)
def test_the_circuits_of_the_belts_are_a_basis_of_the_boundary_loops(g, p, numbering, seed):
    mesh = shapes.renumbered(shapes.block(3, g, p), numbering)
    K, tree = mesh.complex, spanning_tree(mesh, seed=seed)
    surface = dec.SimplicialComplex(K.simplices(2)[mesh.boundary_facets])
    edges = K.index(surface.simplices(1))
    circuits = [tree.circuit(edge) for edge in tree.belts]
    for edge, circuit in zip(tree.belts, circuits, strict=True):
        assert not circuit.boundary().values.any()
        assert set(circuit.support) - set(tree.boundary_edges) == {edge}
        assert circuit.values[edge] == 1
    cocycles = topology.homology(surface).cocycles(1)
    periods = [[z.values @ c.values[edges] for z in cocycles] for c in circuits]
    assert abs(np.linalg.det(periods)) == pytest.approx(1)


def test_belts_cannot_be_chosen_at_will():
    """§8.3 takes any edge of each generating loop. Some such pairs leave a cocycle free."""
    mesh = shapes.block(3, 1)
    tree, loops = spanning_tree(mesh, seed=1), topology.boundary_loops(mesh)
    d = mesh.complex.d(1)[mesh.boundary_facets]
    cotree = np.intersect1d(tree.cotree, d.indices)

    def freedom(belts):
        """The kernel of d, which is the incidence matrix of a graph on the facets."""
        dual = abs(d[:, np.setdiff1d(cotree, belts)])
        return dual.shape[1] - dual.shape[0] + connected_components(dual @ dual.T)[0]

    first, second = (np.intersect1d(c.support, cotree) for c in (*loops.inner, *loops.outer))
    assert freedom(tree.belts) == 0
    assert any(freedom([a, b]) for a in first for b in second if a != b)


@pytest.mark.parametrize(
    ("mesh", "boundary", "belts"),
    [
        (shapes.block(3, 2, 1), True, 0),
        (shapes.block(3, 2, 1), None, 2),
        (shapes.block(3, 2, 1), ["x0", "x1"], 2),
        (dec.meshes.ring(1), "inner", 0),
        (dec.meshes.box((3, 3, 3), periodic=True), True, 3),
        (dec.meshes.box((3, 3, 1), periodic=(True, True, False)), True, 0),
        (dec.meshes.torus(1), True, 2),
    ],
)
@pytest.mark.parametrize("seed", [None, 0])
def test_the_curls_of_the_active_edges_are_a_basis_of_the_curls(mesh, boundary, belts, seed):
    tree, d = spanning_tree(mesh, boundary, seed=seed), mesh.complex.d(1)
    assert len(tree.interior_belts) == belts
    assert len(tree.active) == rank(d[:, tree.active]) == rank(d[:, mesh.pair(boundary).kept(1)])


def test_the_default_tree_reaches_each_vertex_by_a_shortest_way_from_the_boundary():
    mesh = shapes.renumbered(dec.meshes.box((7, 6)), 0)
    sources = np.flatnonzero(mesh.pair(True).mask(0))
    in_tree, in_mesh = (
        shortest_path(graph(mesh, edges), unweighted=True, indices=sources).min(axis=0)
        for edges in (spanning_tree(mesh).edges, slice(None))
    )
    assert np.array_equal(in_tree, in_mesh)


def test_weights_give_the_lightest_tree_and_seeds_give_different_ones():
    mesh = dec.meshes.box((2, 1))
    weights = np.random.default_rng(0).normal(size=9)
    trees = [list(edges) for edges in combinations(range(9), 5) if parts(mesh, list(edges)) == 1]
    lightest = min(trees, key=lambda edges: weights[edges].sum())
    assert spanning_tree(mesh, None, weights=weights).edges.tolist() == lightest
    cube = dec.meshes.box((2, 2, 2))
    assert len({spanning_tree(cube, seed=seed).edges.tobytes() for seed in (0, 1, 2, 2)}) == 3


def test_each_component_gets_a_tree_and_unused_points_get_none():
    points = [[9, 9], [0, 0], [1, 0], [0, 1], [5, 0], [6, 0], [5, 1]]
    tree = spanning_tree(dec.Mesh(points, [[1, 2, 3], [4, 5, 6]]))
    assert (len(tree.edges), len(tree.belts), len(tree.active)) == (4, 2, 0)


def test_bad_choices_are_refused():
    mesh = dec.meshes.box((1, 1))
    for options, message in [
        ({"weights": [1, 2]}, "5 real numbers"),
        ({"weights": [np.nan] * 5}, "5 real numbers"),
        ({"weights": [[1], 2, 3, 4, 5]}, "5 real numbers"),
        ({"weights": [1] * 5, "seed": 0}, "only one"),
        ({"seed": -1}, "whole number"),
        ({"boundary": "x2"}, "no patch"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            spanning_tree(mesh, **options)
    with pytest.raises(dec.DataError, match="needs a Mesh"):
        spanning_tree(mesh.complex)
    with pytest.raises(dec.DataError, match="co-tree"):
        spanning_tree(mesh).circuit(spanning_tree(mesh).edges[0])
