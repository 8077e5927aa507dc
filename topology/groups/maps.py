"""The maps between homology groups that make up the exact sequence of a pair.

Each is an integer matrix. Its columns stand for the source's `cycles` followed by its
`torsion_cycles`, and hold the `free` and then the `torsion` part of each one's class in the target.
"""

from collections.abc import Sequence

import numpy as np

from dec import Chain, DataError
from dec.algebra.chains import pairings
from dec.algebra.integers import with_room
from dec.arrays.tables import Array, mask_of
from topology.groups.homology import Homology
from topology.groups.inclusions import Inclusion


def induced_map(source: Homology, target: Homology, k: int) -> Array:
    """The matrix of H_k(A, B) → H_k(K, L), where A is part of K and B is part of L.

    B and L may be empty, and A may be K. `included` says how A is found in K.
    """
    inclusion = _inclusion(source, target)
    for j, (cells, _) in enumerate(inclusion.images[: source.complex.dim + 1]):
        if (lost := np.flatnonzero(source.pair.mask(j) & ~target.pair.mask(j)[cells])).size:
            raise DataError(
                f"the source is relative to its {j}-cell {lost[0]} and the target is not, so the "
                "inclusion induces no map. Make the target relative to it, or swap the two."
            )
    return _classes(target, k, [inclusion.forward(c) for c in _generators(source, k)])


def connecting_map(source: Homology, target: Homology, k: int) -> Array:
    """The matrix of H_k(K, A) → H_(k-1)(A), which takes a relative cycle to its boundary.

    If the target is H(A, B), this is the connecting map of the triple.
    """
    inclusion = _inclusion(target, source)
    for j, size in enumerate(source.complex.sizes):
        in_target = mask_of(inclusion.images[j].cells, size)
        if (odd := np.flatnonzero(in_target != source.pair.mask(j))).size:
            raise DataError(
                "the target must be the homology of the part that the source is relative to, but "
                f"only one of the two holds the {j}-cell {odd[0]}. Give the same part to both."
            )
    return _classes(target, k - 1, [inclusion.back(c.boundary()) for c in _generators(source, k)])


def _inclusion(part: Homology, whole: Homology) -> Inclusion:
    if not isinstance(part, Homology) or not isinstance(whole, Homology):
        raise DataError("a map runs between two results of topology.homology. Compute those first.")
    return Inclusion(part.mesh or part.complex, whole.mesh or whole.complex)


def _generators(H: Homology, k: int) -> list[Chain]:
    return H.cycles(k) + H.torsion_cycles(k)


def _classes(H: Homology, k: int, cycles: Sequence[Chain]) -> Array:
    if not H.torsion_cycles(k):
        return pairings(H.cocycles(k), cycles)
    columns = np.array([free + torsion for free, torsion in map(H.classify, cycles)], object)
    return with_room(columns.reshape(len(cycles), len(_generators(H, k))).T, 1)
