"""What can be told of a term without its values."""

from dataclasses import replace
from functools import cache

import numpy as np

from dec.elements.quadrature import HIGHEST, rule_degree
from dec.errors import DataError
from dec.forms.terms import BILINEAR, FORMS, LINEAR, Argument, Term

_SIDES = ("plus", "minus", "jump", "mean")


def arguments_in(term: Term, kind: str) -> set[Argument]:
    """Those whose "unknown" or "test" form occurs in a term."""
    return {t.data for t in term.walk() if t.operation == kind}


def is_tested(term: Term) -> bool:
    """Whether a term is linear in test forms, or else free of them. Anything between is refused."""

    @cache
    def of(term: Term) -> bool:
        operands, operation = term.operands, term.operation
        tested = [*map(of, operands)]
        if not any(tested):
            return operation == "test"
        if operation in LINEAR or (operation in BILINEAR and not all(tested)):
            return True
        if operation == "sum" or (operation == "where" and not tested[0]):
            parts = operands[operation == "where" :]
            if not (bare := [t for t in parts if not of(t) and not t.is_zero]):
                return True
            raise DataError(
                f"{term} is not linear in the test form, which {bare[0]} lacks. Each term of a "
                "residual has one test form as a factor."
            )
        raise DataError(
            f"{term} is not linear in the test form. Each term of a residual has just one as a "
            "factor: put the unknown in the place of the others."
        )

    return of(term)


def is_affine(term: Term) -> bool:
    """Whether a term is a constant plus something linear in the unknowns, over the real numbers."""

    @cache
    def power(t: Term) -> int:
        powers = [*map(power, t.operands)]
        if t.operation in BILINEAR:
            return sum(powers)
        if t.operation in ("sum", *LINEAR) or (t.operation == "where" and not powers[0]):
            return max(powers)
        return 2 if any(powers) else int(t.operation == "unknown")

    return power(term) <= 1


def is_holomorphic(term: Term) -> bool:
    """Whether no trial form is conjugated, so that the term is complex-linear in it."""
    conjugated = (t.operands[-1] for t in term.walk() if t.operation in ("conj", "real", "inner"))
    return not any(arguments_in(t, "trial") for t in conjugated)


def holds_complex(term: Term) -> bool:
    """Whether some number, form or field in a term is complex."""

    def is_complex(t: Term) -> bool:
        if t.operation in ("field", "weight"):
            given = t.data.coefficient
            firsts = (replace(piece, members=piece.members[:1]) for piece in given.pieces)
            return any(np.iscomplexobj(p.sample(next(given.quadrature(p, 0))[1])) for p in firsts)
        if t.operation == "known":
            return np.iscomplexobj(t.data.coefficients) or np.iscomplexobj(t.data.basis.phases)
        return t.operation == "number" and isinstance(t.data, complex)

    return any(map(is_complex, term.walk()))


def quadrature_degree(term: Term) -> int:
    """That of the term if it is a polynomial on each cell, and else several more."""
    degree, is_exact = polynomial_degree(term)
    return rule_degree(0 if is_exact else None, degree)


def polynomial_degree(term: Term) -> tuple[int, bool]:
    """The degree of a term's polynomial factors, and whether it has no others."""

    @cache
    def of(term: Term) -> tuple[int, bool]:
        operation, found = term.operation, [*map(of, term.operands)]
        degrees, is_exact = [degree for degree, _ in found], all(exact for _, exact in found)
        if operation in FORMS:
            return term.data.basis.element.degree, True
        if operation in ("field", "weight"):
            pieces = [piece.degree for piece in term.data.coefficient.pieces]
            return min(max((p or 0 for p in pieces), default=0), HIGHEST), None not in pieces
        if operation == "d":
            return max(degrees[0] - 1, 0), is_exact
        if operation in BILINEAR:
            return sum(degrees), is_exact
        if (
            operation == "power"
            and (p := term.operands[1]).operation == "number"
            and p.data in range(9)
        ):
            return degrees[0] * int(p.data.real), is_exact
        if operation == "power" and p.operation == "number":
            return int(degrees[0] * min(max(p.data.real, 1), 4)), is_exact and not degrees[0]
        if operation == "where":
            return max(degrees[1:]), is_exact and not degrees[0]
        is_linear = operation == "sum" or operation in LINEAR
        return max(degrees, default=0), is_exact and (is_linear or not any(degrees))

    return of(term)


def require_cells(term: Term) -> None:
    """Refuse a term that has a meaning on facets only."""
    for t in term.walk():
        on_facets = t.operation == "field" and t.data.coefficient.dim < t.data.proxy.mesh.dim
        if on_facets or t.operation in ("normal", "trace", *_SIDES):
            raise DataError(
                f"{t} is defined on facets, but {term} is integrated over cells. Give the integral "
                "patch=… or skeleton=True."
            )


def require_one_value(term: Term) -> None:
    """Refuse a term that differs between the two sides of an inner facet."""

    def has_one_trace(t: Term) -> bool:
        if t.operation in ("d", "sum", "wedge", "times"):
            return all(map(has_one_trace, t.operands))
        return t.operation in FORMS or two_valued(t) is None

    @cache
    def two_valued(t: Term) -> Term | None:
        if t.operation in _SIDES or (t.operation == "trace" and has_one_trace(t.operands[0])):
            return None
        if t.operation in FORMS:
            return t if t.degree else None
        if t.operation in ("field", "weight"):
            given = t.data.coefficient
            is_broken = len(given.pieces) > 1 or any(piece.broken for piece in given.pieces)
            return t if is_broken and given.dim == given.mesh.dim else None
        if t.operation == "d" and any(s.operation in FORMS for s in t.walk()):
            return t
        return next((s for s in map(two_valued, t.operands) if s is not None), None)

    if (found := two_valued(term)) is not None:
        raise DataError(
            f"in {term}, {found} has two values on an inner facet. Choose with jump, mean, plus or "
            "minus, or take its trace."
        )


def _parity(term: Term) -> int:
    """The factor that the integral over a facet gains when its sides are swapped, or 0 for none."""

    @cache
    def sign(t: Term) -> int:
        operation, signs = t.operation, [*map(sign, t.operands)]
        if operation in ("plus", "minus"):
            return 0
        if operation in ("normal", "jump"):
            return -signs[0] if signs else -1
        if operation in BILINEAR:
            return signs[0] * signs[1]
        if operation in LINEAR:
            return signs[0]
        if (
            operation == "power"
            and (p := t.operands[1]).operation == "number"
            and not p.data.real % 1
        ):
            return signs[0] if p.data.real % 2 else abs(signs[0])
        if operation == "abs":
            return abs(signs[0])
        return -1 if operation == "sum" and {*signs} == {-1} else int({*signs} <= {1})

    # A form is integrated with the orientation that the normal gives the facet.
    return -sign(term) if term.degree else sign(term)


def depends_on_sides(term: Term) -> bool:
    """Whether it may matter which side of a facet is `plus`."""
    return _parity(term) != 1


def require_no_favoured_side(term: Term) -> None:
    """Refuse a term that changes its sign with the sides of a facet, which follow the numbering."""
    for t in term.operands if term.operation == "sum" else [term]:
        if _parity(t) == -1:
            raise DataError(
                f"the integral of {t} over an inner facet changes its sign with the choice of the "
                "side `plus`, which is arbitrary. Pair each jump with a normal or another jump."
            )
