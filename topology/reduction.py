"""The homology method `reduction`."""

from dec import Chain, Cochain, CochainComplex, plugins
from dec.algebra.elimination import Entries
from dec.algebra.smith import invariant_factors
from topology.groups import Bases, Homology


@plugins.register("homology", "reduction")
def by_reduction(K: CochainComplex) -> Homology:
    """Eliminate down to a few free cells, then take the Smith form of their complex."""
    reduction = K.reduction

    def on_cells(k: int, chains: list[Entries], cochains: list[Entries]) -> Bases:
        return [Chain.on(K, k, *c) for c in chains], [Cochain.on(K, k, *w) for w in cochains]

    def filling(cycle: Chain) -> Chain:
        entries = reduction.filling(cycle.degree, Entries(cycle.support, cycle.coefficients))
        return Chain.on(K, cycle.degree + 1, *entries)

    return Homology(
        K,
        reduction.betti,
        [invariant_factors(diagonal) for diagonal in reduction.diagonals],
        lambda k: on_cells(k, reduction.cycles(k), reduction.cocycles(k)),
        lambda k: on_cells(k, *reduction.torsion(k)),
        filling,
    )
