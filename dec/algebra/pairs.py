"""A complex relative to a subcomplex. Every essential boundary condition is one of these."""

from collections.abc import Sequence

import numpy as np

from dec.algebra.complexes import CochainComplex
from dec.arrays import Array


class Pair:
    """A complex K with a subcomplex A, given as a mask in each degree.

    `relative` is the complex of the cochains that vanish on A: K without A's rows and columns.
    """

    def __init__(self, whole: CochainComplex, masks: Sequence[Array]) -> None:
        self.whole, self.masks = whole, tuple(masks)
        self.relative = whole
        if any(mask.any() for mask in masks):
            kept = [self.kept(k) for k in range(whole.dim + 1)]
            matrices = [whole.d(k)[kept[k + 1]][:, kept[k]] for k in range(whole.dim)]
            self.relative = CochainComplex.__new__(CochainComplex)
            self.relative._adopt([len(cells) for cells in kept], matrices)

    def mask(self, k: int) -> Array:
        """Which k-cells lie in the subcomplex."""
        return self.masks[k] if 0 <= k <= self.whole.dim else np.zeros(0, bool)

    def kept(self, k: int) -> Array:
        """The k-cells outside the subcomplex."""
        return np.flatnonzero(~self.mask(k))

    def restrict(self, k: int, values: Array) -> Array:
        """The values on the k-cells outside the subcomplex."""
        return values if self.relative is self.whole else values[~self.mask(k)]

    def extend(self, k: int, values: Array) -> Array:
        """Values outside the subcomplex, extended by zero."""
        if self.relative is self.whole:
            return values
        extended = np.zeros(self.whole.size(k), values.dtype)
        extended[~self.mask(k)] = values
        return extended
