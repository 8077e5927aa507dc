"""Abstract simplicial complexes of any dimension."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra.complexes import CochainComplex, Matrices, Splitting
from dec.algebra.integers import largest
from dec.arrays.memory import require_memory
from dec.arrays.sorting import ranked_rows
from dec.arrays.tables import (
    Array,
    as_array,
    blocks,
    frozen,
    index_type,
    mask_of,
    rows_of,
    subsets,
    subsets_less_one,
    table_matrix,
)
from dec.errors import DataError


class SimplicialComplex(CochainComplex):
    """The given simplices with all their faces. They may differ in size, and may repeat.

    A simplex is oriented by its ascending vertex numbers. Simplices of the top dimension keep the
    order given, and all others are numbered lexicographically. Vertex numbers may have gaps.
    """

    def __init__(self, facets: Iterable[Iterable[int]] | Array) -> None:
        groups = _by_size(facets)
        for group in groups:
            require_room(len(group), group.shape[1] - 1)
        self._labels, groups = _without_gaps(groups)
        n, count = groups[-1].shape[1] - 1, len(self._labels)

        # The sides of a simplex ascend, and the first two determine it. Sorting by those numbers
        # the simplices lexicographically, one dimension after the other.
        sizes, faces = [count], groups
        self._sides: list[Array] = []
        self._cell_faces = [groups[-1]]
        for k in range(1, n + 1):
            sides, faces = _next_faces(faces, groups, k, sizes[-1])
            sizes.append(len(sides))
            self._sides.append(sides)
            self._cell_faces.append(faces[-1])
        self._order_cells(sizes[-1])
        matrices = [
            table_matrix(sides, (-1) ** np.arange(k + 1, -1, -1, dtype=np.int8), sizes[k])
            for k, sides in enumerate(self._sides)  # side j lacks vertex k + 1 - j
        ]
        super().__init__(Matrices(sizes, matrices))
        self._sides = [d.indices.reshape(-1, k + 2) for k, d in enumerate(matrices)]

    def _order_cells(self, count: int) -> None:
        """Number the top simplices as they were given, leaving out repeats."""
        *lower, given = self._cell_faces
        if lower and count < len(given):
            first = np.sort(np.unique(given, return_index=True)[1])
            lower = [faces[first] for faces in lower]
        self._cell_faces = [*map(frozen, [*lower, np.arange(count, dtype=given.dtype)[:, None]])]
        self._sides[-1:] = lower[-1:]

    def simplices(self, k: int, which: Array | slice = slice(None)) -> Array:
        """The vertex numbers of all k-simplices, or of some: one ascending row for each."""
        if not 0 <= k <= self.dim:
            return np.zeros((0, max(k + 1, 0)), np.int64)
        vertices = self.vertices(k, which)
        has_gaps = len(self._labels) and self._labels[-1] >= len(self._labels)
        return frozen(self._labels.take(vertices) if has_gaps else vertices)

    def vertices(self, k: int, which: Array | slice = slice(None)) -> Array:
        """As `simplices`, but with each vertex given by its place among the 0-cells."""
        if k == 0:
            return np.arange(self.size(0))[which][:, None]
        if k == self.dim:
            return rows_of(self._cell_faces[0], which).astype(np.int64)
        # A simplex has the vertices of its first side, and the last vertex of its last side.
        faces = rows_of(self._sides[k - 1], which)
        if k == 1:
            return faces.astype(np.int64)
        last = faces[:, -1]
        for sides in reversed(self._sides[: k - 1]):
            last = sides[last, -1]
        return np.column_stack([self.vertices(k - 1, faces[:, 0]), last])

    def index(self, simplices: ArrayLike) -> Array:
        """The number of each simplex, given as a row of vertices in any order; -1 if absent."""
        rows = as_array(simplices)
        if rows.ndim != 2 or not rows.shape[1] or (rows.size and rows.dtype.kind not in "iu"):
            raise DataError("give simplices as rows of whole vertex numbers, all of one length.")
        if rows.shape[1] > self.dim + 1 or not self.size(0):
            return np.full(len(rows), -1)
        rows = np.sort(rows, axis=1)
        vertices = np.searchsorted(self._labels, rows).clip(max=self.size(0) - 1)
        found = np.where(self._labels[vertices] == rows, vertices, -1)
        # After step k, column i has the simplex of the first k vertices and vertex k + i.
        for k in range(1, rows.shape[1]):
            found = self._find(k, *np.broadcast_arrays(found[:, :1], found[:, 1:]))
        return found[:, 0]

    def _find(self, k: int, first: Array, second: Array) -> Array:
        """The k-simplices with the given first two sides. Here -1 stands for none."""
        if ("finder", k) not in (derived := self.matrices.derived):
            sides, shape = self._sides[k - 1], (self.size(k - 1),) * 2
            numbers = np.arange(1, len(sides) + 1, dtype=sides.dtype)
            derived["finder", k] = sparse.csr_array((numbers, (sides[:, 0], sides[:, 1])), shape)
        found, exists = np.full(first.shape, -1), (first >= 0) & (second >= 0)
        if exists.any():
            found[exists] = derived["finder", k][first[exists], second[exists]] - 1
        return found

    def cell_faces(self, k: int) -> Array:
        """For each top simplex, the numbers of its k-faces in lexicographic order."""
        return frozen(self._cell_faces[k])

    def splittings(self, p: int, q: int, cells: Array) -> list[Splitting]:
        """Alexander and Whitney's: the first p + 1 vertices of a simplex, and the last q + 1."""
        rows = self.simplices(p + q, cells)
        return [Splitting(1, self.index(rows[:, : p + 1]), self.index(rows[:, p:]))]


def peak_memory(count: float, n: int) -> float:
    """The measured bytes while the faces of so many n-simplices are numbered."""
    faces = 2.0 ** min(n + 1, 900)
    return count * (80 * (n + 1) + 12 * faces) + 24 * (n + 1) * faces


def require_room(count: float, n: int) -> None:
    """Refuse so many n-simplices if their faces cannot fit in memory."""
    if (size := peak_memory(count, n)) > 1e8:
        what = f"a complex of {count:.3g} simplices with {n + 1} vertices each"
        require_memory(size, what, "Use fewer simplices, or only their faces of a low dimension.")


def _next_faces(
    below: list[Array], groups: list[Array], k: int, count: int
) -> tuple[Array, list[Array]]:
    """The sides of the k-simplices and the k-faces of each facet, from its (k - 1)-faces."""
    local = [subsets_less_one(group.shape[1], k + 1)[:, ::-1] for group in groups]
    ends = np.cumsum([len(faces) * len(sides) for faces, sides in zip(below, local, strict=True)])
    rows = np.empty((ends[-1], k + 1), below[0].dtype)
    for faces, sides, part in zip(below, local, np.split(rows, ends[:-1]), strict=True):
        part = part.reshape(len(faces), sides.size)
        for block in blocks(len(faces), 4 * sides.size):
            part[block] = faces[block].T[sides.ravel()].T
    distinct, numbers = ranked_rows(rows, count)
    parts = zip(below, local, np.split(numbers, ends[:-1]), strict=True)
    return distinct, [part.reshape(len(faces), len(sides)) for faces, sides, part in parts]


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
    return [_ascending(group) for group in groups]


def _ascending(facets: Array) -> Array:
    """The rows sorted, by a network of comparisons: NumPy is slow to sort many short rows."""
    index = index_type(largest(facets))
    columns = list(facets.T.astype(index, order="C"))
    for i, j in subsets(len(columns), 2):
        columns[i], columns[j] = (
            np.minimum(columns[i], columns[j]),
            np.maximum(columns[i], columns[j]),
        )
    rows, wrong = np.column_stack(columns), columns[0] < 0
    for a, b in pairwise(columns):
        wrong |= a == b
    if wrong.any():
        raise DataError(
            f"the facet {rows[wrong][0].tolist()} is not a simplex: its vertex numbers must be "
            "distinct and not negative."
        )
    return rows


def _without_gaps(groups: list[Array]) -> tuple[Array, list[Array]]:
    """The vertex numbers in use, and the groups with each replaced by its place among them."""
    used = np.concatenate([group.ravel() for group in groups])
    index, size = index_type(len(used)), int(used.max(initial=0)) + 1
    if size > 4 * len(used):
        labels = np.unique(used).astype(np.int64)
        return labels, [np.searchsorted(labels, group).astype(index) for group in groups]
    present = mask_of(used, size)
    if present.all():
        return np.arange(size), [group.astype(index, copy=False) for group in groups]
    place = np.cumsum(present, dtype=index) - 1
    return np.flatnonzero(present), [place[group] for group in groups]
