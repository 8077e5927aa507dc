"""Diagonal forms of small sparse matrices, in unbounded integers."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import gcd
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from dec.algebra.integers import matrix_entries
from dec.arrays.tables import Sparse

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


def combination(factors: Vector, vector: Callable[[int], Vector]) -> Vector:
    """The sum of factors[i] · vector(i)."""
    total: Vector = {}
    for i, q in factors.items():
        add_multiple(total, vector(i), q)
    return total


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
    return tuple(factor.order for factor in cyclic_factors(list(diagonal)))


class Cyclic(NamedTuple):
    """A cyclic summand of a group: a generator, and the function that reads its multiple."""

    order: int
    generator: Vector
    coordinate: Vector


def cyclic_factors(diagonal: Sequence[int]) -> list[Cyclic]:
    """The sum of the groups Z/diagonal[i], split anew so that each order divides the next."""

    def merged(x: int, u: Vector, y: int, v: Vector) -> Vector:
        return combination({0: x, 1: y}, (u, v).__getitem__)

    def reduced(order: int, generator: Vector, coordinate: Vector) -> Cyclic:
        generator = {i: q % abs(diagonal[i]) for i, q in generator.items()}
        return Cyclic(order, generator, {i: q % order for i, q in coordinate.items()})

    factors = [Cyclic(abs(m), {i: 1}, {i: 1}) for i, m in enumerate(diagonal) if abs(m) > 1]
    factors.sort(key=lambda factor: factor.order)
    for i in range(len(factors)):
        for j in range(i + 1, len(factors)):
            (m, s, u), (n, t, v) = factors[i], factors[j]
            if n % m:
                # Z/m + Z/n = Z/gcd + Z/lcm, by the matrix [[x, y], [-b, a]] of determinant 1.
                a, b = m // gcd(m, n), n // gcd(m, n)
                x = pow(a, -1, b)
                y = (1 - x * a) // b
                factors[i] = reduced(m // a, merged(a, s, b, t), merged(x, u, y, v))
                factors[j] = reduced(m * b, merged(-y, s, x, t), merged(-b, u, a, v))
    return [factor for factor in factors if factor.order > 1]


def columns_of(matrix: Sparse) -> Columns:
    """The columns of an integer matrix."""
    columns: Columns = {j: {} for j in range(matrix.shape[1])}
    entries = sparse.coo_array(matrix)
    for i, j, value in zip(*(a.tolist() for a in (*entries.coords, entries.data)), strict=True):
        if value:
            columns[j][i] = int(value)
    return columns


def matrix_of(rows: Iterable[Vector], width: int) -> Sparse:
    """The matrix with these rows. Integers past 64 bits are refused."""
    rows = list(rows)
    columns = np.array([j for row in rows for j in row], np.int64)
    entries = matrix_entries(np.array([value for row in rows for value in row.values()], object))
    starts = np.cumsum([0, *map(len, rows)])
    return sparse.csr_array((entries, columns, starts), shape=(len(rows), width))


def right_inverse(matrix: Sparse) -> Sparse | None:
    """An integer matrix X with matrix @ X = I, if there is one."""
    domain, codomain = Basis(), Basis()
    pivots = diagonalize(columns_of(matrix), domain, codomain)
    if len(pivots) < matrix.shape[0] or any(abs(pivot.value) != 1 for pivot in pivots):
        return None
    # Column i of X is the sum over the pivots of ± dual(row)[i] · vector(column).
    factors: Columns = {i: {} for i in range(matrix.shape[0])}
    for row, column, sign in pivots:
        for i, q in codomain.dual(row).items():
            factors[i][column] = sign * q
    columns = (combination(column, domain.vector) for column in factors.values())
    return matrix_of(columns, matrix.shape[1]).T.tocsr()
