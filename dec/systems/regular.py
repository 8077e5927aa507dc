"""Systems with one solution: definite or not, symmetric or not, real or complex."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from dec.arrays.tables import Array, Sparse, ratio
from dec.errors import SingularError, SolverError, counted
from dec.parallel import mpi
from dec.parallel.matrices import Matrix, summed
from dec.solvers import Result, Settings
from dec.solvers.choice import MOST_STEPS, PATIENCE, direct_solver, price
from dec.solvers.direct import Factorisation, superlu
from dec.solvers.krylov import gmres, minres
from dec.solvers.options import ACCEPTED, AIM
from dec.solvers.pardiso import fastest
from dec.solvers.protocol import Preconditioner
from dec.systems.blocks import Block, block_diagonal

_SMALL, _SMALL_IN_2D = 20_000, 300_000
"""Up to so many unknowns, `auto` factors at once."""

_RESTART, _REFINEMENTS = 60, 20

_SHIFT = 1e-10
"""What stands in for a zero on the diagonal, so that a factorisation can keep its order."""

_UNSOLVED = 1e-4
"""A right-hand side of standard normal numbers leaves less than this only if A is regular."""


def is_self_adjoint(A: Matrix, scale: Array) -> bool:
    """Whether two random vectors find A Hermitian. With the `scale`, its entries are about 1."""
    x, y = scale * np.random.default_rng(0).normal(size=(2, len(scale)))
    Ax, Ay = A @ x, A @ y
    return bool(abs(y @ Ax - np.conj(x @ Ay)) <= 1e-11 * np.linalg.norm(scale * Ax))


class RegularSystem:
    """A x + Cᴴλ = b with C x = 0, for this rank's share of A and a few whole rows C.

    The `blocks` are the inner products of the unknowns. They give the preconditioner, and a `scale`
    for each unknown that makes the system free of units. `steps` counts those of all solves.
    """

    def __init__(
        self, A: Sparse, blocks: Sequence[Block], settings: Settings, C: Array | None = None
    ) -> None:
        self._blocks, self._settings, self._size, self.steps = blocks, settings, A.shape[0], 0
        diagonal = np.concatenate([summed(block.matrix).diagonal().real for block in blocks])
        self.scale: Array = diagonal**-0.5
        self._C = np.zeros((0, self._size)) if C is None else C
        self._scale = np.r_[
            self.scale, ratio(np.ones(1), np.linalg.norm(self._C * self.scale, axis=1))
        ]
        if len(self._C):
            rows = sparse.csr_array(self._C * (mpi.rank() == 0))
            A = sparse.csr_array(
                sparse.block_array([[A, rows.conj().T], [rows, None]], format="csr")
            )
        self._share, self._A = A, summed(A)

        self._factorisation: Factorisation | None = getattr(
            settings.plugin(), "factorisation", None
        )
        self._may_factor = settings.solver == "auto"
        if self._may_factor and self._size <= (_SMALL_IN_2D if blocks[0].space.dim < 3 else _SMALL):
            self._factorisation = fastest(self._size)

    @property
    def method(self) -> str:
        """The method in use."""
        return "direct" if self._factorisation else "minres" if self.is_hermitian else "gmres"

    @cached_property
    def is_hermitian(self) -> bool:
        """Whether A is its own adjoint, up to rounding."""
        return is_self_adjoint(self._A, self._scale)

    def solve(self, b: Array) -> tuple[Array, Array]:
        """x and λ. That they are the only ones is for `require_regular` to show."""
        aim = self._settings.tolerance or AIM
        x, history = self._reduce(np.pad(b, (0, len(self._C))), aim)
        if not history[-1] <= (self._settings.tolerance or ACCEPTED):
            self.require_regular()
            raise self._failure(history, aim)
        return x[: self._size], x[self._size :]

    def require_regular(self) -> None:
        """Refuse a singular system. It has no solution for a random right-hand side."""
        if not self._is_regular:
            raise SingularError("the system is singular")

    @cached_property
    def _is_regular(self) -> bool:
        noise, steps = np.random.default_rng(0).normal(size=len(self._scale)), self.steps
        if not self._scale.all():
            return False
        aim = _UNSOLVED / np.sqrt(max(len(noise), 1))
        history, self.steps = self._reduce(noise / self._scale, aim).history, steps
        if history[-1] <= aim or self._factorisation:
            return bool(history[-1] <= aim)
        raise self._failure(history, aim, "The system may be singular. ")

    def _reduce(self, b: Array, aim: float) -> Result:
        """The best x that can be found. The history ends with its true relative residual."""
        while True:
            try:
                found = self._rounds(b, aim)
            except SingularError:
                found = Result(0 * b, [1.0])
            self.steps += len(found.history) - 1
            if (
                found.history[-1] <= max(aim, ACCEPTED if aim <= AIM else 0)
                or not self._escalates()
            ):
                return found

    def _escalates(self) -> bool:
        """Change to a surer method, if there is one: from steps to factors, and then to pivots."""
        if isinstance(self._factorisation, partial) or not (
            self._factorisation or self._may_factor
        ):
            return False
        if not self._factorisation and self._price > MOST_STEPS:
            return False
        self._factorisation = (
            partial(superlu, pivots=True) if self._factorisation else fastest(self._size)
        )
        vars(self).pop("_factors", None)
        return True

    @cached_property
    def _price(self) -> float:
        return price(self._share)

    def _rounds(self, b: Array, aim: float) -> Result:
        """Each round starts from the residual formed anew, for the methods' own drift from it."""
        x, r, history, most = 0 * b, b, [1.0], self._settings.max_steps
        if not (size := self._norm(b)):
            return Result(x, [0.0])
        while history[-1] > aim and (left := most + 1 - len(history)) > 0:
            if self._may_factor and not self._factorisation:  # steps may cost as much as factors
                budget = 3 * PATIENCE if len(history) <= 3 * PATIENCE else self._price
                if (left := int(min(left, budget + 1 - len(history)))) <= 0:
                    break
            change, residuals = self._round(r, aim / history[-1], left)
            before, following = history[-1], b - self._A @ (x + change)
            history += [before * residual for residual in residuals[1:-1]]
            history.append(min(before, np.nan_to_num(self._norm(following) / size, nan=1)))
            if history[-1] < before:
                x, r = x + change, following
            if history[-1] > 0.9 * before:
                break
        return Result(x, history)

    def _round(self, r: Array, aim: float, steps: int) -> Result:
        if self._factorisation:
            S, scale, inverse = self._factors
            with np.errstate(all="ignore"):
                y, history = gmres(S, scale * r, inverse, min(aim, 1e-13), _REFINEMENTS, False)
            return Result(scale * y, history)
        if self.is_hermitian:
            return minres(self._A, r, self.precondition, aim, steps)
        return gmres(self._A, r, self.precondition, aim, min(steps, _RESTART))

    def _norm(self, r: Array) -> float:
        if self._factorisation:
            return float(np.linalg.norm(self._factors[1] * r))
        return float(np.sqrt(abs(np.vdot(r, self.precondition(r)))))

    @cached_property
    def _factors(self) -> tuple[Sparse, Array, Preconditioner]:
        """The matrix with rows and columns of the size 1, their scale, and its rough inverse."""
        assert self._factorisation
        S = sparse.csr_array(self._share * self._scale * self._scale[:, None])
        sizes = np.maximum(abs(S).max(axis=0).toarray(), abs(S).max(axis=1).toarray())
        if not sizes.all():
            raise SingularError("the system has a row of zeros")
        # A penalty on the boundary is not in the inner products.
        scale = np.maximum(sizes, 1) ** -0.5
        S = sparse.csr_array(S * scale * scale[:, None])
        is_small = (abs(S.diagonal()) < _SHIFT) & (not isinstance(self._factorisation, partial))
        solve = self._factorisation(sparse.csr_array(S - sparse.diags_array(_SHIFT * is_small)))

        def inverse(r: Array) -> Array:
            if S.dtype.kind == "c" or r.dtype.kind != "c":
                return solve(r.astype(S.dtype))
            return solve(r.real.copy()) + 1j * solve(r.imag.copy())

        return S, scale * self._scale, inverse

    @cached_property
    def precondition(self) -> Preconditioner:
        """The block-diagonal preconditioner. The multipliers get their Schur complement in it."""
        solver = "cg" if self._may_factor else self._settings.solver
        P = block_diagonal(self._blocks, Settings(solver))
        if not len(self._C):
            return P
        schur = np.linalg.pinv(self._C @ np.array([P(row.conj()) for row in self._C]).T)
        return lambda r: np.r_[P(r[: self._size]), schur @ r[self._size :]]

    def _failure(self, history: list[float], aim: float, cause: str = "") -> SolverError:
        remedy = f"Raise max_steps, give a preconditioner, or try the solver {direct_solver()!r}"
        if self._factorisation or history[-1] < 1e-9:
            remedy = (
                "Rounding holds it there. Bring the coefficients closer, or raise the tolerance"
            )
        return SolverError(
            f"the method {self.method!r} did not converge: after "
            f"{counted(len(history) - 1, 'step')} "
            f"the relative residual is {history[-1]:.1e}, and the tolerance {aim:.1e}. "
            f"{cause}{remedy}.",
            history,
        )
