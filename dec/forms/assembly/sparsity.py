"""Where the entries of each cell's matrix go in the sparse matrix of the mesh."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from dec.arrays.jit import compiled
from dec.arrays.sorting import pattern
from dec.arrays.tables import Array, Sparse, blocks, index_type, mask_of, unsigned


class SparsityPattern:
    """The pattern of a sum of small matrices, of which number i lies in `rows[i]` × `columns[i]`.

    A row or column whose number is just past the end is left out. `faces` has a label for each
    column of `rows`. Rows with one label belong to one face, and so always come together.
    """

    def __init__(self, rows: Array, columns: Array, shape: tuple[int, int], faces: Array) -> None:
        _, leaders, self._face = np.unique(faces, return_index=True, return_inverse=True)
        # A face's pattern is found once. Faces go in the order of the cells, to stay in cache.
        numbers, count = _faces_in_order(rows, shape[0], self._face)
        by_face = numbers[rows if (np.diff(faces) > 0).all() else rows.take(leaders, axis=1)]
        found, self._offsets = pattern(by_face, columns, (count, shape[1]))
        # SciPy repeats rows in the index type that it finds, even if that wraps.
        index = index_type(max(rows.size * columns.shape[1], *shape))
        found.indices = found.indices.astype(index, copy=False)
        found.indptr = found.indptr.astype(index, copy=False)
        self._rows, self._pattern = rows, found[numbers[:-1]]

    def sum(self, matrices: Iterable[Array], keep: bool = False) -> Sparse:
        """The sum of the small matrices. They come in order, in stacks of any length.

        The result takes over the pattern's arrays, unless it is to `keep` them.
        """
        given, done = self._pattern, 0
        indices, indptr = (a.copy() if keep else a for a in (given.indices, given.indptr))
        matrix: Sparse = sparse.csr_array((np.zeros(given.nnz), indices, indptr), given.shape)
        starts, face = unsigned(np.append(matrix.indptr, matrix.indptr[-1:])), self._face
        for entries in matrices:
            matrix.data = matrix.data.astype(np.result_type(matrix.data, entries), copy=False)
            block = slice(done, done := done + len(entries))
            places = unsigned(self._rows[block].copy()), self._offsets[block].astype(np.uint32)
            _add(matrix.data, starts, face, *places, np.ascontiguousarray(entries))
        return matrix


def _faces_in_order(rows: Array, height: int, face: Array) -> tuple[Array, int]:
    """A number for the face of each row, by the last cell that has it, and how many there are.

    Rows in no cell share one more face. The row past the end gets the number past the end.
    """
    each = int(face.max(initial=-1)) + 1
    size = len(rows) * each
    last = np.full(height + 1, size, index_type(size + 2))
    for block in blocks(len(rows), 4 * len(face)):
        last[rows[block]] = each * np.arange(block.start, block.stop)[:, None] + face
    last[height] = size + 1
    places = np.flatnonzero(mask_of(last, size + 2))
    numbers = np.empty(size + 2, last.dtype)
    numbers[places] = np.arange(len(places))
    return numbers[last], len(places) - 1


@compiled
def _add(
    data: Array, starts: Array, face: Array, rows: Array, offsets: Array, entries: Array
) -> None:
    for cell in range(entries.shape[0]):
        for a in range(entries.shape[1]):
            start, stop, own = starts[rows[cell, a]], starts[rows[cell, a] + 1], face[a]
            for b in range(entries.shape[2]):
                if start + offsets[cell, own, b] < stop:
                    data[start + offsets[cell, own, b]] += entries[cell, a, b]
