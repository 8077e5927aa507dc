"""A box with p periodic axes is a p-torus times a cube."""

from math import comb

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
import topology


@given(st.lists(st.booleans(), min_size=1, max_size=3), st.integers(3, 4))
def test_a_periodic_box_has_the_homology_of_a_torus(periodic, cuts):
    n, p = len(periodic), sum(periodic)
    mesh = dec.meshes.box([cuts if glued else 2 for glued in periodic], periodic)
    assert topology.homology(mesh).betti == tuple(comb(p, k) for k in range(n + 1))
    assert mesh.volumes().sum() == pytest.approx(1)
    assert not mesh.defects()
    assert list(mesh.patches) == [
        f"{'xyz'[i]}{e}" for i in range(n) if not periodic[i] for e in "01"
    ]
    assert mesh.facets(list(mesh.patches)).tolist() == mesh.boundary_facets.tolist()


def test_one_truth_value_serves_all_axes():
    assert topology.homology(dec.meshes.box((3,) * 4, periodic=True)).betti == (1, 4, 6, 4, 1)


@pytest.mark.parametrize("periodic", [(True,), (0, 1), "x", None, [[True], False], True])
def test_bad_periods_are_refused(periodic):
    with pytest.raises(dec.DataError, match="periodic"):
        dec.meshes.box((3, 2), periodic)
