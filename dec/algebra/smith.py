"""Diagonal forms of small sparse matrices, in unbounded integers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from dec.arrays import Sparse

Vector: TypeAlias = dict[int, int]
Columns: TypeAlias = dict[int, Vector]


class Pivot(NamedTuple):
    """The matrix takes basis vector `column` to `value` times basis vector `row`."""

    row: int
    column: int
    value: int


class Basis:
    """A basis of Z^n together with its dual basis. It starts as the standard one."""

    def __init__(self) -> None:
        self._vectors: Columns = {}
        self._duals: Columns = {}

    def vector(self, i: int) -> Vector:
        return self._vectors.get(i) or {i: 1}

    def dual(self, i: int) -> Vector:
        return self._duals.get(i) or {i: 1}

    def add(self, i: int, j: int, q: int) -> None:
        """Add q times vector j to vector i, and keep the bases dual."""
        add_multiple(self._vectors.setdefault(i, {i: 1}), self.vector(j), q)
        add_multiple(self._duals.setdefault(j, {j: 1}), self.dual(i), -q)


def add_multiple(target: Vector, source: Vector, q: int) -> None:
    """target += q · source."""
    for i, value in source.items():
        if total := target.get(i, 0) + q * value:
            target[i] = total
        else:
            target.pop(i, None)


def diagonalize(columns: Columns, domain: Basis, codomain: Basis) -> list[Pivot]:
    """Change both bases by Euclid's steps until the matrix has one entry in each row and column.

    `columns` gives the matrix in the bases as they stand, and is used up. Earlier columns are
    preferred as pivots.
    """
    rows: dict[int, set[int]] = defaultdict(set)
    for j, column in columns.items():
        for i in column:
            rows[i].add(j)

    def clear_row(i: int, j: int) -> None:
        for other in sorted(rows[i] - {j}):
            q = _nearest_quotient(columns[other][i], columns[j][i])
            add_multiple(columns[other], columns[j], -q)
            domain.add(other, j, -q)
            for row in columns[j]:
                (rows[row].add if row in columns[other] else rows[row].discard)(other)

    def clear_column(i: int, j: int) -> None:
        """Row i has only its pivot, so these row operations touch column j alone."""
        for other in sorted(columns[j].keys() - {i}):
            q = _nearest_quotient(columns[j][other], columns[j][i])
            add_multiple(columns[j], {other: columns[j][i]}, -q)
            codomain.add(i, other, q)
            if other not in columns[j]:
                rows[other].discard(j)

    pivots = []
    for i, j in _candidates(columns, rows):
        clear_row(i, j)
        if len(rows[i]) == 1:
            clear_column(i, j)
            if len(columns[j]) == 1:
                pivots.append(Pivot(i, j, columns.pop(j)[i]))
    return pivots


def _candidates(columns: Columns, rows: dict[int, set[int]]) -> Iterator[tuple[int, int]]:
    """Units first, and then the least entry left, for that keeps the other entries small."""
    while remaining := [j for j, column in columns.items() if column]:
        found = False
        for j in remaining:
            if units := [i for i, value in columns[j].items() if abs(value) == 1]:
                found = True
                yield min(units, key=lambda i: len(rows[i])), j
        if not found:
            yield min((abs(value), i, j) for j in remaining for i, value in columns[j].items())[1:]


def _nearest_quotient(a: int, b: int) -> int:
    return (2 * a + b) // (2 * b)


def invariant_factors(diagonal: Iterable[int]) -> tuple[int, ...]:
    """The entries above 1 of the Smith form of a diagonal matrix. Each divides the next."""
    factors = sorted(abs(value) for value in diagonal if abs(value) > 1)
    for i in range(len(factors)):
        for j in range(i + 1, len(factors)):
            factors[i], factors[j] = gcd(factors[i], factors[j]), lcm(factors[i], factors[j])
    return tuple(factor for factor in factors if factor > 1)


def columns_of(matrix: Sparse) -> Columns:
    """The columns of an integer matrix."""
    columns: Columns = {j: {} for j in range(matrix.shape[1])}
    entries = sparse.coo_array(matrix)
    for i, j, value in zip(*(a.tolist() for a in (*entries.coords, entries.data)), strict=True):
        if value:
            columns[j][i] = int(value)
    return columns


def matrix_of(rows: Iterable[Vector], width: int) -> Sparse:
    """The matrix with these rows, which must fit 64 bits."""
    rows = list(rows)
    columns = np.array([j for row in rows for j in row], np.int64)
    entries = np.array([value for row in rows for value in row.values()], np.int64)
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csr_array((entries, columns, starts), shape=(len(rows), width))


def right_inverse(matrix: Sparse) -> Sparse | None:
    """An integer matrix X with matrix @ X = I, if there is one."""
    domain, codomain = Basis(), Basis()
    pivots = diagonalize(columns_of(matrix), domain, codomain)
    if len(pivots) < matrix.shape[0] or any(abs(pivot.value) != 1 for pivot in pivots):
        return None
    images = matrix_of((domain.vector(pivot.column) for pivot in pivots), matrix.shape[1])
    duals = [{i: p.value * x for i, x in codomain.dual(p.row).items()} for p in pivots]
    return sparse.csr_array(images.T @ matrix_of(duals, matrix.shape[0]))
