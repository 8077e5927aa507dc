"""Linking numbers, and the loops and the cohomology basis that they give."""

from topology.linking.boundary import BoundaryLoops, boundary_loops
from topology.linking.curves import gauss_integral, linking_number
from topology.linking.fields import CohomologyBasis, loop_fields

__all__ = [
    "BoundaryLoops",
    "CohomologyBasis",
    "boundary_loops",
    "gauss_integral",
    "linking_number",
    "loop_fields",
]
