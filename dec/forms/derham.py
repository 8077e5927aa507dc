"""The discrete de Rham complex of a mesh, and its forms. Each of the two makes the other."""

import numbers
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from dec.algebra import Chain
from dec.arrays.tables import Array, as_array, frozen, inexact, scattered
from dec.arrays.values import Value
from dec.errors import DataError, warn
from dec.forms import operators
from dec.forms.assembly.dofmap import Basis
from dec.forms.assembly.interpolation import interpolate
from dec.forms.assembly.line_integrals import along
from dec.forms.fields.coefficients import Coefficient, FieldLike
from dec.forms.fields.norms import distance
from dec.forms.fields.samples import QuadraturePoints
from dec.forms.metrics import name_of
from dec.forms.notation import label
from dec.forms.space import Space
from dec.forms.terms import Field, Known, Term, as_term
from dec.mesh.mesh import Facets, Mesh


class DeRham(Space):
    """Finite element forms of every degree on a mesh: a cochain complex with a metric.

    `order` is the polynomial degree of the 0-forms, and 1 gives Whitney's forms. Each later space
    keeps the degree ("trimmed", P_r^-) or lowers it by one ("full", P_r). `family` is one of those
    words, or one for each degree 1..n.

    `essential` is True for the whole boundary, or patch names. The forms then have no trace there,
    and the space holds the free unknowns only. In 2D, `conforming` says whether a 1-form stands for
    a vector with a tangential trace ("curl") or for a flux vector with a normal trace ("div").

    `metric` is "galerkin" for the L2 inner product. At order 1, "circumcentric" or "barycentric"
    puts the diagonal star of that dual mesh in its place. A function (mesh, k, material) gives a
    matrix of your own, and a dict gives any of these by degree.

    On a periodic mesh, the forms gain the factor `phase` across a period: one number of modulus 1,
    or one for each of `mesh.periods`.
    """

    def form(self, k: int, values: ArrayLike) -> "Form":
        """The k-form with the given coefficients on the basis forms that are not essential.

        The first of them are its integrals over the k-simplices. At order 1 there are no others.
        """
        return Form(self, self.basis(k).k, values)

    def interpolate(self, k: int, field: FieldLike) -> "Form":
        """The k-form that has the field's moments on each simplex. This commutes with d."""
        return Form(self, k, self.moments(k, field))

    def project(self, k: int, field: FieldLike) -> "Form":
        """The k-form nearest to the field in L2. In another metric, it is the interpolant."""
        if not self.is_galerkin(k):
            return self.interpolate(k, field)
        return Form(self, k, self.solve_mass(k, self.load(k, field)))

    def field(self, k: int, field: FieldLike, name: str | None = None) -> Term:
        """Any field, or an array with a value for each cell, as a k-form in an integrand.

        It is evaluated where it is needed, and not interpolated. A dict may name regions or
        patches, and is zero elsewhere. `name` is what it shows as.
        """
        proxy, mesh = self.basis(k).proxy, self.mesh
        alike = (self.conforming,) if (self.dim, k) == (2, 1) else ("curl", "div")
        if (
            isinstance(field, Form)
            and field.mesh.is_same(mesh)
            and field.degree == k
            and field.space.conforming in alike
        ):
            return Term("known", data=Known(*field.expansion, name or "form"), mesh=mesh)
        names = [*field] if isinstance(field, Mapping) else []
        on_facets = names and all(n in mesh.patches and n not in mesh.regions for n in names)
        facets = mesh.facets(names) if on_facets else None
        coefficient = proxy.field(field, name or f"a field of degree {k}", facets)
        return Term("field", data=Field(proxy, coefficient, name or label(field)), mesh=mesh)

    def flat(self, vectors: FieldLike, at: Literal["points", "cells"] | None = None) -> "Form":
        """The 1-form of a vector field, or of an array of vectors `at` the "points" or "cells"."""
        return self.interpolate(
            1, vectors if at is None else operators.nodal(self.mesh, vectors, at)
        )

    def lifting(self, k: int, data: FieldLike) -> "Form":
        """The k-form of `unconstrained` that has a given trace, and no other coefficients.

        `data` is a field, a dict of fields by patch, or a form of a `trace_space`. A field alone
        is taken on the essential part or, if there is none, on the whole boundary. For a flux
        vector on the boundary it may be the outward component.
        """
        basis, mesh = self.basis(k), self.mesh
        facets = self.essential if len(self.essential) else mesh.boundary_facets
        values = np.zeros(basis.size)
        if isinstance(data, Form) and data.mesh.dim < mesh.dim:
            whole, facets = data.space.parent or (data.mesh, facets)
            chosen = basis.on_facets(facets) if mesh.is_same(whole) else facets[:0]
            if (data.degree, len(data.values)) != (k, len(chosen)):
                raise DataError(
                    f"{data!r} is not a trace of the {k}-forms of {self}. Make it in trace_space()."
                )
            values = scattered(values, chosen, data.values)
            return Form(self.unconstrained, k, values)
        basis.on_facets(facets[:0])  # refuses the top degree
        if not (isinstance(data, Coefficient) and data.dim < mesh.dim):  # that knows its facets
            facets = mesh.facets(list(data)) if isinstance(data, Mapping) else facets
            data = basis.proxy.field(data, "the boundary data", facets)
        return Form(self.unconstrained, k, interpolate(basis, data))


class Form(operators.CellwiseForm, Value):
    """A k-form of a `DeRham` space. Forms add, subtract and scale.

    The product of two forms, a power and `abs` are terms for an integrand of `dec.weak`.
    """

    __array_ufunc__ = None  # lets a NumPy number on the left scale it

    def __init__(self, space: DeRham, degree: int, values: ArrayLike) -> None:
        given = as_array(values)
        if given.shape != (space.size(degree),):
            raise DataError(
                f"a form of degree {degree} in this space has {space.size(degree)} values, not an "
                f"array of shape {given.shape}. To make one from a field, use interpolate."
            )
        if given.dtype.kind not in "biufc" or not np.isfinite(given).all():
            raise DataError("the values of a form must be finite numbers.")
        self.space, self.degree, self.values = space, degree, frozen(inexact(given).copy())

    @property
    def mesh(self) -> Mesh:
        """The mesh of the form's space."""
        return self.space.mesh

    @property
    def polynomial_degree(self) -> int:
        return self.space.element(self.degree).degree

    @property
    def order(self) -> int:
        return self.space.order

    @property
    def is_periodic(self) -> bool:
        return self.space.phase is None

    @property
    def real(self) -> "Form":
        """The real part."""
        return self._part(np.real)

    @property
    def imag(self) -> "Form":
        """The imaginary part."""
        return self._part(np.imag)

    def conj(self) -> "Form":
        """The complex conjugate."""
        return self._part(np.conj)

    def _part(self, part: Callable[[Array], Array]) -> "Form":
        if self.space.is_complex:
            self.space.require_no_phase("a real or an imaginary part")
        return Form(self.space, self.degree, part(self.values))

    def require_real(self, what: str) -> None:
        """Refuse a complex form, or one with a phase, for work that is done in real numbers."""
        self.space.require_no_phase(what)
        if np.iscomplexobj(self.values):
            raise DataError(f"{what} needs a real form. Take u.real and u.imag, one at a time.")

    @cached_property
    def coefficients(self) -> Array:
        """The coefficients of all basis forms, the essential ones included."""
        return frozen(self.space.pair.extend(self.degree, self.values))

    @property
    def expansion(self) -> tuple[Basis, Array]:
        return self.space.basis(self.degree), self.coefficients

    @property
    def integrals(self) -> Array:
        """The integrals over all k-simplices of the mesh."""
        return self.coefficients[: self.mesh.complex.size(self.degree)]

    def d(self) -> "Form":
        """The exterior derivative."""
        return Form(self.space, self.degree + 1, self.space.d(self.degree) @ self.values)

    def codifferential(self) -> "Form":
        """δu, the adjoint of d in the space's metric: (δu, v) = (u, dv) for every v."""
        V, k = self.space, self.degree
        if not 0 < k <= V.dim:
            return self._zero(k - 1)
        load = V.boundary(k) @ (V.distributed_mass(k) @ self.values)
        return Form(V, k - 1, V.solve_mass(k - 1, load))

    def laplacian(self) -> "Form":
        """Hodge's Laplacian, dδu + δdu. It is positive: minus div grad, on 0-forms."""
        return self.codifferential().d() + self.d().codifferential()

    def wedge(self, other: "Form") -> "Form":
        """The interpolant of u∧v. Leibniz's rule holds exactly."""
        if not isinstance(other, Form):
            raise DataError(f"wedge needs a Form, not {type(other).__name__}. Interpolate it.")
        self._check_space(other)
        V, k = self.space, self.degree + other.degree
        V.require_no_phase("the wedge product")
        if not (k <= V.dim and self.values.any() and other.values.any()):
            return self._zero(k)
        return V.interpolate(k, operators.wedge(self, other, V.basis(k).proxy))

    def interior(self, field: FieldLike) -> "Form":
        """The projection of the interior product u(X, …) with a vector field X."""
        V, k = self.space, self.degree - 1
        if not 0 <= k < V.dim:
            return self._zero(k)
        return self._projected(k, operators.interior(self, field, V.basis(k).proxy), "u(X, …)")

    def lie(self, field: FieldLike) -> "Form":
        """The interpolant of the Lie derivative along a vector field X. It commutes with d.

        Cartan's two terms d(u(X, …)) and du(X, …) may each lie outside the space while their sum
        lies in it. Interpolation commutes with d, so it loses nothing in between.
        """
        V, k, W = self.space, self.degree, self.space.unconstrained
        if not 0 <= k <= V.dim:
            return self._zero(k)

        def contracted(u: Form) -> Form:
            if not 0 < u.degree <= V.dim:
                return Form(W, u.degree - 1, np.zeros(W.size(u.degree - 1)))
            proxy = W.basis(u.degree - 1).proxy
            return W.interpolate(u.degree - 1, operators.interior(u, field, proxy))

        inner, outer = contracted(self), contracted(self.d())
        whole, terms = (inner.d() + outer).values, np.r_[inner.values, outer.values]
        self._warn_of_trace(k, whole, "the Lie derivative", abs(terms).max())
        return Form(V, k, V.pair.restrict(k, whole))

    def star(self) -> "Form":
        """The projection of Hodge's ⋆u on the forms of the complementary degree."""
        V, k = self.space, self.space.dim - self.degree
        if not 0 <= k <= V.dim:
            return self._zero(k)
        return self._projected(k, operators.star(self, V.basis(k).proxy), "⋆u")

    def _projected(self, k: int, field: FieldLike, name: str) -> "Form":
        V = self.space
        if V.pair.mask(k).any():
            self._warn_of_trace(k, V.unconstrained.interpolate(k, field).values, name)
        return V.project(k, field)

    def _warn_of_trace(self, k: int, whole: Array, name: str, terms: float = 0) -> None:
        """Warn if the essential conditions cut off much of a result, given on all basis forms."""
        lost = abs(whole) * self.space.pair.mask(k)
        if lost.max() > max(0.5 * abs(whole).max(), 1e-9 * terms):
            warn(
                f"{name} has a trace on the essential part of the boundary, which this space sets "
                "to zero. To keep it, start from u.into(u.space.unconstrained)."
            )

    def sharp(self, at: str = "cells") -> Array:
        """The vectors of a 1-form at the centres of the "cells", or averaged at the "points"."""
        return operators.sharp(self, at)

    def trace(self, part: Facets = True) -> "Form":
        """The trace on the boundary or on named patches, as a form on the mesh of those facets."""
        V, k = self.space, self.degree
        return Form(V.trace_space(part), k, V.trace(k, part) @ self.values)

    def into(self, space: DeRham) -> "Form":
        """The same form in a space that contains its own. See `DeRham.inclusion`."""
        values = self.space.inclusion(self.degree, space) @ self.values
        return Form(space, self.degree, values)

    def sample(self, samples: QuadraturePoints) -> Array:
        proxy, forms = self.space.basis(self.degree).proxy, self.space.element(self.degree).basis
        terms = proxy.values(self._terms(samples), samples)
        values = forms.monomials(samples.barycentric) @ np.atleast_3d(terms)
        return np.asarray(values.reshape(samples.shape + proxy.shape))

    def components(self, samples: QuadraturePoints) -> Array:
        """The components on dλ_i∧dλ_j… at quadrature points."""
        monomials = self.space.element(self.degree).basis.monomials(samples.barycentric)
        return np.asarray(monomials @ self._terms(samples))

    def _terms(self, samples: QuadraturePoints) -> Array:
        basis = self.space.basis(self.degree)
        return np.tensordot(
            basis.gathered(self.coefficients, samples.cells), basis.element.basis.table, 1
        )

    def _zero(self, k: int) -> "Form":
        return Form(self.space, k, np.zeros(self.space.size(k)))

    def integrate(self, chain: Chain | ArrayLike) -> Any:
        """The integral over a chain of the mesh's complex or, of a 1-form, along a polyline.

        Above order 1, give a polyline by its points: `mesh.path` moves it to the edges near it.
        """
        self.space.require_no_phase("the integral over a chain")
        if self.degree == 1 and isinstance(chain, list | tuple | np.ndarray):
            return (along(self.space.basis(1), chain) @ self.coefficients).item()
        if not isinstance(chain, Chain) or chain.degree != self.degree:
            raise DataError(
                f"a form of degree {self.degree} is integrated over a Chain of that degree, not "
                f"over {chain!r}. mesh.chain(patch) and mesh.path(points) make chains."
            )
        if chain.complex.matches(self.mesh.complex):
            return np.asarray(self.integrals[chain.support] @ chain.coefficients).item()
        if chain.complex.matches(self.space):
            return np.asarray(self.values[chain.support] @ chain.coefficients).item()
        raise DataError("the chain is on another complex than the form. Build it on mesh.complex.")

    def inner(self, other: "Form") -> Any:
        """The inner product in the space's metric, by default L2. It conjugates `other`."""
        self._check_partner(other)
        if not len(self.values):
            return 0.0
        return self.space.product(self.degree, self.values, other.values)

    def norm(self) -> float:
        """The norm in the space's metric. A star with negative weights may give none."""
        V, square = self.space, self.inner(self).real
        if square < 0 and not V.is_galerkin(self.degree):
            terms = V.mass(self.degree).diagonal() * abs(self.values) ** 2
            name = name_of(V.stars[self.degree])
            if square < -1e-12 * abs(terms).sum():
                where = V.mesh.place(self.degree, V.pair.kept(self.degree)[terms.argmin()])
                raise DataError(
                    f"the form has no norm, for its square is {square:.6g}: the {name} star "
                    f"is negative at {where}. u.error(0) gives the norm in L2. For a positive "
                    "star, use the Galerkin or barycentric metric."
                )
        return float(np.sqrt(max(square, 0.0)))

    def error(self, field: FieldLike) -> float:
        """The L2 norm of the difference from a field."""
        return distance(self, self.space.basis(self.degree).proxy.field(field, "the field"))

    def _check_partner(self, other: "Form") -> None:
        if not isinstance(other, Form) or other.degree != self.degree:
            raise DataError(
                f"{self!r} can only be combined with a form of its degree, not {other!r}."
            )
        self._check_space(other)

    def _check_space(self, other: "Form") -> None:
        if not self.space.is_same(other.space):
            raise DataError(
                f"the forms belong to different spaces, {self.space} and {other.space}. Bring one "
                "into the other's space with into, interpolate or project."
            )

    def __add__(self, other: "Form") -> "Form":
        if not isinstance(other, Form):
            return NotImplemented
        self._check_partner(other)
        return Form(self.space, self.degree, self.values + other.values)

    def __radd__(self, zero: int) -> "Form":
        return self if isinstance(zero, int) and zero == 0 else NotImplemented  # for sum()

    def __sub__(self, other: "Form") -> "Form":
        return self + -other

    def __neg__(self) -> "Form":
        return self * -1

    @overload
    def __mul__(self, factor: complex) -> "Form": ...
    @overload
    def __mul__(self, factor: "Form") -> Term: ...
    def __mul__(self, factor: Any) -> Any:
        if isinstance(factor, Form):
            return as_term(self) * factor
        if not isinstance(factor, numbers.Complex):
            return NotImplemented
        number = float(factor) if isinstance(factor, numbers.Real) else complex(factor)
        return Form(self.space, self.degree, number * self.values)

    __rmul__ = __mul__

    def __truediv__(self, divisor: complex) -> "Form":
        return self * (1 / divisor)

    def __rtruediv__(self, number: complex) -> Term:
        return Term("times", number, self**-1)

    def __pow__(self, exponent: complex) -> Term:
        return Term("power", self, exponent)

    def __abs__(self) -> Term:
        return abs(as_term(self))

    def __repr__(self) -> str:
        return f"Form(degree={self.degree}, {len(self.values)} values)"
