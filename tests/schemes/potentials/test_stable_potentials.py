"""The stable gauge: Alonso Rodríguez and Valli, Finite element potentials, §6."""

import numpy as np
import pytest
from hypothesis import given

import dec
import schemes
import topology
from dec.testing import boxes, spaces
from tests import shapes
from tests.strategies import close, generators, random_form


def assert_stable(V, rng):
    H = topology.homology(V.mesh, V.essential)
    for k in range(V.dim):
        f, periods = random_form(V, k, rng).d(), rng.normal(size=H.betti[k])
        a = schemes.potential(f, periods, "stable")
        assert close(a.d(), f)
        assert [a.integrate(c) for c in H.cycles(k)] == pytest.approx(periods, abs=1e-8)
        if k:
            exact = random_form(V, k - 1, rng).d()
            assert abs(a.inner(exact)) <= 1e-8 * a.norm() * exact.norm()


@given(spaces(boxes((1, 2, 3)), essential=(None, True, ["x0", "x1"])), generators)
def test_a_stable_potential_is_orthogonal_to_the_exact_forms(V, rng):
    assert_stable(V, rng)


@pytest.mark.parametrize("essential", [None, True, ["x0", "x1"]])
@pytest.mark.parametrize("order", [1, 2])
def test_a_stable_potential_keeps_its_periods(order, essential):
    V = dec.DeRham(shapes.block(3, 1, 1), order, essential=essential)
    assert_stable(V, np.random.default_rng(0))


@pytest.mark.parametrize("order", [1, 3])
def test_a_stable_scalar_has_the_mean_zero_on_each_component_that_is_free(order):
    mesh = shapes.voxels(np.array([[True], [False], [True]]))
    for essential, expected in (None, [-0.25, 0.25]), ("x0", [0.25, 0.25]):
        f = dec.DeRham(mesh, order, essential=essential).interpolate(1, [1, 0])
        assert schemes.potential(f, gauge="stable")([[0.25, 0.5], [2.75, 0.5]]) == pytest.approx(
            expected
        )


def stability(mesh, gauge):
    """‖a‖ / ‖f‖ for grad, curl and div. The first needs data that gathers at the tree's root."""
    V = dec.DeRham(mesh)
    spike = V.form(0, np.arange(V.sizes[0]) == 0)
    data = spike.d(), V.interpolate(2, [0, 0, 1]), V.interpolate(3, 1)
    return np.array([schemes.potential(f, gauge=gauge).norm() / f.norm() for f in data])


@pytest.mark.parametrize("cuts", [2, 6])
def test_stable_potentials_obey_poincares_inequality(cuts):
    """§6. On the unit cube the constants of grad, curl and div are 1/π, 1/π√2 and 1/π√3."""
    assert all(stability(dec.meshes.box((cuts,) * 3), "stable") < 1 / np.pi / np.sqrt([1, 2, 3]))


def test_round_holes_only_the_stable_potentials_stay_bounded():
    coarse, fine = dec.meshes.hollow_ring(1), dec.meshes.hollow_ring(2)
    assert all(stability(fine, "stable") < 1.01 * stability(coarse, "stable"))
    assert all(stability(fine, "tree") > 1.2 * stability(coarse, "tree"))
