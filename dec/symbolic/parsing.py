"""From formulas to SymPy, by the syntax tree. SymPy's own parser would run the text as Python."""

import ast
import operator
import sys
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import sympy

from dec.errors import DataError
from dec.forms.fields import formulas

MOST_BITS, MOST_PARTS, MOST_NESTED = 100_000, 400, 20

_COSTLY = 5
_CHAINS: dict[type, str] = {ast.Add: "sum", ast.Sub: "sum", ast.Mult: "product"}


def to_sympy(text: str, space: int) -> Any:
    """The expression of a formula in the first `space` coordinates. Decimals become fractions."""
    formulas.parse(text, space)  # refuses all that `_translate` does not know
    return formulas.translated(text, _bounded)


def _bounded(root: ast.expr) -> Any:
    """SymPy's work on a derivative grows with the square of the length, and faster with depth."""
    parts = sum(isinstance(node, ast.expr) for node in ast.walk(root))
    if parts > MOST_PARTS or _nesting(root) > MOST_NESTED:
        raise DataError(
            f"a symbolic formula may have {MOST_PARTS} numbers, names and operations, and nest "
            f"{MOST_NESTED} deep, where min and max count for {_COSTLY}. Shorten it, or derive the "
            "data yourself."
        )
    return _translate(root)


def _nesting(node: ast.expr, outer: str | None = None) -> int:
    """The depth of a formula. A long sum or product is one level."""
    chain = _CHAINS.get(type(getattr(node, "op", None)))
    own = int(chain is None or chain != outer)
    if isinstance(node, ast.Call) and ast.unparse(node.func).lower() in ("min", "max"):
        own = _COSTLY
    parts = [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
    return max((own + _nesting(part, chain) for part in parts), default=0)


def _translate(node: ast.expr) -> Any:
    match node:
        case ast.Constant(value=complex() as value):
            return _translate(ast.Constant(value.imag)) * sympy.I
        case ast.Constant(value=value):
            return _finite(sympy.Rational(repr(value)) if value != float("inf") else sympy.oo)
        case ast.Name(id=name):
            return _CONSTANTS.get(name.lower(), sympy.Symbol(name.lower()))
        case ast.UnaryOp(op=op, operand=operand):
            return _applied(_OPERATORS[type(op)], operand)
        case ast.BinOp(left=left, op=op, right=right):
            return _applied(_OPERATORS[type(op)], left, right)
        case ast.BoolOp(op=op, values=values):
            return _applied(_OPERATORS[type(op)], *values)
        case ast.Compare(left=left, ops=ops, comparators=rest):
            tests = zip(ops, pairwise([left, *rest]), strict=True)
            return sympy.Mul(*(_applied(_OPERATORS[type(op)], *sides) for op, sides in tests))
        case ast.IfExp(test=test, body=yes, orelse=no):
            return _applied(_where, test, yes, no)
    assert isinstance(node, ast.Call)
    name = ast.unparse(node.func).lower().replace("arc", "a")
    return _applied(_FUNCTIONS.get(name) or getattr(sympy, name), *node.args)


def _applied(function: Callable[..., Any], *nodes: ast.expr) -> Any:
    operands = [*map(_translate, nodes)]
    return _finite(function(*operands), any(operand.has(sympy.I) for operand in operands))


def _finite(value: Any, is_complex: bool = False) -> Any:
    number = value.evalf() if value.is_number else sympy.S.Zero
    if value.has(sympy.nan, sympy.zoo) or not (
        (is_complex or number.is_real) and abs(number) <= sys.float_info.max
    ):
        raise DataError(
            "a part is not a finite real number. Look for a division by zero, a huge power, or a "
            "root or logarithm of a negative number."
        )
    return value


def _power(base: Any, exponent: Any) -> Any:
    """SymPy works out powers of fractions at once, however long, and reads exp(n log a) as one."""
    raised = [base] * exponent.is_Rational + [log.args[0] for log in exponent.atoms(sympy.log)]
    fractions = [number for part in raised for number in part.atoms(sympy.Rational)]
    bits = sum((number.p * number.q).bit_length() for number in fractions)
    if bits * max(map(abs, exponent.atoms(sympy.Rational)), default=0) > MOST_BITS:
        raise DataError("a power is too high to be worked out exactly. Lower the exponent.")
    return base**exponent


def _where(condition: Any, yes: Any, no: Any) -> Any:
    return sympy.Piecewise((yes, sympy.Ne(condition, 0)), (no, True))


def _truth(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: sympy.Piecewise((1, test(*operands)), (0, True))


_CONSTANTS = {"pi": sympy.pi, "π": sympy.pi, "e": sympy.E, "i": sympy.I, "j": sympy.I}
# The other functions of formulas have the same names in SymPy.
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": sympy.Abs,
    "cbrt": lambda a: sympy.sign(a) * sympy.cbrt(abs(a)),
    "ceil": sympy.ceiling,
    "conj": sympy.conjugate,
    "real": sympy.re,
    "imag": sympy.im,
    "exp": lambda a: _power(sympy.E, a),
    "hypot": lambda a, b: sympy.sqrt(a**2 + b**2),
    "log2": lambda a: sympy.log(a, 2),
    "log10": lambda a: sympy.log(a, 10),
    # The derivatives of SymPy's own Max and Min, nested, take minutes to turn into code.
    "max": lambda a, b: (a + b + abs(a - b)) / 2,
    "min": lambda a, b: (a + b - abs(a - b)) / 2,
    "pow": _power,
    "where": _where,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: lambda a, b: a - b * sympy.floor(_finite(a / b)),
    ast.Pow: _power,
    ast.Lt: _truth(sympy.Lt),
    ast.LtE: _truth(sympy.Le),
    ast.Gt: _truth(sympy.Gt),
    ast.GtE: _truth(sympy.Ge),
    ast.Not: lambda a: _where(a, 0, 1),
    ast.And: lambda *values: sympy.Mul(*(_where(a, 1, 0) for a in values)),
    ast.Or: lambda *values: 1 - sympy.Mul(*(_where(a, 0, 1) for a in values)),
}
