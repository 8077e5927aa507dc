"""Boundary loops and loop fields: against the homology of the volume, and Gauss's integral."""

from functools import cache
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import dec
import topology
from dec.algebra.chains import stack
from dec.testing import domains
from tests import shapes
from tests.strategies import generators, roughened
from topology.linking import surface
from topology.linking.webb_forghani import WebbForghani
from topology.trees.forest import Forest


def frames(shape, *boxes):
    """The voxels of flat rectangular frames, each between two corners."""
    mask = np.zeros(shape, bool)
    for low, high in boxes:
        mask[tuple(slice(a, b + 1) for a, b in zip(low, high, strict=True))] ^= True
        hole = (slice(a + 1, b) if a < b else a for a, b in zip(low, high, strict=True))
        mask[tuple(hole)] ^= True
    return mask


def trefoil():
    mask = np.ones((11, 11, 5), bool)
    mask[tuple(shapes.trefoil_complement().centres().astype(int).T)] = False
    return mask


HOPF = frames((9, 7, 7), ((1, 1, 3), (5, 5, 3)), ((3, 3, 1), (7, 3, 5)))
NESTED = np.pad(np.pad(frames((3, 3, 1), ((0, 0, 0), (2, 2, 0))), 1), 1, constant_values=True)
PINCHED = ~frames((8, 8, 3), ((1, 1, 1), (3, 3, 1)), ((4, 4, 1), (6, 6, 1)))
CASES = {
    "ball": (lambda: dec.meshes.box((1, 1, 1)), 0),
    "shell": (lambda: shapes.shell(1), 0),
    "ring": (lambda: shapes.ring(1), 1),
    "solid trefoil": (lambda: shapes.voxels(trefoil()), 1),
    "trefoil complement": (shapes.trefoil_complement, 1),
    "linked rings": (lambda: shapes.voxels(HOPF), 2),
    "Hopf complement": (lambda: shapes.voxels(~HOPF), 2),
    "ring in a cavity": (lambda: shapes.voxels(NESTED), 1),
    "tunnels that touch": (lambda: shapes.voxels(PINCHED), 2),
    "foil": (lambda: shapes.moved(shapes.block(3, 3), lambda p: p * [1, 1, 1e-9] + 5), 3),
    "graded": (lambda: shapes.moved(shapes.voxels(~HOPF), lambda p: 4.0**p), 2),
    "tiny": (lambda: shapes.moved(shapes.ring(1), lambda p: 1e-40 * p), 1),
    "far": (lambda: shapes.moved(shapes.voxels(HOPF), lambda p: p + 1e12), 2),
}


@cache
def case(name):
    return shapes.renumbered(CASES[name][0](), 1)


def table(cochains, chains):
    return np.reshape([[w(c) for c in chains] for w in cochains], (len(cochains), len(chains)))


def is_unimodular(matrix):
    return not matrix.size or abs(sympy.Matrix(matrix).det()) == 1


def check_loops_and_fields(mesh, g):
    K, loops, fields = mesh.complex, topology.boundary_loops(mesh), topology.loop_fields(mesh)
    H, on_boundary = topology.homology(K), K.closure(2, mesh.boundary_facets)[1]
    assert len(loops.inner) == len(loops.outer) == len(fields) == g
    for loop in loops.inner + loops.outer:
        assert on_boundary[loop.support].all()
        assert not loop.boundary().values.any()
    assert is_unimodular(table(H.cocycles(1), loops.inner))
    assert not table(H.cocycles(1), loops.outer).any()
    assert not any(w.d().values.any() for w in fields)
    assert loops.linking.tolist() == table(fields, loops.inner).tolist() == np.eye(g).tolist()
    return loops


@pytest.mark.parametrize("name", CASES)
def test_inner_loops_span_the_domain_and_outer_loops_bound_in_it(name):
    check_loops_and_fields(case(name), CASES[name][1])


@given(domains().filter(lambda domain: domain[0].dim == 3))
def test_a_domain_has_two_loops_for_each_handle(domain):
    check_loops_and_fields(domain[0], domain[1][1])


@cache
def hangs_together(octants):
    return ndimage.label(np.frombuffer(octants, bool).reshape(2, 2, 2))[1] <= 1


@given(generators)
def test_a_sponge_may_touch_itself_from_outside(rng):
    mask = np.pad(np.ones((5, 5, 4), bool), 1)
    for x, y, z in rng.permutation(np.argwhere(mask))[:45]:
        mask[x, y, z] = False
        vertices = product((x - 1, x), (y - 1, y), (z - 1, z))
        stars = (mask[i : i + 2, j : j + 2, k : k + 2].tobytes() for i, j, k in vertices)
        mask[x, y, z] = not all(map(hangs_together, stars))
    mesh = roughened(shapes.voxels(mask), rng.integers(99), 0.1)
    check_loops_and_fields(mesh, topology.homology(mesh.complex).betti[1])


def test_tree_circuits_serve_where_the_search_for_short_loops_fails(monkeypatch):
    monkeypatch.setattr(surface, "short_boundary_loops", lambda *_: [])
    check_loops_and_fields(case("Hopf complement"), 2)


@pytest.mark.parametrize("name", ["solid trefoil", "linked rings", "Hopf complement"])
def test_inner_and_outer_loops_together_span_the_boundary(name):
    mesh = case(name)
    K, loops = mesh.complex, topology.boundary_loops(mesh)
    boundary = dec.SimplicialComplex(K.simplices(2)[mesh.boundary_facets])
    edges = K.index(boundary.simplices(1))
    cycles = [dec.Chain(boundary, 1, c.values[edges]) for c in loops.inner + loops.outer]
    assert is_unimodular(table(topology.homology(boundary).cocycles(1), cycles))


@pytest.mark.parametrize("mask", [HOPF, trefoil()], ids=["Hopf", "trefoil"])
def test_the_complement_exchanges_inner_and_outer(mask):
    body, rest = shapes.voxels(mask), shapes.voxels(~mask)
    same = (body.points[:, None] == rest.points).all(axis=2).argmax(axis=1)
    edges = rest.complex.index(same[body.complex.simplices(1)])
    loops, cocycles = topology.boundary_loops(body), topology.homology(rest.complex).cocycles(1)
    inner, outer = (
        [dec.Chain.on(rest.complex, 1, edges[c.support], c.coefficients) for c in kind]
        for kind in (loops.inner, loops.outer)
    )
    assert not table(cocycles, inner).any()
    assert is_unimodular(table(cocycles, outer))


@pytest.mark.parametrize("seed", range(4))
def test_each_hole_of_a_bar_gets_its_own_shortest_loop(seed):
    mesh = shapes.renumbered(shapes.block(3, 3), seed)
    loops = topology.boundary_loops(mesh)
    for hole, loop in enumerate(loops.inner):
        axis = [[2 * hole + 1.5, 1.5, -1], [2 * hole + 1.5, 1.5, 9], [0, 99, 0]]
        assert len(loop.support) == 4
        assert topology.linking_number(loop, axis, mesh) == 1
    assert all(abs(loop.coefficients).max() == 1 for loop in loops.outer)


@pytest.mark.parametrize("name", ["ring", "linked rings", "trefoil complement"])
def test_each_value_is_the_linking_number_of_the_edges_circuit(name):
    """As in (6), with the outer loop moved along the normals, which is safe in so even a mesh."""
    mesh = case(name)
    K, facets = mesh.complex, mesh.boundary_facets
    p, q, r = mesh.corners(2, facets).swapaxes(0, 1)
    normals = np.cross(q - p, r - p) * mesh.outward[facets, None]
    outside = mesh.points.copy()
    np.add.at(outside, K.simplices(2)[facets], 0.03 * normals[:, None])
    circuits = Forest(K.d(0)).circuits(np.arange(K.size(1)))
    a, b = mesh.corners(1).swapaxes(0, 1)

    fields, loops = topology.loop_fields(mesh), topology.boundary_loops(mesh)
    for field, loop in zip(fields, loops.outer, strict=True):
        # The Biot-Savart field of each segment in closed form, and Gauss's rule along each edge.
        c, d = outside[K.simplices(1)[loop.support]].swapaxes(0, 1)
        near = np.linalg.norm((a + b)[:, None] - (c + d), axis=2).min(axis=1) < 2.5
        integrals = np.zeros(len(a))
        for which, count in (near, 40), (~near, 3):
            for t, weight in zip(*np.polynomial.legendre.leggauss(count), strict=True):
                x = ((a + b + t * (b - a)) / 2)[which, None]
                u, v = np.linalg.norm(c - x, axis=2), np.linalg.norm(d - x, axis=2)
                size = loop.coefficients * (u + v) / (u * v * (u * v + np.vecdot(c - x, d - x)))
                H = np.einsum("es,esi->ei", size, np.cross(c - x, d - x)) / (4 * np.pi)
                integrals[which] += weight / 2 * np.vecdot(H, (b - a)[which])
        assert abs(circuits @ integrals - field.values).max() < 0.1


@pytest.mark.parametrize("name", ["trefoil complement", "Hopf complement", "linked rings", "foil"])
def test_the_two_bases_differ_by_a_unimodular_matrix_and_a_coboundary(name):
    mesh = case(name)
    K, ours, theirs = (
        mesh.complex,
        *(topology.loop_fields(mesh, m) for m in ("linking", "reduction")),
    )
    U = table(ours, topology.homology(mesh).cycles(1))
    assert is_unimodular(U)
    paths = Forest(K.d(0)).paths(np.arange(K.size(0)))
    for field, row in zip(ours, U.tolist(), strict=True):
        rest = field - sum(u * z for u, z in zip(row, theirs, strict=True))
        assert dec.Cochain(K, 0, paths @ rest.values).d() == rest


def test_linking_does_without_the_elimination_that_it_checks(monkeypatch):
    monkeypatch.delattr(dec.algebra.Elimination, "__init__")
    assert len(topology.loop_fields(shapes.trefoil_complement())) == 1


@given(generators, st.sampled_from(["ring", "linked rings", "trefoil complement"]))
def test_a_sweep_recovers_any_real_field_in_the_tree_gauge(rng, name):
    K = case(name).complex
    loops = rng.integers(1, 4) * stack(topology.homology(K).cycles(1), K.size(1))
    order, Z = WebbForghani(K, loops), rng.normal(size=K.size(1))
    found = order.sweep(K.d(1) @ Z, loops @ Z, order.tree.circuits(order.stalls) @ Z)
    assert np.allclose(found, order.tree.circuits(np.arange(K.size(1))) @ Z, atol=1e-9)


def test_the_loop_equation_saves_a_stall_in_a_ring_but_not_round_a_knot():
    def stalls(name, count):
        K, inner = case(name).complex, topology.boundary_loops(case(name)).inner
        return len(WebbForghani(K, stack(inner[:count], K.size(1))).stalls)

    assert (stalls("ring", 0), stalls("ring", 1)) == (1, 0)
    assert stalls("trefoil complement", 1) >= 1  # or the knot group would have one generator


def test_reduction_serves_any_mesh():
    for mesh, g in (shapes.block(2, 2), 2), (shapes.ring(1).boundary(), 2):
        fields = topology.loop_fields(mesh, method="reduction")
        assert table(fields, topology.homology(mesh).cycles(1)).tolist() == np.eye(g).tolist()


def two_of(mesh, move):
    cells = np.r_[mesh.cells, mesh.cells + len(mesh.points)]
    return dec.Mesh(np.r_[mesh.points, move(mesh.points)], cells)


@pytest.mark.filterwarnings("ignore::dec.MeshWarning")
def test_bodies_may_touch_without_sharing_nodes():
    check_loops_and_fields(two_of(shapes.block(3, 1), lambda p: p + np.array([0, 0, 3])), 2)


@pytest.mark.parametrize("ask", [topology.boundary_loops, topology.loop_fields])
@pytest.mark.filterwarnings("ignore::dec.MeshWarning")
def test_what_is_no_domain_is_refused(ask):
    corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1], [0.1, 0.1, 2]]
    for mesh, message in [
        (shapes.block(2, 1), "dimension 2 in a space of dimension 2"),
        (shapes.ring(1).boundary(), "dimension 2 in a space of dimension 3"),
        (dec.meshes.box((1, 1, 1, 1)), "dimension 4"),
        (shapes.voxels(np.eye(2, dtype=bool)[:, :, None]), r"manifold at 2 points.*\(1, 1, 0\)"),
        (shapes.voxels(np.eye(2, dtype=bool) & np.eye(2, dtype=bool)[:, :, None]), r"\(1, 1, 1\)"),
        (dec.Mesh(corners, [[0, 1, 2, 3], [0, 1, 2, 4], [0, 1, 2, 5]]), "three or more cells"),
        (dec.Mesh(corners, [[0, 1, 2, 3], [0, 1, 2, 5]]), "same side"),
        (shapes.moved(shapes.block(3, 1), lambda p: p + 2.0**52), "as thin as the rounding"),
    ]:
        with pytest.raises(dec.MeshError, match=message):
            ask(mesh)
    with pytest.raises(dec.DataError, match="not SimplicialComplex"):
        ask(shapes.ring(1).complex)


@pytest.mark.filterwarnings("ignore::dec.MeshWarning")
def test_bodies_that_overlap_get_true_loops_or_an_error():
    frame, errors = shapes.block(3, 1), []
    for shift in np.random.default_rng(0).uniform(-1.5, 1.5, (20, 3)):
        mesh = two_of(frame, lambda p, shift=shift: p[:, [0, 2, 1]] + shift)
        try:
            topology.boundary_loops(mesh)
        except dec.MeshError as error:
            errors.append(str(error))
        else:
            check_loops_and_fields(mesh, 2)
    assert errors
    assert all("passes through itself" in text and "the first at (" in text for text in errors)


def test_methods_are_plugins():
    assert {"linking", "reduction"} <= set(dec.plugins.names("cohomology-basis"))
    with pytest.raises(dec.DataError, match="Did you mean 'linking'"):
        topology.loop_fields(shapes.ring(1), method="link")


def test_a_mesh_that_does_not_lie_in_space_is_refused():
    box = dec.meshes.box((3, 3, 3))
    glued = box.glue(np.column_stack([np.flatnonzero(box.points[:, 0] == x) for x in (0, 1)]))
    for mesh, message in [
        (glued, "periodic"),
        (dec.Mesh.from_edge_lengths(box.cells, box.volumes(1)), "coordinates"),
    ]:
        loop = dec.Chain.on(mesh.complex, 2, [0], 1).boundary()
        with pytest.raises(dec.Error, match=message):
            topology.loop_fields(mesh)
        with pytest.raises(dec.Error, match=message):
            topology.linking_number(loop, np.eye(3) + 5, mesh)
