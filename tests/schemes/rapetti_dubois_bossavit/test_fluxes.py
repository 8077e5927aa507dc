import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import dec
import schemes
from dec.testing import domains
from schemes.rapetti_dubois_bossavit import flux_functions
from tests import shapes
from tests.strategies import seeds
from topology.trees.belted import spanning_tree


def rank(matrix):
    """The rank modulo 2, which is at most the true one."""
    pivots, rows = {}, sparse.lil_array(matrix)
    for columns, entries in zip(rows.rows, rows.data, strict=True):
        bits = sum(1 << int(j) for j, entry in zip(columns, entries, strict=True) if entry % 2)
        while bits.bit_length() in pivots:
            bits ^= pivots[bits.bit_length()]
        if bits:
            pivots[bits.bit_length()] = bits
    return len(pivots)


def check_basis(mesh, g, p, seed):
    """Propositions 6.2 and 7.2, as corrected."""
    K, tree, (N, E, F, T) = (
        mesh.complex,
        spanning_tree(mesh, seed=seed),
        mesh.pair(True).relative.sizes,
    )
    functions = sparse.csr_array(
        np.reshape([φ.values for φ in flux_functions(mesh, tree)], (-1, K.size(1))), dtype=int
    )
    curls = sparse.vstack([K.boundary(2)[tree.active], functions @ K.boundary(2)], format="csr")
    assert not curls[:, mesh.boundary_facets].count_nonzero()
    # The divergence of fields with no normal trace has the rank T - 1.
    assert curls.shape[0] == rank(curls) == E - N + g - p == F - (T - 1)


@given(st.integers(0, 3), st.integers(0, 2), seeds, st.none() | seeds)
def test_the_curls_are_a_basis_of_the_solenoidal_fields(g, p, numbering, seed):
    check_basis(shapes.renumbered(shapes.block(3, g, p), numbering), g, p, seed)


def hopf_complement():
    mask = np.ones((9, 7, 7), bool)
    mask[1:6, 1:6, 3] = mask[3:8, 3, 1:6] = False
    mask[2:5, 2:5, 3] = mask[4:7, 3, 2:5] = True
    mask[3, 3, 3] = mask[5, 3, 3] = False
    return shapes.voxels(mask)


@pytest.mark.parametrize(
    ("make", "g", "p"),
    [(shapes.trefoil_complement, 1, 1), (hopf_complement, 2, 2), (dec.meshes.hollow_ring, 2, 1)],
)
def test_they_are_a_basis_round_knots_and_links_too(make, g, p):
    check_basis(shapes.renumbered(make(), 0), g, p, 1)


@given(domains(), st.none() | seeds)
def test_a_flux_function_is_a_boundary_cocycle_with_one_unit_flux(domain, seed):
    mesh, g = domain[0], domain[1][1]
    functions, cycles = flux_functions(mesh, seed), schemes.CurlDiv(mesh).cycles
    sections = cycles.cycles(cycles.second)
    assert [[φ.d()(Σ) for Σ in sections] for φ in functions] == np.eye(g).tolist()
    for φ in functions:
        assert mesh.pair(True).mask(φ.degree)[φ.support].all()
        assert not φ.d().values[mesh.boundary_facets].any()
        assert mesh.dim == 2 or not φ.values[spanning_tree(mesh, seed=seed).edges].any()


def test_on_a_ring_it_goes_once_round_the_section():
    mesh = dec.meshes.ring(1)
    (φ,) = flux_functions(mesh)
    assert φ(mesh.chain("section").boundary()) == 1


def test_a_closed_section_has_no_flux_function():
    assert len(flux_functions(dec.meshes.box((3, 1, 1), periodic=(True, False, False)))) == 1
    with pytest.raises(dec.MeshError, match="closed cross-section"):
        flux_functions(dec.meshes.box((3, 3, 3), periodic=True))
