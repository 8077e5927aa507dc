"""The correction of a form by an exact one: the second half of "lift, then project"."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dec import CochainComplex, DataError, DeRham, SolverError, plugins
from dec.algebra.pairs import Pair
from dec.arrays import Array, Sparse, is_number
from dec.forms.fields import FieldLike
from dec.solvers import Solve
from topology.hodge import systems

AIM, ACCEPTED = 1e-10, 1e-6
"""The default tolerance, and how far it yields where rounding keeps the residual above it."""

_ROUNDS = 5


@dataclass(frozen=True)
class Settings:
    """A `solver` plugin, with a bound on its estimate of the relative error in the energy norm."""

    solver: str = "auto"
    tolerance: float | None = None
    max_steps: int = 1000

    def __post_init__(self) -> None:
        tolerance, max_steps = self.tolerance, self.max_steps
        if tolerance is not None and not (is_number(tolerance) and 0 < tolerance < 1):
            raise DataError(f"the tolerance must be a number between 0 and 1, not {tolerance!r}.")
        if not is_number(max_steps) or max_steps < 1:
            raise DataError(f"max_steps must be a positive whole number, not {max_steps!r}.")
        plugins.get("solver", self.solver)


class Projection:
    """Finds ω + dx with (ω + dx, dv) = load(v) for all (k-1)-forms v, in the product `mass`.

    Arrays cover all basis forms of a space, and x and v vanish on the essential ones. With no
    load, this removes the exact part of ω. The set-up is done once; `steps` counts the solver's
    steps, and `residual` is the last one.
    """

    def __init__(self, space: CochainComplex, k: int, mass: Sparse, settings: Settings) -> None:
        self.space, self.k, self.mass, self.settings = space, k, mass, settings
        self.pair: Pair = systems.pair_of(space)
        self._unknowns = systems.unknowns(space, k - 1)
        self._d = self.pair.whole.d(k - 1)[:, self._unknowns].astype(float)
        self.tolerance, self.steps, self.residual = settings.tolerance or AIM, 0, 0.0

    @cached_property
    def _solve(self) -> Solve:
        if isinstance(self.space, DeRham) and self.k == self.space.dim:
            return systems.by_sweeps(self.space, self.mass)
        system = systems.system(self.space, self.k - 1, self._d.T.tocsr() @ (self.mass @ self._d))
        solver, tolerance = plugins.get("solver", self.settings.solver), self.settings.tolerance
        solve: Solve = solver(system, tolerance or AIM, self.settings.max_steps)
        return solve

    @property
    def solver(self) -> str:
        """The method that has run, or the plugin's name if none has."""
        return str(getattr(vars(self).get("_solve"), "method", self.settings.solver))

    def __call__(self, ω: Array, load: Array | None = None, floor: float = 0.0) -> Array:
        """The corrected values. The tolerance is relative to their norm, or to `floor`."""
        return self.solve(ω, load, floor)[0]

    def solve(self, ω: Array, load: Array | None = None, floor: float = 0.0) -> tuple[Array, Array]:
        """ω + dx, and x."""
        x = np.zeros(self.pair.whole.size(self.k - 1))
        given = 0.0 if load is None else load[self._unknowns]
        aim, accepted = self.settings.tolerance or AIM, self.settings.tolerance or ACCEPTED
        # A lift along a tree is rough, and has far more energy than the answer. So the solve is
        # repeated until the residual, formed anew, is small beside the corrected form itself.
        history, self.residual = list[float](), np.inf
        for rounds_left in reversed(range(_ROUNDS)):
            Mω = self.mass @ ω
            if not (b := given - self._d.T @ Mω).any():
                self.residual = 0.0
                return ω, x
            change, residuals = self._solve(b, max(np.sqrt(abs(ω @ Mω)), floor))
            history, self.steps = history + residuals, self.steps + len(residuals) - 1
            has_stalled = not rounds_left or residuals[0] > self.residual / 2
            self.residual = residuals[0]
            if self.residual <= (accepted if has_stalled else aim):
                self.tolerance = max(self.tolerance, self.residual)
                return ω, x
            x[self._unknowns] += change
            ω = ω + self._d @ change
            if len(residuals) > self.settings.max_steps and not residuals[-1] <= aim:
                raise self._failure(min(residuals), history, "Raise max_steps or the tolerance")
        raise self._failure(self.residual, history, "Rounding holds it there. Raise the tolerance")

    def _failure(self, residual: float, history: list[float], remedy: str) -> SolverError:
        return SolverError(
            f"the solver did not converge: after {self.steps} steps the relative residual is "
            f"{residual:.1e}, and the tolerance is {self.settings.tolerance or AIM:.1e}. {remedy}, "
            "or look for very thin cells (`dec info` gives their quality) and extreme materials.",
            history,
        )


def projection(V: DeRham, k: int, weight: FieldLike, settings: Settings) -> Projection:
    """The projection of a space's k-forms. The space keeps it, and that of the last weight."""
    key = "projection", k, weight is None, settings
    mass = V.unconstrained._mass(k) if weight is None else V.unconstrained.mass(k, weight)
    kept: Projection | None = V.setups.get(key)
    # A weight may be a dict or an array that has changed since, so the matrices are compared.
    if kept is None or not (kept.mass is mass or np.array_equal(kept.mass.data, mass.data)):
        kept = V.setups[key] = Projection(V, k, mass, settings)
    return kept
