"""The homology method `reduction`."""

from dec import Chain, Cochain, CochainComplex, plugins
from dec.algebra.smith import invariant_factors
from topology.groups import Bases, Homology


@plugins.register("homology", "reduction")
def by_reduction(K: CochainComplex) -> Homology:
    """Eliminate down to a few free cells, then take the Smith form of their complex."""
    reduction, degrees = K.reduction, range(K.dim + 1)

    def bases(k: int) -> Bases:
        cycles = [Chain.on(K, k, *entries) for entries in reduction.cycles(k)]
        return cycles, [Cochain.on(K, k, *entries) for entries in reduction.cocycles(k)]

    betti = [len(reduction.generators(k)) for k in degrees]
    torsion = [invariant_factors(pivot.value for pivot in reduction.pivots[k]) for k in degrees]
    return Homology(betti, torsion, bases)
