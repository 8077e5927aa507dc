"""The homology method `reduction`."""

from dec import Chain, Cochain, CochainComplex, plugins
from dec.algebra.elimination import Entries
from dec.algebra.smith import invariant_factors
from topology.groups import Bases, Homology


@plugins.register("homology", "reduction")
def by_reduction(K: CochainComplex) -> Homology:
    """Eliminate down to a few free cells, then take the Smith form of their complex."""
    reduction, degrees = K.reduction, range(K.dim + 1)

    def on_cells(k: int, chains: list[Entries], cochains: list[Entries]) -> Bases:
        return [Chain.on(K, k, *c) for c in chains], [Cochain.on(K, k, *w) for w in cochains]

    def filling(cycle: Chain) -> Chain:
        entries = reduction.filling(cycle.degree, Entries(cycle.support, cycle.coefficients))
        return Chain.on(K, cycle.degree + 1, *entries)

    return Homology(
        K,
        [len(reduction.generators(k)) for k in degrees],
        [invariant_factors(pivot.value for pivot in reduction.pivots[k]) for k in degrees],
        lambda k: on_cells(k, reduction.cycles(k), reduction.cocycles(k)),
        lambda k: on_cells(k, *reduction.torsion(k)),
        filling,
    )
