"""Formulas in x, y, z and w. They are parsed into known operations, and never run as Python."""

import ast
import re
import warnings
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from dec.arrays.tables import Array
from dec.elements.quadrature import highest_degree, product_degree
from dec.errors import DataError, unknown

COORDINATES = ("x", "y", "z", "w")
MAX_LENGTH = 20_000
MAX_DEPTH = 200
_HIGHEST_POWER = 100  # from here on, a power is integrated as any other function is

Result = TypeVar("Result")


class Formula(NamedTuple):
    """A function of points (..., space), with its degree if it is a polynomial."""

    evaluate: Callable[[Array], Any]
    degree: int | None


def _truth(test: Callable[..., Any]) -> Callable[..., Any]:
    def truth(*operands: Any) -> Any:
        if any(map(np.iscomplexobj, operands)):
            raise DataError("complex numbers have no order. Compare real(…), imag(…) or abs(…).")
        return np.asarray(test(*operands), float)

    return truth


def _where(condition: Any, yes: Any, no: Any) -> Any:
    return np.where(condition != 0, yes, no)


_CONSTANTS = {"pi": np.pi, "π": np.pi, "e": np.e, "i": 1j, "j": 1j}
_SAME_NAME = "sin cos tan sinh cosh tanh exp log log2 log10 sqrt cbrt abs sign floor ceil"
_SAME_NAME += " real imag conj"
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    **{name: (getattr(np, name), 1) for name in _SAME_NAME.split()},
    **{
        prefix + name: (getattr(np, "arc" + name), 1)
        for prefix in ("a", "arc")
        for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    "ln": (np.log, 1),
    "atan2": (np.arctan2, 2),
    "arctan2": (np.arctan2, 2),
    "hypot": (np.hypot, 2),
    "pow": (np.power, 2),
    "min": (np.minimum, 2),
    "max": (np.maximum, 2),
    "where": (_where, 3),
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.UAdd: np.positive,
    ast.USub: np.negative,
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.Lt: _truth(np.less),
    ast.LtE: _truth(np.less_equal),
    ast.Gt: _truth(np.greater),
    ast.GtE: _truth(np.greater_equal),
    ast.Not: _truth(np.logical_not),
    ast.And: _truth(np.logical_and),
    ast.Or: _truth(np.logical_or),
}
_SPELLINGS = str.maketrans(
    {"^": "**", "÷": "/", "≤": "<=", "≥": ">=", "√": "sqrt "}
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("×·⋅∗", "*")
    | dict.fromkeys("\u200b\u2060\ufeff", "")  # invisible, and pasted along with a formula
)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789-")


def parse(text: str, space: int) -> Formula:
    """The formula that a string stands for, in a space of the given dimension."""
    return translated(text, lambda tree: _translate(tree, space, 0))


def translated(text: str, translate: Callable[[ast.expr], Result]) -> Result:
    """`translate` of a formula's syntax tree. Any fault is reported with the formula."""
    shown = repr(text if len(text) <= 80 else text[:77] + "...")
    try:
        return translate(_tree(text))
    except DataError as error:
        raise DataError(f"in the formula {shown}, {error}") from None


def _tree(text: str) -> ast.expr:
    if len(text) > MAX_LENGTH:
        raise DataError(
            f"there are over {MAX_LENGTH:,} characters. Give a Python function instead."
        )
    if "#" in text:  # Python would take the rest for a comment
        raise DataError("'#' is not allowed. Remove it, with what follows.")
    text = re.sub(f"[{_RAISED}]+", lambda power: f"^({power[0].translate(_LOWERED)})", text)
    source = " ".join(text.translate(_SPELLINGS).split())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        remedy = "Check the brackets and operators."
        if re.search(r"\d,\d", source):
            remedy = "Write decimals with a point: 1.5, not 1,5."
        elif bare := re.search(rf"(?i)\b({'|'.join(_FUNCTIONS)}) \w", source):
            remedy = f"A function's argument needs brackets: {bare[1]}(x)."
        elif re.search(r"(?<![\w.])[\d.]+ ?(?![eE][-+]?\d)[^\W\d]|[\w)] \w|\) ?\w", source):
            remedy = "Write every product with *: 2*x, not 2x."
        reason = error.msg if isinstance(error, SyntaxError) else "it is too deeply nested"
        raise DataError(f"the syntax is wrong ({reason}). {remedy}") from None


def _translate(node: ast.expr, space: int, depth: int) -> Formula:
    if depth > MAX_DEPTH:
        raise DataError(f"operations nest over {MAX_DEPTH} deep. Group long sums with brackets.")

    def parts(*nodes: ast.expr) -> list[Formula]:
        return [_translate(part, space, depth + 1) for part in nodes]

    match node:
        case ast.Constant(value=int() | float() | complex() as number) if not isinstance(
            number, bool
        ):
            return constant(number if abs(number) < 1e308 else np.inf)
        case ast.Name(id=name):
            return _named(name, space)
        case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
            return _operation(op, parts(operand))
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _operation(op, parts(left, right))
        case ast.BoolOp(op=op, values=values):
            return _fold(_OPERATORS[type(op)], parts(*values))
        case ast.Compare(left=left, ops=ops, comparators=rest) if {*map(type, ops)} <= {
            *_OPERATORS
        }:
            tests, sides = [_OPERATORS[type(op)] for op in ops], parts(left, *rest)
            return _applied(
                lambda *v: reduce(np.multiply, (t(v[i], v[i + 1]) for i, t in enumerate(tests))),
                sides,
            )
        case ast.IfExp(test=test, body=yes, orelse=no):
            return _applied(_where, parts(test, yes, no))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name, parts(*arguments))
        case ast.List(elts=[_]) | ast.Set(elts=[_]):
            raise DataError("only round brackets group terms. Write (x + 1), not [x + 1].")
        case ast.Tuple() | ast.List():
            raise DataError(
                "a comma stands outside a function. Write decimals with a point, and a vector as "
                'a list of formulas: ["-y", "x", "0"].'
            )
        case ast.Call(keywords=[], func=ast.Constant() | ast.BinOp() | ast.Call()):
            raise DataError("a * is missing before a bracket. Write 2*(x + 1), not 2(x + 1).")
    raise DataError(
        "only numbers, coordinates, + - * / ^ %, comparisons with < and >, and functions such as "
        "sin(x) are allowed, with no prefix such as np. or math."
    )


def constant(value: complex) -> Formula:
    """The formula of a number."""
    # NumPy's numbers, so that no power can grow without bound.
    number = np.complex128(value) if np.iscomplexobj(value) else np.float64(value.real)
    return Formula(lambda _: number, 0)


def _named(name: str, space: int) -> Formula:
    if name.lower() in _CONSTANTS:
        return constant(_CONSTANTS[name.lower()])
    if name.lower() in COORDINATES[:space]:
        axis = COORDINATES.index(name.lower())
        return Formula(lambda points: points[..., axis], 1)
    if name.lower() in _FUNCTIONS:
        raise DataError(f"the function {name} has no argument. Write {name}(x).")
    raise DataError(unknown("variable", name, [*COORDINATES[:space], "pi", "e"]))


def _call(name: str, arguments: list[Formula]) -> Formula:
    if name.lower() in (*COORDINATES, *_CONSTANTS):
        raise DataError(f"a * is missing between {name} and the bracket.")
    if name.lower() not in _FUNCTIONS:
        raise DataError(unknown("function", name, _FUNCTIONS))
    function, count = _FUNCTIONS[name.lower()]
    if len(arguments) != count:
        raise DataError(
            f"{name} takes {count} argument{'s' * (count > 1)}, not {len(arguments)}. "
            "Commas separate arguments; write decimals with a point."
        )
    return _applied(function, arguments)


def _operation(op: ast.AST, operands: list[Formula]) -> Formula:
    degrees = [operand.degree for operand in operands]
    degree = None
    if degrees[0] is not None and degrees[-1] is not None:
        if isinstance(op, ast.UAdd | ast.USub | ast.Add | ast.Sub):
            degree = highest_degree(*degrees)
        elif isinstance(op, ast.Mult) or (isinstance(op, ast.Div) and degrees[1] == 0):
            degree = product_degree(*degrees)
        elif isinstance(op, ast.Pow) and degrees[1] == 0:
            power = operands[1].evaluate(np.zeros(0))
            degree = degrees[0] * int(power.real) if power in range(_HIGHEST_POWER) else None
    return _applied(_OPERATORS[type(op)], operands, degree)


def _fold(function: Callable[..., Any], operands: list[Formula]) -> Formula:
    return _applied(lambda *values: reduce(function, values), operands)


def _applied(
    function: Callable[..., Any], operands: list[Formula], degree: int | None = None
) -> Formula:
    def evaluate(points: Array) -> Any:
        values = [operand.evaluate(points) for operand in operands]
        try:
            return function(*values)
        except TypeError:
            raise DataError(f"{function.__name__} takes no complex number.") from None

    if all(operand.degree == 0 for operand in operands):
        with np.errstate(all="ignore"):
            return constant(evaluate(np.zeros(0)))
    # A degree of zero promises a constant, and x^0 still reads the points.
    return Formula(evaluate, degree if degree is None else max(degree, 1))


def from_sympy(expression: Any, space: int) -> Formula:
    """The formula of a SymPy expression in symbols named x, y, z and w."""
    import sympy

    if isinstance(expression, sympy.Poly):
        expression = expression.as_expr()
    symbols = sorted(expression.free_symbols, key=str)
    for symbol in symbols:
        if str(symbol) not in COORDINATES[:space]:
            raise DataError(
                f"in {expression}, " + unknown("variable", str(symbol), COORDINATES[:space])
            )
    if undefined := expression.atoms(sympy.core.function.AppliedUndef):
        raise DataError(f"in {expression}, the function {undefined.pop()} has no definition.")
    expression = expression.doit()
    axes = [COORDINATES.index(str(symbol)) for symbol in symbols]

    try:
        lambdified = sympy.lambdify(symbols, expression, ["scipy", "numpy"])

        def evaluate(points: Array) -> Any:
            return lambdified(*(points[..., axis] for axis in axes))

        with np.errstate(all="ignore"):
            np.broadcast_to(np.asarray(evaluate(np.ones((2, space))), complex), 2)
    except Exception as error:  # SymPy's printers raise many types
        raise DataError(
            f"{expression} cannot be evaluated on arrays ({type(error).__name__}: {error}). "
            "Give a Python function instead."
        ) from None
    degree = _degree(expression) if symbols else 0
    return Formula(evaluate, degree if degree is None or degree < _HIGHEST_POWER else None)


def _degree(expression: Any) -> int | None:
    """A bound on the degree of a polynomial. SymPy would expand it, which may take for ever."""
    if not expression.free_symbols or expression.is_Symbol:
        return len(expression.free_symbols)
    if expression.is_Add or expression.is_Mul:
        degrees = [_degree(part) for part in expression.args]
        return reduce(highest_degree if expression.is_Add else product_degree, degrees)
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return (
            None if (degree := _degree(expression.base)) is None else degree * int(expression.exp)
        )
    return None
