"""Finite element spaces, as far as they give arrays and matrices."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self, cast
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dec.algebra import Cochain, CochainComplex, twisted
from dec.algebra.chains import stack
from dec.algebra.complexes import Matrices
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, Sparse, inexact, table_matrix
from dec.elements.element import Element
from dec.elements.sequences import Family, sequence
from dec.errors import DataError, require_choice
from dec.forms import inclusions, metrics, phases
from dec.forms.assembly.dofmap import Basis, complex_of, require_room
from dec.forms.assembly.gram import load_vector, mass_matrix, mass_product, stiffness_matrix
from dec.forms.assembly.interpolation import interpolate
from dec.forms.assembly.proxies import Conforming
from dec.forms.fields.coefficients import Coefficient, FieldLike
from dec.forms.fields.materials import Material, as_material
from dec.forms.metrics import Metric
from dec.mesh.mesh import Facets, Mesh
from dec.parallel import mpi
from dec.parallel.matrices import DistributedMatrix, Matrix

_COMPLEXES: WeakValueDictionary[tuple[object, ...], CochainComplex] = WeakValueDictionary()
"""The matrices of d at a higher order. Spaces with the same cells and elements share them."""


class Space(CochainComplex):
    """The matrices of a `DeRham` space.

    A space of traces has a `parent`: the mesh that it lies in, and its facets there.
    """

    def __init__(
        self,
        mesh: Mesh,
        order: int = 1,
        family: Family = "trimmed",
        essential: Facets = None,
        *,
        conforming: Conforming = "curl",
        metric: Metric = "galerkin",
        phase: ArrayLike | None = None,
        parent: tuple[Mesh, Array] | None = None,
    ) -> None:
        if not isinstance(mesh, Mesh):
            raise DataError(f"DeRham needs a Mesh, not {type(mesh).__name__}. Try dec.read(path).")
        require_choice("choice of conforming", conforming, ("curl", "div"))
        χ = phases.at_points(mesh, phase)
        self._bases = [Basis(mesh, e, conforming, χ) for e in sequence(mesh.dim, order, family)]
        self.stars = metrics.stars(metric, mesh.dim, order)
        require_room(self._bases)
        self.mesh, self.order, self.conforming, self.metric = mesh, int(order), conforming, metric
        self.family = (family,) * mesh.dim if isinstance(family, str) else tuple(family)
        self.essential, self.parent = mesh.facets(essential), parent
        self.phase = None if χ is None else np.broadcast_to(np.array(phase), len(mesh.periods))
        self.whitney = mesh.pair(self.essential)
        if χ is not None:
            self.whitney = Pair(phases.twisted(mesh, χ), self.whitney.masks)
        self.pair = self.whitney
        if order > 1:
            key = self.whitney.whole, *(basis.element for basis in self._bases)
            whole = _COMPLEXES[key] = _COMPLEXES.get(key) or complex_of(
                self._bases, self.whitney.whole
            )
            self.pair = Pair(whole, [b.on(self.pair.masks) for b in self._bases])

    @property
    def is_complex(self) -> bool:
        """Whether d has complex entries, as it has with a phase other than ±1."""
        return self.whitney.whole.narrow_d(0).dtype.kind == "c"

    @property
    def betti(self) -> list[int]:
        """The number of harmonic forms in each degree."""
        if self.is_complex:
            return [len(rows) for rows in self._twisted_cocycles]
        return self.whitney.relative.reduction.betti

    def cocycles(self, k: int) -> Sparse:
        """The values of closed k-forms that are a basis of the cohomology, as rows."""
        if self.is_complex:
            Z = sparse.csr_array(self._twisted_cocycles[k])
        else:
            K = self.whitney.relative
            Z = stack([Cochain.on(K, k, *z) for z in K.reduction.cocycles(k)], K.size(k))
        return sparse.csr_array((inexact(Z.data), Z.indices, Z.indptr), (Z.shape[0], self.size(k)))

    @cached_property
    def _twisted_cocycles(self) -> list[Array]:
        plain = self.mesh.pair(self.essential).relative.reduction
        return twisted.cocycles(self.whitney.relative, plain)

    def require_no_phase(self, what: str) -> None:
        """Refuse what a form with a phase does not have."""
        if self.phase is not None:
            raise DataError(
                f"{what} is not defined in a space with a phase. Interpolate the form on "
                "mesh.unglued(), or use dec.weak."
            )

    @cached_property
    def setups(self) -> dict[Any, Any]:
        """What has been assembled or factored for this space, kept for the next use."""
        return {}

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """The number of free unknowns in each degree 0..dim."""
        return tuple(int(np.count_nonzero(~mask)) for mask in self.pair.masks)

    @property
    def matrices(self) -> Matrices:
        """Those of the relative complex, which is built on first need."""
        return self.pair.relative.matrices

    @property
    def unconstrained(self) -> Self:
        """The same space without its essential conditions."""
        return self._unconstrained if len(self.essential) else self

    @cached_property
    def _unconstrained(self) -> Self:
        return self.like(self.mesh)

    def like(self, mesh: Mesh, essential: Facets = None, **more: Any) -> Self:
        """The space with the same elements and metric on another mesh, of no higher dimension."""
        metric = self.metric
        if isinstance(metric, Mapping):
            metric = dict(enumerate(self.stars[: mesh.dim + 1]))
        options = {"conforming": self.conforming, "metric": metric, **more}
        if self.phase is not None:
            options["phase"] = self.phase
        return type(self)(mesh, self.order, self.family[: mesh.dim], essential, **options)

    def is_same(self, other: "Space") -> bool:
        """Whether two spaces have the same forms and the same metric, as a copy has."""

        def traits(V: Space) -> tuple[object, ...]:
            elements = [basis.element for basis in V._bases]
            return elements, V.essential.tobytes(), V.stars, V.dim == 2 and V.conforming, V._phases

        return self is other or (traits(self) == traits(other) and self.mesh.is_same(other.mesh))

    @property
    def _phases(self) -> list[complex]:
        return [] if self.phase is None else self.phase.tolist()

    def basis(self, k: int) -> Basis:
        """The basis forms of degree k, the essential ones included."""
        if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 0 <= k <= self.dim:
            raise DataError(f"forms on this mesh have a degree from 0 to {self.dim}, not {k!r}.")
        return self._bases[k]

    def element(self, k: int) -> Element:
        """The reference element of degree k."""
        return self.basis(k).element

    def coefficient(self, k: int, field: FieldLike) -> Coefficient:
        """A field as a coefficient that stands for a k-form."""
        return self.basis(k).proxy.field(field, f"a field of degree {k}")

    def moments(self, k: int, field: FieldLike) -> Array:
        """The values of a field's interpolant."""
        return self.pair.restrict(k, interpolate(self.basis(k), self.coefficient(k, field)))

    def is_galerkin(self, k: int) -> bool:
        """Whether the inner product of k-forms is that of L2."""
        return self.stars[self.basis(k).k] == "galerkin"

    def load(self, k: int, field: FieldLike) -> Array:
        """The vector of the field's inner products with the basis forms of degree k."""
        if not self.is_galerkin(k):
            return np.asarray(self.distributed_mass(k) @ self.moments(k, field))
        return self.pair.restrict(k, load_vector(self.basis(k), self.coefficient(k, field)))

    def mass(self, k: int, weight: FieldLike = None) -> Sparse:
        """The matrix of ∫ weight a·b over the basis forms of degree k.

        The weight is a material: a positive scalar field, or a symmetric positive tensor.
        """
        basis, essential = self.basis(k), self.pair.mask(k)
        if callable(star := self.stars[k]):
            return metrics.own_star(basis, star, weight, essential)
        if star != "galerkin":
            return metrics.diagonal_star(basis, self._material(k, weight), essential, star)
        return mass_matrix(basis, self._material(k, weight), essential, self.setups)

    def stiffness(self, k: int, weight: FieldLike = None) -> Sparse:
        """The matrix of ∫ weight da·db over the basis forms of degree k."""
        if self.basis(k).k == self.dim:
            return sparse.csr_array((self.size(k), self.size(k)))
        if not self.is_galerkin(k + 1):
            return sparse.csr_array(self.boundary(k + 1) @ (self.mass(k + 1, weight) @ self.d(k)))
        bases, material = self._bases[k : k + 2], self._material(k + 1, weight)
        return stiffness_matrix(bases[0], bases[1], material, self.pair.mask(k), self.setups)

    def star(self, k: int, dual: metrics.Dual | None = None) -> Sparse:
        """The diagonal Hodge star: the volume of each k-simplex's dual cell over its own.

        `dual` is "circumcentric", with signed volumes, or "barycentric". By default it is the
        space's metric, or else circumcentric. Weights that are not positive give a warning.
        """
        is_barycentric = self.stars[self.basis(k).k] == "barycentric"
        dual = dual or ("barycentric" if is_barycentric else "circumcentric")
        metrics.require_metric(dual, self.order, metrics.DUALS)
        return metrics.diagonal_star(self.basis(k), self._material(k, 1), self.pair.mask(k), dual)

    def distributed_mass(self, k: int, weight: FieldLike = None) -> Matrix:
        """`mass`, of which each rank assembles its own cells. The one with no weight is kept."""
        if weight is None:
            if ("mass", k) not in self.setups:
                self.setups["mass", k] = self.distributed_mass(k, 1)
            return cast(Matrix, self.setups["mass", k])
        if mpi.count() == 1:
            return self.mass(k, weight)
        cells = metrics.own_cells(self.mesh)
        if not self.is_galerkin(k):
            owners = np.empty(self.basis(k).size, np.intp)
            owners[self.basis(k).dofmap] = np.arange(len(self.mesh.cells))[:, None]
            is_own = self.pair.restrict(k, np.isin(owners, cells))
            return DistributedMatrix(sparse.csr_array(self.mass(k, weight) * is_own))
        with mpi.together("assemble a mass matrix"):
            arguments = self.basis(k), self._material(k, weight), self.pair.mask(k)
            return DistributedMatrix(metrics.mass_on_cells(*arguments, cells))

    def product(self, k: int, a: Array, b: Array) -> Any:
        """The inner product of two k-forms' values. A rank may ask for it alone, as to print it."""
        if mpi.count() == 1 or not self.is_galerkin(k):
            M = self.distributed_mass(k) if mpi.count() == 1 else self.mass(k)
            return np.vdot(b, M @ a).item()
        a, b = self.pair.extend(k, a), self.pair.extend(k, b)
        return np.asarray(mass_product(self.basis(k), self._material(k, None), a, b)).item()

    def solve_mass(self, k: int, load: Array) -> Array:
        """The values of the k-form that has the given inner products with the basis."""
        if not load.any():
            return np.zeros(len(load))
        M = self.distributed_mass(k)
        if self.stars[k] not in metrics.DUALS:
            return metrics.solve_mass(M, load)
        if not M.diagonal().all():
            where = self.mesh.place(k, self.pair.kept(k)[abs(M.diagonal()).argmin()])
            raise DataError(
                f"the {self.stars[k]} star of degree {k} is zero at {where}, and has no inverse. "
                "Use a mesh without right angles, or the Galerkin or barycentric metric."
            )
        return np.asarray(load / M.diagonal())

    def _material(self, k: int, weight: FieldLike) -> Material:
        return as_material(self.mesh, 1 if weight is None else weight, self.basis(k).proxy.size)

    def inclusion(self, k: int, into: "Space") -> Sparse:
        """The matrix that takes this space's k-forms to the same forms in a larger space.

        That may have a higher order, fewer essential conditions, or a refinement of the mesh.
        """
        if not isinstance(into, Space):
            raise DataError(f"forms are included in a DeRham space, not in {type(into).__name__}.")
        if self._phases != into._phases:
            raise DataError("the two spaces differ in their phase, so neither holds the other.")
        matrix = inclusions.inclusion(self.basis(k), into.basis(k))[:, self.pair.kept(k)]
        if matrix[np.flatnonzero(into.pair.mask(k))].nnz:
            raise DataError(
                f"the {k}-forms of {self} do not all meet the essential conditions of {into}. Use "
                "interpolate or project."
            )
        return matrix[into.pair.kept(k)]

    def trace_space(self, part: Facets = True) -> Self:
        """The space of the traces on the boundary, or on named patches."""
        self.require_no_phase("a space of traces")
        facets, known = self.mesh.facets(part), self.unconstrained.setups
        if not len(facets):
            raise DataError(f"there are no facets to take a trace on, for {part!r} has none.")
        if (key := ("trace", facets.tobytes())) not in known:
            known[key] = self.like(self.mesh.boundary(facets), parent=(self.mesh, facets))
        return cast(Self, known[key])

    def trace(self, k: int, part: Facets = True) -> Sparse:
        """The matrix from k-forms to their traces in `trace_space(part)`. It picks coefficients."""
        chosen = self.basis(k).on_facets(self.mesh.facets(part))
        return table_matrix(chosen[:, None], 1, self.basis(k).size)[:, self.pair.kept(k)]

    def __repr__(self) -> str:
        words = [f"order={self.order}"]
        if "full" in self.family[:-1]:
            words.append(f"family={self.family}")
        if len(self.essential):
            words.append(f"essential on {len(self.essential)} facets")
        if self.dim == 2 and self.conforming != "curl":
            words.append(f"conforming={self.conforming!r}")
        if self.metric != "galerkin":
            names = [*map(metrics.name_of, self.stars)]
            words.append(f"metric={names if len({*names}) > 1 else names[0]!r}")
        if self.phase is not None:
            words.append(f"phase={np.round(self.phase, 3).tolist()}")
        return f"DeRham({', '.join(words)}, sizes={self.sizes})"
