"""Terms made from terms: exact derivatives, and substitutions."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache

from dec.errors import DataError
from dec.forms.terms import BILINEAR, FORMS, LINEAR, Argument, Term, as_term
from dec.weak.language import inner, log, real, where


def chain_rule(term: Term, of_leaf: Callable[[Term], Term | None]) -> Term | None:
    """A derivative of a term, from that of each leaf. None stands for zero."""

    @cache
    def of(term: Term) -> Term | None:
        operands, operation = term.operands, term.operation
        if not operands:
            return of_leaf(term)
        changes = [*map(of, operands)]
        changed = [(i, change) for i, change in enumerate(changes) if change is not None]
        if not changed:
            return None
        if operation == "sum":
            return _sum(changes)
        if operation in LINEAR + BILINEAR:
            return _sum(term.of(*operands[:i], δ, *operands[i + 1 :]) for i, δ in changed)
        if operation == "where":
            yes, no = (0 if change is None else change for change in changes[1:])
            return where(operands[0], yes, no) if changed[-1][0] else None
        if operation == "abs":
            return _of_abs(operands[0], changed[0][1])
        slopes = [*map(as_term, _slopes(term))]
        return _sum(slopes[i] * δ for i, δ in changed if not slopes[i].is_zero)

    return of(term)


def _sum(terms: Iterable[Term | None]) -> Term | None:
    present = [term for term in terms if term is not None]
    return Term("sum", *present) if len(present) > 1 else next(iter(present), None)


def _of_abs(a: Term, δ: Term) -> Term:
    # As a quotient, the sign has the right derivative in the complex plane too.
    return real(inner(δ, a)) * _power(abs(a), as_term(-1))


def _power(base: Term, exponent: Term) -> Term:
    """A power in a derivative. Where the base is zero, so is its derivative or the term's limit."""
    if exponent.operation == "number" and exponent.data in (0, 1):
        return base if exponent.data else as_term(1)
    is_safe = exponent.operation == "number" and exponent.data.real > 0
    return base**exponent if is_safe else where(base, base**exponent, 0)


def _slopes(term: Term) -> tuple[Term | float, ...]:
    if term.operation == "power":
        a, p = term.operands
        if p.operation == "number":
            return 0 if p.is_zero else p * _power(a, as_term(p.data - 1)), 0
        return p * _power(a, p - 1), where(a, term * log(a), 0)
    if term.data.slopes is None:
        raise DataError(
            f"the derivative of {term} is needed. Give it as in weak.function(f, derivative), and "
            "for minimize the second one too."
        )
    return tuple(term.data.slopes(*term.operands))


def variation(term: Term, argument: Argument, of: str, direction: Term) -> Term | None:
    """Gateaux's derivative by the "unknown" or the "test" form of an argument."""
    return chain_rule(
        term, lambda t: direction if t.operation == of and t.data is argument else None
    )


def substituted(term: Term, values: Mapping[tuple[str, Argument], Term]) -> Term:
    """A term with other terms in the place of some unknowns and test forms."""

    @cache
    def of(term: Term) -> Term:
        if term.operation in ("unknown", "test"):
            return values.get((term.operation, term.data), term)
        return term.of(*map(of, term.operands)) if term.operands else term

    return of(term)


def expanded(term: Term) -> Term:
    """A term in which d acts on forms of a space alone. Elsewhere it becomes Σ eⁱ∧∂_i."""

    def partial(term: Term, axis: int) -> Term | None:
        def of_leaf(leaf: Term) -> Term | None:
            if leaf.operation in ("field", "weight"):
                is_constant = all(piece.degree == 0 for piece in leaf.data.coefficient.pieces)
                return None if is_constant else Term("partial", leaf, data=axis)
            return Term("partial", leaf, data=axis) if leaf.operation in FORMS else None

        return chain_rule(term, of_leaf)

    @cache
    def of(term: Term) -> Term:
        if not term.operands:
            return term
        operands = [*map(of, term.operands)]
        if term.operation != "d" or operands[0].operation in FORMS:
            return term.of(*operands)
        assert term.mesh
        slopes = [] if term.operands[0].operation == "d" else range(term.mesh.dim)
        parts = ((Term("axis", data=i), partial(operands[0], i)) for i in slopes)
        found = _sum(Term("wedge", e, slope) for e, slope in parts if slope is not None)
        return Term("zero", data=term.degree, mesh=term.mesh) if found is None else found

    return of(term)
