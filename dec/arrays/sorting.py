"""Counting sorts, arranged so that they seldom leave the cache.

Mesh generators number simplices in no useful order. A table with an entry for each is then larger
than the cache, and one access to it at random takes as long as tens of accesses in order.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from dec.arrays.jit import compiled
from dec.arrays.tables import Array, Sparse, blocks, index_type, unsigned

_BUCKET = 2**14
"""So many rows are sorted at a time."""


def counting_sort(table: Array, keys: Array, size: int) -> tuple[Array, Array, Array]:
    """The rows in the stable order of their keys, which are below `size`.

    Also gives where the rows of each key start, and the place that each row has moved to.
    """
    index = np.promote_types(table.dtype, index_type(max(len(table), size)))
    table, keys = (np.require(array, index, ["C", "W"]) for array in (table, keys))
    starts, result, places = np.zeros(size + 2, index), np.empty_like(table), np.empty_like(keys)
    _deal(*map(unsigned, (table, keys, starts, result, places)))
    return result, starts[:-1], places


def ranked_rows(table: Array, size: int) -> tuple[Array, Array]:
    """The distinct rows in lexicographic order, and the place of each given row among them.

    The entries are below `size`, and the first two of a row must determine the others.
    """
    # Buckets of rows, by the high bits of their first entries, are few enough to fill in order.
    shift = (size * _BUCKET // max(len(table), _BUCKET)).bit_length()
    table, starts, places = counting_sort(table, table[:, 0] >> shift, (size >> shift) + 1)
    marks, ranks, done = np.full(size, -1, table.dtype), np.empty_like(places), 0
    for start, stop in pairwise(starts):
        rows = table[start:stop]
        firsts = rows[:, 0] & (2**shift - 1)
        seconds, bounds, moved = counting_sort(rows[:, 1:2], firsts, 2**shift)
        found, begins = _distinct(bounds, seconds[:, 0], marks, done)
        ranks[start:stop] = local = begins.take(firsts) + seconds.take(moved)
        examples = np.empty(len(found), np.intp)
        examples[local - done] = np.arange(len(rows))
        table[done : (done := done + len(found))] = rows.take(examples, axis=0)
    for block in blocks(len(places), 4):
        places[block] = ranks.take(places[block])
    return table[:done].copy(), places


def pattern(rows: Array, columns: Array, shape: tuple[int, int]) -> tuple[Sparse, Array]:
    """The boolean matrix that is true in `rows[i]` × `columns[i]` for each i, in canonical form.

    Also gives, at (i, a, b), how far along its row that entry lies. The number just past the last
    row or column stands for none, and such a column lies past the end of its row.
    """
    (height, width), length = shape, columns.shape[1]
    index = index_type(max(rows.size * length, height, width) + 1)
    slots = np.arange(rows.size, dtype=index)[:, None]
    slots, starts = counting_sort(slots, rows.ravel(), height + 1)[:2]
    longest = int(np.diff(starts[:-1]).max(initial=0)) * length
    offsets = np.zeros((rows.size, length), np.min_scalar_type(longest))
    row = np.dtype((np.void, length * offsets.itemsize))  # rows move faster as single items
    marks, done = np.full(width + 1, -1, index), 0
    marks[width] = np.iinfo(index).max
    indices, begins = [np.zeros(0, index)], np.zeros(height + 1, index)
    for block in blocks(height, 4 * offsets.size // max(height, 1)):
        bounds = starts[block.start : block.stop + 1]
        held = slots[bounds[0] : bounds[-1], 0]
        values = columns.take(held // rows.shape[1], axis=0).astype(index, copy=False)
        groups = (bounds - bounds[0]) * length
        found, begins[block.start : block.stop + 1] = _distinct(groups, values.ravel(), marks, done)
        ranks = np.minimum(values, longest, out=values).astype(offsets.dtype)
        offsets.view(row).put(held, ranks.view(row))
        indices.append(found.copy())
        done += len(found)
    matrix = sparse.csr_array((np.ones(done, bool), np.concatenate(indices), begins), shape)
    return matrix, offsets.reshape(*rows.shape, length)


def _distinct(starts: Array, values: Array, marks: Array, done: int) -> tuple[Array, Array]:
    """The distinct values of each group in turn, ascending, and where each group starts there.

    Places count from `done`, and `marks` keeps the latest place of every number. Each of the
    `values` is replaced by its rank within its group.
    """
    found, begins = np.empty_like(values), np.full_like(starts, done)
    _sort_groups(unsigned(starts), unsigned(values), marks, unsigned(found), begins)
    return found[: begins[-1] - done], begins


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
def _sort_groups(starts: Array, values: Array, marks: Array, found: Array, begins: Array) -> None:
    for group in range(len(starts) - 1):
        begin, count = begins[group], 0
        own = found[begin - begins[0] :]
        for i in range(starts[group], starts[group + 1]):
            own[count] = value = values[i]
            mark = marks[value]
            marks[value] = max(mark, begin)
            count += mark < begin
        gap = count
        while gap > 1:  # Shell's sort, which for a short list is plain insertion
            gap = gap // 5 | 1 if gap > 40 else 1
            for i in range(gap, count):
                value, j = own[i], i
                while j >= gap and own[np.uintp(j - gap)] > value:
                    own[np.uintp(j)] = own[np.uintp(j - gap)]
                    j -= gap
                own[np.uintp(j)] = value
        for i in range(count):
            marks[own[i]] = begin + i
        for i in range(starts[group], starts[group + 1]):
            values[i] = marks[values[i]] - begin
        begins[group + 1] = begin + count
