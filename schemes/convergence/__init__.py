"""Convergence studies: a problem on finer and finer meshes, its errors, and their rates."""

from schemes.convergence import command as _registers_a_command  # noqa: F401
from schemes.convergence.running import convergence
from schemes.convergence.study import Study

__all__ = ["Study", "convergence"]
