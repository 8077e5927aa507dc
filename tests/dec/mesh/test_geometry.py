from itertools import combinations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dec.algebra.exterior import minors
from dec.mesh import geometry
from tests.strategies import generators

sides = st.integers(1, 5)


@given(sides, sides, sides, generators)
def test_minors_are_determinants(height, width, k, rng):
    A = rng.normal(size=(3, height, width))
    rows, columns = (list(combinations(range(size), k)) for size in (height, width))
    found = minors(A, k)
    assert found.shape == (3, len(rows), len(columns))
    for a, b in np.ndindex(found.shape[1:]):
        assert np.allclose(found[:, a, b], np.linalg.det(A[:, rows[a]][:, :, columns[b]]))


@given(sides, st.sampled_from((1, 1e-2, 1e-7)), generators)
def test_the_inverse_of_a_needle_loses_no_more_than_its_condition(n, width, rng):
    J = rng.normal(size=(20, n, 1)) + width * rng.normal(size=(20, n, n))
    errors = abs(J @ geometry.inverses(J) - np.eye(n)).max(axis=(1, 2))
    assert (errors <= 1e-14 * np.linalg.cond(J)).all()
