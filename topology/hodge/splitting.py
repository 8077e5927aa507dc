"""The k-forms of a space, split into exact, harmonic and coexact ones."""

from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from dec import CochainComplex, DataError, DeRham, Form
from dec.algebra.chains import stack
from dec.arrays.tables import Array, Sparse, ratio
from dec.forms.fields.coefficients import FieldLike
from dec.forms.metrics import name_of
from dec.forms.weighted import WeightedComplex
from dec.parallel.matrices import gram
from dec.solvers.options import Settings
from dec.systems.projection import Projection, projection
from topology.spaces import homology

HodgeSpace: TypeAlias = DeRham | WeightedComplex


def hodge_space(V: CochainComplex, k: int, what: str) -> HodgeSpace:
    """A space of forms as it is, and any other complex with unit weights."""
    if isinstance(V, DeRham):
        V.basis(k)  # refuses what is no degree
        return V
    if not isinstance(V, CochainComplex):
        raise DataError(
            f"{what} a DeRham space or a complex, not {type(V).__name__}. Try dec.DeRham(mesh)."
        )
    if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 0 <= k <= V.dim:
        raise DataError(f"cochains on {V} have a degree from 0 to {V.dim}, not {k!r}.")
    return WeightedComplex(V)


class Splitting:
    """Hodge's decomposition in one degree, on arrays that cover the free unknowns of a space.

    A load is a linear function on forms, given by its values on the basis: M u for a form u.
    """

    def __init__(self, V: HodgeSpace, project: Projection) -> None:
        self.space, self.k, self.project = V, project.k, project

    def load(self, values: Array) -> Array:
        """The inner products of a form with the basis."""
        pair = self.space.pair
        return pair.restrict(self.k, self.project.mass @ pair.extend(self.k, values))

    def size(self, load: Array) -> float:
        """Roughly the norm of the form that has this load."""
        diagonal = self.space.pair.restrict(self.k, abs(self.project.mass.diagonal()))
        return float(np.sqrt(ratio(abs(load), diagonal) @ abs(load)))

    def solve(self, values: Array, below: Array | None, floor: float) -> tuple[Array, Array]:
        """u + dx and x, such that (u + dx, dv) = below(v). See `Projection`."""
        pair, k = self.space.pair, self.k
        load = None if below is None else pair.extend(k - 1, below)
        corrected, x = self.project.solve(pair.extend(k, values), load, floor)
        return pair.restrict(k, corrected), pair.restrict(k - 1, x)

    def exact(self, load: Array) -> tuple[Array, Array]:
        """The exact part dx of a load, and some x."""
        return self.solve(np.zeros(len(load)), self.space.boundary(self.k) @ load, self.size(load))

    def harmonic(self, load: Array) -> Array:
        """The harmonic part of a load."""
        from scipy.sparse.linalg import spsolve

        if not self.harmonics.shape[0] or not load.any():
            return np.zeros(len(load))
        moments = self.harmonics.conj(copy=False) @ load
        return np.asarray(np.atleast_1d(spsolve(self.gram, moments)) @ self.harmonics)

    def with_codifferential(self, values: Array, below: Array | None, floor: float = 0) -> Array:
        """The form with the same d and no harmonic part, whose codifferential has a given load."""
        corrected = self.solve(values, below, floor)[0]
        return np.asarray(corrected - self.harmonic(self.load(corrected)))

    @cached_property
    def harmonics(self) -> Sparse:
        """The harmonic forms as rows: the integer cocycles, less their exact parts."""
        V, k = self.space, self.k
        if isinstance(V, DeRham) and V.phase is not None:
            Z = self._on_whole(V.cocycles(k))
        else:
            H = homology(V.mesh, V.essential) if isinstance(V, DeRham) else homology(V.complex)
            Z = stack(H.cocycles(k), V.pair.whole.size(k)).astype(float)
        if k and Z.shape[0]:
            rows = (self.project(Z[[i]].toarray()[0])[None] for i in range(Z.shape[0]))
            Z = sparse.csr_array(sparse.vstack([sparse.csr_array(row) for row in rows]))
        return sparse.csr_array(Z[:, V.pair.kept(k)])

    @cached_property
    def gram(self) -> sparse.csc_array:
        """The inner products of the harmonic forms."""
        return sparse.csc_array(gram(self._on_whole(self.harmonics), self.project.mass))

    def _on_whole(self, rows: Sparse) -> Sparse:
        kept, shape = self.space.pair.kept(self.k), (rows.shape[0], self.project.mass.shape[0])
        return sparse.csr_array((rows.data, kept[rows.indices], rows.indptr), shape)


def splitting(V: HodgeSpace, k: int, weight: FieldLike, settings: Settings) -> Splitting:
    """The splitting of a space's k-forms. The space keeps it for the next call."""
    project, key = projection(V, k, weight, settings), ("splitting", k, weight is None)
    kept: Splitting | None = V.setups.get(key)
    if kept is None or kept.project is not project:
        kept = V.setups[key] = Splitting(V, project)
    return kept


def load_of(V: HodgeSpace, k: int, f: FieldLike) -> Array:
    """The load of a field or a k-form. One of the space needs no orientation, as a field would."""
    if isinstance(f, Form) and isinstance(V, DeRham) and V.is_same(f.space):
        return np.asarray(V.distributed_mass(k) @ f.values)
    return V.load(k, f)


def length(V: HodgeSpace) -> float:
    """A bound, up to a small factor, on the ratio of a coexact form's norm to its derivative's."""
    if not isinstance(V, DeRham):
        return 1.0
    mesh = V.mesh
    if mesh.has_coordinates:
        return mesh.extent
    return float(mesh.volumes().sum() ** (1 / mesh.dim))


def star_name(V: HodgeSpace, k: int) -> str:
    """What messages call the inner product of a degree."""
    return name_of(V.stars[k]) if isinstance(V, DeRham) else "diagonal"
