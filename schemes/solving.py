"""The door from a problem to a `scheme` plugin."""

from dataclasses import replace
from typing import Any, Protocol

from dec import DataError, plugins
from schemes.problem import CurlDiv
from schemes.solution import Solution


class Scheme(Protocol):
    """A `scheme` plugin. It is given `solver` as an option if it takes one."""

    def __call__(self, problem: CurlDiv, order: int, /, **options: Any) -> Solution: ...


def solve(
    problem: CurlDiv,
    scheme: str = "alonso-valli",
    order: int = 1,
    solver: str = "auto",
    **options: Any,
) -> Solution:
    """Solve a problem by a named scheme. `options` go to the scheme."""
    if not isinstance(problem, CurlDiv):
        raise DataError(f"solve needs a CurlDiv, not {type(problem).__name__}.")
    known = options_of(scheme)
    if solver != "auto" or known is None or "solver" in known:
        options["solver"] = solver
    plugins.require_options(options, known, f"the scheme {scheme!r}")
    solution: Solution = plugins.get("scheme", scheme)(problem, order, **options)
    return replace(solution, details={"scheme": scheme, **solution.details})


def options_of(scheme: str) -> list[str] | None:
    """The names of a scheme's options, or None if it takes any."""
    return plugins.options_of(plugins.get("scheme", scheme), 2)
