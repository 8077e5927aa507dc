"""A complex relative to a subcomplex. Every essential boundary condition is one of these."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra.complexes import CochainComplex, Matrices, Splitting
from dec.arrays.tables import Array, frozen
from dec.arrays.values import Value
from dec.errors import DataError


class Subcomplex(CochainComplex):
    """Some cells of the complex `whole`, which must hold all their faces.

    `cells` has cell numbers or a mask for each degree, as a list or as a dict by degree. The cells
    keep their order and their orientation: k-cell i is the k-cell `self.cells[k][i]` of the whole.
    """

    def __init__(
        self, whole: CochainComplex, cells: Sequence[ArrayLike] | Mapping[int, ArrayLike]
    ) -> None:
        if not isinstance(whole, CochainComplex) or not isinstance(cells, Sequence | Mapping):
            raise DataError(
                "a subcomplex needs a complex, and its cells by degree, as in "
                "Subcomplex(mesh.complex, {0: [0, 1], 1: [0]})."
            )
        masks = [np.zeros(size, bool) for size in whole.sizes]
        for k, given in cells.items() if isinstance(cells, Mapping) else enumerate(cells):
            if k not in range(whole.dim + 1):
                raise DataError(f"{whole} has the degrees 0 to {whole.dim}, and not {k!r}.")
            masks[k] = whole.mask(k, given)
        self.whole, self.cells = whole, tuple(frozen(np.flatnonzero(mask)) for mask in masks)
        for k in range(whole.dim):
            rows, faces = whole.narrow_d(k)[self.cells[k + 1]].nonzero()
            if (missing := np.flatnonzero(~masks[k][faces])).size:
                raise DataError(
                    f"the cells are no subcomplex: the {k + 1}-cell "
                    f"{self.cells[k + 1][rows[missing[0]]]} is among them, and its face, the "
                    f"{k}-cell {faces[missing[0]]}, is not. `closure(k, cells)` adds all faces."
                )
        super().__init__(_restricted(whole, self.cells))

    def splittings(self, p: int, q: int, cells: Array) -> list[Splitting]:
        """Those of the whole, whose faces all lie in the subcomplex."""
        if p + q > self.dim:
            return []
        return [
            Splitting(sign, self.cells[p].searchsorted(fronts), self.cells[q].searchsorted(backs))
            for sign, fronts, backs in self.whole.splittings(p, q, self.cells[p + q][cells])
        ]


class Pair(Value):
    """A complex K with a subcomplex A, given as a mask in each degree. By default A is empty."""

    def __init__(self, whole: CochainComplex, masks: Sequence[Array] = ()) -> None:
        masks = masks or [np.zeros(size, bool) for size in whole.sizes]
        self.whole, self.masks = whole, tuple(masks)
        self.is_absolute = not any(mask.any() for mask in masks)

    @cached_property
    def relative(self) -> CochainComplex:
        """The complex of the cochains that vanish on A: K without A's rows and columns."""
        if self.is_absolute:
            return self.whole
        return CochainComplex(_restricted(self.whole, [*map(self.kept, range(len(self.masks)))]))

    def mask(self, k: int) -> Array:
        """Which k-cells lie in the subcomplex."""
        return self.masks[k] if 0 <= k <= self.whole.dim else np.zeros(0, bool)

    def kept(self, k: int) -> Array:
        """The k-cells outside the subcomplex."""
        return np.flatnonzero(~self.mask(k))

    def restrict(self, k: int, values: Array) -> Array:
        """The values on the k-cells outside the subcomplex."""
        return values if self.is_absolute else values[~self.mask(k)]

    def extend(self, k: int, values: Array) -> Array:
        """Values outside the subcomplex, extended by zero."""
        if self.is_absolute:
            return values
        extended = np.zeros(self.whole.size(k), values.dtype)
        extended[~self.mask(k)] = values
        return extended


def _restricted(K: CochainComplex, cells: Sequence[Array]) -> Matrices:
    """The matrices of K on the given cells of each degree."""
    d = [K.narrow_d(k)[cells[k + 1]][:, cells[k]] for k in range(K.dim)]
    return Matrices(map(len, cells), d)
