"""Linear and nonlinear systems, and least energy."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Unpack

import numpy as np

from dec.arrays.tables import Array
from dec.errors import DataError, SolverError, counted
from dec.forms.derham import Form
from dec.parallel.matrices import summed
from dec.solvers.krylov import negative_direction
from dec.solvers.options import ACCEPTED, AIM, Settings, SolverOptions
from dec.systems.regular import RegularSystem
from dec.weak.analysis import holds_complex
from dec.weak.assembly import NotFiniteError
from dec.weak.equations import Layout, Linearisation, summed_up
from dec.weak.integrals import Integral, Unknowns, Values, leaf

_ARMIJO, _HALVINGS = 1e-4, 100

_REACH = 100
"""A step of `minimize` that is so many times the size of the unknowns is not trusted."""

_CLOSE = 1e-5
"""A relative step below this is taken whole, for rounding would mislead a line search."""


class Solver:
    """Finds the unknowns at which a residual F vanishes for all test forms.

    An affine F is set up once, for any number of solves. Any other takes Newton's method, with a
    line search. `orthogonal` gives an unknown a list of forms, fields or loads to be orthogonal
    to, and the equation then holds up to a sum of those. A `preconditioner` is an integral with an
    inner product for each unknown, in place of the one that is read off F.

    After a solve, `history` has the residual before each Newton step, relative to the first, and
    `multipliers` the coefficients of that sum. `steps` counts those of the linear `method`.
    """

    def __init__(
        self,
        F: Integral,
        unknowns: Unknowns,
        orthogonal: Values = None,
        *,
        preconditioner: Integral | None = None,
        newton_steps: int = 50,
        **options: Unpack[SolverOptions],
    ) -> None:
        self._layout, self._settings = Layout(unknowns, orthogonal), Settings.of(options)
        self._settings.plugin()  # a refusal comes before the work
        self._shown = F
        self._F, self._preconditioner, self._most = F, preconditioner, newton_steps
        self._require_square(F)
        if preconditioner is not None:
            self._layout.require_own(preconditioner, "the preconditioner")
        if not isinstance(newton_steps, int | np.integer) or newton_steps < 1:
            raise DataError(f"newton_steps must be a positive whole number, not {newton_steps!r}.")
        self._kept: Linearisation | None = None
        self.history: list[float] = []
        self.multipliers: Array = np.zeros(0)
        self.steps, self.method = 0, ""

    def _require_square(self, F: Integral) -> None:
        self._layout.require_own(F, "the residual")
        for a in self._layout.arguments:
            for kind, name in ("unknown", a.name), ("test", a.test_name):
                if a not in F.arguments(kind):
                    raise DataError(
                        f"the {kind} form {name} does not occur in {F}, so {a.name} is not "
                        "determined."
                    )

    def __call__(
        self, load: Integral | None = None, essential: Values = None, start: Any = None
    ) -> Any:
        """The unknowns at which F equals a `load`, or zero: a form, or a tuple of them for a list.

        `essential` gives unknowns their traces on the essential part of the boundary, as
        `DeRham.lifting` takes them. Such an unknown comes back as a form of `V.unconstrained`.
        `start` has a form or a field for each unknown, where Newton's method begins.
        """
        layout, F = self._layout, self._F
        if load is not None:
            layout.require_own(load, "the load")
            if load.arguments("unknown"):
                raise DataError(
                    f"the load {load} holds an unknown. Put that term into the residual."
                )
            F = F - load
        liftings = layout.liftings(essential)
        x, self.history, self.steps = layout.start(start, liftings), [], 0
        if len(x):
            x = self._linear(F, x, liftings) if self._is_linear else self._newton(F, x, liftings)
        return layout.result(x, liftings)

    @property
    def _is_linear(self) -> bool:
        return self._F.nonlinear_term() is None

    def _linearised(self, F: Integral, values: Values, r: Array) -> Linearisation:
        is_complex = np.iscomplexobj(r) or any(
            np.iscomplexobj(u.values) for u in (values or {}).values()
        )
        J = self._kept
        if J is None or (is_complex and not (J.is_holomorphic or J.is_split)):
            J = Linearisation(
                F, self._layout, values, self._settings, self._preconditioner, is_complex
            )
        return J

    def _step(self, J: Linearisation, r: Array, system: RegularSystem) -> Array:
        before = system.steps
        δ, self.multipliers = J.solve(-r, system)
        self.steps, self.method = self.steps + system.steps - before, system.method
        return δ

    def _linear(self, F: Integral, x: Array, liftings: list[Form | None]) -> Array:
        r = self._layout.residual(F, values := self._layout.values(x, liftings))
        J = self._linearised(F, values, r)
        J.require_regular()
        self._kept, self.history = J, [1.0]
        return x + self._step(J, r, J.system)

    def _newton(self, F: Integral, x: Array, liftings: list[Form | None]) -> Array:
        layout, aim = self._layout, self._settings.tolerance or AIM
        scale, first, greatest, before = None, 0.0, 0.0, np.inf
        for _ in range(self._most):
            r = layout.residual(F, values := layout.values(x, liftings))
            J = self._linearised(F, values, r)
            δ, is_newtons = self._direction(J, x, r)
            r = r + self.multipliers @ layout.constraints.conj()
            if scale is None:
                scale, first = J.scale, float(np.linalg.norm(J.scale * r))
            self.history.append(float(np.linalg.norm(scale * r)) / (first or 1))

            greatest = max(greatest, size := float(np.linalg.norm(x / J.scale)))
            step = float(np.linalg.norm(δ / J.scale)) / (max(size, ACCEPTED * greatest) or 1e-300)
            has_stalled = before / 2 < step <= ACCEPTED and not self._settings.tolerance
            if step <= aim or has_stalled:
                if (further := self._onward(J, x + δ, liftings)) is None:
                    J.require_regular()
                    return x + δ
                x, before = further, np.inf
            elif step <= _CLOSE and is_newtons:
                x, before = x + δ, step
            else:
                x, before = self._searched(F, J, x, r, δ, is_newtons, liftings), step
        raise self._failure(
            f"after {counted(self._most, 'step')}", "Raise newton_steps, or give a better start"
        )

    def _direction(self, J: Linearisation, x: Array, r: Array) -> tuple[Array, bool]:
        """A change of the unknowns, and whether it is Newton's own."""
        try:
            return self._step(J, r, J.system), True
        except SolverError as error:
            cause = error
        try:
            J.require_regular()
        except SolverError as error:
            cause = error
        raise type(cause)(
            f"in step {len(self.history) + 1} of Newton's method, {cause} If only this "
            "derivative is at fault, give another start.",
            self.history,
        )

    def _searched(
        self,
        F: Integral,
        J: Linearisation,
        x: Array,
        r: Array,
        δ: Array,
        is_newtons: bool,
        liftings: list[Form | None],
    ) -> Array:
        """The first of x + δ, x + δ/2, … at which the residual has fallen."""
        layout = self._layout
        reaction, size = self.multipliers @ layout.constraints.conj(), np.linalg.norm(J.scale * r)

        def has_fallen(t: float) -> bool:
            r = layout.residual(F, layout.values(x + t * δ, liftings)) + reaction
            with np.errstate(over="ignore"):
                return bool(np.linalg.norm(J.scale * r) < (1 - _ARMIJO * t) * size)

        return x + self._backtracked(has_fallen) * δ

    def _backtracked(self, suffices: Callable[[float], bool]) -> float:
        for t in 0.5 ** np.arange(_HALVINGS):
            with suppress(NotFiniteError):
                if suffices(t):
                    return float(t)
        raise self._failure(
            "for no step along its direction gains anything",
            "There may be no solution. Try another start",
        )

    def _onward(self, J: Linearisation, x: Array, liftings: list[Form | None]) -> Array | None:
        """Where to go on from a point at which the residual vanishes. None accepts it."""
        return None

    def _failure(self, reason: str, remedy: str) -> SolverError:
        return SolverError(
            f"Newton's method did not converge on {self._shown}, {reason}. The relative residual "
            "is "
            f"{self.history[-1]:.1e}. {remedy}, or raise the load or the nonlinear term in steps.",
            self.history,
        )

    def __repr__(self) -> str:
        return f"Solver({counted(int(self._layout.ends[-1]), 'unknown')})"


class _Descent(Solver):
    """Newton's method on the derivative of an energy, in which every step lowers that energy."""

    def __init__(
        self, energy: Integral, is_complex: bool, unknowns: Unknowns, *more: Any, **options: Any
    ) -> None:
        F = energy.derivative(unknowns)
        if is_complex:  # the derivative by the imaginary parts
            for a in Layout(unknowns, None).arguments:
                F += 1j * energy.varied(a, "unknown", 1j * leaf("test", a))
        super().__init__(F, unknowns, *more, **options)
        self._shown = self._energy = energy
        if is_complex:
            noise = np.random.default_rng(0).normal(size=(2, self._layout.ends[-1]))
            with suppress(NotFiniteError):  # refuses an energy that is not real
                self._value(noise[0] + 1j * noise[1], self._layout.liftings(None))

    @property
    def _is_linear(self) -> bool:
        return False

    def _require_square(self, F: Integral) -> None:
        for a in self._layout.arguments:
            if a not in F.arguments("unknown"):
                raise DataError(
                    f"the energy is linear in {a.name} or free of it, so it has no one minimum."
                )

    def _linearised(self, F: Integral, values: Values, r: Array) -> Linearisation:
        J = super()._linearised(F, values, r)
        self._kept = J if super()._is_linear else None
        return J

    def _value(self, x: Array, liftings: list[Form | None]) -> float:
        known = self._energy.at(self._layout.values(x, liftings))
        shares = summed_up(lambda: known.shares(self._layout.cells))
        if abs(shares.imag.sum()) > 1e-9 * abs(shares).sum():
            raise DataError(f"the energy {self._energy} is not real. Take weak.real of its terms.")
        return float(shares.real.sum())

    def _direction(self, J: Linearisation, x: Array, r: Array) -> tuple[Array, bool]:
        """Where the Hessian is singular, indefinite or nearly flat, Levenberg's damping helps."""
        reach = _REACH * J.size(x) or np.inf
        for weight in 0, *100.0 ** np.arange(-3, 3):
            with suppress(SolverError):
                δ = self._step(J, r, J.damped(weight) if weight else J.system)
                if np.vdot(r, δ).real <= 0 and (
                    weight >= 1 or J.size(δ) <= reach or J is self._kept
                ):
                    return δ, not weight
        return super()._direction(J, x, r)

    def _searched(
        self,
        F: Integral,
        J: Linearisation,
        x: Array,
        r: Array,
        δ: Array,
        is_newtons: bool,
        liftings: list[Form | None],
    ) -> Array:
        return self._descended(x, δ, float(np.vdot(r, δ).real), is_newtons, liftings)

    def _descended(
        self, x: Array, δ: Array, slope: float, is_newtons: bool, liftings: list[Form | None]
    ) -> Array:
        """Armijo's rule. The step then doubles or halves for as long as that lowers the energy."""

        def energy(t: float) -> float:
            try:
                return self._value(x + t * δ, liftings)
            except NotFiniteError:
                return np.inf

        start = self._value(x, liftings)
        t = self._backtracked(lambda t: energy(t) < start + _ARMIJO * t * slope)
        best = energy(t)
        if is_newtons and t == 1 and abs((best - start) / slope - 0.5) < 0.05:  # as for a parabola
            return x + δ
        for factor in 2.0, 0.5:
            while (lower := energy(factor * t)) < best:
                t, best = factor * t, lower
                if t > 2.0**200:
                    raise SolverError(
                        f"the energy {self._energy} has no lower bound. Check its signs.",
                        self.history,
                    )
        return x + t * δ

    def _onward(self, J: Linearisation, x: Array, liftings: list[Form | None]) -> Array | None:
        """Down from a saddle or a maximum."""
        δ = falling_direction(J)
        if δ is None:
            return None
        δ = δ * (1e-3 * (np.linalg.norm(x / J.scale) or 1) / np.linalg.norm(δ / J.scale))
        return self._descended(x, δ, 0.0, False, liftings)


def falling_direction(J: Linearisation) -> Array | None:
    """A change within the constraints on which a Hermitian matrix is negative, if one is found."""
    A, C, size = summed(J.matrix), J.constraints, J.matrix.shape[0]

    def cycle(r: Array) -> Array:
        return J.system.precondition(np.pad(r, (0, len(C))))[:size]

    PC = np.reshape([cycle(row.conj()) for row in C], (len(C), size)).T

    def projected(r: Array) -> Array:
        z = cycle(r)
        return np.asarray(z - PC @ np.linalg.solve(C @ PC, C @ z))

    scale = J.system.scale
    x = negative_direction(A, projected, np.random.default_rng(0).normal(size=size) / scale)
    is_clear = x is not None and np.vdot(x, A @ x).real < -1e-12 * np.linalg.norm(x / scale) ** 2
    return J.joined(x) if x is not None and is_clear else None


def solve(
    F: Integral,
    unknowns: Unknowns,
    essential: Values = None,
    orthogonal: Values = None,
    start: Any = None,
    *,
    history: list[float] | None = None,
    **options: Any,
) -> Any:
    """The unknowns at which F vanishes for all test forms: one call of a `Solver`.

    The options are `solver`, `tolerance`, `max_steps`, `newton_steps` and `preconditioner`. A list
    given as `history` receives the solver's.
    """
    return _run(Solver(F, unknowns, orthogonal, **options), essential, start, history)


def minimize(
    energy: Integral,
    unknowns: Unknowns,
    essential: Values = None,
    orthogonal: Values = None,
    start: Any = None,
    *,
    history: list[float] | None = None,
    **options: Any,
) -> Any:
    """The unknowns at a local minimum of an energy, with the arguments of `solve`.

    They are complex if the energy's data, the essential values or the start are.
    """
    layout = Layout(unknowns, orthogonal)
    layout.require_own(energy, "the energy", is_tested=False)
    liftings = layout.liftings(essential)
    values = layout.values(layout.start(start, liftings), liftings)
    is_complex = any(map(holds_complex, (part.term for part in energy.at(values).parts)))
    return _run(
        _Descent(energy, is_complex, unknowns, orthogonal, **options), essential, start, history
    )


def _run(solver: Solver, essential: Values, start: Any, history: list[float] | None) -> Any:
    try:
        return solver(None, essential, start)
    finally:
        if history is not None:
            history += solver.history
