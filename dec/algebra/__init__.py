"""Complexes, chains, cochains and elimination. Nothing here knows of coordinates."""

from dec.algebra.chains import Chain, Cochain
from dec.algebra.complexes import CochainComplex
from dec.algebra.cubical import CubicalComplex
from dec.algebra.elimination import Elimination
from dec.algebra.pairs import Subcomplex
from dec.algebra.simplicial import SimplicialComplex

__all__ = [
    "Chain",
    "Cochain",
    "CochainComplex",
    "CubicalComplex",
    "Elimination",
    "SimplicialComplex",
    "Subcomplex",
]
