"""Linear solvers. They know matrices, and no problems."""

from dec.solvers import choice as _registers_the_plugins  # noqa: F401
from dec.solvers import petsc as _registers_more  # noqa: F401
from dec.solvers.options import Settings
from dec.solvers.protocol import Operator, Result, Solve, Solver, System

__all__ = ["Operator", "Result", "Settings", "Solve", "Solver", "System"]
