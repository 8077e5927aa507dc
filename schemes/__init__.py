"""The papers' methods: finite element potentials, and schemes for the curl–div problem."""

from schemes import alonso_valli as _registers_a_scheme  # noqa: F401
from schemes import command as _registers_a_command  # noqa: F401
from schemes import hodge_dirac
from schemes.certificates import Certificate, certify
from schemes.circuits import capacitance, current, inductance
from schemes.manufactured import manufactured
from schemes.potentials import potential
from schemes.problem import CurlDiv
from schemes.solution import Solution
from schemes.solving import Scheme, solve

__all__ = [
    "Certificate",
    "CurlDiv",
    "Scheme",
    "Solution",
    "capacitance",
    "certify",
    "current",
    "hodge_dirac",
    "inductance",
    "manufactured",
    "potential",
    "solve",
]
