"""Numbers, vectors and matrices from integrands that are linear in their test and trial forms."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from dec.arrays.tables import BLOCK, Array, Sparse, scattered
from dec.elements.quadrature import rule
from dec.errors import DataError
from dec.forms.assembly.dofmap import Basis
from dec.forms.assembly.sparsity import SparsityPattern
from dec.forms.terms import Argument, Term
from dec.weak.derivatives import expanded
from dec.weak.evaluation import Evaluation, Jet, Scalar, Slot, pushforward, tabulated
from dec.weak.places import Place, Side, sides


class NotFiniteError(DataError):
    """An integrand is infinite or has no value at some point."""


class Integrand(NamedTuple):
    """A term, with the degree of its quadrature rule."""

    term: Term
    degree: int


def value_by_cell(place: Place, integrands: Sequence[Integrand]) -> Array:
    """The integral over each cell. An inner facet gives half of its own to each side."""
    total = np.zeros(len(place.mesh.cells))
    for cells, local in _local(place, integrands, None, None):
        total = scattered(total, cells, np.broadcast_to(local[:, 0, 0] / len(cells), cells.shape))
    return total


def vector(place: Place, integrands: Sequence[Integrand], test: Argument) -> Array:
    """The integral for each test form that is not essential."""
    total = np.zeros(test.basis.size)
    for cells, local in _local(place, integrands, test.basis, None):
        total = scattered(total, np.hstack([*test.basis.dofmap[cells]]), local)
    return np.asarray(test.space.pair.restrict(test.k, total))


def matrix(
    place: Place, integrands: Sequence[Integrand], test: Argument, trial: Argument
) -> Sparse:
    """The integral for each pair of a test form and a trial form that are not essential."""
    rows = _numbers(place, test)
    columns = rows if trial is test else _numbers(place, trial)
    faces, shape = test.basis.element.faces, (test.space.size(test.k), trial.space.size(trial.k))
    labels = (faces + (faces.max() + 1) * np.arange(len(place.cells))[:, None]).ravel()
    pattern = SparsityPattern(rows, columns, shape, labels)
    return pattern.sum(local for _, local in _local(place, integrands, test.basis, trial.basis))


def batches(place: Place, test: Argument) -> list[Place]:
    """Inner facets in parts. So many share a vertex that one pattern would dwarf its matrix."""
    if len(place.cells) == 1 or place.faces is None:
        return [place]
    count, most = place.cells.shape[1], max(test.basis.size // (2 * test.basis.element.size), 500)
    parts = (slice(start, start + most) for start in range(0, count, most))
    return [Place(place.mesh, place.cells[:, part], place.faces[:, part]) for part in parts]


def _numbers(place: Place, argument: Argument) -> Array:
    """The forms of both sides, numbered among the free ones. The others lie just past those."""
    table, essential = argument.basis.dofmap, argument.space.pair.mask(argument.k)
    if essential.any():
        table = np.where(essential, np.sum(~essential), np.cumsum(~essential) - 1).astype(
            table.dtype
        )[table]
    return np.hstack([table.take(cells, axis=0) for cells in place.cells])


def _local(
    place: Place, integrands: Sequence[Integrand], test: Basis | None, trial: Basis | None
) -> Iterator[tuple[Array, Array]]:
    """The cells of each block, with their matrices (N, test forms, trial forms) over both sides."""
    mesh, count = place.mesh, place.cells.shape[1]
    height, width = (len(place.cells) * b.element.size if b else 1 for b in (test, trial))
    points = max(len(rule(mesh.dim - (place.faces is not None), i.degree)[1]) for i in integrands)
    cost = max(points * (4 if max(height, width) < 12 else min(height, width) + 4), height * width)
    # A block is a small share of the mesh, and so takes less memory than the matrix.
    cost = max(cost, BLOCK // max(256, count // 32))
    terms, tensors = [expanded(term) for term, _ in integrands], dict[Any, Array]()
    for cells, faces in place.blocks(cost):
        total = None
        for term, (given, degree) in zip(terms, integrands, strict=True):
            at, weights = sides(mesh, cells, faces, degree)
            with np.errstate(all="ignore"):
                scalar, measures = density(term, at)
                local = _Contraction(at, weights, (test, trial), tensors)(scalar, measures)
                is_finite = np.isfinite(local.sum())
            if not is_finite:
                wrong = np.isfinite(local).all(axis=(1, 2)).argmin()
                raise NotFiniteError(
                    f"{given} is not finite near {at[0].samples.place(int(wrong), 0)}. Look for a "
                    "division by zero, or a root or logarithm of a negative number. Unknowns begin "
                    "at zero, unless they get a start."
                )
            total = local if total is None else total + local
        assert total is not None
        yield cells, total


def density(term: Term, at: list[Side]) -> tuple[Scalar, Array]:
    """The one component that is integrated, and the measures, which for a form have a sign."""
    measures = at[0].samples.measures
    return Evaluation(at)(term)[-1], measures * at[0].orientation if term.degree else measures


class _Contraction:
    """Takes an integrand's coefficients to the reference simplex, and sums them with its tables.

    Where they are constant on a cell, the sum over the points is done once for all cells.
    """

    def __init__(
        self,
        at: list[Side],
        weights: Array,
        bases: tuple[Basis | None, Basis | None],
        tensors: dict[Any, Array],
    ) -> None:
        self._at, self._weights, self._bases, self._tensors = at, weights, bases, tensors
        self._pushforwards: dict[Any, Array] = {}

    def __call__(self, scalar: Scalar, measures: Array) -> Array:
        sizes = [basis.element.size if basis else 1 for basis in self._bases]
        counts = [len(self._at) if basis else 1 for basis in self._bases]
        found: dict[tuple[int, int], Array] = {}
        for jets, C in self._coefficients(scalar, measures).items():
            key = (jets[0].side if jets[0] else 0, jets[1].side if jets[1] else 0)
            local = self._summed(jets, C).reshape(-1, *sizes)
            found[key] = found[key] + local if key in found else local

        zero = np.broadcast_to(0.0, (len(measures), *sizes))
        table = [
            [self._phased(found.get((i, j), zero), i, j) for j in range(counts[1])]
            for i in range(counts[0])
        ]
        return table[0][0] if counts == [1, 1] else np.block(table)

    def _coefficients(self, scalar: Scalar, measures: Array) -> dict[tuple[Jet | None, ...], Array]:
        """For each pair of jets, the array (Q, test components, trial components, N)."""
        halves: dict[tuple[Slot, Jet | None], Array] = {}
        for (test, trial), c in scalar.items():
            key, half = (
                (test, trial[0] if trial else None),
                np.atleast_2d(c)[:, None] * self._column(1, trial),
            )
            halves[key] = halves[key] + half if key in halves else half
        found: dict[tuple[Jet | None, ...], Array] = {}
        for (test, jet), half in halves.items():
            jets, C = (
                (test[0] if test else None, jet),
                (measures * self._column(0, test))[:, None] * half[:, None],
            )
            found[jets] = found[jets] + C if jets in found else C
        return found

    def _column(self, role: int, slot: Slot) -> Array:
        basis = self._bases[role]
        if slot is None or basis is None:
            return np.ones((1, 1))
        jet, component, axes = slot
        if (key := (jet.side, basis.k + jet.has_d, axes)) not in self._pushforwards:
            self._pushforwards[key] = pushforward(self._at[jet.side], *key[1:])
        return np.asarray(self._pushforwards[key][component])

    def _table(self, role: int, jet: Jet | None) -> Array:
        if jet is None or (basis := self._bases[role]) is None:
            return np.ones((len(self._weights), 1, 1))
        λ = self._at[jet.side].samples.barycentric
        if (key := (role, jet, λ.tobytes())) not in self._tensors:
            self._tensors[key] = tabulated(basis.element, jet, λ)
        return self._tensors[key]

    def _summed(self, jets: tuple[Jet | None, ...], C: Array) -> Array:
        (ψ, φ), is_constant = (self._table(*item) for item in enumerate(jets)), len(C) == 1
        if is_constant or ψ.size * φ[0].size <= BLOCK // 4:
            points = (side.samples.barycentric.tobytes() for side in self._at)
            if (key := (*points, jets, is_constant)) not in self._tensors:
                formula = "q,qia,qjb->" + "q" * (not is_constant) + "abij"
                self._tensors[key] = np.einsum(formula, self._weights, ψ, φ, optimize=True).reshape(
                    C[..., 0].size, -1
                )
            return np.asarray(C.reshape(-1, C.shape[-1]).T @ self._tensors[key])
        half = (self._weights[:, None, None] * φ)[:, None] @ C
        return np.tensordot(ψ, half, ((0, 2), (0, 1))).transpose(2, 0, 1)

    def _phased(self, local: Array, test_side: int, trial_side: int) -> Array:
        test, trial = self._bases
        if test and test.phases is not None:
            local = self._at[test_side].factors(test).conj()[:, :, None] * local
        if trial and trial.phases is not None:
            local = local * self._at[trial_side].factors(trial)[:, None]
        return local
