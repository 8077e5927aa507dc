"""Homology groups with their generators."""

import numbers
from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

import numpy as np

from dec import Chain, Cochain, CochainComplex, DataError, Mesh, plugins
from dec.algebra.chains import caps, pairings
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array
from topology.groups.classes import HomologyClass, as_cycle, is_real, rounded, tolerance

Bases: TypeAlias = tuple[Sequence[Chain], Sequence[Cochain]]

_GRID = 2.0**40
"""Real coefficients are filled as whole multiples of 1 / _GRID."""


class Homology:
    """The integer homology and cohomology of a complex, or of a pair.

    `betti` has an entry for each degree 0..dim, and so has `torsion`: the invariant factors of H_k
    above 1. A method gives those, and functions that are called on first need:

    - `bases(k)`: the cycles and the dual cocycles of the free part.
    - `torsion_bases(k)`: a cycle for each m in `torsion[k]`, of order m, and cochains that are
      closed and dual to those cycles modulo their m.
    - `filling(cycle)`: a chain with that boundary, for an integer cycle that has one.

    Where a method leaves out the last two, those of "reduction" stand in.
    """

    def __init__(
        self,
        complex: CochainComplex | Pair,
        betti: Sequence[int],
        torsion: Sequence[Sequence[int]],
        bases: Callable[[int], Bases],
        torsion_bases: Callable[[int], Bases] | None = None,
        filling: Callable[[Chain], Chain] | None = None,
        *,
        mesh: Mesh | None = None,
    ) -> None:
        if isinstance(complex, CochainComplex):
            complex = Pair(complex)
        self.pair, self.complex, self.mesh = complex, complex.whole, mesh
        self.betti = tuple(map(int, betti))
        self.torsion = tuple(tuple(map(int, orders)) for orders in torsion)
        self._find = bases, torsion_bases or self._stand_in_torsion_bases
        self._found: dict[tuple[int, int], Bases] = {}
        self.filling = filling or self._stand_in_filling

    def _stand_in_torsion_bases(self, k: int) -> Bases:
        return _by_reduction(self.complex).torsion_bases(k)

    def _stand_in_filling(self, cycle: Chain) -> Chain:
        return _by_reduction(self.complex).filling(cycle)

    def _bases(self, part: int, k: int) -> Bases:
        if (part, k) not in self._found:
            has_some = 0 <= k < len(self.betti) and (self.betti, self.torsion)[part][k]
            self._found[part, k] = self._find[part](k) if has_some else ((), ())
        return self._found[part, k]

    def bases(self, k: int) -> Bases:
        """`cycles(k)` and `cocycles(k)`."""
        return self._bases(0, k)

    def torsion_bases(self, k: int) -> Bases:
        """`torsion_cycles(k)`, and the cochains that are dual to them modulo their orders."""
        return self._bases(1, k)

    def cycles(self, k: int) -> list[Chain]:
        """An integer basis of the free part of H_k."""
        return list(self.bases(k)[0])

    def cocycles(self, k: int) -> list[Cochain]:
        """The dual basis of the free part of H^k: cocycles[i](cycles[j]) = δ_ij."""
        return list(self.bases(k)[1])

    @property
    def cotorsion(self) -> tuple[tuple[int, ...], ...]:
        """For each degree, the invariant factors of H^k above 1. They are those of H_(k-1)."""
        return ((), *self.torsion[:-1])

    def _orders(self, k: int) -> tuple[int, ...]:
        return self.torsion[k] if 0 <= k < len(self.torsion) else ()

    def torsion_cycles(self, k: int) -> list[Chain]:
        """Generators of the torsion of H_k: for each entry of `torsion[k]`, one of that order."""
        return list(self.torsion_bases(k)[0])

    def torsion_cocycles(self, k: int) -> list[Cochain]:
        """Generators of the torsion of H^k: for each entry of `cotorsion[k]`, one of that order."""
        coboundaries = (u.d() for u in self.torsion_bases(k - 1)[1])
        return [
            Cochain.on(self.complex, k, du.support, du.coefficients.astype(object) // m)
            for du, m in zip(coboundaries, self._orders(k - 1), strict=True)
        ]

    def betti_mod(self, p: int) -> tuple[int, ...]:
        """The Betti numbers over the field of p elements, by the universal coefficient theorem."""
        from sympy import isprime

        if not isinstance(p, numbers.Integral) or not isprime(int(p)):
            raise DataError(f"Betti numbers are taken modulo a prime, such as 2 or 3, not {p!r}.")
        return tuple(
            rank + sum(m % int(p) == 0 for m in (*orders, *below))
            for rank, orders, below in zip(self.betti, self.torsion, self.cotorsion, strict=True)
        )

    def classify(self, cycle: Chain) -> HomologyClass:
        """The class of a cycle, in the bases `cycles(k)` and `torsion_cycles(k)`.

        A chain with real coefficients, such as `mesh.path(points)`, need only be a cycle up to
        rounding. It has a class if its periods are whole and H_k has no torsion.
        """
        return self._class_of(as_cycle(cycle, self.pair, self.mesh))

    def _class_of(self, cycle: Chain) -> HomologyClass:
        k = cycle.degree
        free = [z(cycle) for z in self.cocycles(k)]
        if is_real(cycle):
            return HomologyClass(_whole_periods(free, cycle, self._orders(k)), ())
        rest = cycle - self._free_part(k, free) if self._orders(k) else cycle
        duals = zip(self.torsion_bases(k)[1], self._orders(k), strict=True)
        return HomologyClass(tuple(free), tuple(u(rest) % m for u, m in duals))

    def _free_part(self, k: int, multiples: Sequence[int]) -> Chain:
        terms = (q * c for q, c in zip(multiples, self.cycles(k), strict=True) if q)
        return sum(terms, Chain.on(self.complex, k, [], 0))

    def fill(self, cycle: Chain) -> Chain:
        """A chain whose boundary is the cycle; in relative homology, up to the subcomplex.

        For whole coefficients it is an exact integer chain, and for others real. It need not be
        the smallest. If there is none, the error gives the cycle's class.
        """
        cycle = as_cycle(cycle, self.pair, self.mesh)
        k, found = cycle.degree, self._class_of(cycle)
        if found:
            raise DataError(
                f"the cycle bounds nothing: its class in H_{k} is {found}. Subtract those "
                "generators from it, and the rest can be filled."
            )
        if not len(cycle.support):
            return Chain.on(self.complex, k + 1, [], 0)
        if not is_real(cycle):
            return self.filling(cycle)
        # Rounding leaves a small boundary and small periods. Without those, the chain bounds.
        near = rounded(cycle * _GRID)
        near -= self.fill(near.boundary())
        return self.fill(near - self._free_part(k, self.classify(near).free)) / _GRID

    def cup_pairing(
        self, p: int, q: int, cycle: Chain | None = None, other: "Homology | None" = None
    ) -> Array:
        """The integer matrix of (a ∪ b)(cycle), for a in `cocycles(p)` and b in `cocycles(q)`.

        The cycle is by default the only one in `cycles(p + q)`: on a closed oriented manifold of
        that dimension, this gives the intersection form. `other`, the absolute homology of the
        same complex, supplies the b instead; with a relative `self`, that is Lefschetz's pairing.
        """
        if cycle is None:
            if len(self.cycles(p + q)) != 1:
                raise DataError(
                    f"H_{p + q} has rank {len(self.cycles(p + q))}, so it has no single generator "
                    f"to evaluate the products on. Give a cycle of degree {p + q} as `cycle`."
                )
            cycle = self.cycles(p + q)[0]
        cycle, other = as_cycle(cycle, self.pair, self.mesh), other or self
        if cycle.degree != p + q or is_real(cycle):
            raise DataError(f"these products are evaluated on an integer cycle of degree {p + q}.")
        if not isinstance(other, Homology) or not self.complex.matches(other.complex):
            raise DataError(f"`other` must be a homology of the same complex, {self.complex}.")
        a, b = self.cocycles(p), other.cocycles(q)
        return pairings(a, caps(cycle, b, p)) if a and b else np.zeros((len(a), len(b)), np.int64)

    def __repr__(self) -> str:
        torsion = f", torsion={self.torsion}" if any(self.torsion) else ""
        return f"Homology(betti={self.betti}{torsion})"


class HomologyMethod(Protocol):
    """A `homology` plugin. Relative homology reaches it as the complex of the pair."""

    def __call__(self, complex: CochainComplex, /) -> Homology: ...


def _by_reduction(K: CochainComplex) -> Homology:
    compute: HomologyMethod = plugins.get("homology", "reduction")
    return compute(K)


def _whole_periods(
    periods: Sequence[float], cycle: Chain, orders: Sequence[int]
) -> tuple[int, ...]:
    k, allowed = cycle.degree, tolerance(cycle)
    for i, period in enumerate(periods):
        if not abs(period - np.rint(period)) + abs(np.spacing(period)) <= allowed:
            raise DataError(
                f"the real chain has no integer class: cocycles({k})[{i}] is {period!r} on it, "
                "which is not surely whole. For its real class, evaluate the cocycles on it."
            )
    if orders:
        raise DataError(
            f"H_{k} has torsion, and real coefficients do not tell a torsion class. Give the cycle "
            "with whole coefficients, as from dec.Chain.on."
        )
    return tuple(map(round, periods))
