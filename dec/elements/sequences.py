"""The sequences of elements that form a de Rham complex."""

from collections.abc import Sequence
from itertools import product
from typing import Literal, TypeAlias, get_args

import numpy as np

from dec.elements.element import Element
from dec.errors import DataError, unknown

Word: TypeAlias = Literal["trimmed", "full"]
Family: TypeAlias = Word | Sequence[Word]

FAMILIES = get_args(Word)

MOST_FORMS = 400
"""The exact arithmetic for an element of this size takes minutes."""


def sequence(n: int, order: int, family: str | Sequence[str]) -> tuple[Element, ...]:
    """The elements of degree 0..n.

    The 0-forms have the polynomial degree `order`. Each later space keeps the degree ("trimmed",
    P_r^-) or lowers it by one ("full", P_r). Only the n-forms may come down to the constants.
    """
    if isinstance(order, bool) or not isinstance(order, int | np.integer) or order < 1:
        raise DataError(f"order must be a whole number, 1 or more, not {order!r}.", key=["order"])
    words = list(family) if isinstance(family, Sequence) and not isinstance(family, str) else None
    for word in [family] if words is None else words:
        if not isinstance(word, str) or word not in FAMILIES:
            raise DataError(unknown("family", word, FAMILIES), key=["family"])
    words = [str(family)] * n if words is None else words
    if len(words) != n or not _is_valid(order, words):
        raise DataError(_refusal(n, order, family, words), key=["family"])
    # P_r Λ^n is P_(r+1)^- Λ^n, so the last word changes nothing.
    orders = [int(order) - words[: min(k, n - 1)].count("full") for k in range(n + 1)]
    elements = tuple(Element(n, k, orders[k], orders[max(k - 1, 0)]) for k in range(n + 1))
    require_buildable(max(elements, key=lambda element: element.size))
    return elements


def require_buildable(element: Element) -> None:
    """Refuse an element whose fractions would take hours, or all memory."""
    if element.size > MOST_FORMS and element.below > 1:
        raise DataError(
            f"the order is too high: the element of degree {element.k} would have "
            f"{element.size:,} basis forms, and the limit is {MOST_FORMS}. Lower the order."
        )


def _is_valid(order: int, words: Sequence[str]) -> bool:
    return words[:-1].count("full") < order


def _refusal(n: int, order: int, family: object, words: Sequence[str]) -> str:
    fault = f"needs one word for each degree 1..{n}"
    if len(words) == n:
        least = words[:-1].count("full") + 1
        fault = f"gives no complex at order {order}, and needs order {least} or more"
    valid = [str(list(w)) for w in product(FAMILIES, repeat=n) if _is_valid(order, w)]
    listed = ", ".join(valid[:16]) + (", …" if len(valid) > 16 else "")
    return f"family={family!r} {fault}. The sequences of order {order} in {n}D are {listed}."
