"""Solvers for symmetric positive semidefinite systems. They know matrices, and no problems."""

from dec.solvers import multigrid as _registers_its_plugins  # noqa: F401
from dec.solvers.protocol import Result, Solve, Solver, System

__all__ = ["Result", "Solve", "Solver", "System"]
