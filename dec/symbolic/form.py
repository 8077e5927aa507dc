"""Symbolic forms, and the exterior calculus on them."""

import numbers
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from types import MappingProxyType
from typing import Any, TypeAlias

import sympy

from dec.errors import DataError, require_choice
from dec.symbolic import expressions
from dec.symbolic.expressions import Expression, Space, Symbols, derivative, entries, expression

Index: TypeAlias = tuple[int, ...]


@dataclass(frozen=True, eq=False, init=False, repr=False)
class SymbolicForm:
    """The sum of `components[i, j, …]` dx_i∧dx_j∧…, in the Euclidean metric of its coordinates.

    `coordinates` is given as symbols or as a dimension, and a component as a number, a formula or a
    SymPy expression. Only ascending indices, and components that are not 0, are kept. Forms add and
    subtract, and `*` is the wedge product, in which a scalar is a 0-form.
    """

    degree: int
    coordinates: Symbols
    components: Mapping[Index, Expression]

    __array_ufunc__ = None  # lets a NumPy number on the left scale it

    def __init__(self, degree: int, coordinates: Space, components: Mapping[Index, Any]) -> None:
        X = expressions.coordinates(coordinates)
        if not isinstance(degree, numbers.Integral) or not isinstance(components, Mapping):
            raise DataError(
                "give a whole degree, the coordinates and a dict of components, as in "
                "SymbolicForm(2, 3, {(0, 1): 'z'}). For a list of components, use from_field."
            )
        for K in components:
            if not isinstance(K, tuple) or len(K) != degree or not {*K} <= {*range(len(X))}:
                raise DataError(
                    f"an index of a {degree}-form in {X} is a tuple of length {degree}, with "
                    f"numbers from 0 to {len(X) - 1}, not {K!r}."
                )
        kept = _collected((tuple(map(int, K)), expression(f, X)) for K, f in components.items())
        vars(self).update(degree=int(degree), coordinates=X, components=MappingProxyType(kept))

    @property
    def dim(self) -> int:
        """The number of coordinates."""
        return len(self.coordinates)

    def d(self) -> "SymbolicForm":
        """The exterior derivative."""
        X, terms = self.coordinates, self.components.items()
        return self._sum(
            self.degree + 1,
            (((i, *K), derivative(f, X, i)) for K, f in terms for i in {*range(self.dim)} - {*K}),
        )

    def wedge(self, other: Any) -> "SymbolicForm":
        """The exterior product with a form or a scalar."""
        β = self._partner(other)
        return self._sum(
            self.degree + β.degree,
            ((K + J, f * g) for K, f in self.components.items() for J, g in β.components.items()),
        )

    def star(self) -> "SymbolicForm":
        """The Hodge star, for which α∧⋆β = (α·β) dx∧dy∧…."""
        rest = {K: tuple(i for i in range(self.dim) if i not in K) for K in self.components}
        return self._sum(
            self.dim - self.degree,
            ((J, _sign(K + J) * self.components[K]) for K, J in rest.items()),
        )

    def codifferential(self) -> "SymbolicForm":
        """δ, the adjoint of d. On a 1-form it is minus the divergence."""
        return self.star().d().star().wedge(1 if self.dim * (self.degree + 1) % 2 else -1)

    def laplacian(self) -> "SymbolicForm":
        """The Hodge Laplacian dδ + δd, which is -Σ ∂²/∂x_i² on each component."""
        return self.codifferential().d() + self.d().codifferential()

    def interior(self, field: Any) -> "SymbolicForm":
        """The contraction with a vector field, given by its components or as a 1-form."""
        if isinstance(field, SymbolicForm) and self._partner(field).degree == 1:
            field = field.as_field()
        v = entries(field, self.dim, self.coordinates, f"a vector field in {self.coordinates}")
        return self._sum(
            self.degree - 1,
            (
                (K[:j] + K[j + 1 :], (-1) ** j * v[i] * f)
                for K, f in self.components.items()
                for j, i in enumerate(K)
            ),
        )

    def lie(self, field: Any) -> "SymbolicForm":
        """The Lie derivative along a vector field, by Cartan's formula."""
        return self.interior(field).d() + self.d().interior(field)

    def pullback(self, mapping: Any, coordinates: Space | None = None) -> "SymbolicForm":
        """The pullback by a map, given as this form's coordinates in terms of new `coordinates`.

        By default the new coordinates have the names of the old.
        """
        Y = expressions.coordinates(self.coordinates if coordinates is None else coordinates)
        φ = entries(mapping, self.dim, Y, f"a map into {self.coordinates}")
        if coordinates is None and not any(f.has(*Y) for f in φ) and sympy.Tuple(*φ).free_symbols:
            raise DataError(
                f"the map {φ} does not depend on {Y}. Name its coordinates, as in "
                "pullback([r * cos(t), r * sin(t)], (r, t))."
            )
        dφ, at = [d(f, Y) for f in φ], dict(zip(self.coordinates, φ, strict=True))
        terms = (
            reduce(
                SymbolicForm.wedge, (dφ[i] for i in K), _scalar(f.subs(at, simultaneous=True), Y)
            )
            for K, f in self.components.items()
        )
        return sum(terms, SymbolicForm(self.degree, Y, {}))

    def simplify(self) -> "SymbolicForm":
        """The same form, with SymPy's `simplify` applied to each component."""
        X, terms = self.coordinates, self.components.items()
        return self._sum(
            self.degree, ((K, expressions.over_reals(sympy.simplify, f, X)) for K, f in terms)
        )

    def as_field(self, conforming: str = "curl") -> Any:
        """The SymPy scalar, or the list of components, that stands for the form."""
        basis = _basis(self.degree, self.dim, conforming)
        field = [sign * self.components.get(K, sympy.S.Zero) for K, sign in basis]
        return field[0] if self.degree in (0, self.dim) else field

    def require_coordinates(self, space: int, name: str) -> None:
        """Refuse a form in other coordinates than those of a mesh in so many dimensions."""
        if self.coordinates != (wanted := expressions.coordinates(space)):
            raise DataError(
                f"{name} is a form in {self.coordinates}, and the mesh has the coordinates "
                f"{wanted}. Write it in those, or pull it back."
            )

    def _sum(self, degree: int, terms: Iterable[tuple[Index, Expression]]) -> "SymbolicForm":
        return SymbolicForm(degree, self.coordinates, _collected(terms))

    def _partner(self, other: Any) -> "SymbolicForm":
        if not isinstance(other, SymbolicForm):
            return _scalar(other, self.coordinates)
        if other.coordinates != self.coordinates:
            raise DataError(
                f"one form is in {self.coordinates} and the other in {other.coordinates}. Make "
                "both in the same coordinates, as by d(f, 2) in the plane, or pull one back."
            )
        return other

    def __add__(self, other: Any) -> "SymbolicForm":
        β = self._partner(other)
        if β.degree != self.degree and (β is other or β.components):  # a plain 0 has any degree
            raise DataError(f"forms of the degrees {self.degree} and {β.degree} cannot be added.")
        return self._sum(self.degree, [*self.components.items(), *β.components.items()])

    __radd__ = __add__

    def __neg__(self) -> "SymbolicForm":
        return self.wedge(-1)

    def __sub__(self, other: Any) -> "SymbolicForm":
        return -self.__rsub__(other)

    def __rsub__(self, other: Any) -> "SymbolicForm":
        return (-self).__add__(other)

    __mul__ = __rmul__ = wedge  # what stands on the left is a scalar, and so commutes

    def __truediv__(self, divisor: Any) -> "SymbolicForm":
        return self.wedge(1 / expression(divisor, self.coordinates))

    def __eq__(self, other: object) -> bool:
        """Whether SymPy can show that the difference is zero."""
        try:
            difference = self - other
        except DataError:
            return False
        return all(
            expressions.vanishes(f, self.coordinates) for f in difference.components.values()
        )

    def __hash__(self) -> int:
        return hash((self.degree, self.coordinates))  # equal forms may be written differently

    def __reduce__(self) -> tuple[Any, ...]:
        return SymbolicForm, (self.degree, self.coordinates, dict(self.components))

    def __repr__(self) -> str:
        return self._written(str, "d{}", "∧", "({})", " ")

    def _latex(self, _printer: Any = None) -> str:
        """What `sympy.latex` gives."""
        return self._written(sympy.latex, r"\mathrm{{d}}{}", r" \wedge ", r"\left({}\right)", r"\,")

    def _repr_latex_(self) -> str:
        return f"${self._latex()}$"

    def _written(
        self, show: Callable[[Any], str], d: str, wedge: str, brackets: str, space: str
    ) -> str:
        text = ""
        for K, f in self.components.items():
            if not K:
                return show(f)
            negative = not f.is_Add and f.could_extract_minus_sign()
            f = -f if negative else f
            factor = "" if f == 1 else (brackets if f.is_Add else "{}").format(show(f)) + space
            text += (" - " if negative else " + ") if text else "-" * negative
            text += factor + wedge.join(d.format(show(self.coordinates[i])) for i in K)
        return text or "0"


def differentials(dim: Space) -> tuple[SymbolicForm, ...]:
    """The 1-forms dx, dy, … of a dimension, or of the given symbols."""
    X = expressions.coordinates(dim)
    return tuple(d(x, X) for x in X)


def d(f: Any, dim: Space = 3) -> SymbolicForm:
    """The exterior derivative of a form, or of a scalar in the given dimension or symbols."""
    return (f if isinstance(f, SymbolicForm) else _scalar(f, dim)).d()


def from_field(k: int, field: Any, dim: Space, conforming: str = "curl") -> SymbolicForm:
    """The k-form that a field of numbers, formulas or SymPy expressions stands for.

    Scalars stand for the degrees 0 and n, and vectors for degree 1. Flux vectors stand for 2-forms
    in 3D and, if `conforming` is "div", for 1-forms in 2D. Other forms have their components on the
    lexicographic basis.
    """
    X = expressions.coordinates(dim)
    basis = _basis(k, len(X), conforming)
    values = entries(field, len(basis), X, f"the field of a {k}-form in {X}")
    return SymbolicForm(k, X, {K: sign * f for (K, sign), f in zip(basis, values, strict=True)})


def _scalar(f: Any, dim: Space) -> SymbolicForm:
    return SymbolicForm(0, dim, {(): f})


def _basis(k: int, n: int, conforming: str) -> list[tuple[Index, int]]:
    """For each component of a field, the index and the sign of the form's component."""
    require_choice("conformity", conforming, ("curl", "div"))
    if not isinstance(k, numbers.Integral) or not 0 <= k <= n:
        raise DataError(f"in dimension {n}, fields stand for the degrees 0 to {n}, not {k!r}.")
    indices = list(combinations(range(n), k))
    if k == n - 1 and (n == 3 or (n == 2 and conforming == "div")):
        return [(K, (-1) ** i) for i, K in enumerate(reversed(indices))]
    return [(K, 1) for K in indices]


def _sign(K: Index) -> int:
    """The sign of the permutation that sorts an index, or 0 if that repeats a number."""
    return int((-1) ** sum(i > j for i, j in combinations(K, 2))) * (len({*K}) == len(K))


def _collected(terms: Iterable[tuple[Index, Expression]]) -> dict[Index, Expression]:
    """The components of a sum of terms f dx_K, by ascending index."""
    parts = defaultdict(list)
    for K, f in terms:
        if sign := _sign(K):
            parts[tuple(sorted(K))].append(sign * f)
    sums = {K: sympy.Add(*parts[K]) for K in sorted(parts)}
    return {K: f for K, f in sums.items() if not (f.is_Number and f.is_zero)}
