"""The values of a term at quadrature points.

A term may be linear in a test form and in a trial form. Each of its components is then a sum of
coefficients, each times one component of either or of a derivative. Only those that occur are kept.
"""

from collections.abc import Iterable
from functools import cache, reduce
from math import comb
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dec.algebra.exterior import minors, wedge_table
from dec.arrays.tables import Array, frozen, inexact
from dec.elements.element import Element
from dec.elements.polynomials import Polynomials, complete_basis
from dec.elements.quadrature import rule
from dec.errors import DataError
from dec.forms.fields.samples import QuadraturePoints
from dec.forms.terms import BILINEAR, Field, Term
from dec.weak.places import Side

_FITTED = 6
"""A field that is no polynomial is differentiated as the nearest one of this degree."""


class Jet(NamedTuple):
    """The basis forms of one side, or their d, with some further partial derivatives."""

    side: int
    has_d: bool
    partials: int


Slot: TypeAlias = tuple[Jet, int, tuple[int, ...]] | None
"""One component of a jet, with the axes of its partial derivatives."""

Scalar: TypeAlias = dict[tuple[Slot, Slot], Any]
"""Coefficients by the slots of the test form and the trial form: numbers, or arrays (Q, N)."""

Value: TypeAlias = list[Scalar]

PLAIN: tuple[Slot, Slot] = None, None


@cache
def _polynomials(element: Element, has_d: bool, partials: int) -> Polynomials:
    """The reference components of a jet, as 0-forms: by form, then component, then axes."""
    forms = element.basis.d() if has_d and element.basis.degree else element.basis
    return _differentiated(forms, partials)


def _differentiated(forms: Polynomials, times: int) -> Polynomials:
    for step in range(times + 1):
        table = forms.coefficients.swapaxes(1, 2)
        forms = Polynomials(forms.n, 0, forms.degree, table.reshape(-1, table.shape[2], 1))
        if step < times:
            forms = forms.elevated(max(forms.degree, 1)).d()
    return forms


def tabulated(element: Element, jet: Jet, λ: Array) -> Array:
    """The reference components of a jet at points: (Q, forms, components)."""
    return _polynomials(element, jet.has_d, jet.partials)(λ).reshape(len(λ), element.size, -1)


def pushforward(side: Side, k: int, axes: tuple[int, ...]) -> Array:
    """From the reference components of a k-form's jet to those in the frame: (C, reference, N)."""
    T = minors(side.gradients, k).T
    for axis in axes:
        T = (T[:, :, None] * side.gradients.T[axis]).reshape(len(T), -1, T.shape[2])
    return T


@cache
def _fit(n: int, degree: int) -> tuple[Array, Polynomials, Array]:
    """Points, polynomials, and the matrix that fits the second to values at the first."""
    (points, weights), basis = rule(n, 2 * degree), complete_basis(n, 0, degree)
    root = np.sqrt(weights)
    return points, basis, frozen(np.linalg.pinv(root[:, None] * basis(points)[:, :, 0]) * root)


@cache
def _signs(operation: str, n: int, k: int, j: int) -> list[tuple[int, int, int, int]]:
    """The entries (I, J, L, sign) by which components I and J of two factors give component L."""
    if operation == "inner":
        return [(i, i, 0, 1) for i in range(size(n, k))] if k == j else []
    if min(k, j) < 0 or (operation == "interior" and j == 0):
        return []
    table = (
        wedge_table(n, 1, j - 1).swapaxes(1, 2) if operation == "interior" else wedge_table(n, k, j)
    )
    return [(a, b, c, int(table[a, b, c])) for a, b, c in np.argwhere(table).tolist()]


def size(n: int, k: int) -> int:
    """The number of components of a k-form."""
    return comb(n, k) if k >= 0 else 0


def _add(total: Scalar, terms: Iterable[tuple[tuple[Slot, Slot], Any]], sign: int = 1) -> None:
    for slots, c in terms:
        if slots in total:
            total[slots] = total[slots] + c if sign > 0 else total[slots] - c
        else:
            total[slots] = c if sign > 0 else -c


def _is_one(c: Any) -> bool:
    return isinstance(c, float) and c == 1


def _product(a: Scalar, b: Scalar) -> Iterable[tuple[tuple[Slot, Slot], Any]]:
    for (test, trial), x in a.items():
        for slots, y in b.items():
            c = y if _is_one(x) else x if _is_one(y) else x * y
            yield (test or slots[0], trial or slots[1]), c


def _mapped(value: Value, function: Any) -> Value:
    return [{slots: function(c) for slots, c in scalar.items()} for scalar in value]


class Evaluation:
    """Terms on one block of cells or facets. A term that occurs twice is evaluated once."""

    def __init__(self, sides: list[Side]) -> None:
        self.sides, self.n = sides, sides[0].samples.mesh.dim
        self._known: dict[tuple[Term, int | None], Value] = {}

    def __call__(self, term: Term, side: int | None = None) -> Value:
        """The components of an `expanded` term, on one side or where no side has been chosen."""
        if (term, side) not in self._known:
            self._known[term, side] = self._value(term, side)
        return self._known[term, side]

    def _value(self, term: Term, side: int | None) -> Value:
        operands, n, count = term.operands, self.n, size(self.n, term.degree)
        result: Value = [{} for _ in range(count)]
        match term.operation:
            case _ if not count or term.is_zero or term.operation == "zero":
                pass
            case "number":
                result[0][PLAIN] = term.data
            case "normal" | "axis":
                result[term.data or 0][PLAIN] = 1.0
            case "sum":
                for operand in operands:
                    for total, scalar in zip(result, self(operand, side), strict=False):
                        _add(total, scalar.items())
            case operation if operation in BILINEAR:
                self._multiply(result, term, *(self(operand, side) for operand in operands))
            case "star":
                orientation = self.sides[side or 0].orientation[None]
                for i, j, _, sign in _signs("wedge", n, operands[0].degree, term.degree):
                    [result[j]] = _mapped(
                        [self(operands[0], side)[i]], (sign * orientation).__mul__
                    )
            case "trace":  # the components that hold the normal come first
                first = size(n - 1, term.degree - 1)
                result[first:] = self(operands[0], side)[first:]
            case "plus" | "minus" | "jump" | "mean":
                return self._sided(term)
            case "conj" | "real":
                return _mapped(self(operands[0], side), getattr(np, term.operation))
            case "where":
                holds = np.asarray(self(operands[0], side)[0].get(PLAIN, 0) != 0)
                yes, no = (result if t.is_zero else self(t, side) for t in operands[1:])
                return [
                    {
                        slots: np.where(holds, a.get(slots, 0.0), b.get(slots, 0.0))
                        for slots in a | b
                    }
                    for a, b in zip(yes, no, strict=True)
                ]
            case "function" | "power" | "abs":
                result[0][PLAIN] = self._applied(term, side)
            case _:
                return self._of_leaf(term, side)
        return result

    def _multiply(self, result: Value, term: Term, a: Value, b: Value) -> None:
        operation, (k, j) = term.operation, (operand.degree for operand in term.operands)
        if operation == "inner":
            b = _mapped(b, lambda c: c.conjugate() if np.iscomplexobj(c) else c)
        if operation == "weighted" and len(a) > 1:
            signs = [(len(b) * row + i, i, row, 1) for row in range(len(b)) for i in range(len(b))]
        else:
            signs = _signs(operation, self.n, k, j)
        for first, second, component, sign in signs:
            _add(result[component], _product(a[first], b[second]), sign)

    def _applied(self, term: Term, side: int | None) -> Array:
        if term.operation == "abs":
            parts = (abs(scalar.get(PLAIN, 0.0)) for scalar in self(term.operands[0], side))
            return np.asarray(reduce(np.hypot, parts, 0.0))
        values = [np.atleast_2d(self(t, side)[0].get(PLAIN, 0.0)) for t in term.operands]
        if term.operation == "power":
            return np.asarray(values[0] ** (values[1].item() if values[1].size == 1 else values[1]))
        found = np.asarray(term.data.evaluate(*values))
        if found.dtype.kind not in "biufc" or found.shape not in ((), np.broadcast(*values).shape):
            raise DataError(
                f"the function in {term} must give a number for each entry of an array, but for "
                f"the shape {values[0].shape} it gave {found.dtype} of the shape {found.shape}."
            )
        return inexact(found)

    def _sided(self, term: Term) -> Value:
        operand, operation = term.operands[0], term.operation
        if operation == "minus" and len(self.sides) == 1:
            raise DataError(
                f"{term} has no value on the boundary. Use jump or mean, or skeleton=True."
            )
        if operation in ("plus", "minus") or len(self.sides) == 1:
            return self(operand, int(operation == "minus"))
        result = [dict(scalar) for scalar in self(operand, 0)]
        for total, scalar in zip(result, self(operand, 1), strict=True):
            _add(total, scalar.items(), -1 if operation == "jump" else 1)
        return result if operation == "jump" else _mapped(result, lambda c: c / 2)

    def _of_leaf(self, term: Term, number: int | None) -> Value:
        """A form or a field, with d and partial derivatives round it."""
        leaf, axes, has_d = term, tuple[int, ...](), False
        while leaf.operands:
            axes += (leaf.data,) * (leaf.operation == "partial")
            leaf, has_d = leaf.operands[0], has_d or leaf.operation == "d"
        side, jet = self.sides[number or 0], Jet(number or 0, has_d, len(axes))
        if leaf.operation in ("test", "trial"):
            slots = ((jet, i, axes) for i in range(size(self.n, term.degree)))
            return [
                {(slot, None) if leaf.operation == "test" else (None, slot): 1.0} for slot in slots
            ]
        if leaf.operation == "known":
            basis, coefficients, _ = leaf.data
            local = coefficients[basis.dofmap[side.samples.cells]] * side.factors(basis)
            reference = tabulated(basis.element, jet, side.samples.barycentric).mT @ local.T
            components = np.einsum("irn,qrn->iqn", pushforward(side, term.degree, axes), reference)
        else:
            components = _of_field(leaf, side, axes)
            if (
                number is None
                and len(self.sides) == 2
                and not side.samples.mesh.is_full_dimensional
            ):
                # The two cells of a surface take different parts of one vector.
                components = (components + _of_field(leaf, self.sides[1], axes)) / 2
        return [{PLAIN: c} if c.size > 1 or c.any() else {} for c in components]


def _of_field(leaf: Term, side: Side, axes: tuple[int, ...]) -> Array:
    """The components of a field or a weight in the frame: (components, Q, N)."""
    field: Field = leaf.data
    at, proxy = side.samples, field.proxy
    values = _derivative(field, side, axes) if axes else _sampled(field, side, at)
    if values.ndim == 2:
        is_density = leaf.operation == "field" and proxy.k == at.mesh.dim > 0
        return (values.T * side.orientation if is_density else values.T)[None]
    P = proxy.on(np.eye(at.mesh.dim)[None] if side.frames is None else side.frames, at)
    if values.ndim == 4:
        values = P.mT[:, None] @ values @ P[:, None]
        return np.asarray(values.reshape(*values.shape[:2], -1).T)
    is_identity = side.frames is None and np.array_equal(P[0], np.eye(proxy.size))
    return values.T if is_identity else np.einsum("nsi,nqs->iqn", P, values)


def _sampled(field: Field, side: Side, at: QuadraturePoints) -> Array:
    """The values (N, Q, …), where a constant may have 1 for N or Q."""
    given = field.coefficient
    parts = [*given.parts(at, at.cells if given.dim == at.mesh.dim else side.facets)]
    if len(parts) == 1 and parts[0][0].all():
        return parts[0][1]
    shape = max((values.shape[2:] for _, values in parts), key=len, default=field.proxy.shape)
    points = max((values.shape[1] for _, values in parts), default=1)
    result = np.zeros(
        (len(at.cells), points, *shape), np.result_type(float, *(v for _, v in parts))
    )
    for inside, values in parts:
        is_scalar_weight = values.ndim < result.ndim
        result[inside] = values[..., None, None] * np.eye(shape[0]) if is_scalar_weight else values
    return result


def _derivative(field: Field, side: Side, axes: tuple[int, ...]) -> Array:
    at, degrees = side.samples, [piece.degree for piece in field.coefficient.pieces]
    if field.coefficient.dim < at.mesh.dim:
        raise DataError(f"{field.name} is given on patches, so it has no d. Give it on the cells.")
    points, basis, fit = _fit(
        at.mesh.dim, min(max(_FITTED if p is None else p for p in degrees), 8)
    )
    values = _sampled(field, side, QuadraturePoints(at.mesh, at.cells, points))
    values = np.broadcast_to(values, (len(at.cells), len(points), *values.shape[2:]))
    slopes = _differentiated(basis, len(axes))(at.barycentric).reshape(at.shape[1], len(basis), -1)
    T = pushforward(side, 0, axes)[0]
    return np.asarray(np.einsum("rn,qbr,bp,np...->nq...", T, slopes, fit, values, optimize=True))
