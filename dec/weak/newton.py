"""Newton's method with a line search, for a residual and for an energy."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from dec.arrays.tables import Array
from dec.errors import DataError, SingularError, SolverError, counted, warn
from dec.parallel.matrices import summed
from dec.solvers.options import ACCEPTED, AIM
from dec.systems.regular import RegularSystem
from dec.weak.assembly import NotFiniteError
from dec.weak.integrals import Integral
from dec.weak.layout import Layout
from dec.weak.linearisation import Linearisation

_ARMIJO, _HALVINGS = 1e-4, 100

_CLOSE = 1e-5
"""A relative step below this is taken whole, for rounding would mislead a line search."""

_ROUNDING = 1e-13
"""A step from such a relative residual is noise, if it gains nothing."""

_REACH = 100
"""A step of a descent that is so many times the size of the unknowns is not trusted."""


class Newton:
    """One solve of F = 0, and its record. `linearised` takes x and F(x) to the derivative there."""

    def __init__(
        self, F: Integral, layout: Layout, linearised: Callable[[Array, Array], Linearisation]
    ) -> None:
        self._F, self._shown, self._layout, self._linearised = F, F, layout, linearised
        self.history: list[float] = []
        self.multipliers: Array = np.zeros(0)
        self.steps, self.method = 0, ""

    def once(self, x: Array) -> Array:
        """One step, which solves an affine F."""
        J = self._linearised(x, r := self._layout.residual(self._F, x))
        J.require_regular()
        self.history.append(1.0)
        return x + self._step(J, r, J.system)

    def iterate(self, x: Array, tolerance: float | None, most: int) -> Array:
        """Step until the relative change is within the tolerance."""
        scale, first, greatest, before = None, 0.0, 0.0, np.inf
        for _ in range(most):
            J = self._linearised(x, r := self._layout.residual(self._F, x))
            δ, is_damped = self._direction(J, x, r)
            r = r + self._reaction
            if scale is None:
                scale, first = J.scale, float(np.linalg.norm(J.scale * r))
            self.history.append(float(np.linalg.norm(scale * r)) / (first or 1))

            # The answer may be zero, so a small part of the greatest x so far is a size too.
            greatest = max(greatest, size := float(np.linalg.norm(x / J.scale)))
            step = float(np.linalg.norm(δ / J.scale)) / (max(size, ACCEPTED * greatest) or 1e-300)
            if step <= (tolerance or (ACCEPTED if step > before / 2 else AIM)):
                if (further := self._onward(J, x + δ)) is None:
                    self._require_isolated(J)
                    return x + δ
                x, before = further, np.inf
            elif step <= _CLOSE and not is_damped:
                x, before = x + δ, step
            else:
                try:
                    x, before = x + self._length(J, x, r, δ) * δ, step
                except SolverError:
                    if self.history[-1] > _ROUNDING:
                        raise
                    self._require_isolated(J)
                    return x
        raise self._failure(f"in {counted(most, 'step')}", "Raise newton_steps, or give a start")

    @property
    def _reaction(self) -> Array:
        """What the constraints add to the residual."""
        return np.asarray(self.multipliers @ self._layout.constraints.conj())

    def _step(self, J: Linearisation, r: Array, system: RegularSystem) -> Array:
        before = system.steps
        δ, self.multipliers = J.solve(-r, system)
        self.steps, self.method = self.steps + system.steps - before, system.method
        return δ

    def _direction(self, J: Linearisation, x: Array, r: Array) -> tuple[Array, bool]:
        """A change of the unknowns, and whether it is damped."""
        try:
            return self._step(J, r, J.system), False
        except SolverError as error:
            cause = error
        try:
            J.require_regular(self._shown)
        except SolverError as error:
            cause = error
        raise type(cause)(
            f"Newton's method cannot take step {len(self.history) + 1}. Give another start. If "
            f"that is so from any start: {cause}",
            self.history,
        )

    def _length(self, J: Linearisation, x: Array, r: Array, δ: Array) -> float:
        """The first t of 1, ½, ¼, … for which the residual has fallen at x + tδ."""

        def has_fallen(t: float) -> bool:
            left = self._layout.residual(self._F, x + t * δ) + self._reaction
            with np.errstate(over="ignore"):
                size, before = np.linalg.norm(J.scale * np.array([left, r]), axis=1)
            return bool(size < (1 - _ARMIJO * t) * before)

        return self._backtracked(has_fallen)

    def _backtracked(self, suffices: Callable[[float], bool]) -> float:
        for t in 0.5 ** np.arange(_HALVINGS):
            with suppress(NotFiniteError):
                if suffices(t):
                    return float(t)
        remedy = "There may be no solution. Try another start"
        raise self._failure("for no step along its direction gains anything", remedy)

    def _onward(self, J: Linearisation, x: Array) -> Array | None:
        """Where to go on from a point at which the residual vanishes. None accepts it."""
        return None

    def _require_isolated(self, J: Linearisation) -> None:
        J.require_regular(self._shown)

    def _failure(self, reason: str, remedy: str) -> SolverError:
        return SolverError(
            f"Newton's method did not converge on {self._shown}, {reason}. The relative residual "
            f"is {self.history[-1]:.1e}. {remedy}, or raise the load or the nonlinear term in "
            "steps.",
            self.history,
        )


class Descent(Newton):
    """Newton's method on the derivative F of an energy, in which every step lowers that energy."""

    def __init__(
        self,
        energy: Integral,
        F: Integral,
        layout: Layout,
        linearised: Callable[[Array, Array], Linearisation],
    ) -> None:
        super().__init__(F, layout, linearised)
        self._shown, self._is_quadratic = energy, F.nonlinear_term() is None

    def energy(self, x: Array) -> float:
        """The energy, or infinity where it has no value."""
        try:
            shares = self._layout.by_cell(self._shown, x)
        except NotFiniteError:
            return np.inf
        if abs(shares.imag.sum()) > 1e-9 * abs(shares).sum():
            raise DataError(f"the energy {self._shown} is not real. Take weak.real of its terms.")
        return float(shares.real.sum())

    def _direction(self, J: Linearisation, x: Array, r: Array) -> tuple[Array, bool]:
        """Where the Hessian is singular, indefinite or nearly flat, Levenberg's damping helps."""
        if self._is_quadratic:
            J.require_regular(self._shown)
        reach = np.inf if self._is_quadratic else _REACH * J.size(x) or np.inf
        for weight in 0, *100.0 ** np.arange(-3, 3):
            with suppress(SolverError):
                δ = self._step(J, r, J.damped(weight) if weight else J.system)
                if np.vdot(r, δ).real <= 0 and (
                    weight >= 1 or reach == np.inf or J.size(δ) <= reach
                ):
                    return δ, bool(weight)
        return super()._direction(J, x, r)

    def _length(self, J: Linearisation, x: Array, r: Array, δ: Array) -> float:
        """Armijo's rule. The step then doubles or halves for as long as that lowers the energy."""
        start, slope = self.energy(x), float(np.vdot(r, δ).real)
        t = self._backtracked(lambda t: self.energy(x + t * δ) < start + _ARMIJO * t * slope)
        best = self.energy(x + t * δ)
        if t == 1 and abs(best - start - slope / 2) < abs(slope) / 20:  # as for a parabola
            return t
        for factor in 2.0, 0.5:
            while (lower := self.energy(x + factor * t * δ)) < best:
                t, best = factor * t, lower
                if t > 2.0**200:
                    fault = f"the energy {self._shown} has no lower bound. Check its signs."
                    raise SolverError(fault, self.history)
        return t

    def _onward(self, J: Linearisation, x: Array) -> Array | None:
        """Down from a saddle or a maximum."""
        if (δ := J.falling_direction()) is None:
            return None
        # The first trial should lower the energy by far more than rounding does.
        curvature = abs(np.vdot(flat := J.flat(δ), summed(J.matrix) @ flat))
        size, start = abs(self._layout.by_cell(self._shown, x)).sum(), self.energy(x)
        δ = δ * np.sqrt(1e-4 * (size or 1) / curvature)
        for t in 0.5 ** np.arange(_HALVINGS // 2):
            if self.energy(x + t * δ) < start - 1e-12 * size:
                return np.asarray(x + self._length(J, x, 0 * δ, t * δ) * t * δ)
        return None

    def _require_isolated(self, J: Linearisation) -> None:
        """A minimum that is not quadratic may well be flat, as one with a symmetry is."""
        try:
            super()._require_isolated(J)
        except SingularError:
            if self._is_quadratic:
                raise
            warn(
                f"the second derivative of {self._shown} is singular at the minimum found. That "
                "has fewer right digits, and may be one of many, as with a free phase, or a mere "
                "terrace."
            )
