"""The laws of a `homology` plugin. They are checked on dense matrices of Python's integers."""

from collections.abc import Sequence

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from dec import Chain, Cochain, CochainComplex
from dec.arrays.tables import Array
from dec.testing import Case, KnownComplex, chains, known_complexes, law
from dec.testing.demands import require
from topology.groups.homology import Bases, HomologyMethod


def _d(K: CochainComplex, k: int) -> Array:
    return K.d(k).toarray().astype(object)


def _rows(what: str, terms: Sequence[Chain | Cochain], K: CochainComplex, k: int) -> Array:
    for term in terms:
        require(term.degree == k, f"{what} has the degree {term.degree} and not {k}.")
        require(not (term.values % 1).any(), f"{what} has a value that is not whole.")
    rows = [[int(value) for value in term.values] for term in terms]
    return np.array(rows, object).reshape(len(terms), K.size(k))


def _require_dual(K: CochainComplex, k: int, bases: Bases, orders: Sequence[int]) -> Array:
    """The cycles, if the cochains are closed and dual to them modulo the orders. 0 means in Z."""

    def vanishes(rows: Array) -> bool:
        return not any((row % m if m else row).any() for row, m in zip(rows, orders, strict=True))

    counts = [len(terms) for terms in bases]
    require(
        counts == [len(orders)] * 2,
        f"degree {k} has {counts[0]} cycles and {counts[1]} cochains, and needs {len(orders)}.",
    )
    C, Z = _rows("a cycle", bases[0], K, k), _rows("a cochain", bases[1], K, k)
    require(not (C @ _d(K, k - 1)).any(), f"a cycle of degree {k} has a boundary.")
    require(vanishes(Z @ _d(K, k).T), f"a cochain of degree {k} is not closed.")
    pairing = Z @ C.T
    require(
        vanishes(pairing - np.eye(len(C), dtype=int)),
        f"in degree {k}, the values of the cochains on the cycles are {pairing.tolist()}.",
    )
    return C


def _known(case: Case) -> KnownComplex:
    return case.draw("known", known_complexes())


@law("homology")
def betti_numbers(method: HomologyMethod, case: Case) -> None:
    """The Betti numbers are those that the complex was built to have."""
    K, betti, _ = _known(case)
    found = method(K).betti
    require(found == betti, f"they are {found} and not {betti}.")


@law("homology")
def torsion(method: HomologyMethod, case: Case) -> None:
    """The invariant factors are those that the complex was built to have."""
    K, _, orders = _known(case)
    found = method(K).torsion
    require(found == orders, f"they are {found} and not {orders}.")


@law("homology")
def dual_bases(method: HomologyMethod, case: Case) -> None:
    """There are b_k integer cycles and cocycles, dual to each other, and so they are bases."""
    K, betti, _ = _known(case)
    H = method(K)
    for k, rank in enumerate(betti):
        _require_dual(K, k, H.bases(k), [0] * rank)


@law("homology")
def torsion_bases(method: HomologyMethod, case: Case) -> None:
    """For each invariant factor m there is a cycle of order m, with a dual cocycle modulo m."""
    K, _, factors = _known(case)
    assume(any(factors))
    H = method(K)
    for k, orders in enumerate(factors):
        for cycle, m in zip(_require_dual(K, k, H.torsion_bases(k), orders), orders, strict=True):
            filling = _rows("a filling", [H.filling(Chain(K, k, m * cycle))], K, k + 1)
            require(
                (filling @ _d(K, k) == m * cycle).all(),
                f"{m} times a torsion cycle of degree {k} is not the boundary of its filling.",
            )


@law("homology")
def fillings(method: HomologyMethod, case: Case) -> None:
    """The filling of the boundary of a chain c is an integer chain with the same boundary."""
    K = _known(case).complex
    assume(K.dim)
    k = case.draw("k", st.integers(1, K.dim))
    cycle = case.draw("c", chains(K, k)).values.astype(object) @ _d(K, k - 1)
    assume(cycle.any())
    (filling,) = _rows("the filling", [method(K).filling(Chain(K, k - 1, cycle))], K, k)
    found = filling @ _d(K, k - 1)
    require((found == cycle).all(), f"its boundary is {found.tolist()} and not {cycle.tolist()}.")
