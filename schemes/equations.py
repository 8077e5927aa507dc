"""The two halves of the curl–div problem, which are one equation in two degrees."""

from functools import cached_property
from typing import NamedTuple

from dec import Mesh
from dec.algebra.pairs import Pair
from dec.arrays import Array
from dec.forms.fields import Field
from dec.forms.interpolation import Integrals, integrals
from dec.forms.proxies import Proxy
from schemes.conditions import Periods, parse
from topology import Homology, homology


class Equation:
    """dω = source, with ω's trace given on some facets Γ, and with conditions on its periods.

    For the half named "curl", ω is u as a 1-form. For "div", it is material·u as an (n-1)-form.
    `trace` is a vector field on Γ that has the right trace.
    """

    def __init__(self, name: str, source: Field, trace: Field, periods: Periods) -> None:
        self.name, self.source, self.trace = name, source, trace
        self.mesh: Mesh = source.mesh
        self.facets = trace.members
        self.degree, self.trace_name, self.period_name = {
            "curl": (1, "tangential", "circulations"),
            "div": (self.mesh.dim - 1, "normal", "fluxes"),
        }[name]
        self.conditions = []
        if periods is not None:
            self.conditions = parse(periods, self.period_name, self.mesh, self.degree, self.pair)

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

    def proxy(self, k: int) -> Proxy:
        return Proxy(self.mesh, k, self.name)

    @cached_property
    def interpolants(self) -> tuple[list[Integrals], list[Integrals]]:
        """The integrals of each piece of the source, and of each piece of the trace."""
        k, n = self.degree, self.mesh.dim
        sources = [integrals(self.proxy(k + 1), n, piece) for piece in self.source.pieces]
        return sources, [integrals(self.proxy(k), n - 1, piece) for piece in self.trace.pieces]


class Data(NamedTuple):
    """An equation's source and trace as compatible cochains, and the share projected away."""

    source: Array
    trace: Array
    defect: float
