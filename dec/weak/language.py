"""The words of integrands. Each is exact at every point, and takes terms, forms and numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dec.errors import DataError
from dec.forms.assembly.proxies import Proxy
from dec.forms.derham import DeRham, Form
from dec.forms.fields.coefficients import FieldLike, as_coefficient
from dec.forms.notation import label
from dec.forms.terms import FORMS, Argument, Field, Function, Term, as_term

normal = Term("normal")
"""The unit normal of a facet, as a 1-form. It points outwards, or from `plus` to `minus`."""


def arguments(V: DeRham, k: int, names: str | None = None) -> tuple[Term, Term]:
    """An unknown k-form of a space, and its test form. They show as the two `names`, as "σ τ"."""
    if not isinstance(V, DeRham):
        raise DataError(
            f"arguments needs a DeRham space, not {type(V).__name__}. Try dec.DeRham(mesh)."
        )
    index = str(V.basis(k).k).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
    words = [f"u{index}", f"v{index}"] if names is None else str(names).replace(",", " ").split()
    if len(words) != 2:
        raise DataError(
            f'give two names, for the unknown and its test form, as in "u v", not {names!r}.'
        )
    both = Argument(V, int(k), words[0], words[1])
    return Term("unknown", data=both, mesh=V.mesh), Term("test", data=both, mesh=V.mesh)


def d(a: Any) -> Term:
    """The exterior derivative, inside each cell."""
    if (term := as_term(a)).operation in ("trace", "plus", "minus", "jump", "mean"):
        return term.of(d(term.operands[0]))
    return Term("d", a)


def wedge(a: Any, b: Any) -> Term:
    """The exterior product a∧b."""
    return Term("wedge", a, b)


def star(a: Any) -> Term:
    """Hodge's star of the mesh, with b∧⋆a = ⟨b, a⟩ times the volume form for a real a."""
    return Term("star", a)


def inner(a: Any, b: Any, weight: FieldLike | Term = None) -> Term:
    """The 0-form (weight a)·b̄. The weight is any scalar or tensor field, or a 0-form."""
    product = Term("inner", a, b)
    if weight is None:
        return product
    if isinstance(weight, Term) or (isinstance(weight, Form) and weight.degree == 0):
        if as_term(weight).degree:
            raise DataError(
                f"the weight in {product} must be a scalar or a tensor, not {weight!r}."
            )
        return as_term(weight) * product
    proxy = _proxy(product, max(term.degree for term in product.operands))
    shapes = [(), (proxy.size,) * 2] if proxy.size > 1 else [()]
    values = as_coefficient(proxy.mesh, weight, shapes, f"the weight in {product}", is_real=False)
    leaf = Term("weight", data=Field(proxy, values, label(weight)), mesh=proxy.mesh)
    return Term("inner", Term("weighted", leaf, a), b)


def interior(X: Any, a: Any) -> Term:
    """The interior product a(X, …). X is a 1-form, known or unknown, or any vector field."""
    if not isinstance(X, Term | Form):
        proxy = Proxy(_proxy(as_term(a), 1).mesh, 1, "curl")
        X = Term(
            "field",
            data=Field(proxy, proxy.field(X, "the vector field"), label(X)),
            mesh=proxy.mesh,
        )
    return Term("interior", X, a)


def _proxy(term: Term, k: int) -> Proxy:
    """The fields that stand for k-forms, in the space of the term's first form."""
    if term.mesh is None:
        raise DataError(f"{term} holds no form, so it has no mesh for a field. Use V.field.")
    owners = (
        t.data.basis if t.operation in FORMS else t.data.proxy
        for t in term.walk()
        if t.operation in (*FORMS, "field")
    )
    return Proxy(term.mesh, k, next(owners).conforming)


def trace(a: Any) -> Term:
    """On a facet, the tangential part."""
    return Term("trace", a)


def plus(a: Any) -> Term:
    """On a facet, the value in the cell that the normal leaves."""
    return Term("plus", a)


def minus(a: Any) -> Term:
    """On an inner facet, the value in the cell that the normal enters."""
    return Term("minus", a)


def jump(a: Any) -> Term:
    """plus(a) − minus(a), with one normal on both sides. On the boundary it is a."""
    return Term("jump", a)


def mean(a: Any) -> Term:
    """The mean of plus(a) and minus(a). On the boundary it is a."""
    return Term("mean", a)


def conj(a: Any) -> Term:
    """The complex conjugate."""
    return Term("conj", a)


def real(a: Any) -> Term:
    """The real part."""
    return Term("real", a)


def imag(a: Any) -> Term:
    """The imaginary part."""
    return real(-1j * as_term(a))


def where(condition: Any, a: Any, b: Any) -> Term:
    """The form a where a 0-form such as `u > 0` is not zero, and b elsewhere."""
    return Term("where", condition, a, b)


def maximum(a: Any, b: Any) -> Term:
    """The greater of two 0-forms."""
    return where(as_term(a) >= b, a, b)


def minimum(a: Any, b: Any) -> Term:
    """The lesser of two 0-forms."""
    return where(as_term(a) <= b, a, b)


def sqrt(a: Any) -> Term:
    """The square root of a 0-form."""
    return as_term(a) ** 0.5


def function(f: Callable[[Any], Any], *derivatives: Callable[[Any], Any]) -> Callable[[Any], Term]:
    """A function of arrays, such as a spline, as one of 0-forms.

    Newton's method needs its first derivative, and `minimize` the second too.
    """
    if not all(map(callable, (f, *derivatives))):
        raise DataError("give a function of an array, and then its derivatives, as functions too.")
    slopes = (lambda a: (function(*derivatives)(a),)) if derivatives else None
    name = getattr(f, "__name__", "f").replace("<lambda>", "f")
    return lambda a: Term("function", a, data=Function(name, f, slopes))


def _elementary(f: np.ufunc, slope: Callable[[Term], Term]) -> Callable[[Any], Term]:
    def apply(a: Any) -> Term:
        return Term("function", a, data=Function(f.__name__, f, lambda a: (slope(a),)))

    apply.__name__ = apply.__qualname__ = f.__name__
    apply.__doc__ = f"The function {f.__name__} of a 0-form."
    return apply


exp: Callable[[Any], Term] = _elementary(np.exp, lambda a: exp(a))
log: Callable[[Any], Term] = _elementary(np.log, lambda a: 1 / a)
sin: Callable[[Any], Term] = _elementary(np.sin, lambda a: cos(a))
cos: Callable[[Any], Term] = _elementary(np.cos, lambda a: -sin(a))
sinh: Callable[[Any], Term] = _elementary(np.sinh, lambda a: cosh(a))
cosh: Callable[[Any], Term] = _elementary(np.cosh, lambda a: sinh(a))
tanh: Callable[[Any], Term] = _elementary(np.tanh, lambda a: 1 - tanh(a) ** 2)
arctan: Callable[[Any], Term] = _elementary(np.arctan, lambda a: 1 / (1 + a**2))
