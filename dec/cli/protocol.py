"""What a `command` plugin is, and what it gives back."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

Progress: TypeAlias = Callable[[str], None]
"""Tells a user at a terminal what the command is doing now."""


class Outcome(NamedTuple):
    """The result of a command: `data` for --json, and otherwise the `rows` of a plain table."""

    data: Mapping[str, Any]
    rows: Sequence[Sequence[str]]

    def __repr__(self) -> str:
        return f"Outcome(keys={list(self.data)}, {len(self.rows)} rows)"

    @property
    def status(self) -> int:
        """The exit status. It is no field, so that an outcome unpacks as a pair."""
        return 0


class Failure(Outcome):
    """The result of a command that has run, and has found a fault."""

    status = 1


class Command(Protocol):
    """A `command` plugin. The first line of its docstring is its help.

    It adds its arguments to a parser, and returns the function that runs it.
    """

    def __call__(self, parser: ArgumentParser, /) -> Callable[[Namespace, Progress], Outcome]: ...
