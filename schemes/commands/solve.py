"""The command `dec solve`."""

import json
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path
from typing import Any, cast

import dec
from dec.cli.protocol import Outcome, Progress
from dec.errors import counted
from dec.io.staging import is_writer, staged
from dec.solvers.krylov import watched
from schemes.commands.problem_file import read_problem
from schemes.commands.toml_errors import located
from schemes.curl_div.bounds import certify
from schemes.problems.solving import solve

_OUTPUT = ("solution.vtu", "solution.png", "report.json")
_MOST_SHOWN = 10


@dec.plugins.register("command", "solve")
def command(parser: ArgumentParser) -> Callable[[Namespace, Progress], Outcome]:
    """Solve a problem, and write solution.vtu, solution.png and report.json."""
    parser.add_argument("problem", metavar="PROBLEM.toml", type=Path, help="a problem file")
    parser.add_argument("--scheme", metavar="S", help="a scheme that `dec plugins` lists")
    parser.add_argument("--order", metavar="R", type=int, help="the order of the forms")
    parser.add_argument("--solver", metavar="S", help="a solver that `dec plugins` lists")
    parser.add_argument(
        "--certify", action="store_true", help="also bound the error and the energy"
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, default=Path(), help="where to write (default: here)"
    )
    return _run


def _run(options: Namespace, progress: Progress) -> Outcome:
    flags = {key: getattr(options, key) for key in ("scheme", "order", "solver")}
    overrides = {key: value for key, value in flags.items() if value is not None}
    doubts: list[str] = []
    show = warnings.showwarning

    def note(message: Warning | str, *details: Any, **more: Any) -> None:
        if str(message) not in doubts:
            doubts.append(str(message))
            show(message, *details, **more)

    with warnings.catch_warnings():
        warnings.showwarning = note
        progress(f"reading {options.problem}")
        problem, arguments = read_problem(options.problem, overrides)
        settings = {k: arguments[k] for k in ("solver", "tolerance", "max_steps") if k in arguments}
        with located(options.problem, overrides):
            with watched(progress, f"solving on {len(problem.mesh.cells):,} cells"):
                solution, certificate = solve(problem, **arguments), None
            if options.certify:
                with watched(progress, "solving from both sides, to bound the error"):
                    certificate = certify(cast(Any, problem), solution=solution, **settings)

    if not is_writer():
        return Outcome({}, [])
    from dec.plot.figures import plain_text

    progress("writing the field and its picture")
    sizes = {"cells": len(problem.mesh.cells), "unknowns": solution.unknowns}
    report, on_cells = solution.report | sizes | {"warnings": doubts}, {}
    if certificate:
        report["certificate"], on_cells["indicator"] = certificate.report, certificate.indicators
    field, picture, figures = _OUTPUT
    with staged(options.out) as scratch, plain_text():
        solution.write(scratch / field, on_cells)
        solution.figure(options.problem.stem).savefig(scratch / picture)
        text = json.dumps(report, indent=2, ensure_ascii=False)
        (scratch / figures).write_text(text + "\n", "utf-8", "backslashreplace")
    written = ", ".join(str(options.out / name) for name in _OUTPUT)
    return Outcome(report, [*_summary(report), ("wrote", written)])


def _rounded(bound: float, outwards: str) -> str:
    return f"{float(Context(prec=6, rounding=outwards).create_decimal(bound)):.6g}"


def _summary(report: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield "cells", f"{report['cells']:,}"
    if "betti" in report:
        yield "Betti numbers", ", ".join(map(str, report["betti"]))
    yield (
        "scheme",
        f"{report['scheme']}, order {report.get('order', 1)}, {report['unknowns']:,} unknowns",
    )
    if "energy" in report:
        yield "energy", f"{report['energy']:.6g}"
    if certificate := report.get("certificate"):
        lower, upper = certificate["energy"]
        share = certificate["error_bound"] / ((2 * report["energy"]) ** 0.5 or 1)
        yield "energy bounds", f"{_rounded(lower, ROUND_FLOOR)} to {_rounded(upper, ROUND_CEILING)}"
        bound = _rounded(certificate["error_bound"], ROUND_CEILING)
        yield "error bound", f"{bound} in the energy norm, about {share:.2%} of the field"
        yield "guarantee", certificate["guarantee"]
    for key, noun, word in ("circulations", "circulation", "along"), ("fluxes", "flux", "through"):
        entries = report.get(key, ())
        for i, entry in enumerate(entries[:_MOST_SHOWN]):
            yield f"{noun} {i}", f"{entry['value']:.6g} {word} {entry['cycle']['text']}"
        if len(entries) > _MOST_SHOWN:
            yield key, f"and {len(entries) - _MOST_SHOWN} more, in the report"
        if key in report and not entries:
            yield key, "none are free on this domain"
    for name, hole in list(report.get("holes", {}).items())[:_MOST_SHOWN]:
        yield f"hole {name}", ", ".join(f"{key} {value:.6g}" for key, value in hole.items())
    if defects := report.get("defects"):
        shares = ", ".join(f"{defects[name]:.2%} of {name}" for name in sorted(defects))
        yield "projected away", shares
    if residuals := report.get("residuals"):
        text = ", ".join(f"{name} {residuals[name]:.1e}" for name in sorted(residuals))
        yield (
            "residuals",
            text
            + (f", in {counted(report['solver']['steps'], 'step')}" if "solver" in report else ""),
        )
