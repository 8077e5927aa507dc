"""The basis forms of finite elements, written out."""

from numbers import Integral

from dec.elements.element import Element
from dec.elements.sequences import FAMILIES, require_buildable
from dec.errors import DataError, require_choice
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
    return element.symbolic()
