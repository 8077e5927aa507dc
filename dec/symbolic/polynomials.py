"""Polynomial forms on the reference simplex, written out."""

import sympy

from dec.arrays.tables import Array, subsets
from dec.symbolic.expressions import coordinates
from dec.symbolic.form import SymbolicForm


def written(n: int, k: int, powers: Array, forms: Array) -> list[SymbolicForm]:
    """The k-forms with the coefficients (forms, monomials, components) on λ^powers dλ_I."""
    X = coordinates(n)
    λ = [sympy.Poly(f, *X, domain="QQ") for f in (1 - sum(X), *X)]
    monomials = [sympy.prod(x**e for x, e in zip(λ, α, strict=True)) for α in powers.tolist()]
    indices = list(map(tuple, subsets(n, k).tolist()))

    def component(coefficients: list[object]) -> object:
        terms = (m * sympy.Rational(c) for m, c in zip(monomials, coefficients, strict=True) if c)
        return sum(terms, 0 * λ[0]).as_expr()

    return [
        SymbolicForm(k, X, dict(zip(indices, map(component, form.T), strict=True)))
        for form in forms
    ]
