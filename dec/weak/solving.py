"""Linear and nonlinear systems, and least energy."""

from functools import partial
from typing import Any, Unpack

import numpy as np

from dec.arrays.tables import Array
from dec.errors import DataError, counted
from dec.solvers.options import Settings, SolverOptions
from dec.weak.analysis import holds_complex
from dec.weak.integrals import Integral, Unknowns, Values, leaf
from dec.weak.layout import Layout
from dec.weak.linearisation import Linearisation
from dec.weak.newton import Descent, Newton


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
        self._layout.require_own(F, "the residual")
        for a in self._layout.arguments:
            for kind, name in ("unknown", a.name), ("test", a.test_name):
                if a not in F.arguments(kind):
                    fault = f"the {kind} form {name} does not occur in {F}"
                    raise DataError(f"{fault}, so {a.name} is not determined.")
        if preconditioner is not None:
            self._layout.require_own(preconditioner, "the preconditioner")
        if not isinstance(newton_steps, int | np.integer) or newton_steps < 1:
            raise DataError(f"newton_steps must be a positive whole number, not {newton_steps!r}.")
        self._F, self._preconditioner, self._most = F, preconditioner, newton_steps
        self._is_affine = F.nonlinear_term() is None
        self._kept: Linearisation | None = None
        self.history: list[float] = []
        self.multipliers: Array = np.zeros(0)
        self.steps, self.method = 0, ""

    def __call__(
        self, load: Integral | None = None, essential: Values = None, start: Any = None
    ) -> Any:
        """The unknowns at which F equals a `load`, or zero: a form, or a tuple of them for a list.

        `essential` gives unknowns their traces on the essential part of the boundary, as
        `DeRham.lifting` takes them. Such an unknown comes back as a form of `V.unconstrained`.
        `start` has a form or a field for each unknown, where Newton's method begins.
        """
        layout, F = self._layout.with_traces(essential), self._F
        if load is not None:
            layout.require_own(load, "the load")
            if load.arguments("unknown"):
                raise DataError(f"the load {load} holds an unknown. Put that into the residual.")
            F = F - load
        newton = Newton(F, layout, partial(self._linearised, layout))
        return layout.result(self._run(newton, layout.start(start), self._is_affine))

    def _run(self, newton: Newton, x: Array, is_one_step: bool) -> Array:
        self.history = newton.history
        if len(x) and is_one_step:
            x = newton.once(x)
        elif len(x):
            x = newton.iterate(x, self._settings.tolerance, self._most)
        self.multipliers, self.steps, self.method = newton.multipliers, newton.steps, newton.method
        return x

    def _linearised(self, layout: Layout, x: Array, r: Array) -> Linearisation:
        J, values = self._kept, layout.values(x)
        is_complex = any(map(np.iscomplexobj, (r, *(u.values for u in values.values()))))
        if J is None or (is_complex and not (J.is_holomorphic or J.is_split)):
            J = Linearisation(
                self._F, layout, values, self._settings, self._preconditioner, is_complex
            )
        self._kept = J if self._is_affine else None
        return J

    def __repr__(self) -> str:
        return f"Solver({counted(int(self._layout.ends[-1]), 'unknown')})"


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
    solver = Solver(F, unknowns, orthogonal, **options)
    found = solver(None, essential, start)
    if history is not None:
        history += solver.history
    return found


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
    layout = Layout(unknowns, orthogonal).with_traces(essential)
    layout.require_own(energy, "the energy", is_tested=False)
    F, x = energy.derivative(unknowns), layout.start(start)
    for a in (a for a in layout.arguments if a not in F.arguments("unknown")):
        raise DataError(f"{energy} is linear in {a.name} or free of it, so it has no one minimum.")
    is_complex = any(holds_complex(part.term) for part in energy.at(layout.values(x)).parts)
    for a in layout.arguments if is_complex else ():  # the derivative by the imaginary parts
        F += 1j * energy.varied(a, "unknown", 1j * leaf("test", a))

    solver = Solver(F, unknowns, orthogonal, **options)
    descent = Descent(energy, F, layout, partial(solver._linearised, layout))
    if is_complex:  # this refuses an energy that is not real
        descent.energy([1, 1j] @ np.random.default_rng(0).normal(size=(2, len(x))))
    x = solver._run(descent, x, is_one_step=False)
    if history is not None:
        history += solver.history
    return layout.result(x)
