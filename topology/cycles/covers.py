"""The shortest loop with given periods, by Dijkstra's search on a cover of a graph."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dec.arrays.jit import compiled
from dec.arrays.tables import Array, Sparse

MODULUS = 2**61 - 1
"""A prime that stands in for the integers. Sums of two residues fit 64 bits."""

_SHEETS = 8  # the most that a search visits above one vertex
_EXACT_WORK, _SLACK = 200_000, 0.2


class Walk(NamedTuple):
    """A closed walk, with no edges if none was found.

    `is_sure` is false where the search ran out of sheets, and may have missed a much shorter one.
    """

    edges: Array
    signs: Array
    is_sure: bool


class Cover:
    """The cover of a graph whose nodes are a vertex and the sum of the labels on the way to it.

    Row e of `ends` has the tail and head of edge e. Row e of `labels`, which the caller fills, has
    a residue for each of the `moduli`.
    """

    def __init__(self, ends: Array, lengths: Array, moduli: Sequence[int]) -> None:
        self.ends, self.lengths = ends.astype(np.int64), lengths
        self.labels = np.zeros((len(ends), len(moduli)), np.int64)
        self._moduli = np.array(moduli, np.int64)
        # Step 2e runs along edge e, and step 2e + 1 against it.
        tails = self.ends.ravel()
        steps, first = np.argsort(tails, kind="stable"), np.r_[0, np.bincount(tails).cumsum()]
        self._graph = first, steps, tails[steps ^ 1], lengths[steps // 2]
        self._last_length = 0.0
        room = _SHEETS * len(first)
        self._nodes = (
            np.full(len(first), -1),
            np.empty((room, 4), np.int64),
            np.empty((room, len(moduli)), np.int64),
            np.empty(room),
        )

    def shortest(
        self, target: Sequence[int], crossed: Array, limit: float = np.inf, hubs: Sequence[int] = ()
    ) -> Walk:
        """A closed walk below a length, whose labels sum to `target`.

        Every such walk must use one of the edges `crossed`. The result is the shortest where the
        search is small, and otherwise at most 1.25 times as long. `hubs` are vertices with very
        many edges: they are searched from first, and then left out.
        """

        def search(starts: Array, bound: float) -> tuple[Array, float, float]:
            sums = self.labels, self._moduli, np.array(target, np.int64)
            starts = np.append(first, starts)
            return _search(self._graph, sums, self._nodes, starts, float(bound), _EXACT_WORK)

        first, starts = np.array(hubs, np.int64), np.unique(self.ends[crossed, 0])
        if not len(starts):
            return Walk(starts, starts, False)
        # A bound that doubles keeps the starts far from the loop from searching the whole graph.
        # Holes tend to be alike, so it begins just above the last loop.
        limit = min(limit, _SHEETS * self.lengths.sum())
        steps, bound = starts[:0], 1.01 * self._last_length or 8 * self.lengths[crossed].mean()
        while True:
            found, length, crowded = search(starts, min(bound, limit))
            if len(found) or bound >= limit:
                break
            bound *= 2
        while len(found):  # from its own far side, a loop sheds the detour to its start
            steps, self._last_length = found, length
            found, length, _ = search(self.ends.ravel()[steps[:: 1 + len(steps) // 4]], length)
        return Walk(steps // 2, 1 - 2 * (steps % 2), 2 * crowded >= length)


def thinning(Z: Sparse) -> Sparse:
    """A unimodular T for which the rows of T Z have fewer entries, and so give fewer starts.

    The cocycles of a tree run together on their way to the boundary. Each loses the shorter one
    that cancels most of it. The rows come shortest first.
    """
    products = sparse.coo_array(Z.astype(float) @ Z.T)
    (i, j), squares = products.coords, products.diagonal()
    gains = (2 * abs(products.data) - squares[j]) * (squares[j] < squares[i])
    order = np.lexsort((-gains, i))
    best = order[np.unique(i[order], return_index=True)[1]]
    best = best[gains[best] > 0]
    signs = np.where(products.data[best] > 0, 1, -1)
    T = sparse.eye_array(len(squares), dtype=np.int64, format="csr")
    T = T - sparse.csr_array((signs, (i[best], j[best])), T.shape)
    squares[i[best]] -= gains[best]
    return sparse.csr_array(T[np.argsort(squares, kind="stable")])


@compiled
def _search(
    graph: tuple[Array, Array, Array, Array],
    sums: tuple[Array, Array, Array],
    nodes: tuple[Array, Array, Array, Array],
    starts: Array,
    bound: float,
    exact_work: int,
) -> tuple[Array, float, float]:
    """The steps and length of the best loop below `bound`, and how far the sheets lasted.

    A loop closes where two ways from a start meet with sums that differ by ±target. If none through
    the start is below L, none through a vertex at the distance r is below L - 2r, which rules out
    most starts. After `exact_work` nodes, those that could gain little go too. `top` has the latest
    node above each vertex, and is -1 on entry and on exit.
    """
    first, steps, heads, lengths = graph
    labels, moduli, target = sums
    top, links, sheets, distances = nodes
    VERTEX, BELOW, PARENT, STEP = 0, 1, 2, 3
    is_ruled_out, is_removed = np.zeros(len(top), np.bool_), np.zeros(len(top), np.bool_)
    loop, crowded, work = [0][:0], np.inf, 0  # an empty list whose type numba can tell
    for start in starts:
        if is_ruled_out[start]:
            continue
        links[0, VERTEX], links[0, BELOW], sheets[0], distances[0], top[start] = start, -1, 0, 0, 0
        heap, count, least, meeting = [(0.0, 0)], 1, 2 * bound, (0, 0, 0)
        while len(heap) and 2 * heap[0][0] < least:
            distance, node = heapq.heappop(heap)
            if distance > distances[node]:
                continue
            for i in range(first[links[node, VERTEX]], first[links[node, VERTEX] + 1]):
                head, step, reach = heads[i], steps[i], distance + lengths[i]
                if is_removed[head]:
                    continue
                for j in range(len(moduli)):
                    label = labels[step >> 1, j]
                    total = sheets[node, j] - (label if step & 1 else moduli[j] - label)
                    sheets[count, j] = total + moduli[j] * (total < 0)
                same, other, height = -1, top[head], 0
                while other >= 0:
                    is_same = is_ahead = is_behind = True
                    for j in range(len(moduli)):
                        gap = sheets[count, j] - sheets[other, j]
                        gap += moduli[j] * (gap < 0)
                        is_same &= gap == 0
                        is_ahead &= gap == target[j]
                        is_behind &= gap + target[j] == 0 or gap + target[j] == moduli[j]
                    if is_same:
                        same = other
                    elif (is_ahead or is_behind) and reach + distances[other] < least:
                        least = reach + distances[other]
                        meeting = (node, step, other) if is_ahead else (other, step ^ 1, node)
                    other, height = links[other, BELOW], height + 1
                if same < 0 and height == _SHEETS:
                    crowded = min(crowded, reach)
                    if 2 * distance > bound:
                        least = min(least, 2 * distance)
                    continue
                if same < 0:
                    same, count = count, count + 1
                    links[same, VERTEX], links[same, BELOW] = head, top[head]
                    top[head], distances[same] = same, np.inf
                if reach < distances[same]:
                    distances[same], links[same, PARENT], links[same, STEP] = reach, node, step
                    heapq.heappush(heap, (reach, same))

        if least < bound * (1 - 1e-12):
            bound, loop = least, [meeting[1]]
            for backwards, node in enumerate((meeting[0], meeting[2])):
                while node:
                    loop.append(links[node, STEP] ^ backwards)
                    node = links[node, PARENT]
                loop.reverse()
        work += count
        enough = bound * (1 - _SLACK * (work > exact_work))
        for node in range(count):
            top[links[node, VERTEX]] = -1
            is_ruled_out[links[node, VERTEX]] |= least - 2 * distances[node] >= enough
        is_removed[start] = is_ruled_out[start] = True
    return np.array(loop, np.int64), bound, crowded
