"""The freedom that holes leave, and how circulations and fluxes fix it.

The unknown ω meets one half of the problem strongly, and its periods are plain integrals. The dual
field η = weight·ω meets the other half weakly. Its period on the cycle dual to a cocycle z is
∫ (η - η*)·z, where η* is a lift of the weak half's data that has no periods.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dec import Chain, DataError
from dec.algebra import smith
from dec.algebra.chains import combinations, stack
from dec.arrays import Array, Sparse
from dec.errors import warn
from dec.forms.assembly import wedge_matrix
from dec.mesh.walls import walls
from schemes import conditions
from schemes.equations import Data, Equation
from schemes.potentials import lift
from topology.descriptions import describe
from topology.projection import Projection


class Holes:
    """The conditions of a problem, checked against its topology."""

    def __init__(self, strong: Equation, weak: Equation, data: dict[str, Data]) -> None:
        self._strong, self._weak, self._data = strong, weak, data
        self._cycles = strong.homology.cycles(strong.degree)
        size, dual_size = (strong.mesh.complex.size(half.degree) for half in (strong, weak))
        self._Z = stack(strong.homology.cocycles(strong.degree), size)
        self._own, self._dual = strong.conditions, weak.conditions
        if not self._own and not self._dual:
            return

        every = [*self._own, *self._dual]
        hint = ", or none for the field of least energy"
        if not self._cycles:
            hint = (
                ". A cavity's flux, or a voltage, is free only between walls with tangential data"
            )
        conditions.require_count(every, len(self._cycles), "circulations and fluxes", hint)
        self._C, self._α = conditions.on_basis(self._own, lambda: self._cycles, size)
        self._Σ, self._β = conditions.on_basis(self._dual, lambda: self._dual_cycles, dual_size)
        self._A = conditions.classes(self._C, strong.homology.cocycles(strong.degree))
        self._B = self._A[:0]
        if self._dual:
            if pinch := _pinch(strong, weak):
                raise DataError(
                    f"two tangential patches touch only at {pinch}, so the flux through each is "
                    "not defined. Part or join them, or give circulations."
                )
            classes = conditions.classes(self._Σ, weak.homology.cocycles(weak.degree))
            inverse = smith.right_inverse(self._intersections)
            assert inverse is not None, "the pairing of a manifold is unimodular"
            self._B = classes @ inverse
        conditions.require_independent(every, sparse.vstack([self._A, self._B], format="csr"))
        self._warn_of_plain_values()

    @cached_property
    def _dot(self) -> Sparse:
        """The matrix of ∫ a·b, for a of the strong half's degree and b of the weak half's."""
        wedge = wedge_matrix(self._strong.mesh, 1)
        return wedge if self._strong.name == "curl" else wedge.T.tocsr()

    @cached_property
    def _intersections(self) -> Sparse:
        """The Poincaré–Lefschetz pairing of the two halves' cocycles. It is unimodular."""
        Y = stack(self._weak.homology.cocycles(self._weak.degree), self._dot.shape[1])
        return sparse.csr_array(self._Z @ self._dot @ Y.T).rint().astype(np.int64)

    @cached_property
    def _dual_cycles(self) -> list[Chain]:
        """The weak half's cycles, such that number i crosses the strong half's number i once."""
        if not self._cycles:
            return []
        return combinations(self._intersections, self._weak.homology.cycles(self._weak.degree))

    @cached_property
    def _dual_lift(self) -> Array:
        source, trace, _ = self._data[self._weak.name]
        η, k = lift(self._weak.pair, self._weak.degree, source, trace), self._weak.degree
        H = self._weak.homology
        return np.asarray(η - stack(H.cycles(k), len(η)) @ η @ stack(H.cocycles(k), len(η)))

    def _warn_of_plain_values(self) -> None:
        for half in self._strong, self._weak:
            if half.conditions and half.conditions[0].cycle is None and self._place_matters(half):
                warn(
                    f"with this {half.data_name}, plain {half.period_name} depend "
                    "on just where their cycles lie, which the report describes. To choose the "
                    "cycles, give (cycle, value) pairs."
                )

    def _place_matters(self, half: Equation) -> bool:
        """Whether another basis cycle of the same class could have another period."""
        source, trace, _ = self._data[half.name]
        rounding = 1e-9 * max(abs(source).max(), *(abs(c.value) for c in half.conditions))
        if len(half.facets):
            return bool(max(abs(source).max(), abs(trace).max()) > rounding)
        # The basis is on the boundary. A wall is fixed, but a loop can move across a current.
        if half.degree == half.mesh.dim - 1:
            return False
        K, facets = half.mesh.complex, half.mesh.boundary_facets
        wall, loops = walls(half.mesh).of_facet, abs(stack(self._cycles, K.size(1))).sum(axis=0)
        near = facets[np.isin(wall, wall[abs(K.d(1)[facets]) @ loops > 0])]
        return bool(abs(source[near]).max() > rounding)

    def fix(self, ω: Array, project: Projection, load: Array) -> Array:
        """ω plus the closed form that makes it meet the conditions once it is projected."""
        if not self._cycles:
            return ω
        if self._own and not self._dual:
            return np.asarray(ω + conditions.solved(self._A, self._α - self._C @ ω) @ self._Z)

        # The harmonic forms are made one at a time, and only their products are kept.
        ω = project(ω, load)
        Mω, G, overlaps = project.mass @ ω, [], []
        for i in range(len(self._cycles)):
            h = project(self._Z[[i]].toarray()[0].astype(float))
            G.append(self._Z @ (project.mass @ h))
            overlaps.append(Mω @ h)
        if not self._dual:
            return np.asarray(ω - np.linalg.solve(G, overlaps) @ self._Z)
        matrix = sparse.vstack([self._A, sparse.csr_array(self._B @ np.array(G))])
        dual = self._Σ @ self._dual_lift + self._B @ self._dual_periods(ω, project)
        missed = np.concatenate([self._α - self._C @ ω, self._β - dual])
        return np.asarray(ω + conditions.solved(matrix, missed) @ self._Z)

    def _dual_periods(self, ω: Array, project: Projection) -> Array:
        if self._weak.is_homogeneous or not self._cycles:
            return np.asarray(self._Z @ (project.mass @ ω))
        # Under the load of η* itself, η - η* is orthogonal to the exact forms. Its product with a
        # cocycle then depends on the class alone.
        η = self._dot @ self._dual_lift
        ω = project(ω, self._strong.mesh.complex.boundary(self._strong.degree) @ η)
        return np.asarray(self._Z @ (project.mass @ ω - η))

    def measure(self, ω: Array, project: Projection) -> dict[str, list[dict[str, Any]]]:
        """The circulations and fluxes of a solution, each with a description of its cycle."""
        own = _entries(self._strong, self._cycles, stack(self._cycles, len(ω)) @ ω)
        if _pinch(self._strong, self._weak):
            return {self._strong.period_name: own}
        dual = _entries(self._weak, self._dual_cycles, self._dual_periods(ω, project))
        partner = "circulation" if self._strong.name == "curl" else "flux"
        for i, entry in enumerate(dual):
            entry["cycle"]["text"] += f", in the direction of {partner} {i}"
        return {self._strong.period_name: own, self._weak.period_name: dual}


def _pinch(strong: Equation, weak: Equation) -> str | None:
    """A place where the border between the two halves' facets crosses itself, and duality fails."""
    K = strong.mesh.complex
    border = strong.pair.mask(K.dim - 2) & weak.pair.mask(K.dim - 2)
    crossings = np.flatnonzero(abs(K.boundary(K.dim - 2)) @ border > 2)
    return strong.mesh.place(0, crossings[0]) if len(crossings) else None


def _entries(half: Equation, cycles: list[Chain], values: Array) -> list[dict[str, Any]]:
    return [
        {"value": float(value), "cycle": describe(half.mesh, cycle, across=half.name == "div")}
        for cycle, value in zip(cycles, values, strict=True)
    ]
