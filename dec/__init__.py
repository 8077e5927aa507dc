"""Discrete exterior calculus: complexes, meshes, Whitney forms, and the plugin registry."""

from importlib import import_module
from types import ModuleType

from dec import meshes, plugins, weak
from dec.algebra import (
    Chain,
    Cochain,
    CochainComplex,
    CubicalComplex,
    SimplicialComplex,
    Subcomplex,
)
from dec.errors import DataError, Error, MeshError, MeshWarning, SingularError, SolverError
from dec.forms.derham import DeRham, Form
from dec.io.reading import read
from dec.io.writing import write
from dec.mesh.mesh import Mesh

__all__ = [
    "Chain",
    "Cochain",
    "CochainComplex",
    "CubicalComplex",
    "DataError",
    "DeRham",
    "Error",
    "Form",
    "Mesh",
    "MeshError",
    "MeshWarning",
    "SimplicialComplex",
    "SingularError",
    "SolverError",
    "Subcomplex",
    "meshes",
    "plugins",
    "read",
    "weak",
    "write",
]


def __getattr__(name: str) -> ModuleType:
    # These load matplotlib, SymPy and hypothesis, and so wait until they are asked for.
    if name not in ("plot", "symbolic", "testing"):
        raise AttributeError(f"module 'dec' has no attribute {name!r}")
    return import_module(f"dec.{name}")
