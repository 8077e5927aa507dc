"""The elimination kernel under homology, potentials and gauges.

Alonso Rodríguez and Valli, Finite element potentials, give three algorithms, and all are this one.
On d_0 it grows a breadth-first spanning tree (Algorithm 1). On d_1, with the tree known, it is
Webb and Forghani's elimination (Algorithm 2). On d_2 it prunes the dual tree (Algorithm 3).
"""

import heapq
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra.integers import SAFE, largest, narrowed, row_bound
from dec.algebra.pivoting import steps_of
from dec.algebra.smith import Vector
from dec.arrays.jit import compiled
from dec.arrays.tables import Array, Sparse, frozen, frozen_matrix
from dec.errors import DataError


class Entries(NamedTuple):
    """A sparse vector of integers."""

    cells: Array
    values: Array


_NOTHING = Entries(np.zeros(0, np.int64), np.zeros(0, np.int64))


class Elimination:
    """An order in which the rows of A x = f determine x, given x on the `known` columns.

    A row with one unknown column, and ±1 there, determines that column. Where no such row is
    left, a column is declared `free`. At step i, row `rows[i]` determines column `columns[i]`.
    """

    def __init__(
        self, matrix: Sparse, known: ArrayLike = (), *, transpose: Sparse | None = None
    ) -> None:
        if transpose is None:
            matrix = narrowed(frozen_matrix(sparse.csr_array(matrix, copy=True)))
            transpose = frozen_matrix(matrix.T.tocsr())
        if matrix.dtype.kind != "i":
            raise DataError(f"elimination needs a matrix of integers, not of {matrix.dtype}.")
        self._A, self._AT = matrix, transpose
        is_known = np.zeros(matrix.shape[1], bool)
        is_known[np.asarray(known) if np.size(known) else []] = True
        rows, columns, pivots = steps_of(matrix, transpose, is_known)
        is_used = rows >= 0
        self.rows: Array = frozen(rows[is_used])
        self.columns: Array = frozen(columns[is_used])
        self.free: Array = frozen(columns[~is_used])
        self._pivots = frozen(pivots[is_used])
        self._trees: dict[int, Array] = {}
        if not np.size(known) and _is_graph(matrix):  # each tree is grown to its end in turn
            trees = np.split(columns, np.flatnonzero(~is_used))[1:]
            self._trees = dict(zip(self.free.tolist(), trees, strict=True))

    def sweep(self, f: ArrayLike, free: ArrayLike = 0.0) -> Array:
        """The real x that meets every row used, takes the `free` values, and is 0 where known."""
        x, f = np.zeros(self._A.shape[1]), np.array(f, float)
        if f.shape != self._A.shape[:1]:
            raise DataError(f"f needs a value for each of {self._A.shape[0]} rows, not {f.shape}.")
        x[self.free] = free
        _substitute(*_arrays(self._A), self.rows, self.columns, self._pivots, f, x)
        return x

    def extend(self, seeds: Sequence[Vector]) -> tuple[list[Entries], list[Entries]]:
        """Extend each seed on the free columns to x with A x = 0 on the rows used. Also give A x.

        The arithmetic is exact, and the cost is that of the entries that are not zero.
        """
        are_roots = ([*seed.values()] == [1] and min(seed) in self._trees for seed in seeds)
        if all(are_roots):  # on a graph, 1 at a root extends to 1 on its tree
            trees = (self._trees[root] for (root,) in seeds)
            return [Entries(t, np.ones_like(t)) for t in trees], [_NOTHING] * len(seeds)
        return _extend(self._AT, self._A, self.rows, self.columns, self._pivots, seeds)

    def extend_transposed(
        self, seeds: Sequence[Vector], f: Entries = _NOTHING
    ) -> tuple[list[Entries], list[Entries]]:
        """Extend each seed on unused rows to y with Aᵀy = f on `columns`. Also give Aᵀy - f."""
        equations, unknowns, pivots = (
            frozen(steps[::-1].copy()) for steps in (self.columns, self.rows, self._pivots)
        )
        return _extend(self._A, self._AT, equations, unknowns, pivots, seeds, f)

    def __repr__(self) -> str:
        return f"Elimination({len(self.rows)} steps, {len(self.free)} free columns)"


def _arrays(matrix: Sparse) -> tuple[Array, Array, Array]:
    return matrix.indptr, matrix.indices, matrix.data


def _is_graph(A: Sparse) -> bool:
    """Whether each row is an edge: the difference of two columns."""
    if A.nnz != 2 * A.shape[0] or (np.diff(A.indptr) != 2).any():
        return False
    return bool(((abs(A.data[::2]) == 1) & (A.data[::2] == -A.data[1::2])).all())


@compiled
def _substitute(
    starts: Array,
    columns: Array,
    entries: Array,
    step_rows: Array,
    step_columns: Array,
    pivots: Array,
    f: Array,
    x: Array,
) -> None:
    for step in range(len(step_rows)):
        row = step_rows[step]
        residual = f[row]
        for i in range(starts[row], starts[row + 1]):
            residual -= entries[i] * x[columns[i]]
        x[step_columns[step]] = pivots[step] * residual


def _extend(
    by_unknown: Sparse,
    by_equation: Sparse,
    equations: Array,
    unknowns: Array,
    pivots: Array,
    seeds: Sequence[Vector],
    f: Entries = _NOTHING,
) -> tuple[list[Entries], list[Entries]]:
    """Run `_spread` on each seed: in 64 bits, and again without bounds where those are too few."""
    if not seeds:
        return [], []
    starts, targets, entries = _arrays(by_unknown)
    step_of = np.full(by_equation.shape[0], -1)
    step_of[equations] = np.arange(len(equations))
    plan = starts, targets, step_of, equations, unknowns, f.cells.astype(np.int64)
    limit = SAFE // max(row_bound(by_equation), 1)
    sums = np.zeros(len(step_of), np.int64)
    extensions, images = [], []
    for seed in seeds:
        cells, values = np.array(list(seed), np.int64), np.array(list(seed.values()), object)
        fits = max(largest(values), largest(f.values)) <= limit
        if fits:
            sums[f.cells] = -f.values
            fits, *result = _spread(
                *plan, entries, pivots, cells, values.astype(np.int64), sums, limit
            )
        if not fits:
            sums[:] = 0
            A, p, c, s = (array.astype(object) for array in (entries, pivots, cells, sums))
            s[f.cells] = -f.values.astype(object)
            _, *result = _spread.interpreted(*plan, A, p, c, values, s, -1)
        extensions.append(Entries(result[0].astype(np.int64), result[1]))
        images.append(Entries(result[2].astype(np.int64), result[3]))
    return extensions, images


@compiled
def _spread(
    starts: Array,
    targets: Array,
    step_of: Array,
    equations: Array,
    unknowns: Array,
    loaded: Array,
    entries: Array,
    pivots: Array,
    seed_cells: Array,
    seed_values: Array,
    sums: Array,
    limit: int,
) -> tuple[bool, Array, Array, Array, Array]:
    """A sweep that visits only the equations whose sum is not zero, earliest step first.

    Returns whether all values kept within the limit (if there is one), the extension, and the
    sums that remain. `sums` is zero on entry except where `loaded`, and all zero on success.
    """
    cells: Any = [cell for cell in seed_cells]  # noqa: C416 (numba has no list(array))
    values: Any = [value for value in seed_values]  # noqa: C416
    due, touched = cells[:0], cells[:0]
    for equation in loaded:
        if step_of[equation] >= 0:
            heapq.heappush(due, step_of[equation])
        else:
            touched.append(equation)
    done = 0
    while done < len(cells) or len(due):
        if done == len(cells):
            step = heapq.heappop(due)
            if sums[equations[step]] != 0:
                cells.append(unknowns[step])
                values.append(-pivots[step] * sums[equations[step]])
            continue
        if 0 <= limit < abs(values[done]):
            return False, seed_cells, seed_values, seed_cells, seed_values
        for i in range(starts[cells[done]], starts[cells[done] + 1]):
            equation = targets[i]
            if sums[equation] == 0:
                if step_of[equation] >= 0:
                    heapq.heappush(due, step_of[equation])
                else:
                    touched.append(equation)
            sums[equation] += entries[i] * values[done]
        done += 1

    left, remainders = cells[:0], values[:0]
    for equation in touched:
        if sums[equation] != 0:
            left.append(equation)
            remainders.append(sums[equation])
            sums[equation] = 0
    return (
        True,
        np.array(cells, np.int64),
        np.array(values, sums.dtype),
        np.array(left, np.int64),
        np.array(remainders, sums.dtype),
    )
