"""The solvers `petsc` and `mumps`, for one rank or many. PETSc is loaded on first use."""

from functools import cached_property
from typing import Any

import numpy as np

from dec import plugins
from dec.arrays.tables import Array, Sparse
from dec.errors import DataError, SolverError, counted
from dec.parallel import mpi
from dec.solvers.distributed import Owners, calling_petsc, petsc
from dec.solvers.hypre import BOOMERAMG, MUMPS, Factored, Recipe, defaults, recipe_for
from dec.solvers.protocol import Preconditioner, Result, System


@plugins.register("solver", "petsc")
class Petsc:
    """PETSc's conjugate gradients with hypre's multigrid, or whatever its options ask for."""

    is_parallel = True

    def __init__(self, system: System, tolerance: float, max_steps: int) -> None:
        with calling_petsc("assemble a matrix"):
            self._owners = Owners.of(system.matrix)
            self._K = self._owners.sum(system.matrix, system.lowest * system.is_scalar)
            self._recipe = self._recipe_for(system)
            self.tolerance = petsc().Options().getReal("ksp_rtol", tolerance)
        if not 0 < self.tolerance < 1:
            raise DataError(f"-ksp_rtol must lie between 0 and 1, not at {self.tolerance:g}.")
        self._max_steps = max_steps

    def _recipe_for(self, system: System) -> Recipe:
        return recipe_for(system, self._owners)

    @cached_property
    def _ksp(self) -> Any:
        """The set-up. It waits for the first solve, when the share of K has been let go."""
        ksp = petsc().KSP().create(mpi.world())
        ksp.setOperators(self._K)
        ksp.setTolerances(max_it=self._max_steps)
        pc, options = ksp.getPC(), self._recipe.options
        if petsc().Options().getString("pc_type", "mg") != "mg":  # GAMG would read our levels' too
            options = {k: v for k, v in options.items() if not k.startswith(("mg_", "pc_mg_"))}
        with defaults({"ksp_type": "cg", **options}):
            ksp.setFromOptions()
            if ksp.getType() == "cg" and not petsc().Options().hasName("ksp_norm_type"):
                ksp.setNormType(petsc().KSP.NormType.NATURAL)
            self._recipe.equip(pc)
            if pc.getType() in ("cholesky", "lu"):
                factored = Factored(self._K)
                pc.setType("python")
                pc.setPythonContext(factored)
            ksp.setUp()
        if ksp.getNormType() == petsc().KSP.NormType.NONE and ksp.getType() != "preonly":
            raise DataError("-ksp_norm_type none leaves no residual to stop on. Leave it out.")
        return ksp

    def __call__(self, b: Array, scale: float = 0.0) -> Result:
        mpi.require_same(b)
        scale = max(mpi.gathered(scale))  # all must stop at the same step
        with calling_petsc("solve"):
            x, history = self._iterated(self._owners.vector(b), scale)
            solution = self._owners.whole(x.array_r)
        most = self._ksp.getTolerances()[3]
        if len(history) > most != self._max_steps and not min(history) <= self.tolerance:
            raise SolverError(
                f"PETSc did not converge: after {counted(most, 'step')} the relative residual is "
                f"{min(history):.1e}, and the tolerance {self.tolerance:.1e}. Raise -ksp_max_it.",
                history,
            )
        return Result(solution, history)

    def precondition(self, r: Array) -> Array:
        """One application of PETSc's preconditioner."""
        with calling_petsc("apply the preconditioner"):
            z = (given := self._owners.vector(r)).duplicate()
            self._ksp.getPC().apply(given, z)
            return self._owners.whole(z.array_r)

    def _iterated(self, b: Any, scale: float) -> tuple[Any, list[float]]:
        """The best x and the history. It stops as `conjugate_gradients` does."""
        ksp, tolerance, reasons = self._ksp, self.tolerance, petsc().KSP.ConvergedReason
        x, best = b.duplicate(), b.duplicate()
        first = self._estimate(b)
        scale = max(scale, first) or 1.0
        history, norms = [first / scale], list[float]()
        best.set(0)
        if not history[0] > tolerance:
            return best, history

        def test(ksp: Any, step: int, norm: float) -> Any:
            # Whichever norm the method watches, its fall is applied to the first estimate.
            norms.append(norm)
            if step < len(history):
                return reasons.ITERATING
            history.append(history[0] * norm / norms[0])
            if history[-1] < min(history[:-1]):
                ksp.buildSolution(best)
            if history[-1] <= tolerance:
                return reasons.CONVERGED_RTOL
            return reasons.ITERATING if history[-1] < 1e4 * min(history) else reasons.DIVERGED_DTOL

        ksp.setConvergenceTest(test)
        ksp.solve(b, x)
        if len(history) == 1 and ksp.getConvergedReason() > 0:  # such as "preonly", with no test
            return x, [*history, self._estimate(b - self._K * x) / scale]
        return best, history

    def _estimate(self, r: Any) -> float:
        """√(r·Pr), which is close to the energy norm of the error."""
        z, pc = r.duplicate(), self._ksp.getPC()
        if pc.getType() == "none":  # r·r would depend on the units
            z.pointwiseDivide(r, self._K.getDiagonal())
        else:
            pc.apply(r, z)
        return float(np.sqrt(abs(r.dot(z))))


@plugins.register("solver", "mumps")
class Mumps(Petsc):
    """A factorisation by MUMPS, through PETSc."""

    def _recipe_for(self, system: System) -> Recipe:
        return MUMPS


def boomeramg_cycle(share: Sparse) -> Preconditioner:
    """One multigrid cycle, on whole arrays, for the Laplacian that is the sum of the shares."""
    with calling_petsc("set up multigrid"), defaults(BOOMERAMG.options, "data_"):
        owners, pc = Owners.of(share), petsc().PC().create(mpi.world())
        pc.setOptionsPrefix("data_")
        pc.setOperators(A := owners.sum(share, share.shape[0]))
        pc.setFromOptions()
        pc.setUp()
        r, z = A.createVecs()

    def cycle(residual: Array) -> Array:
        with calling_petsc("apply multigrid"):
            r.setArray(residual[owners.own])
            pc.apply(r, z)
            return owners.whole(z.array_r)

    return cycle
