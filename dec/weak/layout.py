"""The unknowns of a system as one vector, which holds the free coefficients of them all."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from dec.arrays.tables import Array, Sparse
from dec.errors import DataError
from dec.forms.derham import Form
from dec.forms.fields.coefficients import Coefficient
from dec.forms.metrics import own_cells
from dec.forms.terms import Argument, Term
from dec.parallel import mpi
from dec.weak.derivatives import substituted
from dec.weak.integrals import Integral, Unknowns, Values, as_arguments, leaf, stacked


class Layout:
    """Some unknowns, one after another, with the forms that they are held orthogonal to."""

    def __init__(self, unknowns: Unknowns, orthogonal: Values) -> None:
        from scipy.linalg import block_diag

        self.arguments, self.is_single = as_arguments(unknowns), isinstance(unknowns, Term)
        self.mesh = self.arguments[0].space.mesh
        self.cells = own_cells(self.mesh) if mpi.count() > 1 else None
        self.ends = np.cumsum([a.space.size(a.k) for a in self.arguments])
        self._liftings: list[Form | None] = [None] * len(self.arguments)
        self._loads = [np.zeros((0, a.basis.size)) for a in self.arguments]
        for i, given in self.by_unknown(orthogonal, "orthogonal").items():
            a = self.arguments[i]
            rows = [
                _load(a, f).conj() for f in (given if isinstance(given, list | tuple) else [given])
            ]
            self._loads[i] = np.reshape(rows, (len(rows), a.basis.size))
        free = (
            C[:, a.space.pair.kept(a.k)] for a, C in zip(self.arguments, self._loads, strict=True)
        )
        self.constraints: Array = block_diag(*free)
        sizes = np.linalg.norm(self.constraints, axis=1, keepdims=True)
        if len(sizes) and (
            not sizes.all() or np.linalg.matrix_rank(self.constraints / sizes, 1e-9) < len(sizes)
        ):
            raise DataError(
                "the forms in `orthogonal` are not independent. Leave out the others' sums and "
                "zeros."
            )

    def by_unknown(self, given: Values, name: str) -> dict[int, Any]:
        """A dict by unknown, with their places as its keys."""
        keys = [*given] if isinstance(given, Mapping) else [] if given is None else [None]
        places = {a: i for i, a in enumerate(self.arguments)}
        if not all(
            isinstance(u, Term) and u.operation == "unknown" and u.data in places for u in keys
        ):
            names = ", ".join(f"{a.name}: …" for a in self.arguments)
            raise DataError(
                f"{name} is a dict by unknown, as in {{{names}}}, not {repr(given)[:80]}.",
                key=[name],
            )
        return {places[u.data]: value for u, value in (given or {}).items()}

    def require_own(self, F: Any, what: str, is_tested: bool = True) -> None:
        """Refuse what is no integral of these unknowns and their test forms."""
        if not isinstance(F, Integral):
            raise DataError(f"{what} must be an integral, not {repr(F)[:80]}. See weak.integral.")
        for a in F.arguments("unknown") + F.arguments("test"):
            if a not in self.arguments:
                raise DataError(
                    f"{F} holds {a.name} or its test form, but {a.name} is not among the unknowns. "
                    "Add it to their list, or put a known form in its place."
                )
        if is_tested and not F.arguments("test"):
            raise DataError(f"{what} {F} holds no test form. For an energy, use minimize.")

    def with_traces(self, essential: Values) -> Self:
        """The layout in which the unknowns have given traces, and not zero."""
        other = copy(self)
        other._liftings = [None] * len(self.arguments)
        for i, data in self.by_unknown(essential, "essential").items():
            a = self.arguments[i]
            if isinstance(data, Coefficient) and not data.pieces:
                continue
            named = a.space.mesh.facets(list(data)) if isinstance(data, Mapping) else []
            is_held = a.space.pair.mask(a.k).any() and np.isin(named, a.space.essential).all()
            lifting = a.space.lifting(a.k, data) if is_held else None
            if lifting is None or a.space.pair.restrict(a.k, lifting.values).any():
                raise DataError(
                    f"{a.name} is given a trace where its space has no essential condition. Name "
                    "that part of the boundary in dec.DeRham(mesh, essential=…).",
                    key=["essential"],
                )
            other._liftings[i] = lifting
        return other

    def forms(self, x: Array) -> list[Form]:
        found = []
        for a, part, g in zip(
            self.arguments, np.split(x, self.ends[:-1]), self._liftings, strict=True
        ):
            u = a.space.form(a.k, part)
            found.append(u if g is None else g + g.space.form(a.k, u.coefficients))
        return found

    def values(self, x: Array) -> dict[Term, Form]:
        return {leaf("unknown", a): u for a, u in zip(self.arguments, self.forms(x), strict=True)}

    def result(self, x: Array) -> Any:
        """One form for one unknown, and a tuple for a list."""
        return self.forms(x)[0] if self.is_single else tuple(self.forms(x))

    def start(self, given: Any) -> Array:
        """The nearest vector to some forms or fields that meets the constraints."""
        if not isinstance(given, Mapping | None):
            parts = [given] if self.is_single else given
            if not isinstance(parts, list | tuple) or len(parts) != len(self.arguments):
                raise DataError(
                    "start needs a form or a field for each unknown, or a dict by unknown."
                )
            given = {leaf("unknown", a): f for a, f in zip(self.arguments, parts, strict=True)}
        blocks = [np.zeros(a.space.size(a.k)) for a in self.arguments]
        for i, f in self.by_unknown(given, "start").items():
            V, k = self.arguments[i].space, self.arguments[i].k
            is_own = (
                isinstance(f, Form)
                and f.degree == k
                and V.unconstrained.is_same(f.space.unconstrained)
            )
            blocks[i] = V.pair.restrict(k, f.coefficients) if is_own else V.moments(k, f)
        x, C = np.concatenate(blocks), self.constraints
        if not len(C):
            return x
        misses = [A @ u.coefficients for A, u in zip(self._loads, self.forms(x), strict=True)]
        sizes = np.linalg.norm(C, axis=1)
        return np.asarray(
            x - np.linalg.lstsq(C / sizes[:, None], np.concatenate(misses) / sizes)[0]
        )

    def residual(self, F: Integral, x: Array) -> Array:
        return _summed(lambda: F.at(self.values(x)).residual(self.arguments, self.cells))

    def by_cell(self, energy: Integral, x: Array) -> Array:
        return _summed(lambda: energy.at(self.values(x)).shares(self.cells))

    def matrix(self, table: list[list[Integral]]) -> Sparse:
        """This rank's share of the matrix with the blocks of `Integral.linearised`."""
        with mpi.together("assemble a weak form"):
            pairs = zip(self.arguments, table, strict=True)
            return stacked(
                [
                    [J.share(i, j, self.cells) for j, J in zip(self.arguments, row, strict=True)]
                    for i, row in pairs
                ]
            )


def _summed(share: Callable[[], Array]) -> Array:
    """The sum of an array that each rank finds for its own cells."""
    with mpi.together("assemble a weak form"):
        found = share()
    return mpi.total(found.astype(complex) if any(mpi.gathered(np.iscomplexobj(found))) else found)


def _load(a: Argument, f: Any) -> Array:
    if isinstance(f, Form) and f.degree != a.k:
        raise DataError(f"{a.name} has the degree {a.k}, and cannot be orthogonal to {f!r}.")
    W = a.space.unconstrained
    if isinstance(f, Integral):
        if f.arguments("test") != [a] or f.arguments("unknown"):
            raise DataError(
                f"in `orthogonal`, {f} must hold the test form {a.test_name}, and no other or "
                "unknown."
            )
        whole = replace(a, space=W)
        return f.mapped(lambda term: substituted(term, {("test", a): leaf("test", whole)})).vector()
    if isinstance(f, Form) and W.is_same(f.space.unconstrained):
        return np.asarray(W.distributed_mass(a.k) @ f.coefficients)
    return np.asarray(W.load(a.k, f))
