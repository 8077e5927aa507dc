"""Integer homology, with dual bases of cycles and cocycles."""

from dec import plugins as _plugins
from topology import command as _registers_a_command  # noqa: F401
from topology.generators import cuts, shorten, vertex_loops
from topology.groups import integer_qr as _registers_a_second_method  # noqa: F401
from topology.groups import reduction as _registers_a_method  # noqa: F401
from topology.groups.classes import HomologyClass
from topology.groups.homology import Homology, HomologyMethod
from topology.groups.inclusions import included
from topology.groups.maps import connecting_map, induced_map
from topology.hodge import (
    Decomposition,
    DecompositionMethod,
    Eigenpairs,
    FiveParts,
    eigenpairs,
    harmonic_forms,
    hodge_decomposition,
    hodge_morrey_friedrichs,
    solve_laplacian,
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
from topology.trees.belted import SpanningTree, spanning_tree

__all__ = [
    "BoundaryLoops",
    "CohomologyBasis",
    "Decomposition",
    "DecompositionMethod",
    "Eigenpairs",
    "FiveParts",
    "Homology",
    "HomologyClass",
    "HomologyMethod",
    "SpanningTree",
    "boundary_loops",
    "connecting_map",
    "cuts",
    "eigenpairs",
    "gauss_integral",
    "harmonic_forms",
    "hodge_decomposition",
    "hodge_morrey_friedrichs",
    "homology",
    "included",
    "induced_map",
    "linking_number",
    "loop_fields",
    "shorten",
    "solve_laplacian",
    "spanning_tree",
    "vertex_loops",
]

_plugins.register_import("laws", "topology", "topology.testing", "LAWS")
