"""The choice of a solver. `auto` factors where that is cheaper than multigrid, or that fails."""

from functools import cached_property

import numpy as np

from dec import plugins
from dec.arrays.memory import memory_limit
from dec.arrays.tables import Array, Sparse
from dec.errors import DataError, listing
from dec.parallel import mpi
from dec.solvers.direct import cost, factored
from dec.solvers.krylov import conjugate_gradients
from dec.solvers.multigrid import multilevel
from dec.solvers.pardiso import fastest
from dec.solvers.protocol import Preconditioner, Result, Solver, System

_SMALL, _SMALL_IN_2D = 1500, 20_000
"""Up to so many unknowns, factoring takes no longer than a few solves by multigrid."""

PATIENCE, MOST_STEPS = 100, 10_000
"""The steps before a factorisation is first considered, and the most that one may cost."""

_WORK_OF_A_STEP = 50
"""So many multiplications in a factorisation take as long as a step does, for each entry of K."""


def default_solver() -> str:
    """The solver for work that the user has no occasion to name one for."""
    return "auto" if mpi.count() == 1 else "petsc"


def direct_solver() -> str:
    """The solver that factors."""
    return "direct" if mpi.count() == 1 else "mumps"


def solver_named(name: str) -> Solver:
    """A `solver` plugin. A serial one is refused on several ranks."""
    solver: Solver = plugins.get("solver", name)
    if mpi.count() > 1 and not _is_parallel(name):
        raise DataError(
            f"the job has {mpi.count()} ranks, but the solver {name!r} is serial. Choose from "
            f"{listing(list(filter(_is_parallel, plugins.names('solver'))))} (as in --solver "
            "petsc), or start one rank. If the ranks are independent jobs, set DEC_SERIAL=1."
        )
    return solver


def _is_parallel(name: str) -> bool:
    return bool(getattr(plugins.get("solver", name), "is_parallel", False))


@plugins.register("solver", "auto")
class Auto:
    """Starts with `direct` on a small system and with `cg` on a large one.

    It changes to `direct` for good once a solve has spent as much on steps as the factorisation
    would cost, or has failed, provided that the factors fit in half the memory.
    """

    takes_operators = True

    def __init__(self, system: System, tolerance: float, max_steps: int) -> None:
        self._system, self._tolerance, self._max_steps = system, tolerance, max_steps
        is_small = system.matrix.shape[0] <= (_SMALL_IN_2D if system.dim in (1, 2) else _SMALL)
        # Finding the price takes an ordering, which is slow on a graph with hubs.
        entries = np.diff(system.matrix.indptr if system.is_assembled else [0]).astype(float)
        self._patience = max(PATIENCE, entries @ entries / (10 * entries.sum() or 1))
        self.method = "direct" if is_small and system.is_assembled else "cg"
        self.precondition = self._factored() if self.method == "direct" else multilevel(system)

    def __call__(self, b: Array, scale: float = 0.0) -> Result:
        x, history = conjugate_gradients(
            self._system.matrix,
            b,
            self.precondition,
            scale,
            self._tolerance,
            self._max_steps,
            self._has_paid,
        )
        steps = len(history) - 1
        # A solve that got far and then stopped early has met rounding, which nothing cures.
        has_failed = steps >= min(self._max_steps, self._patience) or not min(history) < 1e-4
        is_done = self.method == "direct" or min(history) <= self._tolerance or not has_failed
        if is_done or self._price > MOST_STEPS:
            return Result(x, history)
        self.method, self.precondition = "direct", self._factored()
        x, more = self(b, scale)
        return Result(x, history + more[1:])

    def _factored(self) -> Preconditioner:
        return factored(self._system, fastest(self._system.matrix.shape[0]))

    def _has_paid(self, steps: int) -> bool:
        return (
            self.method == "cg"
            and self._patience <= steps
            and self._price <= min(steps, MOST_STEPS)
        )

    @cached_property
    def _price(self) -> float:
        """The cost of the factorisation, in steps."""
        return price(self._system.matrix) if self._system.is_assembled else np.inf


def price(K: Sparse) -> float:
    """The cost of factoring K, in steps of multigrid. It is infinite past half the memory."""
    memory, work = cost(K, limit := memory_limit() / 2)
    return float(work / (_WORK_OF_A_STEP * max(K.nnz, 1))) if memory <= limit else np.inf
