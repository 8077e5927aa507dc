"""The correction of a form by an exact one: the second half of "lift, then project"."""

from functools import cached_property

import numpy as np

from dec import DataError, DeRham, SolverError, plugins
from dec.algebra.pairs import Pair
from dec.arrays import Array, is_number
from dec.forms.fields import Field
from dec.forms.interpolation import nodal_interpolations
from dec.solvers import Solve, Solver, System

AIM, ACCEPTED = 1e-10, 1e-6
"""The default tolerance, and how far it yields where rounding keeps the residual above it."""

_ROUNDS = 5


class Projection:
    """Finds ω + dx with (weight (ω + dx), dv) = load(v) for all (k-1)-forms v.

    x and v vanish on the subcomplex of `pair`. With no load, this removes the exact part of ω. The
    set-up is done once; `steps` counts the solver's steps, and `residual` is the last one.
    """

    def __init__(
        self,
        V: DeRham,
        k: int,
        weight: Field,
        pair: Pair,
        solver: str,
        tolerance: float | None,
        max_steps: int,
    ) -> None:
        if tolerance is not None and not (is_number(tolerance) and 0 < tolerance < 1):
            raise DataError(f"the tolerance must be a number between 0 and 1, not {tolerance!r}.")
        if not is_number(max_steps) or max_steps < 1:
            raise DataError(f"max_steps must be a positive whole number, not {max_steps!r}.")
        self._solver: Solver = plugins.get("solver", solver)
        self._V, self._k, self._pair = V, k, pair
        self._aim, self._accepted = (tolerance, tolerance) if tolerance else (AIM, ACCEPTED)
        self.tolerance, self._max_steps = self._aim, max_steps
        self.mass = V.mass(k, weight)
        self._d = V.d(k - 1)[:, pair.kept(k - 1)].astype(float)
        self.steps, self.residual = 0, 0.0

    @cached_property
    def _solve(self) -> Solve:
        K = self._d.T.tocsr() @ (self.mass @ self._d)
        rows, columns = self._pair.kept(self._k - 1), self._pair.kept(0)
        nodal = nodal_interpolations(self._V.mesh, self._k - 1) if self._k > 1 else []
        system = System(K, tuple(Π[rows][:, columns] for Π in nodal))
        return self._solver(system, self._aim, self._max_steps)

    def __call__(self, ω: Array, load: Array | None = None) -> Array:
        """The corrected values. Both arrays cover the whole mesh."""
        given = 0.0 if load is None else self._pair.restrict(self._k - 1, load)
        # A lift along a tree is rough, and has far more energy than the answer. So the solve is
        # repeated until the residual, formed anew, is small beside the corrected form itself.
        history: list[float] = []
        for rounds_left in reversed(range(_ROUNDS)):
            Mω = self.mass @ ω
            x, residuals = self._solve(given - self._d.T @ Mω, np.sqrt(max(ω @ Mω, 0)))
            history += residuals
            self.residual = residuals[0]
            if self.residual <= (self._aim if rounds_left else self._accepted):
                self.tolerance = max(self.tolerance, self.residual)
                return ω
            ω, self.steps = ω + self._d @ x, self.steps + len(residuals) - 1
            if len(residuals) > self._max_steps and not residuals[-1] <= self._aim:
                raise self._failure(min(residuals), history, "Raise max_steps or the tolerance")
        raise self._failure(self.residual, history, "Rounding holds it there. Raise the tolerance")

    def _failure(self, residual: float, history: list[float], remedy: str) -> SolverError:
        return SolverError(
            f"the solver did not converge: after {self.steps} steps the relative residual is "
            f"{residual:.1e}, and the tolerance is {self._aim:.1e}. {remedy}, or look for very "
            "thin cells (`dec info` gives their quality) and extreme materials.",
            history,
        )
