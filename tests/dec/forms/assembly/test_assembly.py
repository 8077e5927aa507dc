from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
from dec.arrays import sorting
from dec.forms.assembly import sparsity
from dec.forms.assembly.gram import mass_matrix
from dec.forms.fields.materials import as_material
from dec.mesh.ordering import in_local_order
from dec.testing import boxes, spaces
from tests.strategies import generators, roughened


@given(st.permutations(range(4)), st.integers(1, 4), generators)
def test_a_layout_sums_as_a_dense_matrix_does(labels, count, rng):
    faces = np.array(labels) % count
    # Face f has rows from 4f on. Those of face 0 are left out, and so is column 9.
    numbers = (rng.integers(3, size=(20, count)) + 3 * np.arange(count))[:, faces]
    rows = np.where(numbers, 4 * numbers + np.array(labels) // count, 48).astype(np.int32)
    columns, entries = rng.integers(10, size=(20, 3), dtype=np.int32), rng.normal(size=(20, 4, 3))
    expected = np.zeros((49, 10))
    np.add.at(expected, (rows[:, :, None], columns[:, None]), entries)
    matrix = sparsity.SparsityPattern(rows, columns, (48, 9), faces).sum([entries[:7], entries[7:]])
    assert matrix.has_canonical_format
    assert np.allclose(matrix.toarray(), expected[:-1, :-1])


@given(spaces(boxes((1, 2, 3)), (None, ["x0"])), st.sampled_from((2, "2 + x")), st.data())
def test_stiffness_is_the_mass_of_the_derivatives(V, weight, data):
    k = data.draw(st.integers(0, V.dim - 1))
    A, d = V.stiffness(k, weight), V.d(k)
    x = np.cos(np.arange(V.sizes[k]))
    expected = d.T @ (V.mass(k + 1, weight) @ (d @ x))
    assert np.allclose(A @ x, expected, 0, 1e-10 * abs(expected).max(initial=0))


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("k", range(3))
def test_shares_of_the_cells_have_their_own_patterns_and_sum_to_the_whole(order, k):
    V = dec.DeRham(roughened(dec.meshes.box((4, 3)), 0, 0.03), order, essential=["x0"])
    basis, material = V.basis(k), as_material(V.mesh, "1 + x", V.basis(k).proxy.size)

    def share(cells):
        pieces = (replace(material.pieces[0], members=cells),)
        matrix = mass_matrix(basis, replace(material, pieces=pieces), V.pair.mask(k), {})
        expected = np.zeros((basis.size,) * 2, bool)
        expected[basis.dofmap[cells, :, None], basis.dofmap[cells, None]] = True
        assert matrix.nnz == expected[V.pair.kept(k)][:, V.pair.kept(k)].sum()
        return matrix

    total = sum(map(share, np.split(np.arange(24), [0, 5, 10])))
    assert np.allclose(total.toarray(), V.mass(k, "1 + x").toarray(), 0, 1e-13)


def test_changing_a_matrix_in_place_does_not_change_the_next():
    V = dec.DeRham(dec.meshes.box((3, 3)))
    M = V.mass(1)
    expected = M.toarray()
    M.data[::2] = 0
    M.eliminate_zeros()
    assert (V.mass(1).toarray() == expected).all()


def test_cells_taken_in_local_order_give_the_exact_energies():
    mesh = roughened(dec.meshes.box((10, 10, 10)), 0, 0)
    cells = np.arange(len(mesh.cells))
    order = in_local_order(mesh, cells)
    assert (np.sort(order) == cells).all()
    assert np.linalg.norm(np.diff(mesh.centres()[order], axis=0), axis=1).mean() < 0.25
    V = dec.DeRham(mesh)
    u = V.interpolate(1, ["-y", "x", "0"]).values
    assert u @ V.mass(1) @ u == pytest.approx(2 / 3, rel=1e-12)
    assert u @ V.stiffness(1, "1 + z") @ u == pytest.approx(6, rel=1e-12)


def test_indices_of_64_bits_give_the_same_matrices(monkeypatch):
    def matrix():
        return dec.DeRham(dec.meshes.box((2, 2)), 2, essential=["x0"]).stiffness(1)

    expected = matrix().toarray()
    for module in sorting, sparsity:
        monkeypatch.setattr(module, "index_type", lambda _: np.int64)
    assert (matrix().toarray() == expected).all()
