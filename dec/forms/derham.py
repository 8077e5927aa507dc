"""The discrete de Rham complex of a mesh."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra import CochainComplex
from dec.algebra.pairs import Pair
from dec.algebra.reduction import Reduction
from dec.arrays import Array, Sparse
from dec.errors import DataError, require_choice
from dec.forms import inclusions, metrics, operators, traces
from dec.forms.assembly import load_vector, stiffness_matrix
from dec.forms.basis import Basis, complex_of, require_room
from dec.forms.elements.element import Element
from dec.forms.elements.sequences import sequence
from dec.forms.fields import Field, FieldLike
from dec.forms.form import Form
from dec.forms.interpolation import interpolate
from dec.forms.materials import as_material
from dec.mesh.mesh import Facets, Mesh
from dec.shares import Matrix

_COMPLEXES: WeakValueDictionary[tuple[object, ...], CochainComplex] = WeakValueDictionary()
"""The matrices of d at a higher order. Spaces with the same cells and elements share them."""


class DeRham(CochainComplex):
    """Finite element forms of every degree on a mesh: a cochain complex with a metric.

    `order` is the polynomial degree of the 0-forms, and 1 gives Whitney's forms. Each later space
    keeps the degree ("trimmed", P_r^-) or lowers it by one ("full", P_r). `family` is one of those
    words, or one for each degree 1..n.

    `essential` is True for the whole boundary, or patch names. The forms then have no trace there,
    and the space holds the free unknowns only. In 2D, `conforming` says whether a 1-form stands for
    a vector with a tangential trace ("curl") or for a flux vector with a normal trace ("div").

    `metric` is "galerkin" for the L2 inner product. At order 1, "circumcentric" or "barycentric"
    puts the diagonal star of that dual mesh in its place.
    """

    def __init__(
        self,
        mesh: Mesh,
        order: int = 1,
        family: str | Sequence[str] = "trimmed",
        essential: Facets = None,
        *,
        conforming: str = "curl",
        metric: str = "galerkin",
    ) -> None:
        if not isinstance(mesh, Mesh):
            raise DataError(f"DeRham needs a Mesh, not {type(mesh).__name__}. Try dec.read(path).")
        require_choice("choice of conforming", conforming, ("curl", "div"))
        self._bases = [Basis(mesh, e, conforming) for e in sequence(mesh.dim, order, family)]
        metrics.require_metric(metric, order)
        require_room(self._bases)
        self.mesh, self.order, self.conforming, self.metric = mesh, int(order), conforming, metric
        self.family = (family,) * mesh.dim if isinstance(family, str) else tuple(family)
        self.essential = mesh.facets(essential)
        self.pair = mesh.pair(self.essential)
        if order > 1:
            key = mesh.complex, *(basis.element for basis in self._bases)
            whole = _COMPLEXES[key] = _COMPLEXES.get(key) or complex_of(self._bases)
            self.pair = Pair(whole, [b.on(self.pair.masks) for b in self._bases])
        self.setups: dict[Any, Any] = {}
        """What has been assembled or factored for this space, kept for the next use."""
        self._sizes = tuple(int(np.count_nonzero(~mask)) for mask in self.pair.masks)

    def _given(self, k: int) -> Sparse:
        return self.pair.relative._given(k)

    def _kept(self, name: str, k: int, derive: Callable[[], Sparse]) -> Sparse:
        """The matrices are those of the relative complex, which is built on first need."""
        return self.pair.relative._kept(name, k, derive)

    @property
    def reduction(self) -> Reduction:
        return self.pair.relative.reduction

    @cached_property
    def unconstrained(self) -> "DeRham":
        """The same space without its essential conditions."""
        return self.like(self.mesh) if len(self.essential) else self

    def like(self, mesh: Mesh, essential: Facets = None) -> "DeRham":
        """The space with the same elements and metric on another mesh, of no higher dimension."""
        family = self.family[: mesh.dim]
        return DeRham(
            mesh, self.order, family, essential, conforming=self.conforming, metric=self.metric
        )

    def basis(self, k: int) -> Basis:
        """The basis forms of degree k, the essential ones included."""
        if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 0 <= k <= self.dim:
            raise DataError(f"forms on this mesh have a degree from 0 to {self.dim}, not {k!r}.")
        return self._bases[k]

    def element(self, k: int) -> Element:
        """The reference element of degree k."""
        return self.basis(k).element

    def form(self, k: int, values: ArrayLike) -> Form:
        """The k-form with the given coefficients on the basis forms that are not essential.

        The first of them are its integrals over the k-simplices. At order 1 there are no others.
        """
        return Form(self, self.basis(k).k, values)

    def interpolate(self, k: int, field: FieldLike) -> Form:
        """The k-form that has the field's moments on each simplex. This commutes with d."""
        values = interpolate(self.basis(k), self._field(k, field))
        return Form(self, k, self.pair.restrict(k, values))

    def project(self, k: int, field: FieldLike) -> Form:
        """The k-form nearest to the field in L2. With a diagonal star, that is the interpolant."""
        if self.metric != "galerkin":
            return self.interpolate(k, field)
        return Form(self, k, metrics.solve_mass(self, k, self.load(k, field)))

    def flat(self, vectors: FieldLike, at: str | None = None) -> Form:
        """The 1-form of a vector field, or of an array of vectors `at` the "points" or "cells"."""
        return self.interpolate(
            1, vectors if at is None else operators.nodal(self.mesh, vectors, at)
        )

    def load(self, k: int, field: FieldLike) -> Array:
        """The vector of the field's inner products with the basis forms of degree k."""
        if self.metric != "galerkin":
            return np.asarray(self._mass(k) @ self.interpolate(k, field).values)
        return self.pair.restrict(k, load_vector(self.basis(k), self._field(k, field)))

    def mass(self, k: int, weight: FieldLike = None) -> Sparse:
        """The matrix of ∫ weight a·b over the basis forms of degree k.

        The weight is a material: a positive scalar field, or a symmetric positive tensor.
        """
        material = self._material(k, weight)
        return metrics.matrix(self.basis(k), material, self.pair.mask(k), self.metric)

    def stiffness(self, k: int, weight: FieldLike = None) -> Sparse:
        """The matrix of ∫ weight da·db over the basis forms of degree k."""
        if self.basis(k).k == self.dim:
            return sparse.csr_array((self.size(k), self.size(k)))
        if self.metric != "galerkin":
            return sparse.csr_array(self.boundary(k + 1) @ (self.mass(k + 1, weight) @ self.d(k)))
        above = self.basis(k + 1)
        material = as_material(self.mesh, 1 if weight is None else weight, above.proxy.size)
        return stiffness_matrix(self.basis(k), above, material, self.pair.mask(k))

    def star(self, k: int, dual: str | None = None) -> Sparse:
        """The diagonal Hodge star: the volume of each k-simplex's dual cell over its own.

        `dual` is "circumcentric", with signed volumes, or "barycentric". By default it is the
        space's metric, or else circumcentric. Weights that are not positive give a warning.
        """
        dual = dual or ("circumcentric" if self.metric == "galerkin" else self.metric)
        metrics.require_metric(dual, self.order, metrics.DUALS)
        return metrics.matrix(self.basis(k), as_material(self.mesh, 1, 1), self.pair.mask(k), dual)

    def inclusion(self, k: int, into: "DeRham") -> Sparse:
        """The matrix that takes this space's k-forms to the same forms in a larger space.

        That may have a higher order, fewer essential conditions, or a refinement of the mesh.
        """
        return inclusions.inclusion(self, k, into)

    def trace_space(self, part: Facets = True) -> "DeRham":
        """The space of the traces on the boundary, or on named patches."""
        return traces.space(self, part)

    def trace(self, k: int, part: Facets = True) -> Sparse:
        """The matrix from k-forms to their traces in `trace_space(part)`."""
        return traces.matrix(self, k, part)

    def lifting(self, k: int, data: FieldLike) -> Form:
        """The k-form of `unconstrained` that has a given trace, and no other coefficients.

        `data` is a field, a dict of fields by patch, or a form of a `trace_space`. A field alone
        is taken on the essential part or, if there is none, on the whole boundary. For a flux
        vector on the boundary it may be the outward component.
        """
        return Form(self.unconstrained, k, traces.lifted(self, k, data))

    def _mass(self, k: int, weight: FieldLike = None) -> Matrix:
        """`mass`, shared among the ranks. The one with no weight is kept."""
        if weight is not None:
            return metrics.shared(self, k, weight)
        if ("mass", k) not in self.setups:
            self.setups["mass", k] = metrics.shared(self, k, None)
        M: Matrix = self.setups["mass", k]
        return M

    def _material(self, k: int, weight: FieldLike) -> Field:
        return as_material(self.mesh, 1 if weight is None else weight, self.basis(k).proxy.size)

    def _field(self, k: int, field: FieldLike) -> Field:
        return self.basis(k).proxy.field(field, f"a field of degree {k}")

    def _same_as(self, other: "DeRham") -> bool:
        def traits(V: DeRham) -> tuple[object, ...]:
            elements = [basis.element for basis in V._bases]
            return id(V.mesh.pair(V.essential)), elements, V.metric, V.dim == 2 and V.conforming

        return self is other or traits(self) == traits(other)

    def __repr__(self) -> str:
        words = [f"order={self.order}"]
        if "full" in self.family[:-1]:
            words.append(f"family={self.family}")
        if len(self.essential):
            words.append(f"essential on {len(self.essential)} facets")
        if self.dim == 2 and self.conforming != "curl":
            words.append(f"conforming={self.conforming!r}")
        if self.metric != "galerkin":
            words.append(f"metric={self.metric!r}")
        return f"DeRham({', '.join(words)}, sizes={self.sizes})"
