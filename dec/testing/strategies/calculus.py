"""Strategies for spaces, forms and materials."""

from collections.abc import Sequence
from itertools import combinations, product
from typing import TYPE_CHECKING, Any

import numpy as np
from hypothesis import strategies as st

from dec.errors import DataError
from dec.forms.derham import DeRham, Form
from dec.mesh.mesh import Facets, Mesh
from dec.testing.strategies.algebra import choices, drawn, vectors, whole_numbers
from dec.testing.strategies.geometry import boxes

if TYPE_CHECKING:
    from dec.symbolic import SymbolicForm

_HIGHEST_ORDER = {1: 6, 2: 5, 3: 4, 4: 2}
"""Up to these orders, the elements of each dimension are quick to build."""


def sequences(n: int, max_order: int | None = None) -> list[tuple[int, list[Any]]]:
    """Every valid pair of an order and a family in a dimension."""
    families = [[*words, "trimmed"] for words in product(("trimmed", "full"), repeat=n - 1)]
    orders = range(1, (max_order or _HIGHEST_ORDER.get(n, 1)) + 1)
    return [(r, family) for r in orders for family in families if family.count("full") < r]


@st.composite
def spaces(
    draw: st.DrawFn,
    mesh: Mesh | st.SearchStrategy[Mesh] | None = None,
    essential: Sequence[Facets] = (None,),
    max_order: int | None = None,
) -> DeRham:
    """De Rham complexes of any order and family, with one of the given essential parts.

    `mesh` is a mesh or a strategy, and by default `boxes()`. Orders go up to 6, 5, 4 and 2 in the
    dimensions 1 to 4, or to `max_order`.
    """
    on = drawn(draw, boxes() if mesh is None else mesh)
    order, family = draw(st.sampled_from(sequences(on.dim, max_order)))
    conforming: Any = draw(st.sampled_from(("curl", "div")))
    return DeRham(on, order, family, draw(st.sampled_from(essential)), conforming=conforming)


@st.composite
def forms(
    draw: st.DrawFn, V: DeRham | st.SearchStrategy[DeRham] | None = None, k: int | None = None
) -> Form:
    """k-forms with whole coefficients, in a space or in those of a strategy, or of `spaces()`."""
    space = drawn(draw, spaces() if V is None else V)
    if not isinstance(space, DeRham):
        raise DataError(f"give a space, such as dec.DeRham(mesh), not a {type(space).__name__}.")
    k = draw(st.integers(0, space.dim)) if k is None else k
    return space.form(k, draw(vectors(space.size(k))))


@st.composite
def polynomial_forms(
    draw: st.DrawFn, dim: int = 3, k: int | None = None, degree: int = 2
) -> "SymbolicForm":
    """Symbolic k-forms whose components have whole coefficients, and at most the given degree."""
    import sympy

    from dec.symbolic import SymbolicForm, coordinates

    k, X = draw(st.integers(0, dim)) if k is None else k, coordinates(dim)
    # Shrinking clears the first coefficients first, so the highest powers lead.
    powers = sorted(product(range(degree + 1), repeat=dim), key=sum, reverse=True)
    monomials = [sympy.Mul(*map(pow, X, p)) for p in powers if sum(p) <= degree]

    indices = list(combinations(range(dim), k))
    rows = draw(whole_numbers(len(indices) * len(monomials), 3)).reshape(-1, len(monomials))
    polynomials = (sympy.Add(*map(sympy.Mul, row, monomials)) for row in rows.tolist())
    return SymbolicForm(k, dim, dict(zip(indices, polynomials, strict=True)))


@st.composite
def materials(
    draw: st.DrawFn, dim: int = 3, kinds: Sequence[str] = ("scalar", "tensor", "formula")
) -> Any:
    """Materials for vectors: positive numbers, positive definite tensors, or positive formulas."""
    kind = draw(choices("kind of material", kinds, ("scalar", "tensor", "formula")))
    if kind == "tensor":
        root = draw(whole_numbers(dim**2, 2)).reshape(dim, dim)
        return (root @ root.T + np.eye(dim, dtype=int)).tolist()
    least = draw(st.integers(1, 9))
    if kind == "scalar":
        return least
    return f"{least} + ({affine_formula(draw(whole_numbers(dim + 1, 3)).tolist())})^2"


def affine_formula(terms: Sequence[float]) -> str:
    """The formula with the given constant, and the given factors of x, y, z and w."""
    names = ("", "*x", "*y", "*z", "*w")
    text = " + ".join(f"{a!r}{x}" for a, x in zip(terms, names, strict=False) if a)
    return text.replace("+ -", "- ") or "0"
