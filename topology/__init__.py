"""Integer homology, with dual bases of cycles and cocycles."""

from topology import command as _registers_a_command  # noqa: F401
from topology import integer_qr as _registers_a_second_method  # noqa: F401
from topology import reduction as _registers_a_method  # noqa: F401
from topology.classes import HomologyClass
from topology.groups import Homology, HomologyMethod
from topology.inclusions import included
from topology.maps import connecting_map, induced_map
from topology.spaces import homology

__all__ = [
    "Homology",
    "HomologyClass",
    "HomologyMethod",
    "connecting_map",
    "homology",
    "included",
    "induced_map",
]
