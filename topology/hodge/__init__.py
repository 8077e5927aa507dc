"""Hodge theory: harmonic forms and decompositions, from exact topology and semidefinite solves."""

from dec.weak.spectra import Eigenpairs
from topology.hodge import by_projection as _registers_a_method  # noqa: F401
from topology.hodge.decomposition import Decomposition, DecompositionMethod, hodge_decomposition
from topology.hodge.harmonic import harmonic_forms
from topology.hodge.laplacian import eigenpairs, solve_laplacian
from topology.hodge.morrey_friedrichs import FiveParts, hodge_morrey_friedrichs

__all__ = [
    "Decomposition",
    "DecompositionMethod",
    "Eigenpairs",
    "FiveParts",
    "eigenpairs",
    "harmonic_forms",
    "hodge_decomposition",
    "hodge_morrey_friedrichs",
    "solve_laplacian",
]
