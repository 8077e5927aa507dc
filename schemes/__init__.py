"""The papers' methods: finite element potentials, and schemes for the curl–div problem."""

from dec import plugins as _plugins

_plugins.require_own("topology")

from schemes import alonso_valli, hodge_dirac, rapetti_dubois_bossavit
from schemes import command as _registers_a_command  # noqa: F401
from schemes.certificates import Certificate, certify
from schemes.circuits import capacitance, current, inductance
from schemes.convergence import Study, convergence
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
    "Study",
    "alonso_valli",
    "capacitance",
    "certify",
    "convergence",
    "current",
    "hodge_dirac",
    "inductance",
    "manufactured",
    "potential",
    "rapetti_dubois_bossavit",
    "solve",
]

_plugins.register_import("laws", "schemes", "schemes.testing", "LAWS")
