"""The command `dec verify`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from dec import plugins
from dec.cli.protocol import Failure, Outcome, Progress
from dec.errors import DataError, Error, counted, unknown
from dec.parallel.matrices import require_unshared

if TYPE_CHECKING:
    from dec.testing import Law, Verdict

_STATUSES = ("passed", "failed", "declined", "unavailable")


@plugins.register("command", "verify")
def verify(parser: ArgumentParser) -> Callable[[Namespace, Progress], Outcome]:
    """Run the laws on the installed plugins."""
    parser.add_argument(
        "plugin", metavar="PLUGIN", nargs="?", help="a plugin, a kind of plugin, or KIND:NAME"
    )
    parser.add_argument(
        "--examples", metavar="N", type=int, default=20, help="the cases for each law (20)"
    )
    parser.add_argument("--seed", metavar="S", type=int, default=0, help="draw other cases")
    return _verify


def _chosen(laws: list["Law"], word: str | None) -> list[tuple[str, "Law"]]:
    """The pairs of a plugin's name and a law that a word asks for."""
    pairs = [
        (name, law)
        for kind in plugins.KINDS
        for name in plugins.names(kind)
        for law in laws
        if law.kind == kind
    ]
    chosen = [(n, law) for n, law in pairs if word in (None, n, law.kind, f"{law.kind}:{n}")]
    if not chosen:
        words = {word for name, law in pairs for word in (name, law.kind)}
        raise DataError(unknown("plugin with laws named", word, words))
    return chosen


@contextmanager
def _cache_out_of_sight() -> Iterator[None]:
    """Hypothesis would leave a folder in the current one."""
    from hypothesis.configuration import set_hypothesis_home_dir

    with TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)


def _verify(options: Namespace, progress: Progress) -> Outcome:
    try:
        from dec.testing import laws
    except ImportError as error:
        raise Error(str(error)) from None

    require_unshared("the laws' cases", "Start one rank.")
    chosen, results = _chosen(laws(), options.plugin), []
    heading = "kind", "plugin", "law", "result", "cases"
    names = [heading[:4], *((law.kind, name, law.name, "unavailable") for name, law in chosen)]
    widths = [max(map(len, column)) for column in zip(*names, strict=True)]

    def show(*row: str) -> None:
        if not options.json:
            print("  ".join([*map(str.ljust, row, widths), row[-1]]), flush=True)

    show(*heading)
    with _cache_out_of_sight():
        for i, (name, law) in enumerate(chosen, 1):
            progress(f"law {i} of {len(chosen)}: {law.kind} {name}, {law.name}")
            results.append((name, law, verdict := law.run(name, options.examples, options.seed)))
            declined = f", {verdict.declined:,} declined" if verdict.declined else ""
            show(
                law.kind, name, law.name, verdict.status, counted(verdict.passed, "case") + declined
            )
    counts = {status: sum(v.status == status for *_, v in results) for status in _STATUSES}
    entries = [
        {"kind": law.kind, "plugin": name, "law": law.name, "statement": law.statement}
        | verdict._asdict()
        for name, law, verdict in results
    ]
    lines = _reasons(results)
    lines += ["", ", ".join(f"{count} {status}" for status, count in counts.items() if count)]
    unverified = _unverified(results, options.plugin)
    lines += [f"{plugin} is not verified: no law ran on it." for plugin in unverified]
    for name, law, verdict in results:
        if verdict.status == "failed":
            lines += ["", f"{name}:", *law.account(verdict).splitlines()]
    # Each line is a row of one cell, so that the code starts at the margin, fit for pasting.
    rows = [[line] for line in lines]
    outcome = Failure if counts["failed"] or unverified else Outcome
    return outcome({"laws": entries, **counts}, rows)


def _unverified(results: list[tuple[str, "Law", "Verdict"]], word: str | None) -> list[str]:
    """The plugins on which no law ran, if they were asked for by name or nothing else ran.

    So an optional library that is absent does not spoil a run over many plugins.
    """
    ran = {(law.kind, name) for name, law, v in results if v.status in ("passed", "failed")}
    idle = {(law.kind, name) for name, law, _ in results} - ran
    return [f"{kind} {name}" for kind, name in sorted(idle) if name == word or not ran]


def _reasons(results: list[tuple[str, "Law", "Verdict"]]) -> list[str]:
    """Why plugins did not take all their cases."""
    verbs = {"unavailable": "is unavailable"}
    reasons = dict.fromkeys(
        f"{law.kind} {name} {verbs.get(verdict.status, 'declines')}: {verdict.message}"
        for name, law, verdict in results
        if verdict.message and verdict.status != "failed"
    )
    return ["", *reasons] if reasons else []
