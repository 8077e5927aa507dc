"""The door from a problem to a `scheme` plugin."""

from dataclasses import replace
from typing import Any, Protocol

from dec import DataError, plugins
from dec.errors import listing
from dec.solvers.options import Settings
from schemes.problems.protocol import Problem


class Scheme(Protocol):
    """A `scheme` plugin. It is given `solver` as an option if it takes one.

    Its attribute `problems` lists the kinds of problem that it takes: by default, "curl-div".
    """

    def __call__(self, problem: Any, order: int, /, **options: Any) -> Any: ...


def solve(
    problem: Problem,
    scheme: str | None = None,
    order: int = 1,
    solver: str | Settings = "auto",
    **options: Any,
) -> Any:
    """Solve a problem by a named scheme, or by its default one. `options` go to the scheme."""
    if not isinstance(problem, Problem) or isinstance(problem, type):
        raise DataError(f"solve needs a problem, such as a CurlDiv, not {type(problem).__name__}.")
    name = problem.default_scheme if scheme is None else scheme
    plugin, known = plugins.get("scheme", name), options_of(name)
    if not _takes(name, problem.kind):
        others = [other for other in plugins.names("scheme") if _takes(other, problem.kind)]
        fault = f"the scheme {name!r} does not take the problem {problem.kind!r}"
        raise DataError(f"{fault}. Choose from {listing(others)}.", key=["scheme"])
    if solver != "auto" or known is None or "solver" in known:
        options["solver"] = solver
    plugins.require_options(options, known, f"the scheme {name!r}")
    problem.prepare(Settings.of({"solver": solver}))
    solution = plugin(problem, order, **options)
    return replace(solution, details={"scheme": name, **solution.details})


def _takes(scheme: str, kind: str) -> bool:
    return kind in getattr(plugins.get("scheme", scheme), "problems", ("curl-div",))


def options_of(scheme: str) -> list[str] | None:
    """The names of a scheme's options, or None if it takes any."""
    return plugins.options_of(plugins.get("scheme", scheme), 2)
