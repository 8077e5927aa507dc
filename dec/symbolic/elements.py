"""The basis forms of finite elements, written out."""

from numbers import Integral

import sympy

from dec.arrays import subsets
from dec.errors import DataError, require_choice
from dec.forms.elements.element import Element
from dec.forms.elements.polynomials import exponents
from dec.forms.elements.sequences import FAMILIES, require_buildable
from dec.symbolic.expressions import coordinates
from dec.symbolic.form import SymbolicForm


def basis(k: int, dim: int, degree: int = 1, family: str = "trimmed") -> list[SymbolicForm]:
    """The basis of P_r^- Λ^k ("trimmed") or P_r Λ^k ("full") with r = `degree`.

    The simplex has its corners at the origin and at the unit vectors.
    """
    n = len(coordinates(dim))
    require_choice("family", family, FAMILIES)
    least = int(family == "trimmed" or k != n)
    are_whole = isinstance(k, Integral) and isinstance(degree, Integral)
    if not (are_whole and 0 <= k <= n and degree >= least):
        raise DataError(
            f"give a form degree from 0 to {n} and a polynomial degree of {least} or more, not "
            f"{k!r} and {degree!r}."
        )
    k, degree = int(k), int(degree)
    below = degree + (family == "full" and k > 0)
    element = Element(n, k, below if k == n else degree, below)
    require_buildable(element)
    return written(element)


def written(element: Element) -> list[SymbolicForm]:
    """An element's basis forms in the coordinates of the reference simplex."""
    X, forms = coordinates(element.n), element.basis
    λ = [sympy.Poly(f, *X, domain="QQ") for f in (1 - sum(X), *X)]
    powers = exponents(element.n, forms.degree).tolist()
    monomials = [sympy.prod(x**e for x, e in zip(λ, α, strict=True)) for α in powers]
    indices = list(map(tuple, subsets(element.n, element.k).tolist()))

    def component(coefficients: list[object]) -> object:
        terms = (m * sympy.Rational(c) for m, c in zip(monomials, coefficients, strict=True) if c)
        return sum(terms, 0 * λ[0]).as_expr()

    return [
        SymbolicForm(element.k, X, dict(zip(indices, map(component, form.T), strict=True)))
        for form in forms.coefficients
    ]
