"""Homology groups with their generators."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

from dec import Chain, Cochain, CochainComplex

Bases: TypeAlias = tuple[Sequence[Chain], Sequence[Cochain]]


class Homology:
    """The integer homology of a complex.

    `betti` has an entry for each degree 0..dim, and so has `torsion`: the invariant factors of H_k
    above 1. `bases(k)` gives the cycles and cocycles of degree k, and is called on first need.
    """

    def __init__(
        self, betti: Sequence[int], torsion: Sequence[Sequence[int]], bases: Callable[[int], Bases]
    ) -> None:
        self.betti = tuple(betti)
        self.torsion = tuple(map(tuple, torsion))
        self._find, self._found = bases, dict[int, Bases]()

    def cycles(self, k: int) -> list[Chain]:
        """An integer basis of the free part of H_k."""
        return list(self._bases(k)[0])

    def cocycles(self, k: int) -> list[Cochain]:
        """The dual basis of the free part of H^k: cocycles[i](cycles[j]) = δ_ij."""
        return list(self._bases(k)[1])

    def _bases(self, k: int) -> Bases:
        if k not in self._found:
            self._found[k] = (
                self._find(k) if 0 <= k < len(self.betti) and self.betti[k] else ((), ())
            )
        return self._found[k]

    def __repr__(self) -> str:
        torsion = f", torsion={self.torsion}" if any(self.torsion) else ""
        return f"Homology(betti={self.betti}{torsion})"


class HomologyMethod(Protocol):
    """A `homology` plugin. Relative homology reaches it as the complex of the pair."""

    def __call__(self, complex: CochainComplex, /) -> Homology: ...
