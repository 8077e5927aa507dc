from fractions import Fraction
from itertools import product
from math import comb, factorial, prod

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dec
from dec.elements.quadrature import rule
from dec.elements.sequences import sequence
from dec.testing.strategies.calculus import sequences
from tests.strategies import generators

EVERY = [(n, *pair) for n in (1, 2, 3, 4) for pair in sequences(n)]


@pytest.mark.parametrize(("n", "order", "family"), EVERY, ids=str)
def test_dimensions_are_arnold_falk_and_winthers(n, order, family):
    for k, element in enumerate(sequence(n, order, family)):
        r = order - family[:k].count("full")
        full, trimmed = comb(r + n, r + k) * comb(r + k, k), comb(r + n, r + k) * comb(r + k - 1, k)
        assert len(element.basis) == (full if k and family[k - 1] == "full" else trimmed)
        assert np.linalg.matrix_rank(element.basis.table.reshape(element.size, -1)) == element.size
        assert {type(c) for c in element.basis.coefficients.flat} <= {int, Fraction}


@pytest.mark.parametrize(("n", "order"), [(2, 4), (3, 2)])
@pytest.mark.parametrize("full", [False, True])
def test_the_matrix_of_d_is_the_symbolic_derivative_of_the_basis(n, order, full):
    simplex = dec.Mesh(np.vstack([np.zeros(n), np.eye(n)]), [range(n + 1)])
    V = dec.DeRham(simplex, order + full, "full" if full else "trimmed")
    for k in range(n):
        above = V.element(k + 1).symbolic()
        for form, column in zip(V.element(k).symbolic(), V.d(k).toarray().T, strict=True):
            assert form.d() == sum(int(c) * f for c, f in zip(column, above, strict=True) if c)


@pytest.mark.parametrize(("n", "k", "r"), [(2, 1, 1), (2, 1, 3), (3, 1, 2), (3, 2, 2), (4, 2, 2)])
def test_koszuls_operator_does_not_raise_the_degree_of_trimmed_forms(n, k, r):
    X = dec.symbolic.coordinates(n)
    for form in dec.symbolic.basis(k, n, r):
        for part in form, form.interior(list(X)):
            assert all(sympy.total_degree(f.expand(), *X) <= r for f in part.components.values())


def test_whitneys_forms_print_as_in_the_textbook():
    (x, y), (dx, dy) = dec.symbolic.coordinates(2), dec.symbolic.differentials(2)
    assert dec.symbolic.basis(1, 2) == [
        (1 - y) * dx + x * dy,
        y * dx + (1 - x) * dy,
        x * dy - y * dx,
    ]
    assert dec.symbolic.basis(2, 2, 0, "full") == [2 * dx * dy]
    assert len(dec.symbolic.basis(2, 3, 1, "full")) == 12


@given(st.integers(1, 5), st.integers(0, 12), generators)
def test_quadrature_is_exact_to_its_degree(n, degree, rng):
    α = rng.multinomial(degree, np.ones(n + 1) / (n + 1))
    points, weights = rule(n, degree)
    mean = prod(map(factorial, α)) * factorial(n) / factorial(degree + n)
    assert weights @ (points**α).prod(axis=1) == pytest.approx(mean, rel=1e-12)


def test_an_invalid_sequence_gets_the_list_of_valid_ones():
    mesh = dec.meshes.box((1, 1, 1))
    with pytest.raises(dec.DataError, match="needs order 3 or more") as error:
        dec.DeRham(mesh, 2, "full")
    for words in product(("trimmed", "full"), repeat=3):
        assert (str(list(words)) in str(error.value)) == (words[:2] != ("full", "full"))
    with pytest.raises(dec.DataError, match=r"one word for each degree 1\.\.3"):
        dec.DeRham(mesh, 2, ["full"])
    with pytest.raises(dec.DataError, match="Did you mean 'trimmed'"):
        dec.DeRham(mesh, 2, "trimed")


def test_an_order_that_cannot_fit_is_refused_at_once(monkeypatch):
    with pytest.raises(dec.DataError, match="order is too high"):
        dec.DeRham(dec.meshes.box((1, 1)), 10**9)
    monkeypatch.setattr("dec.arrays.memory.memory_limit", lambda: 10**8)
    mesh = dec.meshes.box((8, 8, 8))
    with pytest.raises(dec.DataError, match=r"order 4 on 3,072 cells needs about 0\.2\d* GB"):
        dec.DeRham(mesh, 4)
    assert dec.DeRham(mesh, 3).mass(1).nnz * 12 < 10**8


def test_numpy_integers_choose_a_symbolic_basis():
    assert len(dec.symbolic.basis(*np.array([1, 2, 1]), "full")) == 6
