"""The size of a chain, and the chains whose size can be lowered within a class."""

from collections.abc import Iterable

from dec import Chain, DataError
from dec.arrays.tables import Array
from topology.groups.classes import exact, is_real


def size(chain: Chain, weights: Array) -> float:
    """The sum of |coefficient| × weight."""
    return float(abs(chain.coefficients).astype(float) @ weights[chain.support])


def smallest(chains: Iterable[Chain], weights: Array) -> Chain:
    """The chain of least size; the first, among those equal to rounding."""
    sized = [(size(chain, weights), chain) for chain in chains]
    least = min(value for value, _ in sized)
    return next(chain for value, chain in sized if value <= least * (1 + 1e-12))


def whole(chain: Chain, purpose: str) -> Chain:
    """The chain with its coefficients as integers, or an error for what has none."""
    if not isinstance(chain, Chain):
        raise DataError(
            f"{purpose} needs a Chain, such as homology(mesh).cycles(1)[0], not "
            f"{type(chain).__name__}."
        )
    if is_real(chain := exact(chain)):
        raise DataError(
            f"{purpose} needs a chain of whole numbers, and this one has fractions, as those of "
            "mesh.path do. Give a chain that runs along the edges."
        )
    return chain
