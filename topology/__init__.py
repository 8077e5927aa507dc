"""Integer homology, with dual bases of cycles and cocycles."""

from topology import command as _registers_a_command  # noqa: F401
from topology import reduction as _registers_a_method  # noqa: F401
from topology.groups import Homology, HomologyMethod
from topology.hodge import (
    Decomposition,
    DecompositionMethod,
    FiveParts,
    harmonic_forms,
    hodge_decomposition,
    hodge_morrey_friedrichs,
)
from topology.spaces import homology

__all__ = [
    "Decomposition",
    "DecompositionMethod",
    "FiveParts",
    "Homology",
    "HomologyMethod",
    "harmonic_forms",
    "hodge_decomposition",
    "hodge_morrey_friedrichs",
    "homology",
]
