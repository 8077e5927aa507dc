"""The homology method `integer-qr`.

It follows §8 of Rapetti, Dubois and Bossavit, Discrete vector potentials for non-simply connected
three-dimensional domains, and departs from it where the printed steps fail over the integers:

- Entries grow beyond ±1, so the factorization of §8.1 takes Euclid's steps.
- A permutation holds no kernel, so step (iii) of §8.2 reads it from the Q of the transpose.
- A triangular form does not show torsion, so its part past the pivots ±1 goes on to Smith's form.
- Q⁻¹v in §8.3 is never zero. A cycle v bounds just when R x = Q v has a solution in integers.
"""

from functools import partial

import numpy as np

from dec import Chain, Cochain, CochainComplex, DataError, plugins
from dec.arrays.tables import Array
from topology.groups.factorizations import product, qr, smith
from topology.groups.homology import Bases, Homology

MOST_CELLS = 4000


@plugins.register("homology", "integer-qr")
def by_integer_qr(K: CochainComplex) -> Homology:
    """Factorize every boundary matrix as a dense one, in unbounded integers."""
    if sum(K.sizes) > MOST_CELLS:
        raise DataError(
            f'the method "integer-qr" uses dense matrices, and takes up to {MOST_CELLS:,} cells '
            f'of all degrees together. This complex has {sum(K.sizes):,}: use method="reduction".'
        )
    K.require_integers()
    groups = [_Group(K, k) for k in range(K.dim + 1)]
    betti, orders = [len(g.free[0]) for g in groups], [g.orders for g in groups]
    free, torsion = [g.free for g in groups], [g.torsion for g in groups]
    return Homology(
        K, betti, orders, free.__getitem__, torsion.__getitem__, partial(_filling, groups)
    )


def _filling(groups: list["_Group"], cycle: Chain) -> Chain:
    return groups[cycle.degree].filling(cycle)


class _Group:
    """H_k, by the three steps of §8.2."""

    def __init__(self, K: CochainComplex, k: int) -> None:
        self._K, self._k = K, k
        above, below = (K.boundary(j).toarray().astype(object) for j in (k + 1, k))

        # (i) The first columns of Q⁻¹ span the cycles of which some multiple bounds.
        Q, inverse, self._R, self._order = qr(above)
        rank = len(self._R)
        # (ii) The boundaries of the other columns, factorized in turn.
        rest = qr(product(below, inverse[rank:].T).T)
        # (iii) The rows of zeros there give the combinations that are cycles.
        kernel = slice(len(rest.R), None)
        self.free = self._on_cells(
            product(rest.Q[kernel], inverse[rank:]), product(rest.inverse[kernel], Q[rank:])
        )

        # The leading pivots ±1 make their cycles boundaries. The rest of R presents the torsion.
        self._units = units = int(np.argmin([*(abs(self._R.diagonal()) == 1), False]))
        self._Q, self._smith = Q[:rank], smith(self._R[units:, units:])
        finite = self._smith.factors > 1
        self.orders = self._smith.factors[finite].tolist()
        self.torsion = self._on_cells(
            product(self._smith.inverse[finite], inverse[units:rank]),
            product(self._smith.left[finite], Q[units:rank]) % self._smith.factors[finite, None],
        )

    def _on_cells(self, chains: Array, cochains: Array) -> Bases:
        K, k = self._K, self._k
        return [Chain(K, k, row) for row in chains], [Cochain(K, k, row) for row in cochains]

    def filling(self, cycle: Chain) -> Chain:
        """Solve R x = Q v: past the units by Smith's form, and then by back substitution."""
        R, units, (left, _, factors, right) = self._R, self._units, self._smith
        y = self._Q[:, cycle.support] @ cycle.coefficients.astype(object)
        x = np.zeros(R.shape[1], object)
        x[units:] = (left @ y[units:] // factors) @ right
        for i in reversed(range(units)):
            x[i] = R[i, i] * (y[i] - R[i] @ x)
        return Chain.on(self._K, self._k + 1, self._order, x)
