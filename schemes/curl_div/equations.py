"""The two halves of the curl–div problem, which are one equation in two degrees."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dec import Chain, DeRham, Mesh
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, Sparse
from dec.elements.sequences import Family
from dec.forms.assembly.interpolation import Part, interpolant
from dec.forms.assembly.proxies import Conforming
from dec.forms.fields.coefficients import Coefficient
from schemes.potentials.conditions import Condition, on_basis
from topology import Homology, homology


@dataclass(frozen=True, eq=False, repr=False)
class Equation:
    """dω = source, with ω's trace given on some facets Γ, and with conditions on its periods.

    For the half named "curl", ω is u as a 1-form. For "div", it is material·u as an (n-1)-form.
    `trace` is a vector field on Γ that has the right trace.
    """

    name: Conforming
    find_source: Callable[[], Coefficient]
    trace: Coefficient
    conditions: Sequence[Condition] = ()

    @cached_property
    def source(self) -> Coefficient:
        return self.find_source()

    @property
    def mesh(self) -> Mesh:
        return self.trace.mesh

    @cached_property
    def facets(self) -> Array:
        return self.trace.members

    @property
    def degree(self) -> int:
        return 1 if self.name == "curl" else self.mesh.dim - 1

    @property
    def trace_name(self) -> str:
        return "tangential" if self.name == "curl" else "normal"

    @property
    def period_name(self) -> str:
        return "circulations" if self.name == "curl" else "fluxes"

    @property
    def is_homogeneous(self) -> bool:
        return self.source.is_zero and self.trace.is_zero

    @property
    def data_name(self) -> str:
        """The arguments that are not zero, as messages name them."""
        fields = (self.name, self.source), (self.trace_name, self.trace)
        return " and ".join(name for name, field in fields if not field.is_zero)

    @property
    def pair(self) -> Pair:
        return self.mesh.pair(self.facets)

    @cached_property
    def homology(self) -> Homology:
        """The homology relative to Γ. Its cycles carry the periods of ω."""
        return homology(self.mesh, self.facets)


class DiscreteEquation:
    """An equation in finite elements. Its space has the facets Γ as its essential part."""

    def __init__(self, equation: Equation, order: int, family: Family) -> None:
        self.equation, self.mesh, self.degree = equation, equation.mesh, equation.degree
        self.space = DeRham(self.mesh, order, family, equation.facets, conforming=equation.name)

    def conditions(self, cycles: Callable[[], Sequence[Chain]]) -> tuple[Sparse, Array]:
        """The conditions as rows that integrate ω, and their values. Plain ones take `cycles`."""
        return on_basis(self.equation.conditions, cycles, self.space.basis(self.degree))

    @cached_property
    def parts(self) -> tuple[list[Part], list[Part]]:
        """The interpolants of each piece of the source, and of each piece of the trace."""
        V, k, equation = self.space, self.degree, self.equation
        sources = [interpolant(V.basis(k + 1), V.dim, piece) for piece in equation.source.pieces]
        return sources, [interpolant(V.basis(k), V.dim - 1, p) for p in equation.trace.pieces]

    @cached_property
    def integrals(self) -> tuple[list[Part], list[Part]]:
        """Of those, the integrals over simplices."""

        def whitney(parts: list[Part], k: int) -> list[Part]:
            ends = (np.searchsorted(numbers, self.mesh.complex.size(k)) for numbers, _ in parts)
            return [(n[:end], values[:end]) for (n, values), end in zip(parts, ends, strict=True)]

        return whitney(self.parts[0], self.degree + 1), whitney(self.parts[1], self.degree)


class CompatibleData(NamedTuple):
    """An equation's source and trace as compatible coefficients, and the share projected away."""

    source: Array
    trace: Array
    defect: float
