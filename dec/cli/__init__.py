"""The `dec` command. Every subcommand is a plugin of the kind `command`."""

from dec.cli.entry import main
from dec.cli.protocol import Command, Outcome

__all__ = ["Command", "Outcome", "main"]
