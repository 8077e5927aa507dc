"""The command `dec convergence`."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from itertools import product
from pathlib import Path

import dec
from dec.cli.protocol import Outcome, Progress
from dec.io.staging import require_writable, staged
from schemes.commands.problem_file import read_problem
from schemes.commands.toml_errors import located
from schemes.convergence.running import LEVELS, planned, studied

_OUTPUT = ("convergence.png", "convergence.json")


@dec.plugins.register("command", "convergence")
def command(parser: ArgumentParser) -> Callable[[Namespace, Progress], Outcome]:
    """Measure errors and rates under refinement, and write convergence.png and .json."""
    add = parser.add_argument
    add("problem", metavar="PROBLEM.toml", type=Path, help="a problem file")
    add("--scheme", metavar="S", action="append", help="a scheme; repeat it to compare several")
    add("--order", metavar="R", action="append", type=int, help="an order; it may repeat too")
    add("--solver", metavar="S", help="a solver that `dec plugins` lists")
    add("--levels", metavar="N", type=int, help=f"the number of meshes (default: {LEVELS})")
    add("--out", metavar="DIR", type=Path, default=Path(), help="where to write (default: here)")
    return _run


def _run(options: Namespace, progress: Progress) -> Outcome:
    from dec.plot.figures import plain_text

    if options.levels is not None and options.levels < 2:
        raise dec.DataError(f"a rate needs --levels 2 or more, not {options.levels}.")
    progress(f"reading {options.problem}")
    plans = []
    for scheme, order in dict.fromkeys(product(options.scheme or [None], options.order or [None])):
        flags = {"scheme": scheme, "order": order, "solver": options.solver}
        overrides = {key: value for key, value in flags.items() if value is not None}
        problem, arguments = read_problem(options.problem, overrides)
        with located(options.problem, overrides):
            plans.append((planned(problem, options.levels, arguments), arguments))

    picture, figures = _OUTPUT
    require_writable(options.out)
    with located(options.problem, overrides):
        studies = [studied(*plan, progress) for plan in plans]
    report = {"studies": [study.report for study in studies]}
    with staged(options.out) as scratch, plain_text():
        studies[0].figure(*studies[1:], title=options.problem.stem).savefig(scratch / picture)
        (scratch / figures).write_text(json.dumps(report, indent=2) + "\n", "utf-8")
    written = ", ".join(str(options.out / name) for name in _OUTPUT)
    lines = "\n\n".join(map(str, studies)).splitlines()
    return Outcome(report, [*([line] for line in lines), [""], [f"wrote {written}"]])
