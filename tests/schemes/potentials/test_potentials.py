import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order

import dec
import schemes
import topology
from dec.arrays.graphs import joined
from dec.testing import boxes, domains
from dec.testing.strategies.calculus import sequences
from tests import shapes
from tests.strategies import generators, random_form, seeds


def assert_potentials(mesh, rng, essential=None, order=1, family="trimmed"):
    V, H = dec.DeRham(mesh, order, family, essential), topology.homology(mesh, essential)
    for k in range(mesh.dim):
        f, periods = V.form(k, rng.normal(size=V.sizes[k])).d(), rng.normal(size=H.betti[k])
        for given_periods, expected in (periods, periods), (None, 0 * periods):
            a = schemes.potential(f, given_periods)
            assert np.allclose(a.d().values, f.values, rtol=0, atol=1e-11)
            assert [a.integrate(c) for c in H.cycles(k)] == pytest.approx(expected, abs=1e-11)


@given(domains(), generators, st.sampled_from([None, True, ["x0", "x1"]]))
def test_d_of_a_potential_is_the_data_and_its_periods_are_as_given(domain, rng, essential):
    assert_potentials(domain[0], rng, essential)


@given(boxes(), generators)
def test_potentials_exist_in_every_dimension(mesh, rng):
    assert_potentials(mesh, rng)


@pytest.mark.parametrize("seed", range(3))
def test_potentials_exist_round_a_knot(seed):
    assert_potentials(
        shapes.renumbered(shapes.trefoil_complement(), seed), np.random.default_rng(seed)
    )


@given(domains(), generators)
def test_the_gauge_is_a_tree(domain, rng):
    mesh, n = domain[0], domain[0].dim
    V, K, H = dec.DeRham(mesh), mesh.complex, topology.homology(mesh)
    φ, a, v = (
        schemes.potential(
            V.form(k, rng.normal(size=V.sizes[k])).d(), k * rng.normal(size=H.betti[k])
        )
        for k in (0, 1, n - 1)
    )
    assert φ.values[0] == 0
    # (5): the edges on which a vanishes reach every vertex.
    assert not joined(*K.simplices(1)[a.values == 0].T, K.size(0)).any()
    # (16): v lives on a spanning tree of the cells and the components of the boundary.
    if n == 3:
        assert np.count_nonzero(v.values) == K.size(n) + H.betti[n - 1]


@given(seeds)
def test_periods_may_be_given_on_polylines_patches_and_chains(seed):
    mesh = shapes.renumbered(shapes.block(3, handles=2, cavities=1), seed)
    V = dec.DeRham(mesh)
    f = V.interpolate(2, [0, 0, 1])
    round_both = [[0.5, 0.5, 1.2], [4.5, 0.5, 1.2], [4.5, 2.5, 1.3], [0.5, 2.5, 1.2]]
    first = topology.homology(mesh).cycles(1)[0]
    a = schemes.potential(f, [(round_both, 3), (-first, 5)])
    assert a.integrate(mesh.path([*round_both, round_both[0]])) == pytest.approx(3)
    assert a.integrate(first) == pytest.approx(-5)

    shell = shapes.shell(1)
    v = schemes.potential(dec.DeRham(shell).interpolate(3, 1), {"outer": 2})
    assert v.integrate(shell.chain("inner")) == pytest.approx(shell.volumes().sum() - 2)


def test_each_component_has_its_own_constant():
    mesh = shapes.voxels(np.array([[True], [False], [True]]))
    φ = schemes.potential(dec.DeRham(mesh).interpolate(1, [1, 0]), [5, 7])
    assert φ([[0.5, 0.5], [2.5, 0.5]]) == pytest.approx([5.5, 7.5])


def test_a_form_that_is_exact_but_for_quadrature_gets_a_potential_and_a_warning():
    V = dec.DeRham(dec.meshes.box((3, 3)))
    f = V.interpolate(1, ["pi * cos(pi*x) * sin(pi*y)", "pi * sin(pi*x) * cos(pi*y)"])
    with pytest.warns(dec.MeshWarning, match="nearly exact"):
        φ = schemes.potential(f)
    assert np.allclose(φ.values, V.interpolate(0, "sin(pi*x) * sin(pi*y)").values, atol=1e-5)


def test_what_has_no_potential_is_refused():
    mesh = shapes.block(3, handles=1)
    V, H = dec.DeRham(mesh), topology.homology(mesh)
    f, loop = V.interpolate(2, [0, 0, 1]), H.cycles(1)[0]
    for arguments, message in [
        ((V.interpolate(2, ["x", 0, 0]),), "not closed.* is -?0.166667, not 0"),
        (
            (V.form(1, 3 * H.cocycles(1)[0].values),),
            "closed, but its integral over a loop.* is 3, not 0",
        ),
        ((V.interpolate(0, 1),), "degree 1 or more"),
        ((f, [1, 2]), "call for 1 condition.* 2 are given"),
        ((f, [(0 * loop, 1)]), "already fix its value"),
        ((f, [(0.5 * loop, 1)]), "whole number of times"),
        ((f, [(dec.Chain.on(mesh.complex, 1, [0], 1), 1)]), "loose end"),
        ((f, [("x0", 1)]), "not the wall of one ring"),
        ((f, None, "tre"), "Did you mean 'tree'"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            schemes.potential(*arguments)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "biot"}, "'biot-savart'"),
        ({"tol": 1}, "no option 'tol'"),
        ({"atol": -1}, "atol"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(dec.DataError, match=message):
        schemes.potential(dec.DeRham(shapes.block(2)).interpolate(2, 1), **options)


def test_rounding_noise_has_a_potential_once_there_is_a_scale_to_judge_it_by():
    mesh = shapes.block(3, handles=1)
    V, H = dec.DeRham(mesh), topology.homology(mesh)
    loop_field = V.form(1, H.cocycles(1)[0].values)
    noise = (random_form(V, 0, np.random.default_rng(0)).d() + loop_field).d()
    assert noise.d().values.any()
    assert schemes.potential(noise, [1]).integrate(H.cycles(1)[0]) == pytest.approx(1)
    assert schemes.potential(noise, atol=1e-12).norm() < 1e-12
    # Small data is not noise: it may be in small units.
    with pytest.raises(dec.DataError, match=r"not closed.*atol"):
        schemes.potential(V.interpolate(2, ["1e-20 * x", 0, 0]))


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_potentials_exist_at_every_order_and_in_every_family(n):
    mesh = shapes.block(n, 1) if n in (2, 3) else dec.meshes.box((1,) * n)
    for order, family in sequences(n):
        assert_potentials(mesh, np.random.default_rng(order), ["x0", "x1"], order, family)


@pytest.mark.parametrize(
    ("dim", "method"), [(2, "elimination"), (3, "elimination"), (3, "biot-savart")]
)
def test_at_a_higher_order_a_period_holds_on_the_polyline_itself(dim, method):
    f = dec.DeRham(shapes.block(dim, 1), 3).interpolate(2, "x^2" if dim == 2 else [0, 0, "x^2"])
    loop = np.array([[0.3, 0.3, 1.2], [2.7, 0.3, 1.4], [2.7, 2.7, 0.5], [0.3, 2.7, 1.2]])[:, :dim]
    a = schemes.potential(f, [(loop, 1.0)], method=method)
    assert a.integrate([*loop, loop[0]]) == pytest.approx(1)


@pytest.mark.parametrize("method", ["elimination", "biot-savart"])
@pytest.mark.parametrize("order", [1, 2])
def test_the_potential_depends_on_the_tree_and_its_stable_gauge_does_not(order, method):
    mesh = dec.meshes.ring(1)
    f = dec.DeRham(mesh, order).interpolate(1, ["y*z", "x", "x*y"]).d()
    trees = [topology.spanning_tree(mesh, None, seed=seed) for seed in (1, 2)]
    a, b = (schemes.potential(f, method=method, tree=tree) for tree in trees)
    for form, tree in zip((a, b), trees, strict=True):
        assert (form.d() - f).norm() < 1e-9 * f.norm()
        assert abs(form.integrals[tree.edges]).max() < 1e-12
    assert (a - b).norm() > 0.1 * a.norm()
    a, b = (schemes.potential(f, None, "stable", method=method, tree=tree) for tree in trees)
    assert (a - b).norm() < 1e-7 * a.norm()


def test_a_depth_first_tree_stalls_where_a_breadth_first_one_does_not():
    mesh = dec.meshes.box((8, 8, 8))
    ends = mesh.complex.vertices(1)
    shuffled = np.random.default_rng(0).permutation(len(mesh.points))[ends]
    graph = sparse.csr_array((np.ones(len(ends)), tuple(shuffled.T)), (len(mesh.points),) * 2)
    parent = depth_first_order(graph + graph.T, 0)[1]
    is_in = (parent[shuffled] == shuffled[:, ::-1]).any(axis=1)
    tree = topology.spanning_tree(mesh, None, weights=2 - is_in)
    assert tree.stalls > topology.spanning_tree(mesh, None).stalls == 0
    f = dec.DeRham(mesh).interpolate(2, ["y", "z", "x"])
    assert (schemes.potential(f, tree=tree).d() - f).norm() < 1e-9
