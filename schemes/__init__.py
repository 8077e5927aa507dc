"""The papers' methods: finite element potentials, and schemes for the curl–div problem."""

from dec import plugins as _plugins

_plugins.require_own("topology")

from schemes import alonso_valli, hodge_dirac, rapetti_dubois_bossavit
from schemes.circuits import capacitance, current, inductance
from schemes.commands import convergence as _registers_a_command  # noqa: F401
from schemes.commands import solve as _registers_another  # noqa: F401
from schemes.convergence import Study, convergence
from schemes.curl_div.bounds import Certificate, certify
from schemes.curl_div.problem import CurlDiv, manufactured
from schemes.curl_div.solution import Solution
from schemes.potentials.potential import potential
from schemes.problems.protocol import Answer, Problem
from schemes.problems.solving import Scheme, solve

__all__ = [
    "Answer",
    "Certificate",
    "CurlDiv",
    "Problem",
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
