"""Objects as the code that rebuilds them. Hypothesis prints its examples with this."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from hypothesis.vendor.pretty import for_type_by_name

from dec.algebra import Chain, Cochain, CochainComplex, SimplicialComplex, Subcomplex
from dec.algebra.cubical import CubicalComplex
from dec.forms.derham import DeRham, Form
from dec.mesh.mesh import Mesh
from dec.testing.strategies.algebra import KnownComplex
from dec.testing.strategies.geometry import Domain

_SYMBOLIC = "dec.symbolic.form", "SymbolicForm"  # by name, which spares the import of SymPy

_MOST_CELLS = 20_000
"""Nobody pastes a complex with more cells, of all degrees together."""

_WIDTH, _BREAK = 79, "\0"
"""`_BREAK` marks where a line may end. No repr holds it."""


class Call(NamedTuple):
    """The code `function(*arguments, **options)`, or `owner.function(…)` if there is an owner."""

    function: str
    arguments: tuple[Any, ...] = ()
    options: Mapping[str, Any] = {}
    owner: Any = None


class Variable(str):
    """A name, which is printed with no quotes."""

    __repr__ = str.__str__


def code(value: Any) -> str:
    """An expression in `dec` and `np` that rebuilds a value, or a container of them.

    It knows complexes, chains, meshes, spaces, forms and symbolic forms. One with more than 20,000
    cells, and anything else, gives its repr.
    """
    return _wrapped(_code(value, {}))


def assignments(values: Mapping[str, Any], given: Mapping[str, Any]) -> list[str]:
    """Statements that set variables. Each uses the earlier ones, and those that are `given`."""
    names: dict[int, str] = {}
    statements = []
    for name, value in {**given, **values}.items():
        if name in values:
            statements.append(_wrapped(f"{name} = {_code(value, names)}"))
        _name(value, name, names)
    return statements


def _name(value: Any, name: str, names: dict[int, str]) -> None:
    if isinstance(value, CochainComplex | Mesh | Domain | KnownComplex | list | dict):
        names.setdefault(id(value), name)
    for part in ("space", "mesh", "complex"):
        if isinstance(getattr(value, part, None), CochainComplex | Mesh):
            _name(getattr(value, part), f"{name}.{part}", names)


def _code(value: Any, names: Mapping[int, str]) -> str:
    def listed(items: Iterable[Any]) -> list[str]:
        return [_code(item, names) for item in items]

    if id(value) in names:
        return names[id(value)]
    if call := value if isinstance(value, Call) else _construction(value):
        owner = "" if call.owner is None else _code(call.owner, names) + "."
        options = [f"{key}={_code(item, names)}" for key, item in call.options.items()]
        return f"{owner}{call.function}({_BREAK.join(listed(call.arguments) + options)})"
    if isinstance(value, np.ndarray | np.generic):
        is_lost = value.ndim > 1 and not value.size
        return f"np.zeros({value.shape})" if is_lost else _code(value.tolist(), names)
    if isinstance(value, Mapping):
        pairs = zip(listed(value), listed(value.values()), strict=True)
        return "{" + _BREAK.join(f"{key}: {item}" for key, item in pairs) + "}"
    if isinstance(value, list):
        return f"[{_BREAK.join(listed(value))}]"
    if isinstance(value, tuple):
        return f"({_BREAK.join(listed(value))}{',' * (len(value) == 1)})"
    return repr(value)


def _wrapped(text: str) -> str:
    lines, *pieces = text.split(_BREAK)
    for piece in pieces:
        is_full = len(lines) - lines.rfind("\n") + len(piece) + 2 > _WIDTH
        lines += (",\n    " if is_full else ", ") + piece
    return lines


def _construction(value: Any) -> Call | None:
    if isinstance(value, KnownComplex | Domain):
        _, *numbers = value._asdict().items()
        return Call(f"dec.testing.{type(value).__name__}", value[:1], dict(numbers))
    if (type(value).__module__, type(value).__name__) == _SYMBOLIC:
        from dec.symbolic import coordinates

        formulas = {K: str(f) for K, f in value.components.items()}
        call = Call("dec.symbolic.SymbolicForm", (value.degree, value.dim, formulas))
        return call if value.coordinates == coordinates(value.dim) else None
    K = value.space if isinstance(value, Form) else getattr(value, "complex", value)
    if not isinstance(K, CochainComplex):
        return None
    if isinstance(value, Chain | Cochain) and len(value.support) <= _MOST_CELLS:
        arguments = K, value.degree, value.support, value.coefficients
        return Call(f"dec.{type(value).__name__}.on", arguments)
    if sum(K.sizes) > _MOST_CELLS:
        return None
    if isinstance(value, Form):
        return Call("form", (value.degree, value.values), owner=K)
    if isinstance(value, Mesh):
        return _of_mesh(value)
    return _of_complex(K) if value is K else None


def _of_mesh(mesh: Mesh) -> Call:
    groups = {"regions": mesh.regions, "patches": mesh.patches}
    groups = {kind: members for kind, members in groups.items() if members}
    if not mesh.has_coordinates:
        call = Call("dec.Mesh.from_edge_lengths", (mesh.cells, mesh.volumes(1)))
    elif mesh.is_periodic:
        call = Call(
            "glue", (mesh.periodic_pairs,), owner=Call("dec.Mesh", (mesh.points, mesh.cells))
        )
    else:
        return Call("dec.Mesh", (mesh.points, mesh.cells), groups)
    return Call("with_groups", (), groups, call) if groups else call


def _of_complex(K: CochainComplex) -> Call:
    if isinstance(K, DeRham):
        options = {
            "order": K.order > 1 and K.order,
            "family": "full" in K.family and K.family,
            "essential": len(K.essential) and Call("np.array", (K.essential,)),
            "conforming": K.conforming != "curl" and K.conforming,
            "metric": K.metric != "galerkin" and K.metric,
            "phase": K.phase is not None and K.phase.tolist(),
        }
        return Call(
            "dec.DeRham", (K.mesh,), {key: given for key, given in options.items() if given}
        )
    if isinstance(K, SimplicialComplex):
        is_free = [np.diff(K.boundary(k + 1).indptr) == 0 for k in range(K.dim + 1)]
        facets = [row for k, free in enumerate(is_free) for row in K.simplices(k)[free]]
        return Call("dec.SimplicialComplex", (facets,))
    if isinstance(K, Subcomplex):
        return Call("dec.Subcomplex", (K.whole, K.cells))
    if isinstance(K, CubicalComplex):
        return Call("dec.CubicalComplex", (K.voxels,))
    return Call("dec.CochainComplex", ([K.d(k).toarray() for k in range(max(K.dim, 1))],))


def _pretty(value: Any, printer: Any, _is_cycle: bool) -> None:
    first, *rest = code(value).split("\n")
    printer.text(first)
    for line in rest:
        printer.break_()
        printer.text(line)


for _kind in (CochainComplex, Chain, Cochain, Mesh, Form, KnownComplex, Domain):
    for_type_by_name(_kind.__module__, _kind.__name__, _pretty)
for_type_by_name(*_SYMBOLIC, _pretty)
