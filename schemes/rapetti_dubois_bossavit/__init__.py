"""Vector potentials on domains with holes, and the curl–div scheme that is built on them.

The numbers of sections and equations are those of Rapetti, Dubois and Bossavit, Discrete vector
potentials for non-simply connected three-dimensional domains.
"""

from schemes.rapetti_dubois_bossavit import scheme as _registers_a_scheme  # noqa: F401
from schemes.rapetti_dubois_bossavit.fluxes import flux_functions
from schemes.rapetti_dubois_bossavit.lifting import boundary_potential

__all__ = ["boundary_potential", "flux_functions"]
