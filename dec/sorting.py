"""Counting sorts, arranged so that they seldom leave the cache.

Mesh generators number simplices in no useful order. A table with an entry for each is then larger
than the cache, and one access to it at random takes as long as tens of accesses in order.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from dec.arrays import Array, Sparse, blocks, index_type
from dec.compiled import compiled

_BUCKET = 2**14
"""So many rows are sorted at a time."""


def counting_sort(table: Array, keys: Array, size: int) -> tuple[Array, Array, Array]:
    """The rows in the stable order of their keys, which are below `size`.

    Also gives where the rows of each key start, and the place that each row has moved to.
    """
    index = np.promote_types(table.dtype, index_type(max(len(table), size)))
    table, keys = (np.require(array, index, "CW") for array in (table, keys))
    starts, result, places = np.zeros(size + 2, index), np.empty_like(table), np.empty_like(keys)
    _deal(table, keys, starts, result, places)
    return result, starts[:-1], places


def ranked_rows(table: Array, size: int) -> tuple[Array, Array]:
    """The distinct rows in lexicographic order, and the place of each given row among them.

    The entries are below `size`, and the first two of a row must determine the others.
    """
    shift = (size * _BUCKET // max(len(table), _BUCKET)).bit_length()
    table, starts, places = counting_sort(table, table[:, 0] >> shift, (size >> shift) + 1)
    marks, ranks, done = np.full(size, -1, table.dtype), np.empty_like(places), 0
    for start, stop in pairwise(starts):
        bucket = table[start:stop]
        rows, bounds, moved = counting_sort(bucket, bucket[:, 0] & (2**shift - 1), 2**shift)
        seconds = rows[:, 1].copy()
        examples = np.empty(len(_distinct(bounds, seconds, marks, done)[0]), np.intp)
        examples[seconds - done] = np.arange(len(rows))
        ranks[start:stop] = seconds.take(moved)
        table[done : (done := done + len(examples))] = rows.take(examples, axis=0)
    for block in blocks(len(places), 4):
        places[block] = ranks.take(places[block])
    return table[:done], places


def pattern(rows: Array, columns: Array, shape: tuple[int, int]) -> Sparse:
    """The boolean matrix that is true in `rows[i]` × `columns[i]` for each i, in canonical form.

    The number just past the last row or column stands for none.
    """
    (height, width), length = shape, columns.shape[1]
    index = index_type(max(rows.size * length, height, width) + 1)
    holders = np.arange(len(rows), dtype=index).repeat(rows.shape[1])[:, None]
    holders, starts, _ = counting_sort(holders, rows.ravel(), height + 1)
    marks, done = np.full(width + 1, -1, index), 0
    marks[width] = np.iinfo(index).max
    indices, ends = np.empty(int(starts[height]) * length, index), np.zeros(height + 1, index)
    for block in blocks(height, 4 * len(indices) // max(height, 1)):
        bounds = starts[block.start : block.stop + 1]
        values = columns.take(holders[bounds[0] : bounds[-1], 0], axis=0).astype(index, copy=False)
        found, ends[1:][block] = _distinct(
            (bounds - bounds[0]) * length, values.ravel(), marks, done
        )
        indices[done : (done := done + len(found))] = found
    indices.resize(done, refcheck=False)
    return sparse.csr_array((np.ones(done, bool), indices, ends), shape)


def _distinct(starts: Array, values: Array, marks: Array, done: int) -> tuple[Array, Array]:
    """The distinct values of each group in turn, ascending, and the place where each group ends.

    Places count from `done`. Each of the `values` is replaced by its place, and `marks` keeps the
    latest place of every number.
    """
    found, ends = np.empty_like(values), np.empty_like(starts[1:])
    return found[: _sort_groups(starts, values, marks, done, found, ends)], ends


@compiled
def _deal(table: Array, keys: Array, starts: Array, result: Array, places: Array) -> None:
    for i in range(len(keys)):
        starts[keys[i] + 2] += 1
    for key in range(2, len(starts)):
        starts[key] += starts[key - 1]
    for i in range(len(keys)):
        places[i] = place = starts[keys[i] + 1]
        starts[keys[i] + 1] = place + 1
        for j in range(table.shape[1]):
            result[place, j] = table[i, j]


@compiled
def _sort_groups(
    starts: Array, values: Array, marks: Array, done: int, found: Array, ends: Array
) -> int:
    end = 0
    for group in range(len(ends)):
        begin = end
        for i in range(starts[group], starts[group + 1]):
            found[end] = value = values[i]
            mark = marks[value]
            marks[value] = max(mark, done + begin)
            end += mark < done + begin
        gap = end - begin
        while gap > 1:  # Shell's sort, which for a short list is plain insertion
            gap = gap // 5 | 1 if gap > 40 else 1
            for i in range(begin + gap, end):
                value, j = found[i], i
                while j - gap >= begin and found[j - gap] > value:
                    found[j] = found[j - gap]
                    j -= gap
                found[j] = value
        for i in range(begin, end):
            marks[found[i]] = done + i
        for i in range(starts[group], starts[group + 1]):
            values[i] = marks[values[i]]
        ends[group] = done + end
    return end
