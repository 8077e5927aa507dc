"""The options of a solve, as one value, and the one door to the `solver` plugins."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypedDict

from dec import plugins
from dec.arrays.tables import is_number
from dec.errors import DataError, require_choice
from dec.solvers.choice import solver_named
from dec.solvers.protocol import Solve, Solver, System

AIM, ACCEPTED = 1e-10, 1e-6
"""The default tolerance, and how far it yields where rounding keeps the residual above it."""


@dataclass(frozen=True)
class Settings:
    """A `solver` plugin, with a bound on its estimate of the relative error in the energy norm.

    Every function that takes the keywords `solver`, `tolerance` and `max_steps` also takes one of
    these as its `solver`.
    """

    solver: str = "auto"
    tolerance: float | None = None
    max_steps: int = 1000

    def __post_init__(self) -> None:
        tolerance, steps = self.tolerance, self.max_steps
        if tolerance is not None and not (is_number(tolerance) and 0 < tolerance < 1):
            fault = f"the tolerance must be a number between 0 and 1, not {tolerance!r}."
            raise DataError(fault, key=["tolerance"])
        if not is_number(steps) or steps < 1 or steps % 1:
            fault = f"max_steps must be a positive whole number, not {steps!r}."
            raise DataError(fault, key=["max_steps"])
        object.__setattr__(self, "max_steps", int(steps))
        plugins.get("solver", self.solver)

    @staticmethod
    def of(options: Mapping[str, Any]) -> "Settings":
        """The settings in keywords, which a user may have misspelt."""
        for name in options:
            require_choice("option", name, SolverOptions.__annotations__)
        if isinstance(given := options.get("solver"), Settings):
            return replace(given, **{**options, "solver": given.solver})
        return Settings(**options)

    def plugin(self) -> Solver:
        """The solver, or an error if it cannot run in this job."""
        return solver_named(self.solver)

    def prepare(self, system: System) -> Solve:
        """The solver's set-up for a system. All solves with that system then share it."""
        # On several ranks an operator's product is already that of them all.
        plugin = self.plugin() if system.is_assembled else plugins.get("solver", self.solver)
        if not system.is_assembled and not getattr(plugin, "takes_operators", False):
            raise DataError(f"the solver {self.solver!r} needs the entries of a matrix. Use 'cg'.")
        return plugin(system, self.tolerance or AIM, self.max_steps)


class SolverOptions(TypedDict, total=False):
    """The keywords that make `Settings`."""

    solver: str | Settings
    tolerance: float | None
    max_steps: int
