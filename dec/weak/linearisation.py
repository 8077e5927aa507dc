"""The linear system of a residual, and why it is singular if it is."""

from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array
from dec.errors import DataError, SingularError, SolverError, counted
from dec.parallel import mpi
from dec.parallel.matrices import summed
from dec.solvers import Settings
from dec.solvers.krylov import negative_direction
from dec.systems.blocks import Block
from dec.systems.regular import RegularSystem
from dec.weak import analysis, norms
from dec.weak.integrals import Integral, Values, stacked
from dec.weak.layout import Layout


class Linearisation:
    """The derivative of a residual at some values, set up for solves.

    Where complex unknowns are conjugated, it is linear over the real numbers only. It then acts on
    their real and imaginary parts.
    """

    def __init__(
        self,
        F: Integral,
        layout: Layout,
        values: Values,
        settings: Settings,
        preconditioner: Integral | None = None,
        is_complex: bool = False,
    ) -> None:
        self._F, self._layout, self._settings, unknowns = F, layout, settings, layout.arguments
        self._table = table = F.linearised(unknowns, unknowns, values)
        A, C = layout.matrix(table), layout.constraints
        if preconditioner is None:
            weights = zip(unknowns, *norms.weights(table, layout.mesh), strict=True)
            blocks = [norms.inner_product(*item, layout.cells) for item in weights]
        else:
            blocks = norms.given_blocks(preconditioner, unknowns, values, layout.cells)

        parts = (part for row in table for block in row for part in block.parts)
        self.is_holomorphic = all(analysis.is_holomorphic(part.term) for part in parts)
        self.is_split = not self.is_holomorphic and (
            is_complex or any(mpi.gathered(np.iscomplexobj(A)))
        )
        if self.is_split:
            if any(a.space.is_complex for a in unknowns):
                raise DataError(
                    f"{F} conjugates an unknown, as abs and the second factor of inner do. With a "
                    "complex phase that cannot be solved: put a known form there, and iterate."
                )
            B = layout.matrix(F.linearised(unknowns, unknowns, values, 1j))
            A = stacked([[A.real, B.real], [A.imag, B.imag]])
            C, blocks = np.block([[C.real, -C.imag], [C.imag, C.real]]), blocks * 2
        self.matrix, self._blocks, self.constraints = A, blocks, C
        self.system = RegularSystem(A, blocks, settings, C)

    @property
    def scale(self) -> Array:
        """Makes a residual free of units as a factor, and the unknowns as a divisor."""
        return self.system.scale[: self._layout.ends[-1]]

    def flat(self, x: Array) -> Array:
        """A vector as the matrix takes it."""
        return np.r_[x.real, x.imag] if self.is_split else x

    def joined(self, x: Array) -> Array:
        """The reverse of `flat`."""
        return x[: len(x) // 2] + 1j * x[len(x) // 2 :] if self.is_split else x

    def solve(self, b: Array, system: RegularSystem | None = None) -> tuple[Array, Array]:
        """The change of the unknowns, and the multipliers of the constraints."""
        x, λ = (system or self.system).solve(self.flat(b))
        return self.joined(x), self.joined(λ)

    @cached_property
    def uniform(self) -> list[Block]:
        """Inner products that do not degenerate where the derivative does."""
        layout = self._layout
        return norms.uniform_blocks(self._table, layout.arguments, layout.cells) * (
            1 + self.is_split
        )

    def size(self, x: Array) -> float:
        """Roughly the norm in those."""
        diagonal = np.concatenate([summed(block.matrix).diagonal().real for block in self.uniform])
        return float(np.linalg.norm(np.sqrt(diagonal) * self.flat(x)))

    def damped(self, weight: float) -> RegularSystem:
        """The system with a multiple of those inner products added."""
        N = sparse.block_diag([block.matrix for block in self.uniform], format="csr")
        return RegularSystem(
            sparse.csr_array(self.matrix + weight * N),
            self.uniform,
            self._settings,
            self.constraints,
        )

    def falling_direction(self) -> Array | None:
        """A change within the constraints on which the matrix is negative, if one is found."""
        A, C, scale = summed(self.matrix), self.constraints, self.system.scale

        def cycle(r: Array) -> Array:
            return self.system.precondition(np.pad(r, (0, len(C))))[: len(r)]

        def projected(r: Array) -> Array:
            return np.asarray((z := cycle(r)) - PC @ np.linalg.solve(C @ PC, C @ z))

        PC = np.reshape([cycle(row.conj()) for row in C], C.shape).T
        x = negative_direction(
            A, projected, np.random.default_rng(0).normal(size=len(scale)) / scale
        )
        if x is None or np.vdot(x, A @ x).real >= -1e-12 * np.linalg.norm(x / scale) ** 2:
            return None
        return self.joined(x)

    def require_regular(self, shown: Integral | None = None) -> None:
        """Refuse a singular system, and name the cause where it is found."""
        try:
            self.system.require_regular()
        except SolverError as error:
            cause = self._harmonic_cause() or self._exact_cause()
            if not cause and not isinstance(error, SingularError):
                raise
            cause = cause or (
                "Look for a missing boundary condition or term, a region with no equation, spaces "
                "that make no stable pair, a frequency that is an eigenvalue, or coefficients that "
                "differ by 10¹² or more."
            )
            raise SingularError(
                f"the system of {shown or self._F} is singular, so it has no one solution. {cause}"
            ) from None

    def _embedded(self, i: int, rows: Array) -> Array:
        start = self._layout.ends[i] - rows.shape[1]
        return np.pad(rows, ((0, 0), (start, self.matrix.shape[0] - self._layout.ends[i])))

    def _exact_cause(self) -> str:
        for i, a in enumerate(self._layout.arguments):
            x = a.space.d(a.k - 1) @ np.random.default_rng(0).normal(size=a.space.size(a.k - 1))
            x, scale = self._embedded(i, x[None])[0], self.system.scale
            if np.linalg.norm(scale * mpi.total(self.matrix @ x)) < 1e-11 * np.linalg.norm(
                x / scale
            ):
                return (
                    f"Adding an exact form to {a.name} changes nothing. Fix that gauge with a "
                    f"multiplier p of degree {a.k - 1}, or add a term inner({a.name}, "
                    f"{a.test_name})."
                )
        return ""

    def _harmonic_cause(self) -> str:
        """Harmonic forms are the cause if the system is regular once they are held."""
        loads = {}
        for i, a in enumerate(self._layout.arguments):
            if 0 < a.space.betti[a.k] <= 50:
                loads[i] = (
                    a.space.distributed_mass(a.k) @ a.space.cocycles(a.k).T.toarray()
                ).T.conj()
        for chosen in (c for count in range(len(loads)) for c in combinations(loads, count + 1)):
            C = np.vstack([self.constraints, *(self._embedded(i, loads[i]) for i in chosen)])
            try:
                RegularSystem(self.matrix, self._blocks, self._settings, C).require_regular()
            except SolverError:
                continue
            unknowns = [self._layout.arguments[i] for i in chosen]
            found = " and ".join(
                f"{counted(a.space.betti[a.k], f'harmonic {a.k}-form')} of {a.name}"
                for a in unknowns
            )
            remedy = ", ".join(f"{a.name}: topology.harmonic_forms(V, {a.k})" for a in unknowns)
            return (
                f"It leaves {found} free. Give orthogonal={{{remedy}}}, or an essential condition."
            )
        return ""
