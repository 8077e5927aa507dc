"""Hodge theory: harmonic forms and decompositions, from exact topology and semidefinite solves."""

from topology.hodge import by_projection as _registers_a_method  # noqa: F401
from topology.hodge.decomposition import Decomposition, DecompositionMethod, hodge_decomposition
from topology.hodge.five_parts import FiveParts, hodge_morrey_friedrichs
from topology.hodge.harmonic import harmonic_forms

__all__ = [
    "Decomposition",
    "DecompositionMethod",
    "FiveParts",
    "harmonic_forms",
    "hodge_decomposition",
    "hodge_morrey_friedrichs",
]
