import numpy as np
import pytest
from hypothesis import given

import dec
from dec.testing import facet_lists
from tests.strategies import generators
from topology import vertex_loops


@given(facet_lists(), generators)
def test_the_loops_and_paths_are_simple_and_add_up_to_the_chain(facets, rng):
    K = dec.SimplicialComplex([[3 * v + 1 for v in facet] for facet in facets])
    chain = dec.Chain(K, 1, rng.integers(-3, 4, K.size(1)))
    total, steps, paths = 0 * chain, 0, 0
    for loop in vertex_loops(chain):
        is_open = loop[0] != loop[-1]
        assert len(set(loop)) == len(loop) - 1 + is_open
        total += dec.Chain.on(K, 1, K.index(np.c_[loop[:-1], loop[1:]]), np.sign(np.diff(loop)))
        steps, paths = steps + len(loop) - 1, paths + is_open
    assert total == chain
    assert steps == abs(chain.values).sum()
    assert 2 * paths == abs(chain.boundary().values).sum()


def test_misuse_is_named():
    K = dec.SimplicialComplex([[0, 1, 2]])
    face = dec.Chain(K, 2, [1])
    for chain, message in [
        (face, "degree 1"),
        (face.boundary() / 2, "whole numbers"),
        (face.boundary() * 10**20, "too often"),
        (dec.Chain(dec.CochainComplex([[[0]]]), 1, [1]), "from one vertex to another"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            vertex_loops(chain)


def test_on_a_subcomplex_the_vertices_keep_their_numbers():
    K = dec.SimplicialComplex([[0, 2, 4], [4, 6, 8]])
    part = dec.Subcomplex(K, K.closure(2, [1]))
    assert vertex_loops(dec.Chain(part, 2, [1]).boundary())[0].tolist() == [4, 6, 8, 4]
