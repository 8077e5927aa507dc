"""Coordinates, and scalar expressions in them.

A coordinate is known by its name alone. It is kept as a plain symbol, which is what
`sympy.symbols` gives, and is taken to be real wherever that matters.
"""

import numbers
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import sympy

from dec.arrays.tables import is_number
from dec.errors import DataError, unknown
from dec.forms.fields.formulas import COORDINATES
from dec.symbolic.parsing import to_sympy

Expression: TypeAlias = Any
Symbols: TypeAlias = tuple[Any, ...]
Space: TypeAlias = int | Iterable[Any]
"""A dimension, or the symbols of the coordinates."""


def coordinates(dim: Space) -> Symbols:
    """The symbols x, y, z, w, x4, x5, … of a dimension. Symbols stand for themselves."""
    if isinstance(dim, numbers.Integral) and not isinstance(dim, bool):
        names = [COORDINATES[i] if i < len(COORDINATES) else f"x{i}" for i in range(dim)]
    else:
        given: list[Any] = list(dim) if isinstance(dim, Iterable) else [dim]
        names = [s.name for s in given] if all(isinstance(s, sympy.Symbol) for s in given) else []
    if not names or len(set(names)) < len(names):
        raise DataError(
            f"give a dimension of 1 or more, or SymPy symbols with distinct names, not {dim!r}."
        )
    return tuple(map(sympy.Symbol, names))


def expression(given: Any, X: Symbols) -> Expression:
    """A number, a formula or a SymPy scalar, as an expression in the coordinates X."""
    names = [x.name for x in X]
    if isinstance(given, str):
        given = to_sympy(given, len(COORDINATES))
        if strangers := sorted({x.name for x in given.free_symbols} - {*names}):
            raise DataError(f"in {given}, " + unknown("coordinate", strangers[0], names))
    elif isinstance(given, sympy.Poly):
        given = given.as_expr()
    elif is_number(given):
        given = sympy.Rational(given) if isinstance(given, numbers.Rational) else sympy.Float(given)
    if not isinstance(given, sympy.Expr) or given.is_Matrix or given.has(sympy.nan, sympy.zoo):
        raise DataError(
            f"{repr(given)[:60]} is no symbolic scalar. Give a finite number, a formula such as "
            "'sin(x)', or a SymPy expression."
        )
    symbols = given.atoms(sympy.Symbol)
    return given.xreplace({s: sympy.Symbol(s.name) for s in symbols if s.name in names})


def entries(given: Any, count: int, X: Symbols, what: str) -> list[Expression]:
    """The `count` components of a vector, or a scalar in a list. A plain 0 fits any count."""
    is_list = isinstance(given, list | tuple | sympy.Tuple) or getattr(given, "shape", ()) != ()
    listed = [expression(entry, X) for entry in (given if is_list else [given])]
    if not is_list and listed == [0]:
        return listed * count
    if len(listed) != count:
        raise DataError(f"{what} has {count} component{'s' * (count != 1)}, not {len(listed)}.")
    return listed


def over_reals(function: Callable[[Any], Any], f: Expression, X: Symbols) -> Expression:
    """A function of an expression, during which the coordinates are real."""
    real = {x: sympy.Symbol(x.name, real=True) for x in X}
    return function(f.xreplace(real)).xreplace({r: x for x, r in real.items()})


def derivative(f: Expression, X: Symbols, i: int) -> Expression:
    """∂f/∂x_i. The steps of a floor or a ceiling are passed over, as those of a Piecewise are."""
    steps = {step: sympy.Dummy(real=True) for step in f.atoms(sympy.floor, sympy.ceiling)}
    x = sympy.Symbol(X[i].name, real=True)
    result = over_reals(lambda g: g.diff(x), f.xreplace(steps), X)
    return result.xreplace({dummy: step for step, dummy in steps.items()})


def vanishes(f: Expression, X: Symbols) -> bool:
    """Whether SymPy can show that an expression is zero."""
    # Simplifying is slow, and one value that is clearly not zero settles the matter.
    symbols = sorted(f.free_symbols, key=str)
    if not f.has(sympy.Derivative, sympy.Integral, sympy.Subs) and {*symbols} <= {*X}:
        value = f.xreplace({s: sympy.Rational(3 + i, 7 + 4 * i) for i, s in enumerate(symbols)})
        if value.is_number and (value := value.evalf()).is_comparable and abs(value) > 1e-50:
            return False
    return bool(sympy.expand(f) == 0 or over_reals(sympy.simplify, f, X) == 0)
