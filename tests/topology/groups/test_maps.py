from itertools import pairwise

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.matrices.normalforms import invariant_factors

import dec
from dec.testing import chains, domains
from dec.testing.shapes import moore
from tests import shapes
from tests.strategies import seeds
from tests.topology import known
from topology import connecting_map, homology, included, induced_map


def relations(H, k):
    return np.diag(np.array([0] * H.betti[k] + list(H.torsion[k]), object))


def spanned(*blocks):
    """The invariant factors of the lattice of some columns."""
    columns = np.hstack(blocks)
    return [abs(q) for q in invariant_factors(sympy.Matrix(columns)) if q] if columns.size else []


def assert_exact(f, g, middle, last):
    """The image of f is the kernel of g. `middle` and `last` are the relations of their targets."""
    assert spanned(g.astype(object) @ f, last) == spanned(last)
    # Now g maps coker f onto its image. It is one to one if the two are isomorphic, and the image
    # is presented by the columns that g takes into the last relations.
    cokernel = dec.CochainComplex([np.hstack([f, middle]).T.astype(int)])
    onto = np.hstack([g, last]).astype(int)
    kernel = [c.values[: len(middle)] for c in homology(dec.CochainComplex([onto.T])).cycles(1)]
    H = homology(cokernel, method="integer-qr")
    assert not any(H.classify(dec.Chain(cokernel, 0, x)) for x in kernel)


def assert_exact_sequence(K, A, method="reduction"):
    part, whole, pair = homology(A, None, method), homology(K), homology(K, A, method)
    maps = []
    for k in range(whole.complex.dim, -1, -1):
        below = relations(part, k - 1) if k else np.zeros((0, 0), int)
        maps += [
            (induced_map(part, whole, k), relations(whole, k)),
            (induced_map(whole, pair, k), relations(pair, k)),
            (connecting_map(pair, part, k), below),
        ]
    for (f, middle), (g, last) in pairwise(maps):
        assert_exact(f, g, middle, last)


@given(known.pairs(), known.methods)
def test_the_sequence_of_a_pair_is_exact(pair, method):
    assert_exact_sequence(*pair, method)


def test_it_is_exact_for_a_renumbered_boundary_and_for_voxels():
    mesh = shapes.block(3, handles=1, cavities=1)
    assert_exact_sequence(mesh, shapes.renumbered(mesh.boundary(), 0))
    ring = [[1, 1, 1], [1, 0, 1], [1, 1, 1]]
    assert_exact_sequence(dec.CubicalComplex(np.ones((4, 3))), dec.CubicalComplex(ring))


def test_a_rim_goes_twice_round_a_moebius_strip():
    strip = dec.SimplicialComplex([[i, (i + 1) % 5, (i + 2) % 5] for i in range(5)])
    rim = dec.SimplicialComplex([[i, (i + 2) % 5] for i in range(5)])
    assert abs(induced_map(homology(rim), homology(strip), 1)).tolist() == [[2]]
    assert homology(strip, rim).torsion == ((), (2,), ())
    assert induced_map(homology(strip), homology(strip, True), 1).tolist() == [[1]]


@given(domains(), seeds, st.data())
def test_an_included_chain_has_the_same_integrals(domain, seed, data):
    mesh, n = domain[0], domain[0].dim
    part = shapes.renumbered(mesh.submesh(mesh.centres()[:, 1] < 1), seed)
    for k in range(1, n + 1):
        c = data.draw(chains(part.complex, k))
        image = included(c, part, mesh)
        assert image.values @ mesh.multivectors(k) == pytest.approx(c.values @ part.multivectors(k))
        assert image.boundary() == included(c.boundary(), part, mesh)
    assert homology(mesh, mesh.boundary()).betti == domain[1][::-1]


def test_half_of_the_loops_of_a_torus_die_inside():
    mesh = shapes.ring(1)
    surface = homology(mesh.boundary(), method="integer-qr")
    ((a, b),) = induced_map(surface, homology(mesh, method="integer-qr"), 1).tolist()
    assert np.gcd(a, b) == 1
    first, second = surface.cycles(1)
    meridian = included(b * first - a * second, mesh.boundary(), mesh)
    assert homology(mesh).fill(meridian).boundary() == meridian


def test_one_subcomplex_is_found_in_another():
    K = dec.SimplicialComplex(moore(3))
    rim = dec.Subcomplex(K, K.closure(1, known.loop(K, [0, 1, 2]).support))
    collar = dec.Subcomplex(K, K.closure(2, np.flatnonzero((K.simplices(2) != 3).all(axis=1))))
    assert abs(induced_map(homology(rim), homology(collar), 1)).tolist() == [[1]]
    with pytest.raises(dec.DataError, match="part first"):
        induced_map(homology(collar), homology(rim), 1)


@pytest.mark.filterwarnings("ignore::dec.MeshWarning")
def test_the_lips_of_a_crack_are_told_apart_or_refused():
    points = [[0, 0], [1, 0], [0, 1], [1, 0], [0, -1]]
    mesh = dec.Mesh(points, [[0, 1, 2], [0, 3, 4]])
    assert homology(mesh, mesh.boundary()).betti == (0, 0, 2)
    with pytest.raises(dec.DataError, match=r"at \(1, 0\) the part has 1 and the whole mesh 2"):
        homology(mesh, mesh.submesh(np.array([1])))


@given(seeds)
def test_a_part_of_a_periodic_mesh_is_found_on_either_side_of_the_seam(seed):
    torus = dec.meshes.box((4, 3), periodic=True)
    cells = np.random.default_rng(seed).permutation(24)[:8]
    part, faces = torus.submesh(cells), torus.complex.closure(2, cells)
    assert all(map(np.array_equal, homology(torus, part).pair.masks, faces))
    chain = dec.Chain(part.complex, 2, part.orientation)
    assert included(chain, part, torus) == dec.Chain.on(
        torus.complex, 2, cells, torus.orientation[cells]
    )
    with pytest.raises(dec.DataError, match="the part is not"):
        homology(torus, dec.meshes.box((4, 3)))


def test_what_is_no_part_is_named():
    box, K = dec.meshes.box((2, 2)), dec.SimplicialComplex([[0, 1, 2]])
    voxels, generic = dec.CubicalComplex([[1, 0]]), dec.CochainComplex([[[1, -1]]])
    absolute, relative = homology(box), homology(box, True)
    for call, message in [
        (lambda: homology(box, dec.meshes.box((3, 3))), r"0-simplex at \(0, 0.33"),
        (lambda: homology(box, dec.meshes.box((1, 1))), "1-simplex at .* not in the whole"),
        (lambda: homology(box, dec.meshes.box((1, 1, 1))), "3 coordinates"),
        (lambda: homology(voxels, dec.CubicalComplex([[0, 1]])), r"voxel \[0, 1\]"),
        (lambda: homology(K, voxels), "no telling"),
        (lambda: homology(generic, True), "dec.Subcomplex"),
        (lambda: dec.Subcomplex(generic, {0: [0], 1: [0]}), "its face, the 0-cell 1, is not"),
        (lambda: dec.Subcomplex(generic, [[2]]), "from 0 to 1"),
        (lambda: dec.Subcomplex(generic, {2: []}), "degrees 0 to 1"),
        (lambda: induced_map(relative, absolute, 1), "induces no map"),
        (lambda: induced_map(box, box, 1), "results of topology.homology"),
        (lambda: connecting_map(relative, absolute, 1), "only one of the two"),
        (lambda: included(absolute.cycles(0)[0], K, box), "a Chain on the part"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            call()
