"""The freedom that holes leave, and how circulations and fluxes fix it.

The unknown ω meets one half of the problem strongly, and its periods are plain integrals. The dual
field η = weight·ω meets the other half weakly. Its period on the cycle dual to a cocycle z is
∫ (η - η*)·z, where η* is a lift of the weak half's data that has no periods.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dec import Chain, DataError
from dec.algebra.chains import stack
from dec.arrays.tables import Array, Sparse
from dec.errors import warn
from dec.forms.assembly.proxies import Conforming
from dec.forms.assembly.wedges import wedge_load
from dec.mesh.boundary_components import boundary_components
from dec.systems.projection import Projection
from schemes.curl_div.equations import CompatibleData, DiscreteEquation, Equation
from schemes.curl_div.named_holes import warn_of_plain_values
from schemes.curl_div.problem import CurlDiv
from schemes.potentials import conditions
from schemes.potentials.potential import lift

_KEPT = 8
"""So many harmonic forms are kept. With no more holes than that, they spare the last solve."""

_REFINEMENTS = 2


class PeriodConstraints:
    """The conditions of a problem, checked against its topology."""

    def __init__(
        self,
        strong: DiscreteEquation,
        weak: DiscreteEquation,
        data: dict[Conforming, CompatibleData],
        problem: CurlDiv,
    ) -> None:
        self._halves, self._data, self._named = (strong, weak), data, problem.holes
        self._bases = bases = problem.cycles
        self._strong, self._weak = strong.equation, weak.equation
        self._cycles, cocycles = bases.cycles(self._strong), bases.cocycles(self._strong)
        self._Z = stack(cocycles, strong.space.basis(strong.degree).size)
        self._own, self._dual = self._strong.conditions, self._weak.conditions
        if not self._own and not self._dual:
            return

        if bases.pinch and (self._dual or self._strong is bases.second):
            raise DataError(
                f"two tangential patches touch only at {bases.pinch}, so the flux through each is "
                "not defined. Part or join them, or give circulations to a curl-conforming scheme."
            )
        every = [*self._own, *self._dual]
        hint = ", or none for the field of least energy"
        if not self._cycles:
            hint = (
                ". A cavity's flux, or a voltage, is free only between walls with tangential data"
            )
        conditions.require_count(every, len(self._cycles), "circulations and fluxes", hint)
        self._C, self._α = strong.conditions(lambda: self._cycles)
        self._Σ, self._β = weak.conditions(lambda: self._dual_cycles)
        self._A = conditions.classes(self._C, cocycles)
        self._B = self._A[:0]
        if self._dual:
            self._B = conditions.classes(self._Σ, bases.cocycles(self._weak))
        conditions.require_independent(every, sparse.vstack([self._A, self._B], format="csr"))
        self._warn_of_plain_values()

    @property
    def are_dual(self) -> bool:
        """Whether no cycle with a given circulation crosses one with a given flux."""
        if self._own and self._dual:
            return not (self._A @ self._B.T).count_nonzero()
        return not (self._bases.pinch and self._cycles)

    @cached_property
    def _dual_cycles(self) -> list[Chain]:
        return self._bases.cycles(self._weak)

    @cached_property
    def _dual_lift(self) -> Array:
        source, trace, _ = self._data[self._weak.name]
        η = lift(self._halves[1].space.pair, self._weak.degree, source, trace)
        cycles, cocycles = self._dual_cycles, self._bases.cocycles(self._weak)
        return np.asarray(η - stack(cycles, len(η)) @ η @ stack(cocycles, len(η)))

    def _warn_of_plain_values(self) -> None:
        for half in self._strong, self._weak:
            is_plain = bool(half.conditions) and half.conditions[0].cycle is None
            names = [c.given for c in half.conditions if isinstance(c.given, str)]
            if is_plain and self._place_matters(half):
                warn(
                    f"with this {half.data_name}, plain {half.period_name} depend "
                    "on just where their cycles lie, which the report describes. To choose the "
                    "cycles, give (cycle, value) pairs."
                )
            elif is_plain:
                warn_of_plain_values(self._bases, half)
            for name in (n for n in names if n in self._named and self._crosses(half, n)):
                warn(
                    f"with this {half.data_name}, the value in {half.period_name} for the hole "
                    f"{name!r} depends on just where its cycle lies. To choose that, give a "
                    "polyline or a cross-section."
                )

    def _crosses(self, half: Equation, name: str) -> bool:
        """Whether a current crosses a hole's wall, or a source lies between its sections."""
        if half.name == "div":
            return self._place_matters(half)
        source = self._data[half.name].source
        return bool(abs(source[half.mesh.patches[name]]).max() > 1e-9 * abs(source).max())

    def _place_matters(self, half: Equation) -> bool:
        """Whether another basis cycle of the same class could have another period."""
        source, trace, _ = self._data[half.name]
        rounding = 1e-9 * max(abs(source).max(), *(abs(c.value) for c in half.conditions))
        if len(half.facets) or not half.mesh.is_embedded:
            return bool(max(abs(source).max(), abs(trace).max()) > rounding)
        # The basis is on the boundary. A wall is fixed, but a loop can move across a current.
        if half.degree == half.mesh.dim - 1:
            return False
        K, facets = half.mesh.complex, half.mesh.boundary_facets
        loops = abs(stack(self._bases.cycles(half), K.size(1))).sum(axis=0)
        wall = boundary_components(half.mesh).of_facet
        near = facets[np.isin(wall, wall[abs(K.d(1)[facets]) @ loops > 0])]
        return bool(abs(source[near]).max() > rounding)

    def fix(self, ω: Array, project: Projection, load: Array) -> Array:
        """ω plus the closed form that makes it meet the conditions once it is projected."""
        if not self._cycles:
            return ω
        if not self._own and not self._dual and not ω.any():
            return ω  # the projection makes it exact, and so orthogonal to the harmonic forms
        if self._own and not self._dual:
            return np.asarray(ω + conditions.solved(self._A, self._α - self._C @ ω) @ self._Z)

        # The harmonic forms are made one at a time. Of most, only the products are kept.
        ω = project(ω, load)
        Mω, G, overlaps, kept = project.mass @ ω, [], [], []
        for i in range(len(self._cycles)):
            h = project(self._Z[[i]].toarray()[0].astype(float))
            G.append(self._Z @ (project.mass @ h))
            overlaps.append(Mω @ h)
            kept += [h] if i < _KEPT else []

        def closed(periods: Array) -> Array:
            first = sum(period * h for period, h in zip(periods, kept, strict=False))
            return np.asarray(first + periods[_KEPT:] @ self._Z[_KEPT:])

        matrix = sparse.csr_array(np.array(G))
        if self._dual:
            matrix = sparse.csr_array(sparse.vstack([self._A, self._B @ matrix]))

        def misses(ω: Array, products: Array) -> Array:
            if not self._dual:
                return -products
            dual = self._Σ @ self._dual_lift + self._B @ self._dual_periods(ω, project)
            return np.concatenate([self._α - self._C @ ω, self._β - dual])

        # Round a core of iron the two terms are far greater than their sum. What rounding leaves
        # of them is then removed in turn.
        missed, before = misses(ω, np.array(overlaps)), abs(Mω).sum()
        ω = ω + closed(conditions.solved(matrix, missed))
        for _ in range(_REFINEMENTS if abs(project.mass @ ω).sum() < 1e-3 * before else 0):
            ω = project(ω, load)
            ω = ω + closed(conditions.solved(matrix, misses(ω, self._Z @ (project.mass @ ω))))
        return ω

    def _dual_periods(self, ω: Array, project: Projection) -> Array:
        if self._weak.is_homogeneous or not self._cycles:
            return np.asarray(self._Z @ (project.mass @ ω))
        # Under the load of η* itself, η - η* is orthogonal to the exact forms. Its product with a
        # cocycle then depends on the class alone.
        a, b = (half.space.basis(half.degree) for half in self._halves)
        # ∫ u·v is ∫ u∧v for a 1-form u and a flux v. In 2D the order matters.
        sign = 1 if self._strong.name == "curl" else (-1) ** (a.k * b.k)
        η = sign * wedge_load(a, b, self._dual_lift)
        ω = project(ω, project.pair.whole.boundary(self._strong.degree) @ η)
        return np.asarray(self._Z @ (project.mass @ ω - η))

    def measure(self, ω: Array, project: Projection) -> dict[str, Any]:
        """The circulations and fluxes of a solution: on the problem's cycles, and by named hole."""
        own = stack(self._cycles, len(ω)) @ ω
        if self._bases.pinch:
            return {self._strong.period_name: [{"value": float(x)} for x in own]}
        dual = self._dual_periods(ω, project)

        def weakly(rows: Sparse) -> Array:
            classes = conditions.classes(rows, self._bases.cocycles(self._weak))
            return np.asarray(rows @ self._dual_lift + classes @ dual)

        def period(half: Equation, cycle: Chain) -> float:
            if half is self._strong:
                return float((stack([cycle], len(ω)) @ ω)[0])
            return float(weakly(stack([cycle], len(self._dual_lift)))[0])

        if self._own:
            self._check(self._own, self._C @ ω, abs(self._C) @ abs(ω) + abs(ω).max(), project)
        if self._dual:
            Mω = abs(project.mass @ ω)
            terms = abs(self._B) @ (abs(self._Z) @ Mω) + abs(self._Σ) @ abs(self._dual_lift)
            self._check(self._dual, weakly(self._Σ), terms + Mω.max(), project)
        periods = (self._strong.period_name, own), (self._weak.period_name, dual)
        found: dict[str, Any] = {name: [{"value": float(x)} for x in xs] for name, xs in periods}
        for name, (loop, section) in self._named.items():
            entry = {"circulation": period(self._bases.curl, loop)}
            entry |= {"flux": period(self._bases.div, section)} if section else {}
            found.setdefault("holes", {})[name] = entry
        return found

    def _check(
        self, given: Sequence[conditions.Condition], found: Array, terms: Array, project: Projection
    ) -> None:
        """Warn of a condition that is missed, beside the terms whose sum it is."""
        for condition, value, size in zip(given, found, terms, strict=True):
            if abs(value - condition.value) > project.noticeable * size:
                warn(
                    f"{condition.label} is missed: it comes out as {value:.6g}, and not as "
                    f"{condition.value:.6g}. {project.remedy}"
                )
