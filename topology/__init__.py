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
from topology.linking import (
    BoundaryLoops,
    CohomologyBasis,
    boundary_loops,
    gauss_integral,
    linking_number,
    loop_fields,
)
from topology.spaces import homology

__all__ = [
    "BoundaryLoops",
    "CohomologyBasis",
    "Decomposition",
    "DecompositionMethod",
    "FiveParts",
    "Homology",
    "HomologyMethod",
    "boundary_loops",
    "gauss_integral",
    "harmonic_forms",
    "hodge_decomposition",
    "hodge_morrey_friedrichs",
    "homology",
    "linking_number",
    "loop_fields",
]
