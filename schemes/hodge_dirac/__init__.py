"""The Hodge–Dirac problem (d + δ)u + p = f, after Azerad and Hanot, and its curl–div scheme."""

from schemes.hodge_dirac import scheme as _registers_a_scheme  # noqa: F401
from schemes.hodge_dirac.monolithic import matrix
from schemes.hodge_dirac.solving import solve

__all__ = ["matrix", "solve"]
