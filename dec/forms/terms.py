"""Terms: the trees that operators build from forms and fields. `dec.weak` gives them meaning."""

import itertools
import numbers
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from dec.arrays.tables import Array, is_number, is_scalar
from dec.errors import DataError
from dec.forms import notation
from dec.forms.assembly.dofmap import Basis
from dec.forms.assembly.proxies import Proxy
from dec.forms.fields.coefficients import Coefficient
from dec.forms.operators import CellwiseForm
from dec.mesh.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Argument:
    """What an unknown and its test form share. They are ordered as they were made."""

    space: Any
    k: int
    name: str
    test_name: str
    number: int = field(default_factory=itertools.count().__next__)

    @property
    def basis(self) -> Basis:
        basis: Basis = self.space.basis(self.k)
        return basis


class Known(NamedTuple):
    """A form with given coefficients."""

    basis: Basis
    coefficients: Array
    name: str


class Field(NamedTuple):
    """A field that stands for a form or, in the operation "weight", acts on one."""

    proxy: Proxy
    coefficient: Coefficient
    name: str


class Function(NamedTuple):
    """A function of scalars. `slopes` takes terms to its derivative by each, as a term."""

    name: str
    evaluate: Callable[..., Any]
    slopes: Callable[..., tuple[Any, ...]] | None


FORMS = ("unknown", "test", "trial", "known")
"""The leaves that are made of basis forms. A trial form is the direction of a derivative."""

LINEAR = ("d", "partial", "star", "trace", "plus", "minus", "jump", "mean", "conj", "real")
BILINEAR = ("times", "wedge", "inner", "interior", "weighted")

_OPERATORS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.power: operator.pow,
    np.less: operator.lt,
    np.less_equal: operator.le,
    np.greater: operator.gt,
    np.greater_equal: operator.ge,
}


class Term:
    """A form in an integrand: an `operation` on `operands`, or a leaf with some `data`.

    Terms add, subtract and scale. A 0-form scales any form, and has powers and comparisons. The
    `degree` of a term that holds no form or field is settled once it meets a mesh.
    """

    def __init__(
        self, operation: str, *operands: Any, data: Any = None, mesh: Mesh | None = None
    ) -> None:
        self.operation, self.data = operation, data
        self.operands = tuple(map(as_term, operands))
        meshes = [m for m in (mesh, *(term.mesh for term in self.operands)) if m is not None]
        self.mesh: Mesh | None = meshes[0] if meshes else None
        self.degree = 0
        if self.mesh is not None:
            if not all(map(self.mesh.is_same, meshes)):
                raise DataError(
                    f"the forms in {self} lie on different meshes. Bring one over with "
                    "V.interpolate, or make it a field with V.field."
                )
            self.operands = tuple(term.on(self.mesh) for term in self.operands)
            self.degree = self._degree(self.mesh.dim)

    def on(self, mesh: Mesh) -> "Term":
        """The term, settled on a mesh if it had none."""
        return (
            self if self.mesh else Term(self.operation, *self.operands, data=self.data, mesh=mesh)
        )

    def of(self, *operands: "Term") -> "Term":
        """The same operation on other operands."""
        return Term(self.operation, *operands, data=self.data, mesh=self.mesh)

    def walk(self) -> Iterator["Term"]:
        """The term and all that it is made of, each once."""
        seen, waiting = {self}, [self]
        while waiting:
            yield (term := waiting.pop())
            waiting += (new := [t for t in dict.fromkeys(term.operands[::-1]) if t not in seen])
            seen.update(new)

    @property
    def is_zero(self) -> bool:
        """Whether it is the number 0, which passes for a form of any degree."""
        return self.operation == "number" and self.data == 0

    def _degree(self, n: int) -> int:
        degrees = [term.degree for term in self.operands]

        def require(holds: bool, rule: str) -> None:
            if not holds:
                found = ", and ".join(f"{t} has the degree {t.degree}" for t in self.operands[:4])
                raise DataError(f"in {self}, {found}. {rule}")

        match self.operation:
            case "unknown" | "test" | "trial" | "known":
                return int(self.data.basis.k)
            case "field":
                return int(self.data.proxy.k)
            case "normal" | "axis":
                return 1
            case "zero":
                return int(self.data)
            case "d":
                return degrees[0] + 1
            case "star":
                return n - degrees[0]
            case "times":
                require(0 in degrees, "One factor of * is a 0-form. Else use wedge or inner.")
                return sum(degrees)
            case "wedge" | "weighted":
                return sum(degrees)
            case "interior":
                require(degrees[0] == 1, "The vector comes first, as a 1-form.")
                return degrees[1] - 1
            case "sum" | "inner" | "where":
                is_choice = self.operation == "where"
                require(not (is_choice and degrees[0]), "The condition must be a 0-form.")
                alike = {term.degree for term in self.operands[is_choice:] if not term.is_zero}
                require(len(alike) < 2, "The degrees must be equal: see d, star and V.field.")
                return 0 if self.operation == "inner" else max(alike, default=0)
            case "abs":
                return 0
            case "function" | "power":
                require(
                    not any(degrees), "This needs a 0-form, such as inner(a, a) or ⋆ of a top form."
                )
        return degrees[0] if degrees else 0

    def __add__(self, other: Any) -> "Term":
        terms = (self, as_term(other))
        return Term(
            "sum",
            *(t for term in terms for t in (term.operands if term.operation == "sum" else [term])),
        )

    def __radd__(self, other: Any) -> "Term":
        return self if as_term(other).is_zero else as_term(other) + self

    def __sub__(self, other: Any) -> "Term":
        return self if as_term(other).is_zero else self + -as_term(other)

    def __rsub__(self, other: Any) -> "Term":
        return (-self).__radd__(other)

    def __neg__(self) -> "Term":
        return as_term(-self.data) if self.operation == "number" else Term("times", -1, self)

    def __mul__(self, other: Any) -> "Term":
        return Term("times", self, other)

    def __rmul__(self, other: Any) -> "Term":
        return Term("times", other, self)

    def __truediv__(self, other: Any) -> "Term":
        return self * as_term(other) ** -1

    def __rtruediv__(self, other: Any) -> "Term":
        return Term("times", other, self**-1)

    def __pow__(self, exponent: Any) -> "Term":
        if self.operation == "abs" and is_number(exponent):  # as |a|², it is smooth at zero
            return Term("power", Term("real", Term("inner", *self.operands * 2)), exponent / 2)
        return Term("power", self, exponent)

    def __rpow__(self, base: Any) -> "Term":
        return Term("power", base, self)

    def __abs__(self) -> "Term":
        return Term("abs", self)

    def __lt__(self, other: Any) -> "Term":
        return _comparison("<", operator.lt, self, other)

    def __le__(self, other: Any) -> "Term":
        return _comparison("≤", operator.le, self, other)

    def __gt__(self, other: Any) -> "Term":
        return _comparison(">", operator.gt, self, other)

    def __ge__(self, other: Any) -> "Term":
        return _comparison("≥", operator.ge, self, other)

    def __and__(self, other: Any) -> "Term":
        return Term("where", self, other, 0)

    def __or__(self, other: Any) -> "Term":
        return Term("where", self, 1, other)

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any, **more: Any) -> Any:
        """Lets a NumPy number stand on the left."""
        if function not in _OPERATORS or method != "__call__" or more:
            name = function.__name__
            raise DataError(
                f"np.{name} takes arrays, and not {self}. Use weak.{name} or weak.function."
            )
        return _OPERATORS[function](*map(as_term, operands))

    def __bool__(self) -> bool:
        raise DataError(
            f"{self} has a value at each point, and none for `if`, max or min. Use weak.where."
        )

    def __str__(self) -> str:
        text = notation.written(self, notation.TEXT)
        return text if len(text) <= 140 else text[:137] + "..."

    def __repr__(self) -> str:
        return f"Term({self}, degree={self.degree})"

    def _repr_latex_(self) -> str:
        return f"${notation.written(self, notation.LATEX)}$"


def _comparison(sign: str, test: Callable[[Any, Any], Any], a: Term, b: Any) -> Term:
    def truth(a: Array, b: Array) -> Any:
        if np.iscomplex(a).any() or np.iscomplex(b).any():
            raise DataError("complex numbers have no order. Compare weak.real(…) or abs(…).")
        return 1.0 * test(np.real(a), np.real(b))

    return Term("function", a, b, data=Function(sign, truth, lambda a, b: (0, 0)))


def as_term(given: Any) -> Term:
    """A term as it is, and a number or a `Form` as one."""
    if isinstance(given, Term):
        return given
    if isinstance(given, np.ndarray) and not given.ndim:
        given = given.item()
    if is_scalar(given):
        return Term(
            "number", data=float(given) if isinstance(given, numbers.Real) else complex(given)
        )
    if isinstance(given, CellwiseForm):
        return Term("known", data=Known(*given.expansion, "form"), mesh=given.mesh)
    raise DataError(
        f"{repr(given)[:60]} cannot stand in an integrand, for it is no form and no finite number. "
        "V.field(k, …) makes a k-form of any field."
    )
