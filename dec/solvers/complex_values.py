"""Complex right-hand sides and Hermitian matrices, for solvers that know real numbers only."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array, Sparse
from dec.solvers.protocol import Result, Solve, System


class ComplexSolve:
    """A real matrix takes the two parts of b in turn, and a Hermitian one doubles in size."""

    def __init__(self, system: System, prepare: Callable[[System], Solve]) -> None:
        self._is_doubled = system.matrix.dtype.kind == "c"
        self._solve = prepare(_doubled(system) if self._is_doubled else system)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._solve, name)

    def __call__(self, b: Array, scale: float = 0.0) -> Result:
        if self._is_doubled:
            x, history = self._solve(np.array(b, complex).view(float), scale)
            return Result(x.view(complex), history)
        if not np.iscomplexobj(b):
            return self._solve(b, scale)
        # The smaller part may be mere rounding, so its tolerance is relative to the greater.
        unit = 1 if abs(b.real).max() >= abs(b.imag).max() else 1j
        x, first = self._solve(greater := (b / unit).real.copy(), scale)
        y, second = self._solve(
            (b / unit).imag.copy(), max(scale, float(np.sqrt(abs(x @ greater))))
        )
        length = max(len(first), len(second))
        both = [np.pad(history, (0, length - len(history)), "edge") for history in (first, second)]
        return Result(unit * (x + 1j * y), np.maximum(*both).tolist())

    def precondition(self, r: Array) -> Array:
        """One cycle of the solver's preconditioner or, if it shows none, a whole solve."""
        cycle = getattr(self._solve, "precondition", lambda r: self._solve(r).x)
        if self._is_doubled:
            return np.asarray(cycle(np.array(r, complex).view(float)).view(complex))
        return cycle(r.real.copy()) + 1j * cycle(r.imag.copy()) if np.iscomplexobj(r) else cycle(r)


def _doubled(system: System) -> System:
    """The real system in which the two parts of each unknown stand side by side."""

    def real(A: Sparse) -> Sparse:
        i = np.array([[0.0, -1], [1, 0]])
        return sparse.csr_array(sparse.kron(A.real, -i @ i, "csr") + sparse.kron(A.imag, i, "csr"))

    return replace(
        system,
        matrix=real(system.matrix),
        lowest=2 * system.lowest,
        nodal=tuple(map(real, system.nodal)),
        is_scalar=False,
        walls=(),
        gradient=None,
    )
