"""Abstract simplicial complexes of any dimension."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra.complexes import CochainComplex, Splitting, as_array
from dec.arrays import Array, frozen, index_type, mask_of, subsets, subsets_less_one, table_matrix
from dec.errors import DataError


class SimplicialComplex(CochainComplex):
    """The given simplices with all their faces. They may differ in size, and may repeat.

    A simplex is oriented by its ascending vertex numbers. Simplices of the top dimension keep the
    order given, and all others are numbered lexicographically. Vertex numbers may have gaps.
    """

    def __init__(self, facets: Iterable[Iterable[int]] | Array) -> None:
        groups = _by_size(facets)
        self._labels, groups = _without_gaps(groups)
        n, count = groups[-1].shape[1] - 1, len(self._labels)

        # Each k-simplex is a (k-1)-simplex, its prefix, and a last vertex. Sorting those pairs
        # numbers the simplices lexicographically, one dimension after the other.
        self._levels: list[_Level] = []
        self._cell_faces = [frozen(groups[-1])]
        faces = groups
        for k in range(1, n + 1):
            pairs = [
                (
                    f[:, subsets_less_one(g.shape[1], k + 1)[:, k]],
                    g[:, subsets(g.shape[1], k + 1)[:, k]],
                )
                for f, g in zip(faces, groups, strict=True)
            ]
            level = _Level(pairs, len(self._levels[-1].last) if self._levels else count, count)
            faces = [level.find(prefix, last) for prefix, last in pairs]
            self._levels.append(level)
            self._cell_faces.append(frozen(faces[-1]))
        self._order_cells(count)
        self._adopt([count, *(len(level.last) for level in self._levels)], self._coboundaries())

    def _order_cells(self, count: int) -> None:
        """Number the top simplices as they were given, leaving out repeats."""
        if not self._levels:
            self._cell_faces = [frozen(np.arange(count)[:, None])]
            return
        top, given = self._levels[-1], self._cell_faces[-1][:, 0]
        first = np.full(len(top.last), len(given))
        np.minimum.at(first, given, np.arange(len(given)))
        kept = mask_of(first, len(given))
        top.renumber(given[kept])
        if not kept.all():
            self._cell_faces = [frozen(faces[kept]) for faces in self._cell_faces]
        self._cell_faces[-1] = frozen(np.arange(len(first), dtype=given.dtype)[:, None])

    def _coboundaries(self) -> list[sparse.csr_array]:
        matrices, size = [], len(self._labels)
        sides = np.zeros((size, 0), int)
        for k, level in enumerate(self._levels):
            if k == len(self._levels) - 1:
                sides = self._cell_faces[k]
            elif k == 0:
                sides = np.column_stack([level.prefix, level.last])
            else:
                others = self._levels[k - 1].find(sides[level.prefix], level.last[:, None])
                sides = np.column_stack([level.prefix, others])
            # Side j lacks vertex k + 1 - j.
            matrices.append(table_matrix(sides, (-1) ** np.arange(k + 1, -1, -1), size))
            size = len(sides)
        return matrices

    def simplices(self, k: int) -> Array:
        """The vertex numbers of the k-simplices, one ascending row for each."""
        if not 0 <= k <= self.dim:
            return np.zeros((0, max(k + 1, 0)), np.int64)
        return frozen(self._labels[self.vertices(k)])

    def vertices(self, k: int, which: Array | slice = slice(None)) -> Array:
        """As `simplices`, but with each vertex given by its place among the 0-cells."""
        prefix = np.arange(self.size(k))[which]
        rows = np.empty((len(prefix), k + 1), np.int64)
        for j in range(k, 0, -1):
            level = self._levels[j - 1]
            rows[:, j], prefix = level.last[prefix], level.prefix[prefix]
        rows[:, 0] = prefix
        return rows

    def index(self, simplices: ArrayLike) -> Array:
        """The number of each simplex, given as a row of vertices in any order; -1 if absent."""
        rows = as_array(simplices)
        if rows.ndim != 2 or not rows.shape[1] or (rows.size and rows.dtype.kind not in "iu"):
            raise DataError("give simplices as rows of whole vertex numbers, all of one length.")
        if rows.shape[1] > self.dim + 1 or not self.size(0):
            return np.full(len(rows), -1)
        rows = np.sort(rows, axis=1)
        vertices = np.searchsorted(self._labels, rows).clip(max=self.size(0) - 1)
        found = np.where((self._labels[vertices] == rows).all(axis=1), vertices[:, 0], -1)
        for level, last in zip(self._levels, vertices.T[1:], strict=False):
            found = np.where(found < 0, -1, level.find(found.clip(min=0), last))
        return found

    def cell_faces(self, k: int) -> Array:
        """For each top simplex, the numbers of its k-faces in lexicographic order."""
        return self._cell_faces[k]

    def splittings(self, p: int, q: int, cells: Array) -> list[Splitting]:
        """Alexander and Whitney's: the first p + 1 vertices of a simplex, and the last q + 1."""
        rows = self._labels[self.vertices(p + q, cells)]
        return [Splitting(1, self.index(rows[:, : p + 1]), self.index(rows[:, p:]))]


class _Level:
    """The simplices of one dimension, as a sparse table from (prefix, last vertex) to number."""

    def __init__(self, pairs: list[tuple[Array, Array]], prefixes: int, vertices: int) -> None:
        rows, columns = (np.concatenate([p[i].ravel() for p in pairs]) for i in (0, 1))
        seen = np.ones(len(rows), bool)
        self._table = sparse.csr_array((seen, (rows, columns)), shape=(prefixes, vertices))
        self.last: Array = self._table.indices.copy()
        self.prefix: Array = np.repeat(
            np.arange(prefixes, dtype=self.last.dtype), np.diff(self._table.indptr)
        )
        self._table.indices = self.last
        self._table.data = np.arange(1, len(self.last) + 1, dtype=self.last.dtype)

    def find(self, prefix: Array, last: Array) -> Array:
        last = np.broadcast_to(last, prefix.shape)
        if not prefix.size:
            return np.zeros(prefix.shape, self.last.dtype)
        return np.reshape(self._table[prefix.ravel(), last.ravel()], prefix.shape) - 1

    def renumber(self, order: Array) -> None:
        self.prefix, self.last = self.prefix[order], self.last[order]
        self._table.data[order] = np.arange(1, len(order) + 1)


def _by_size(facets: Any) -> list[Array]:
    """The facets as one array of ascending rows for each size, the largest last."""
    if isinstance(facets, np.ndarray) and facets.ndim == 2:
        groups = [facets]
    else:
        rows = defaultdict(list)
        try:
            for facet in map(tuple, facets):
                rows[len(facet)].append(facet)
            groups = [np.array(rows[size]) for size in sorted(rows)]
        except (TypeError, ValueError):
            raise DataError(
                "give the facets as lists of vertex numbers: [[0, 1, 2], ...]."
            ) from None
    groups = groups or [np.zeros((0, 1), int)]
    for group in groups:
        if group.ndim != 2 or not group.shape[1] or group.dtype.kind not in "iu":
            raise DataError("every facet must be a list of one or more whole vertex numbers.")
    groups = [np.sort(group.astype(np.int64, copy=False), axis=1) for group in groups]
    for group in groups:
        wrong = (group[:, 0] < 0) | (group[:, 1:] == group[:, :-1]).any(axis=1)
        if wrong.any():
            raise DataError(
                f"the facet {group[wrong][0].tolist()} is not a simplex: its vertex numbers must "
                "be distinct and not negative."
            )
    return groups


def _without_gaps(groups: list[Array]) -> tuple[Array, list[Array]]:
    """The vertex numbers in use, and the groups with each replaced by its place among them."""
    used = np.concatenate([group.ravel() for group in groups])
    index = index_type(len(used))
    if used.max(initial=0) > 4 * len(used):
        labels = np.unique(used)
        return labels, [np.searchsorted(labels, group).astype(index) for group in groups]
    present = mask_of(used, used.max(initial=0) + 1)
    place = np.cumsum(present, dtype=index) - 1
    return np.flatnonzero(present), [place[group] for group in groups]
