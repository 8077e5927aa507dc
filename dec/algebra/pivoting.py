"""The order of an elimination: a breadth-first search for rows with one unknown column."""

import numpy as np
from scipy import sparse

from dec.algebra.integers import largest
from dec.arrays.jit import compiled
from dec.arrays.tables import Array, Sparse, blocks, unsigned

_BATCH = 512


def steps_of(A: Sparse, AT: Sparse, known: Array) -> tuple[Array, Array, Array]:
    """The row, column and pivot of each step. The row is -1 where the column is declared free.

    `AT` is the transpose of A. The mask `known` is used up.
    """
    count = np.min_scalar_type(largest(np.diff(A.indptr)))
    pattern = sparse.csr_array((np.ones(A.nnz, count), A.indices, A.indptr), A.shape)
    unknowns = pattern @ (~known).astype(count)
    # Queue 0 holds rows with one unknown column. Queue 1 holds rows with two: freeing a column
    # there restarts the elimination at once, which keeps the free columns few.
    queues, cursors = np.empty((2, len(unknowns) + 1), A.indices.dtype), np.zeros(6, np.int64)
    for q in 0, 1:
        rows = np.flatnonzero(unknowns == q + 1)
        queues[q, : len(rows)], cursors[2 + q] = rows, len(rows)
    total = int(np.count_nonzero(~known))
    steps = np.empty(total, np.int64), np.empty(total, np.int64), np.zeros(total, np.int8)
    graph = unsigned(A.indptr), unsigned(A.indices), unsigned(AT.indptr), unsigned(AT.indices)
    batch = unsigned(np.empty((4, _BATCH), np.promote_types(A.indptr.dtype, AT.indptr.dtype)))
    state = known, unknowns, unsigned(queues), cursors, batch, np.empty(_BATCH, np.int64)
    for block in blocks(total):  # Python gets a turn in between, and so hears Ctrl-C
        _advance(*graph, A.data, *state, *steps, block.stop)
    return steps


@compiled
def _advance(
    starts: Array,
    columns: Array,
    column_starts: Array,
    rows: Array,
    entries: Array,
    known: Array,
    unknowns: Array,
    queues: Array,
    cursors: Array,
    batch: Array,
    fetched: Array,
    step_rows: Array,
    step_columns: Array,
    pivots: Array,
    goal: int,
) -> None:
    """Take steps until there are `goal` or more. `cursors` keeps the counters between calls.

    The time goes in waiting for memory. So rows leave the queue in batches, and each loop over a
    batch makes reads that do not depend on one another, which the processor overlaps. Some reads
    into `fetched` serve only to bring a row or a column into the cache.
    """
    head, spare_head, tail, spare_tail = cursors[0], cursors[1], cursors[2], cursors[3]
    step, first_unknown = cursors[4], cursors[5]
    ROW, START, STOP, PLACE = 0, 1, 2, 3
    while step < goal:
        first, size = step, 0
        if head < tail:
            stop = min(tail, head + batch.shape[1])
            for j in range(head, stop):
                batch[ROW, size] = queues[0, j]
                size += unknowns[queues[0, j]] == 1
            head = stop
            for j in range(size):
                batch[START, j], batch[STOP, j] = starts[batch[ROW, j]], starts[batch[ROW, j] + 1]
            for j in range(size):
                fetched[j] = columns[batch[START, j]]
            for j in range(size):
                place = 0
                for i in range(batch[START, j], batch[STOP, j]):
                    place += i * (not known[columns[i]])
                batch[PLACE, j] = place
            for j in range(size):
                fetched[j] = entries[batch[PLACE, j]]
            for j in range(size):
                column, pivot = columns[batch[PLACE, j]], fetched[j]
                if abs(pivot) == 1 and not known[column]:
                    step_rows[step], step_columns[step], pivots[step] = batch[ROW, j], column, pivot
                    known[column] = True
                    step += 1
        else:
            while spare_head < spare_tail and unknowns[queues[1, spare_head]] != 2:
                spare_head += 1
            if spare_head < spare_tail:
                i = starts[queues[1, spare_head]]
                while known[columns[i]]:
                    i += 1
                column = columns[i]
            else:
                while known[first_unknown]:
                    first_unknown += 1
                column = first_unknown
            step_rows[step], step_columns[step], known[column] = -1, column, True
            step += 1

        for j in range(step - first):
            batch[START, j] = column_starts[step_columns[first + j]]
            batch[STOP, j] = column_starts[step_columns[first + j] + 1]
        for j in range(step - first):
            if batch[START, j] < batch[STOP, j]:
                fetched[j] = rows[batch[START, j]] + rows[batch[STOP, j] - 1]
        for j in range(step - first):
            for i in range(batch[START, j], batch[STOP, j]):
                # A row is written to both queues, and stays where the tail moves past it.
                row = rows[i]
                left = unknowns[row] - 1
                unknowns[row], queues[0, tail], queues[1, spare_tail] = left, row, row
                tail += left == 1
                spare_tail += left == 2
    cursors[0], cursors[1], cursors[2], cursors[3] = head, spare_head, tail, spare_tail
    cursors[4], cursors[5] = step, first_unknown
