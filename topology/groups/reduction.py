"""The homology method `reduction`."""

from functools import partial

from dec import Chain, Cochain, CochainComplex, plugins
from dec.algebra.elimination import Entries
from dec.algebra.smith import invariant_factors
from topology.groups.homology import Bases, Homology


@plugins.register("homology", "reduction")
def by_reduction(K: CochainComplex) -> Homology:
    """Eliminate down to a few free cells, then take the Smith form of their complex."""
    torsion = [invariant_factors(diagonal) for diagonal in K.reduction.diagonals]
    finders = partial(_free, K), partial(_torsion, K)
    return Homology(K, K.reduction.betti, torsion, *finders, partial(_filling, K))


def _free(K: CochainComplex, k: int) -> Bases:
    return _on_cells(K, k, K.reduction.cycles(k), K.reduction.cocycles(k))


def _torsion(K: CochainComplex, k: int) -> Bases:
    return _on_cells(K, k, *K.reduction.torsion(k))


def _on_cells(K: CochainComplex, k: int, chains: list[Entries], cochains: list[Entries]) -> Bases:
    return [Chain.on(K, k, *c) for c in chains], [Cochain.on(K, k, *w) for w in cochains]


def _filling(K: CochainComplex, cycle: Chain) -> Chain:
    entries = K.reduction.filling(cycle.degree, Entries(cycle.support, cycle.coefficients))
    return Chain.on(K, cycle.degree + 1, *entries)
