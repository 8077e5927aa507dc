"""A residual as a function of one vector, which holds the free coefficients of all unknowns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from scipy import linalg, sparse

from dec.arrays.tables import Array, Sparse
from dec.errors import DataError, SingularError, SolverError, counted
from dec.forms.derham import Form
from dec.forms.fields.coefficients import Coefficient
from dec.forms.metrics import own_cells
from dec.forms.terms import Argument, Term
from dec.parallel import mpi
from dec.parallel.matrices import summed
from dec.solvers import Settings
from dec.systems.blocks import Block
from dec.systems.regular import RegularSystem
from dec.weak import analysis, norms
from dec.weak.derivatives import substituted
from dec.weak.integrals import Integral, Unknowns, Values, as_arguments, leaf, stacked


class Layout:
    """Some unknowns, one after another, with the forms that they are held orthogonal to."""

    def __init__(self, unknowns: Unknowns, orthogonal: Values) -> None:
        self.arguments, self.is_single = as_arguments(unknowns), isinstance(unknowns, Term)
        self.mesh = self.arguments[0].space.mesh
        self.cells = own_cells(self.mesh) if mpi.count() > 1 else None
        self.ends = np.cumsum([a.space.size(a.k) for a in self.arguments])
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
        self.constraints: Array = linalg.block_diag(*free)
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

    def split(self, x: Array) -> list[Array]:
        return np.split(x, self.ends[:-1])

    def liftings(self, essential: Values) -> list[Form | None]:
        """For each unknown, a form with the given trace and nothing else."""
        found: list[Form | None] = [None] * len(self.arguments)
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
            found[i] = lifting
        return found

    def forms(self, x: Array, liftings: Sequence[Form | None]) -> list[Form]:
        return [
            a.space.form(a.k, part)
            if g is None
            else g + g.space.form(a.k, a.space.pair.extend(a.k, part))
            for a, part, g in zip(self.arguments, self.split(x), liftings, strict=True)
        ]

    def values(self, x: Array, liftings: Sequence[Form | None]) -> Values:
        forms = self.forms(x, liftings)
        return {leaf("unknown", a): u for a, u in zip(self.arguments, forms, strict=True)}

    def result(self, x: Array, liftings: Sequence[Form | None]) -> Any:
        """One form for one unknown, and a tuple for a list."""
        forms = self.forms(x, liftings)
        return forms[0] if self.is_single else tuple(forms)

    def start(self, given: Any, liftings: Sequence[Form | None]) -> Array:
        """The nearest vector to some forms or fields that meets the constraints."""
        if not isinstance(given, Mapping | None):
            parts = [given] if self.is_single else given
            if not isinstance(parts, list | tuple) or len(parts) != len(self.arguments):
                raise DataError(
                    "start needs a form or a field for each unknown, or a dict by unknown."
                )
            given = {leaf("unknown", a): f for a, f in zip(self.arguments, parts, strict=True)}
        blocks = self.split(np.zeros(self.ends[-1]))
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
        misses = [
            rows @ u.coefficients
            for rows, u in zip(self._loads, self.forms(x, liftings), strict=True)
        ]
        sizes = np.linalg.norm(C, axis=1)
        return np.asarray(
            x - np.linalg.lstsq(C / sizes[:, None], np.concatenate(misses) / sizes)[0]
        )

    def residual(self, F: Integral, values: Values) -> Array:
        return summed_up(lambda: F.at(values).residual(self.arguments, self.cells))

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


def summed_up(share: Any) -> Array:
    """The sum of an array that each rank finds for its own cells."""
    with mpi.together("assemble a weak form"):
        found: Array = share()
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


class Linearisation:
    """The derivative of a residual at some values, set up for solves.

    Where complex unknowns are conjugated, it is linear over the real numbers only. It then acts on
    their real and imaginary parts.
    """

    def __init__(
        self,
        F: Integral,
        layout: Layout,
        values: Values,
        settings: Settings,
        preconditioner: Integral | None = None,
        is_complex: bool = False,
    ) -> None:
        self._F, self._layout, self._settings, unknowns = F, layout, settings, layout.arguments
        self._table = table = F.linearised(unknowns, unknowns, values)
        A, C = layout.matrix(table), layout.constraints
        if preconditioner is None:
            weights = zip(unknowns, *norms.weights(table, layout.mesh), strict=True)
            blocks = [norms.inner_product(*item, layout.cells) for item in weights]
        else:
            blocks = norms.given_blocks(preconditioner, unknowns, values, layout.cells)

        parts = (part for row in table for block in row for part in block.parts)
        self.is_holomorphic = all(analysis.is_holomorphic(part.term) for part in parts)
        self.is_split = not self.is_holomorphic and (
            is_complex or any(mpi.gathered(np.iscomplexobj(A)))
        )
        if self.is_split:
            if any(a.space.is_complex for a in unknowns):
                raise DataError(
                    f"{F} conjugates an unknown, which a space with a phase does not allow. Put "
                    "the unknown first in inner, and the test form second."
                )
            B = layout.matrix(F.linearised(unknowns, unknowns, values, 1j))
            A = stacked([[A.real, B.real], [A.imag, B.imag]])
            C, blocks = np.block([[C.real, -C.imag], [C.imag, C.real]]), blocks * 2
        self.matrix, self._blocks, self.constraints = A, blocks, C
        self.system = RegularSystem(A, blocks, settings, C)

    @property
    def scale(self) -> Array:
        """Makes a residual free of units as a factor, and the unknowns as a divisor."""
        return self.system.scale[: self._layout.ends[-1]]

    def flat(self, x: Array) -> Array:
        """A vector as the matrix takes it."""
        return np.r_[x.real, x.imag] if self.is_split else x

    def joined(self, x: Array) -> Array:
        """The reverse of `flat`."""
        return x[: len(x) // 2] + 1j * x[len(x) // 2 :] if self.is_split else x

    def solve(self, b: Array, system: RegularSystem | None = None) -> tuple[Array, Array]:
        """The change of the unknowns, and the multipliers of the constraints."""
        x, λ = (system or self.system).solve(self.flat(b))
        return self.joined(x), self.joined(λ)

    @cached_property
    def uniform(self) -> list[Block]:
        """Inner products that do not degenerate where the derivative does."""
        layout = self._layout
        return norms.uniform_blocks(self._table, layout.arguments, layout.cells) * (
            1 + self.is_split
        )

    def size(self, x: Array) -> float:
        """Roughly the norm in those."""
        diagonal = np.concatenate([summed(block.matrix).diagonal().real for block in self.uniform])
        return float(np.linalg.norm(np.sqrt(diagonal) * self.flat(x)))

    def damped(self, weight: float) -> RegularSystem:
        """The system with a multiple of those inner products added."""
        N = sparse.block_diag([block.matrix for block in self.uniform], format="csr")
        return RegularSystem(
            sparse.csr_array(self.matrix + weight * N),
            self.uniform,
            self._settings,
            self.constraints,
        )

    def require_regular(self) -> None:
        """Refuse a singular system, and name the cause where it is found."""
        try:
            self.system.require_regular()
        except SolverError as error:
            cause = self._harmonic_cause() or self._exact_cause()
            if not cause and not isinstance(error, SingularError):
                raise
            cause = cause or (
                "Look for a missing boundary condition or term, a region with no equation, spaces "
                "that make no stable pair, or a frequency that is an eigenvalue."
            )
            raise SingularError(
                f"the system {self._F} is singular, so it has no one solution. {cause}"
            ) from None

    def _embedded(self, i: int, rows: Array) -> Array:
        start = self._layout.ends[i] - rows.shape[1]
        return np.pad(rows, ((0, 0), (start, self.matrix.shape[0] - self._layout.ends[i])))

    def _exact_cause(self) -> str:
        for i, a in enumerate(self._layout.arguments):
            x = a.space.d(a.k - 1) @ np.random.default_rng(0).normal(size=a.space.size(a.k - 1))
            x, scale = self._embedded(i, x[None])[0], self.system.scale
            if np.linalg.norm(scale * mpi.total(self.matrix @ x)) < 1e-11 * np.linalg.norm(
                x / scale
            ):
                return (
                    f"Adding an exact form to {a.name} changes nothing. Fix that gauge with a "
                    f"multiplier p of degree {a.k - 1}, or add a term inner({a.name}, "
                    f"{a.test_name})."
                )
        return ""

    def _harmonic_cause(self) -> str:
        """Harmonic forms are the cause if the system is regular once they are held."""
        loads = {}
        for i, a in enumerate(self._layout.arguments):
            if 0 < a.space.betti[a.k] <= 50:
                loads[i] = (
                    a.space.distributed_mass(a.k) @ a.space.cocycles(a.k).T.toarray()
                ).T.conj()
        for chosen in (c for count in range(len(loads)) for c in combinations(loads, count + 1)):
            C = np.vstack([self.constraints, *(self._embedded(i, loads[i]) for i in chosen)])
            try:
                RegularSystem(self.matrix, self._blocks, self._settings, C).require_regular()
            except SolverError:
                continue
            unknowns = [self._layout.arguments[i] for i in chosen]
            found = " and ".join(
                f"{counted(a.space.betti[a.k], f'harmonic {a.k}-form')} of {a.name}"
                for a in unknowns
            )
            remedy = ", ".join(f"{a.name}: topology.harmonic_forms(V, {a.k})" for a in unknowns)
            return (
                f"It leaves {found} free. Give orthogonal={{{remedy}}}, or an essential condition."
            )
        return ""
