import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from tests import shapes
from tests.strategies import generators, seeds
from topology import homology
from topology.cycles.covers import thinning
from topology.cycles.descriptions import centre, measure


@given(seeds, st.integers(0, 2))
def test_the_numbering_does_not_choose_between_the_rims_of_a_bore(seed, turn):
    turned = shapes.moved(shapes.block(3, handles=3), lambda points: np.roll(points, turn, axis=1))
    mesh = shapes.renumbered(turned, seed)
    centres = [np.roll(centre(mesh, loop), -turn).tolist() for loop in homology(mesh).cycles(1)]
    assert centres == [[x, 1.5, 0] for x in (1.5, 3.5, 5.5)]


def test_each_of_many_holes_has_its_own_loop():
    mask = np.ones((19, 19, 1), bool)
    mask[1::3, 1::3] = False
    mesh = shapes.renumbered(shapes.voxels(mask), 0)
    found = [(*centre(mesh, c)[:2], measure(mesh, c)) for c in homology(mesh).cycles(1)]
    assert found == [(x + 0.5, y + 0.5, 4) for x, y, _ in np.argwhere(~mask)]


@given(generators)
def test_thinning_is_unimodular_and_lengthens_nothing(rng):
    Z = np.cumsum(rng.integers(-1, 2, (6, 20)) * (rng.random((6, 20)) < 0.3), axis=0)
    T = thinning(sparse.csr_array(Z)).toarray()
    assert abs(round(np.linalg.det(T))) == 1
    assert (((T @ Z) ** 2).sum(axis=1) <= np.sort((Z**2).sum(axis=1))).all()
