"""The cycles that carry a problem's circulations and fluxes. They are the same in every scheme."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dec import Chain, Cochain, DeRham
from dec.algebra import smith
from dec.algebra.chains import combinations, stack
from dec.arrays.tables import Sparse
from dec.forms.assembly.wedges import wedge_products
from schemes.curl_div.equations import Equation
from topology.cycles.descriptions import describe


class Cycles:
    """A basis of cycles for each half of a problem, with the dual cocycles.

    The `first` half has the basis of its homology. That is the half named "curl", unless u × n is
    given on the whole boundary. Cycle i of the `second` crosses cycle i of the first once, and no
    other.
    """

    def __init__(self, curl: Equation, div: Equation) -> None:
        is_closed_in = len(curl.facets) and not len(div.facets)
        self.curl, self.div = curl, div
        self.first, self.second = (div, curl) if is_closed_in else (curl, div)

    def __len__(self) -> int:
        return self.first.homology.betti[self.first.degree]

    def cycles(self, half: Equation) -> list[Chain]:
        own = half.homology.cycles(half.degree) if self.pinch or len(self) else []
        if half is self.first or self.pinch or not own:
            return own
        return combinations(self._intersections, own)

    def cocycles(self, half: Equation) -> list[Cochain]:
        own = half.homology.cocycles(half.degree) if self.pinch or len(self) else []
        if half is self.first or self.pinch or not own:
            return own
        inverse = smith.right_inverse(self._intersections)
        assert inverse is not None, "the pairing of a manifold is unimodular"
        return combinations(inverse.T.tocsr(), own)

    def described(self, half: Equation) -> list[dict[str, Any]]:
        """Where each of a half's cycles lies, and which way it runs."""
        found = [describe(half.mesh, c, across=half.name == "div") for c in self.cycles(half)]
        if half is self.second and not self.pinch:
            partner = "circulation" if self.first.name == "curl" else "flux"
            for i, description in enumerate(found):
                description["text"] += f", in the direction of {partner} {i}"
        return found

    @cached_property
    def pinch(self) -> str | None:
        """A place where the border between the halves' facets crosses itself, and duality fails."""
        K = self.first.mesh.complex
        border = self.first.pair.mask(K.dim - 2) & self.second.pair.mask(K.dim - 2)
        crossings = np.flatnonzero(abs(K.boundary(K.dim - 2)) @ border > 2)
        return self.first.mesh.place(0, crossings[0]) if len(crossings) else None

    @cached_property
    def _intersections(self) -> Sparse:
        """The Poincaré–Lefschetz pairing of the two halves' cocycles. It is unimodular."""
        V, halves = DeRham(self.first.mesh), sorted((self.first, self.second), key=lambda e: e.name)
        Z, Y = (stack(e.homology.cocycles(e.degree), V.size(e.degree)) for e in halves)
        W = wedge_products(V.basis(1), Z, V.basis(V.dim - 1), Y)
        return sparse.csr_array(W if self.first.name == "curl" else W.T).rint().astype(np.int64)
