"""Any complex with a weight on each cell, as Hodge's theory needs it."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import Cochain, CochainComplex
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, as_real
from dec.errors import DataError
from dec.parallel import matrices


class WeightedComplex(CochainComplex):
    """A complex with diagonal inner products. It answers as a `DeRham` does, in cochains."""

    def __init__(self, complex: CochainComplex) -> None:
        super().__init__(complex.matrices)
        self.complex, self.pair = complex, Pair(complex)

    @cached_property
    def setups(self) -> dict[Any, Any]:
        """What has been factored for this complex."""
        return {}

    @property
    def unconstrained(self) -> Self:
        return self

    @property
    def betti(self) -> list[int]:
        return self.reduction.betti

    def weights(self, k: int, given: Any) -> Array:
        """A positive number for each k-cell. By default all are 1."""
        size = self.size(k)
        try:
            w = np.broadcast_to(as_real(1 if given is None else given, "the weight"), (size,))
        except (TypeError, ValueError):
            raise DataError(
                f"the weight of a cochain is one number, or one for each of the {size} cells of "
                f"degree {k}."
            ) from None
        if (wrong := np.flatnonzero(~(np.isfinite(w) & (w > 0)))).size:
            raise DataError(
                f"weights must be positive and finite, but cell {wrong[0]} has {w[wrong[0]]}. To "
                "leave a cell out, build the complex without it."
            )
        return w

    def distributed_mass(self, k: int, weight: Any = None) -> matrices.Matrix:
        return matrices.diagonal(self.weights(k, weight), self.d(k - 1))

    def form(self, k: int, values: ArrayLike) -> Cochain:
        return Cochain(self.complex, k, values)

    def load(self, k: int, f: Any) -> Array:
        if isinstance(f, Cochain) and (f.degree != k or not f.complex.matches(self)):
            raise DataError(f"f must be a cochain of degree {k} on this complex, not {f!r}.")
        return np.array((f if isinstance(f, Cochain) else self.form(k, f)).values, float)
