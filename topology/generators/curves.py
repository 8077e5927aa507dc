"""Short 1-cycles, from the shortest loops of the classes that they are made of."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from dec import Chain, Cochain, CochainComplex
from dec.algebra.chains import stack
from dec.arrays.tables import Array
from topology.cycles.covers import MODULUS, Cover, thinning
from topology.generators.circuits import circuits
from topology.generators.weights import size, smallest
from topology.spaces import homology

Class: TypeAlias = tuple[int, ...]


class Curves:
    """Shortens the 1-cycles of a complex whose edges have the given ends and lengths.

    A class is told by its periods: on `cocycles`, a basis of the free part of H^1, and on one
    cocycle modulo q for each summand Z/q of H_1.
    """

    def __init__(
        self, K: CochainComplex, ends: Array, lengths: Array, cocycles: Sequence[Cochain]
    ) -> None:
        self._K, self._lengths = K, lengths
        H = homology(K)
        torsion = list(zip(H.torsion_bases(1)[1], H.torsion[1], strict=True))
        self._cocycles = [*cocycles, *(z for z, _ in torsion)]
        self._orders = [0] * len(cocycles) + [q for _, q in torsion]
        supports = [Cochain.on(K, 1, z.support, 1) for z in self._cocycles]
        self._holders = stack(supports, K.size(1)).T.tocsr()
        free = stack(cocycles, K.size(1))
        self._thinning = thinning(free)
        self._thin = self._thinning @ free
        self._hubs = [K.size(0)] if (ends == K.size(0)).any() else []
        self._found: dict[Class, tuple[float, Chain | None, bool]] = {}

        # One random combination of the free periods keeps the labels short, however many the
        # handles. Classes may then collide, so each loop that is found is checked exactly.
        factors = np.random.default_rng(0).integers(1, MODULUS, len(cocycles)).tolist()
        self._moduli = [MODULUS, *(min(q, MODULUS) for _, q in torsion)]
        self._columns = [(0, r) for r in factors] + [(j + 1, 1) for j in range(len(torsion))]
        self._cover = Cover(ends, lengths, self._moduli)
        labels = self._cover.labels
        for z, (j, r) in zip(self._cocycles, self._columns, strict=True):
            terms = labels[z.support, j] + r * z.coefficients.astype(object)
            labels[z.support, j] = terms % self._moduli[j]

    def __call__(self, cycle: Chain) -> tuple[Chain, bool]:
        """The best of the cycle, one loop of its class, and the sum of the basis's best loops.

        Also whether the search for that one loop had sheets enough.
        """
        periods, limit = self._class(cycle), size(cycle, self._lengths)
        if not any(periods):
            return 0 * cycle, True
        loop, is_sure = self._shortest(periods, limit)
        candidates = [cycle] if loop is None else [cycle, loop]
        if (total := self._from_basis(periods, limit)) is not None:
            candidates.append(total)
        return smallest(map(self._loop_by_loop, candidates), self._lengths), is_sure

    def _from_basis(self, periods: Class, limit: float) -> Chain | None:
        total = Chain.on(self._K, 1, [], 0)
        for i in np.flatnonzero(periods):
            unit = tuple(int(j == i) for j in range(len(periods)))
            loop, _ = self._shortest(unit, (limit - size(total, self._lengths)) / abs(periods[i]))
            if loop is None:
                return None
            total += periods[i] * loop
        return total

    def _loop_by_loop(self, cycle: Chain) -> Chain:
        """Replace each simple loop by the shortest of its class, until none gets shorter."""
        while True:
            signs, total = np.where(cycle.coefficients > 0, 1, -1), 0 * cycle
            for edges, times in circuits(self._cover.ends[cycle.support], cycle.coefficients):
                loop = Chain.on(self._K, 1, cycle.support[edges], signs[edges])
                if any(periods := self._class(loop)):
                    total += times * (self._shortest(periods, size(loop, self._lengths))[0] or loop)
            if smallest([cycle, total], self._lengths) is cycle:
                return cycle
            cycle = total

    def _class(self, cycle: Chain) -> Class:
        periods = [0] * len(self._cocycles)
        for i in np.unique(self._holders[cycle.support].indices):
            period = self._cocycles[i](cycle)
            periods[i] = period % self._orders[i] if self._orders[i] else period
        return tuple(periods)

    def _crossed(self, periods: Class) -> Array:
        """A few edges, of which every loop of a class uses one."""
        rows = np.flatnonzero(self._thinning @ np.array(periods[: self._thin.shape[0]], float))
        if len(rows):
            return np.asarray(self._thin[rows[:1]].indices)
        return self._cocycles[int(np.flatnonzero(periods)[0])].support

    def _shortest(self, periods: Class, limit: float) -> tuple[Chain | None, bool]:
        """The shortest loop of a class if it is below a length, and whether the search is sure."""
        searched, loop, is_sure = self._found.get(periods, (0, None, True))
        if loop is None and limit > searched:
            target = [0] * len(self._moduli)
            for period, (j, r) in zip(periods, self._columns, strict=True):
                target[j] = (target[j] + r * period) % self._moduli[j]
            crossed = self._crossed(periods)
            edges, signs, is_sure = self._cover.shortest(target, crossed, limit, self._hubs)
            loop = Chain.on(self._K, 1, edges, signs)
            loop = loop if self._class(loop) == periods else None
            self._found[periods] = limit, loop, is_sure
        return loop if loop and size(loop, self._lengths) < limit else None, is_sure
