"""A complex reduced to its free cells, which form a small complex with the same homology."""

from collections.abc import Sequence
from copy import deepcopy
from functools import cached_property

import numpy as np
from scipy import sparse

from dec.algebra.elimination import Elimination, Entries
from dec.algebra.modular import diagonal_of
from dec.algebra.smith import (
    Basis,
    Columns,
    Pivot,
    Vector,
    combination,
    cyclic_factors,
    diagonalize,
)
from dec.arrays.tables import Array, Sparse, mask_of
from dec.errors import DataError

_BATCH = 1024
_MOST_FOR_GROUPS, _MOST_FOR_BASES = 1200, 250
"""The shorter side of the largest dense remainder that is taken on. Each costs minutes."""


class Reduction:
    """The eliminations of d_0, d_1, …, and the diagonal form of the small complex they leave.

    The rows that one elimination uses are the known columns of the next. A sweep extends values on
    the free cells to a cochain, and the transposed sweep extends them to a chain. Both commute
    with the differentials, and chains and cochains pair as their values on the free cells do.
    Given a mask of the edges of a spanning `tree`, the first elimination uses those alone.
    """

    def __init__(
        self, d: Sequence[Sparse], transposes: Sequence[Sparse], tree: Array | None = None
    ) -> None:
        self._d = d
        self.eliminations: list[Elimination] = []
        known = np.zeros(0, int)
        for matrix, transpose in zip(d, transposes, strict=True):
            if tree is not None and not self.eliminations:
                along = sparse.csr_array(matrix * tree[:, None])
                along.eliminate_zeros()
                self.eliminations.append(Elimination(along))
            else:
                self.eliminations.append(Elimination(matrix, known, transpose=transpose))
            known = self.eliminations[-1].rows

    @cached_property
    def _small(self) -> list[Columns]:
        """The small complex's matrices, by columns."""
        return [self._small_d(k) for k in range(len(self._d) - 1)]

    def _small_d(self, k: int) -> Columns:
        free, above = self.eliminations[k].free.tolist(), self.eliminations[k + 1].free
        if not len(above):
            return {}
        is_free, columns = mask_of(above, self._d[k].shape[0]), dict[int, Vector]()
        while batch := free[len(columns) : 2 * len(columns) + _BATCH]:
            images = self.eliminations[k].extend([{cell: 1} for cell in batch])[1]
            for cell, (cells, values) in zip(batch, images, strict=True):
                kept = is_free[cells]
                columns[cell] = dict(zip(cells[kept].tolist(), values[kept].tolist(), strict=True))
            _require_side(columns, k, _MOST_FOR_GROUPS, "its homology", "Use fewer cells.")
        return columns

    @cached_property
    def diagonals(self) -> list[list[int]]:
        """For each degree, the entries of a diagonal form of the small complex's d."""
        if not any(map(_dense_side, self._small)):
            return [[pivot.value for pivot in pivots] for pivots in self.pivots]

        def by_euclid(columns: Columns) -> list[int]:
            return [pivot.value for pivot in diagonalize(deepcopy(columns), Basis(), Basis())]

        return [*((diagonal_of if _dense_side(d) else by_euclid)(d) for d in self._small), []]

    @property
    def betti(self) -> list[int]:
        """The free cells of each degree, less the ranks of the matrices into it and out of it."""
        ranks = [0, *map(len, self.diagonals)]
        return [len(e.free) - ranks[k] - ranks[k + 1] for k, e in enumerate(self.eliminations)]

    @cached_property
    def _diagonalized(self) -> tuple[list[Basis], list[list[Pivot]]]:
        """Bases in which every matrix is diagonal. Generators and potentials need them."""
        bases, pivots = [Basis() for _ in self._d], []
        for k, d in enumerate(self._small):
            remedy = "Its Betti numbers and torsion need none."
            _require_side(d, k, _MOST_FOR_BASES, "a basis of its cycles", remedy)
            columns = {cell: combination(bases[k].vector(cell), d.__getitem__) for cell in d}
            pivots.append(diagonalize(columns, bases[k], bases[k + 1]))
        return bases, [*pivots, []]

    @property
    def _bases(self) -> list[Basis]:
        return self._diagonalized[0]

    @property
    def pivots(self) -> list[list[Pivot]]:
        return self._diagonalized[1]

    def generators(self, k: int) -> list[int]:
        """The free k-cells whose basis vectors no pivot pairs off: one for each Betti number."""
        paired = {pivot.column for pivot in self.pivots[k]}
        paired.update(pivot.row for pivot in (self.pivots[k - 1] if k else ()))
        return [cell for cell in self.eliminations[k].free.tolist() if cell not in paired]

    def cocycles(self, k: int) -> list[Entries]:
        """A basis of the free part of H^k. Each vanishes on the tree of degree k."""
        seeds = [self._bases[k].vector(i) for i in self.generators(k)]
        return self.eliminations[k].extend(seeds)[0]

    def cycles(self, k: int) -> list[Entries]:
        """The basis of the free part of H_k that is dual to `cocycles(k)`."""
        return self._chains(k, [self._bases[k].dual(i) for i in self.generators(k)])

    def _chains(self, k: int, seeds: Sequence[Vector]) -> list[Entries]:
        if k == 0:
            return [Entries(np.array(list(s)), np.array(list(s.values()), object)) for s in seeds]
        return self.eliminations[k - 1].extend_transposed(seeds)[0]

    def torsion(self, k: int) -> tuple[list[Entries], list[Entries]]:
        """A cycle for each invariant factor m of H_k, and the dual cochains, closed modulo m."""
        basis, pivots = self._bases[k], self.pivots[k]
        factors = cyclic_factors([pivot.value for pivot in pivots])
        cycles = [combination(f.generator, lambda i: basis.dual(pivots[i].column)) for f in factors]
        duals = [
            combination(f.coordinate, lambda i: basis.vector(pivots[i].column)) for f in factors
        ]
        return self._chains(k, cycles), self.eliminations[k].extend(duals)[0]

    def filling(self, k: int, boundary: Entries) -> Entries:
        """An integer (k + 1)-chain with the given boundary, for which there must be one.

        The first sweep leaves a cycle of the small complex. That is filled there, and a second
        sweep carries the result on.
        """
        elimination = self.eliminations[k]
        (chain,), (excess,) = elimination.extend_transposed([{}], boundary)
        is_free = np.isin(excess.cells, elimination.free)
        if not is_free.any():
            return chain
        left = dict(zip(*(array[is_free].tolist() for array in excess), strict=True))
        shares = {
            row: -sum(q * left.get(i, 0) for i, q in self._bases[k].vector(column).items()) // value
            for row, column, value in self.pivots[k]
        }
        seed = combination(shares, self._bases[k + 1].dual)
        return elimination.extend_transposed([seed], boundary)[0][0]

    def primitive(self, k: int, f: Array) -> Array:
        """The k-cochain a with d a = f that vanishes on the tree and has no periods on `cycles(k)`.

        If f is not exact, d a differs from it. Where the first sweep stalled, the rows that it left
        out determine the free values, and a second sweep carries those on.
        """
        elimination = self.eliminations[k]
        a = elimination.sweep(f)
        if not self.pivots[k]:
            return a
        missed, free = f - self._d[k] @ a, np.zeros(len(a))
        for row, column, value in self.pivots[k]:
            share = (
                sum(q * missed[cell] for cell, q in self._bases[k + 1].dual(row).items()) / value
            )
            for cell, q in self._bases[k].vector(column).items():
                free[cell] += q * share
        return elimination.sweep(f, free[elimination.free])


def _dense_side(columns: Columns) -> int:
    """The shorter side of a matrix without its zero rows and columns, if it is dense, or else 0."""
    width, entries = sum(map(bool, columns.values())), sum(map(len, columns.values()))
    if entries < 2000:
        return 0
    height = len({i for column in columns.values() for i in column})
    return min(width, height) if 10 * entries > width * height else 0


def _require_side(columns: Columns, k: int, most: int, aim: str, remedy: str) -> None:
    if (side := _dense_side(columns)) > most:
        raise DataError(
            f"eliminating d{k} of this complex leaves a dense matrix with {side:,} rows and "
            f"columns or more, and the limit for finding {aim} is {most:,}. {remedy}"
        )
