"""Convergence studies: a problem on finer and finer meshes, its errors, and their rates."""

from schemes.convergence.running import convergence
from schemes.convergence.study import Study

__all__ = ["Study", "convergence"]
