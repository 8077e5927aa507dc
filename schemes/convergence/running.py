"""The course of a convergence study."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import factorial
from typing import Any, TypeAlias

import numpy as np

from dec import DataError, Mesh
from dec.arrays.memory import require_memory
from dec.arrays.tables import frozen
from dec.elements.sequences import sequence
from dec.solvers.krylov import watched
from schemes.convergence.study import Study
from schemes.problems.protocol import Answer, Measured, Problem
from schemes.problems.solving import solve

Levels: TypeAlias = int | Iterable[Mesh] | None

LEVELS = 3


def convergence(
    problem: Problem | Iterable[Problem],
    scheme: str | None = None,
    order: int = 1,
    levels: Levels = None,
    **options: Any,
) -> Study:
    """Solve a problem on finer and finer meshes, and measure the errors. `options` go to `solve`.

    `levels` is the number of meshes, by default 3: the problem's own, and its refinements. It may
    also be the meshes themselves. Or `problem` is a sequence, with one problem for each level.

    u is compared with the problem's `exact` field or, without one, with the next finer solution.
    """
    arguments = {"scheme": scheme, "order": order, **options}
    return studied(planned(problem, levels, arguments), arguments)


def planned(
    problem: Problem | Iterable[Problem], levels: Levels, arguments: Mapping[str, Any]
) -> Iterable[Problem]:
    """The problem of each level, once it is known that they fit. `arguments` are for `solve`."""
    if not isinstance(problem, Problem):
        if levels is not None:
            raise DataError("a sequence of problems has one for each level. Leave out `levels`.")
        problems = _listed(
            problem,
            Problem,
            "convergence needs a problem, such as a CurlDiv, or two or more of them",
        )
    elif levels is None or (isinstance(levels, int | np.integer) and levels >= 2):
        times, mesh = int(levels or LEVELS) - 1, problem.mesh
        _require_room(len(mesh.cells) * 2.0 ** min(mesh.dim * times, 900), mesh.dim, arguments)
        return _refinements(problem, times)
    else:
        meshes = _listed(
            levels, Mesh, "levels must be a whole number from 2, or two or more meshes"
        )
        problems = [_moved(problem, mesh, i) for i, mesh in enumerate(meshes)]
    _require_sequence(problems)
    _require_room(len(problems[-1].mesh.cells), problems[-1].mesh.dim, arguments)
    return problems


def studied(
    problems: Iterable[Problem],
    arguments: Mapping[str, Any],
    progress: Callable[[str], None] = lambda _: None,
) -> Study:
    """Solve and measure, level by level. Only the last two solutions are kept."""
    rows: list[dict[str, Measured]] = []
    sizes, coarser = [], None
    for problem in problems:
        with watched(progress, f"level {len(rows) + 1}, on {len(problem.mesh.cells):,} cells"):
            solution: Answer = solve(problem, **arguments)
        rows.append(solution.errors())
        if problem.exact is None and coarser is not None:
            rows[-2]["u"] = coarser.distance(solution)
        sizes.append((_spacing(problem.mesh), len(problem.mesh.cells), solution.unknowns))
        coarser = solution

    h, cells, unknowns = (frozen(np.array(column)) for column in zip(*sizes, strict=True))
    errors, noise = (
        {key: frozen(np.array([row[key][i] for row in rows])) for key in rows[0]} for i in (0, 1)
    )
    reference = "finer" if problem.exact is None else "exact"
    return Study(solution.method, reference, h, cells, unknowns, errors, noise)


def _refinements(problem: Problem, times: int) -> Iterator[Problem]:
    """Each is made after the one before is solved, and so after its conditions are checked."""
    yield problem
    for _ in range(times):
        yield (problem := problem.on(problem.mesh.refine()))


def _spacing(mesh: Mesh) -> float:
    """The side of the cubes that would give cells of the same mean volume."""
    return float((factorial(mesh.dim) * mesh.volumes().mean()) ** (1 / mesh.dim))


def _listed(given: Any, kind: type, wanted: str) -> list[Any]:
    items = list(given) if isinstance(given, Iterable) else []
    if len(items) < 2 or not all(isinstance(item, kind) for item in items):
        raise DataError(f"{wanted}, not {repr(given)[:80]}.")
    return items


def _moved(problem: Problem, mesh: Mesh, i: int) -> Problem:
    try:
        return problem.on(mesh)
    except DataError as error:
        raise DataError(
            f"the problem cannot move to levels[{i}]: {error} To state it anew on each mesh, give "
            "a list of problems."
        ) from None


def _require_sequence(problems: Sequence[Problem]) -> None:
    for i, (coarse, fine) in enumerate(pairwise(problems), 1):
        if fine.mesh.dim != coarse.mesh.dim or _spacing(fine.mesh) > 0.999 * _spacing(coarse.mesh):
            raise DataError(
                f"{fine.mesh} at position {i} is no finer version of the mesh before it. List the "
                "levels from coarse to fine."
            )
        if (coarse.exact is None) != (fine.exact is None):
            raise DataError("some of the problems have an exact field. Give it to all, or to none.")
        if fine.exact is None and fine.mesh.ancestry(coarse.mesh) is None:
            raise DataError(
                f"the mesh at position {i} was not made by `refine` from the one before, so their "
                "solutions cannot be compared. Give the problem its `exact` field, or give "
                "`levels` as a number."
            )


def _require_room(cells: float, dim: int, arguments: Mapping[str, Any]) -> None:
    order = arguments.get("order", 1)
    forms = max(e.size for e in sequence(dim, order, arguments.get("family", "trimmed")))
    # Measured bytes at the peak: the meshes, and then matrices with an entry for each two forms.
    require_memory(
        cells * (400 * dim + 50 * forms**2),
        f"the finest level, with {cells:.3g} cells at order {order},",
        "Use fewer levels, a coarser mesh or a lower order.",
    )
