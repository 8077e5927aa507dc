"""Arguments in, and a table, JSON or one message out."""

import argparse
import ctypes
import errno
import io
import json
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NoReturn

from dec import plugins
from dec.cli.interrupts import interruptible
from dec.cli.protocol import Outcome, Progress
from dec.errors import Error, MeshWarning, unknown
from dec.parallel import mpi


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status: 2 for a mistake in the input."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("always", MeshWarning)
        warnings.showwarning = _show_warning
        try:
            with mpi.command():
                options = _parser(arguments).parse_args(arguments)
                with interruptible(), _progress() as progress, _aside(options.json):
                    outcome = options.run(options, progress)
                _show(outcome, options.json)
        except Error as error:
            return _fail(str(error), 2)
        except MemoryError:
            return _fail("memory ran out. Use a coarser mesh.", 1)
        except KeyboardInterrupt:
            return mpi.fail(lambda: None, 130)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EFBIG):
                raise
            # Or Python would fail again, when it flushes the rest at its exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if error.errno == errno.EPIPE:  # the reader has left, as `head` does
                return 141
            return _fail(f"the output cannot be written: {error.strerror}. Make room for it.", 1)
    return int(outcome.status)


@contextmanager
def _aside(is_wanted: bool) -> Iterator[None]:
    """Send what libraries and plugins print to the standard error, where it spoils no JSON."""
    if not is_wanted or not sys.__stdout__ or not sys.__stderr__:
        yield
        return
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        with suppress(OSError, TypeError, AttributeError):  # C has a buffer of its own
            ctypes.CDLL(None).fflush(None)
        os.dup2(kept, 1)
        os.close(kept)


def _fail(message: str, status: int) -> int:
    return mpi.fail(lambda: print(f"dec: error: {_printable(message)}", file=sys.stderr), status)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Error(f"{message}. See `{self.prog} --help`.")

    def print_help(self, file: Any = None) -> None:
        print(self.format_help(), end="", file=file, flush=True)  # argparse would hide a failure


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    names = plugins.names("command")
    if arguments and not arguments[0].startswith("-") and arguments[0] not in names:
        raise Error(unknown("command", arguments[0], names))
    parser = _Parser(prog="dec", description="Discrete exterior calculus on domains with holes.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in names:
        command = plugins.get("command", name)
        summary = (command.__doc__ or "").strip().partition("\n")[0]
        subparser = commands.add_parser(name, help=summary.replace("%", "%%"), description=summary)
        subparser.set_defaults(run=command(subparser))
        subparser.add_argument("--json", action="store_true", help="print JSON in place of a table")
    return parser


@contextmanager
def _progress() -> Iterator[Progress]:
    if mpi.count() > 1 or not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    # What a command prints meanwhile goes above the spinner, unless it goes to a file.
    spinner, console = Spinner("dots"), Console(file=sys.stderr)
    with Live(spinner, console=console, transient=True, redirect_stdout=sys.stdout.isatty()):
        yield lambda text: spinner.update(text=Text(_printable(text)))


def _show(outcome: Outcome, as_json: bool) -> None:
    if as_json:
        print(json.dumps(outcome.data, indent=2), flush=True)
        return
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table.grid(padding=(0, 2))
    for column in range(max(map(len, outcome.rows), default=0)):
        table.add_column(style="" if column else "bold", overflow="fold")
    for row in outcome.rows:
        table.add_row(*(Text(_printable(cell)) for cell in row))
    # A launcher poses as a terminal, even where it writes into a log.
    is_terminal = sys.stdout.isatty() and mpi.count() == 1
    console = Console() if is_terminal else Console(width=10_000, force_terminal=False)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    mpi.say_once(lambda: print(f"dec: warning: {_printable(str(message))}", file=sys.stderr))


def _printable(text: str) -> str:
    """Names come from files, and must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
