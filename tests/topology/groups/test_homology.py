import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from sympy.matrices.normalforms import invariant_factors

import dec
import topology
from dec.testing import complexes, domains, facet_lists
from tests import shapes
from tests.strategies import generators, seeds
from topology.cycles.descriptions import describe, enclosed


def assert_dual_bases(H):
    for k, rank in enumerate(H.betti):
        assert [[z(c) for c in H.cycles(k)] for z in H.cocycles(k)] == np.eye(rank).tolist()
        assert not any(c.boundary().values.any() for c in H.cycles(k))
        assert not any(z.d().values.any() for z in H.cocycles(k))


def euler(betti):
    return sum(betti[0::2]) - sum(betti[1::2])


@given(complexes())
def test_euler_poincare(K):
    assert euler(topology.homology(K).betti) == K.euler_characteristic


@given(st.lists(st.permutations(range(7)).map(lambda p: p[:3]), min_size=1, max_size=22))
def test_the_groups_are_those_of_sympys_smith_form(triangles):
    K = dec.SimplicialComplex(triangles)
    factors = [
        [abs(q) for q in invariant_factors(sympy.Matrix(K.d(k).toarray())) if q] for k in (0, 1)
    ]
    ranks = [0, *map(len, factors), 0]
    H = topology.homology(K)
    assert H.betti == tuple(K.sizes[k] - ranks[k] - ranks[k + 1] for k in range(3))
    assert H.torsion == ((), tuple(q for q in factors[1] if q > 1), ())
    assert_dual_bases(H)


@given(facet_lists(), st.permutations(range(8)))
def test_homology_does_not_change_under_renumbering(facets, new):
    H = topology.homology(dec.SimplicialComplex(facets))
    other = topology.homology(dec.SimplicialComplex([[new[v] for v in f] for f in facets[::-1]]))
    assert (H.betti, H.torsion) == (other.betti, other.torsion)
    assert_dual_bases(H)


@given(generators)
def test_a_known_complex_is_found_again_in_a_scrambled_basis(rng):
    d = [np.zeros((5, 3), int), np.zeros((4, 5), int)]
    d[0][0, 0], d[0][1, 1], d[1][0, 2], d[1][1, 3] = 1, 5, 4, 6
    for _ in range(25):
        k = rng.integers(3)
        (i, j), q = rng.choice((3, 5, 4)[k], 2, replace=False), rng.choice([-2, -1, 1, 2])
        if k > 0:
            d[k - 1][i] += q * d[k - 1][j]
        if k < 2:
            d[k][:, j] -= q * d[k][:, i]
    H = topology.homology(dec.CochainComplex(d))
    assert (H.betti, H.torsion) == ((1, 1, 2), ((5,), (2, 12), ()))
    assert_dual_bases(H)


def test_the_projective_plane_and_its_suspension_have_torsion():
    plane = topology.homology(dec.SimplicialComplex(shapes.PROJECTIVE_PLANE))
    assert (plane.betti, plane.torsion) == ((1, 0, 0), ((), (2,), ()))
    cones = [[*facet, apex] for facet in shapes.PROJECTIVE_PLANE for apex in (6, 7)]
    assert topology.homology(dec.SimplicialComplex(cones)).torsion == ((), (), (2,), ())


def test_torsion_past_64_bits_is_exact():
    d = np.eye(50, k=1, dtype=int) - 3 * np.eye(50, dtype=int)
    assert topology.homology(dec.CochainComplex([d])).torsion == ((3**50,), ())


@given(domains())
def test_domains_have_the_holes_that_they_were_built_with(domain):
    mesh, betti = domain
    H = topology.homology(mesh)
    assert H.betti == betti
    assert_dual_bases(H)


@given(domains())
def test_poincare_lefschetz_duality(domain):
    mesh, betti = domain
    H = topology.homology(mesh, relative=True)
    assert H.betti == betti[::-1]
    assert topology.homology(dec.DeRham(mesh, essential=True)).betti == H.betti
    boundary = mesh.complex.closure(mesh.dim - 1, mesh.boundary_facets)
    for k in range(1, mesh.dim + 1):
        assert [[z(c) for c in H.cycles(k)] for z in H.cocycles(k)] == np.eye(H.betti[k]).tolist()
        assert all(boundary[k - 1][c.boundary().support].all() for c in H.cycles(k))
        assert not any(boundary[k][z.support].any() for z in H.cocycles(k))


@given(facet_lists())
def test_the_euler_characteristic_of_a_pair_is_the_difference(facets):
    K, A = dec.SimplicialComplex(facets), dec.SimplicialComplex([f[:2] for f in facets[:3]])
    assert euler(topology.homology(K, A).betti) == K.euler_characteristic - A.euler_characteristic


def test_two_electrodes_are_joined_by_a_relative_cycle():
    assert topology.homology(dec.meshes.box((2, 2, 2)), ["x0", "x1"]).betti == (0, 1, 0, 0)


@given(seeds)
def test_round_a_knot_the_sweep_stalls_and_the_homology_is_still_right(seed):
    mesh = shapes.renumbered(shapes.trefoil_complement(), seed)
    H = topology.homology(mesh)
    assert H.betti == (1, 1, 1, 0)
    # One free edge would give the knot's group a single generator.
    assert len(mesh.complex.reduction.eliminations[1].free) > 1
    assert_dual_bases(H)


@given(seeds)
def test_each_hole_has_its_own_shortest_loop_and_each_cavity_its_wall(seed):
    mesh = shapes.renumbered(shapes.block(3, handles=3, cavities=2), seed)
    H, V = topology.homology(mesh), dec.DeRham(mesh)
    loops = [describe(mesh, loop) for loop in H.cycles(1)]
    assert [(*loop["centre"][:2], loop["measure"]) for loop in loops] == [
        (x, 1.5, 4) for x in (1.5, 3.5, 5.5)
    ]
    assert all(loop["text"].endswith("right-handed about (0, 0, 1)") for loop in loops)
    area = V.interpolate(1, [0, "x", 0])
    assert [area.integrate(loop) for loop in H.cycles(1)] == pytest.approx([1, 1, 1])
    moment = V.interpolate(2, ["x^2 / 2", 0, 0])
    assert [moment.integrate(wall) for wall in H.cycles(2)] == pytest.approx([-7.5, -9.5])


@given(seeds, st.sampled_from([(8, 8), (5, 4, 4)]), st.sampled_from([1e-30, 1, 1e30]))
def test_cavities_that_touch_have_their_own_walls(seed, shape, scale):
    rng, n = np.random.default_rng(seed), len(shape)
    mask = rng.random(shape) < 0.9
    mask[(slice(1, -1),) * n] = rng.random(np.subtract(shape, 2)) < 0.6
    shear = np.eye(n) + np.triu(rng.normal(size=(n, n)), 1)
    mesh = shapes.renumbered(shapes.moved(shapes.voxels(mask), lambda p: scale * p @ shear), seed)
    labels, count = ndimage.label(np.pad(~mask, 1, constant_values=True))
    # A wall holds its cavity, and any body that floats in there.
    filled = (
        ndimage.binary_fill_holes(labels == i, np.ones((3,) * n)) for i in range(2, count + 1)
    )
    walls = topology.homology(mesh).cycles(n - 1)
    volumes = sorted(-enclosed(mesh, wall)[0] / scale**n for wall in walls)
    assert volumes == pytest.approx(sorted(cavity.sum() for cavity in filled))
    assert all((c.coefficients == mesh.outward[c.support]).all() for c in walls)


@pytest.mark.filterwarnings("ignore::dec.MeshWarning")
@given(seeds)
def test_a_crack_has_its_two_lips_as_its_wall(seed):
    box = dec.meshes.box((4, 4))
    is_moved = (box.cells == 12) & (box.centres()[:, 1:] > 0.5)  # point 12 is the centre
    mesh = dec.Mesh(np.r_[box.points, [[0.5, 0.5]]], np.where(is_moved, 25, box.cells))
    mesh = shapes.renumbered(mesh, seed)
    (wall,) = topology.homology(mesh).cycles(1)
    assert mesh.corners(1, wall.support)[..., 1].tolist() == [[0.5, 0.5]] * 4


def test_numpys_truth_values_name_the_boundary():
    assert topology.homology(dec.SimplicialComplex([[0, 1]]), np.True_).betti == (0, 1)


def test_misuse_is_named():
    K = dec.SimplicialComplex([[0, 1], [1, 2]])
    for arguments, message in [
        (([[0, 1]],), "needs a complex or a mesh"),
        ((K, None, "reducton"), "Did you mean 'reduction'"),
        ((K, dec.SimplicialComplex([[0, 2]])), r"\[0, 2\] is not in the complex"),
        ((K, "wall"), "For a mesh give"),
        ((dec.CochainComplex([[[0.5]]]),), "not whole numbers"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            topology.homology(*arguments)
