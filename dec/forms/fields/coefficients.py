"""Fields: whatever users give for a function on a mesh, brought into one form."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Protocol, Self, TypeAlias, Union

import numpy as np

from dec.arrays.tables import Array, as_array, inexact, is_scalar, mask_of, unmasked
from dec.elements.quadrature import highest_degree, rule_degree
from dec.errors import DataError, about, counted
from dec.forms.fields import formulas
from dec.forms.fields.cellwise import CellwiseField
from dec.forms.fields.samples import QuadraturePoints, sampled
from dec.forms.fields.seams import warn_of_seams
from dec.mesh.mesh import Mesh


class Symbolic(Protocol):
    """An expression or a matrix of SymPy's, or a `SymbolicForm`."""

    def _repr_latex_(self) -> str: ...


FieldLike: TypeAlias = Union[
    "float | str | Array | Symbolic | Callable[[Array], Any] | Sequence[FieldLike]",
    "CellwiseField | Coefficient | LocalCoefficient | Mapping[str, Any] | None",
]
"""A constant, a formula, a SymPy expression, a list of those, a callable, a Form, an array by
cell, or a dict."""

Shape: TypeAlias = tuple[int, ...]


class Name(str):
    """What messages call a field, with the `key` that its errors get."""

    key: tuple[str, ...] = ()

    @staticmethod
    def of(text: str, *key: str) -> "Name":
        name = Name(text)
        name.key = key or getattr(text, "key", ())
        return name

    def within(self, group: str | None) -> "Name":
        return self if group is None else Name.of(f"{self} in {group!r}", *self.key, group)


@dataclass(frozen=True, eq=False)
class LocalCoefficient:
    """A field on some cells or facets.

    `sample` gives values (N, Q, ...), where a constant may have 1 for N and Q. `degree` is the
    polynomial degree, or None. A `broken` piece may jump from one cell to the next.
    """

    name: str | None
    members: Array
    sample: Callable[[QuadraturePoints], Array]
    degree: int | None
    broken: bool = False
    is_zero: bool = False


@dataclass(frozen=True, eq=False)
class Coefficient:
    """A field with any values, in pieces that do not overlap, on cells or on facets of `dim`."""

    mesh: Mesh
    dim: int
    pieces: tuple[LocalCoefficient, ...]

    @property
    def members(self) -> Array:
        """The simplices on which the field is given."""
        members = np.concatenate([np.zeros(0, np.intp), *(p.members for p in self.pieces)])
        return np.sort(members, kind="stable")  # which merges the sorted runs

    @property
    def is_zero(self) -> bool:
        return all(piece.is_zero for piece in self.pieces)

    def map(
        self, function: Callable[[Array, QuadraturePoints], Array], linear: bool = True
    ) -> Self:
        """The field with a function applied to its values."""

        def composed(piece: LocalCoefficient, samples: QuadraturePoints) -> Array:
            return function(piece.sample(samples), samples)

        pieces = (
            replace(
                p, sample=partial(composed, p), degree=p.degree if linear or p.degree == 0 else None
            )
            for p in self.pieces
        )
        return replace(self, pieces=tuple(pieces))

    def quadrature(
        self, piece: LocalCoefficient, degree: int, cost: int = 4, overhead: int = 0, order: int = 0
    ) -> Iterator[tuple[Array, QuadraturePoints, Array]]:
        """`sampled` on a piece, for its product with a polynomial. See `rule_degree`."""
        if self.dim == self.mesh.dim:
            cells, local = piece.members, np.zeros(len(piece.members), np.int8)
        else:
            cells, local = self.mesh.incident_cells(self.dim, piece.members)
        degree = rule_degree(piece.degree, degree, order)
        return sampled(self.mesh, self.dim, cells, local, degree, cost, overhead)

    def on_cells(
        self, samples: QuadraturePoints, function: Callable[[Array, Array], Array], x: Array
    ) -> Array:
        """`function` of the field's values and of x, at samples that may lie in any piece."""
        result = np.empty_like(x)
        for inside, values in self.parts(samples, samples.cells):
            result[inside] = function(values, x[inside])
        return result

    def parts(self, samples: QuadraturePoints, simplices: Array) -> Iterator[tuple[Array, Array]]:
        """For each piece that holds some of the samples' simplices, their mask and its values."""
        for piece in self.pieces:
            inside = np.ones(len(simplices), bool)
            if len(piece.members) < self.mesh.complex.size(self.dim):
                at = np.searchsorted(piece.members, simplices).clip(max=len(piece.members) - 1)
                inside = piece.members[at] == simplices
            if inside.all():
                yield inside, piece.sample(samples)
            elif inside.any():
                λ = samples.barycentric
                λ = λ[inside] if λ.ndim == 3 else λ
                yield (
                    inside,
                    piece.sample(replace(samples, cells=samples.cells[inside], barycentric=λ)),
                )


class _Wanted(NamedTuple):
    """The shapes that a field's values may have, and whether they must be real."""

    shapes: Collection[Shape]
    is_real: bool


def as_coefficient(
    mesh: Mesh,
    given: FieldLike,
    shapes: Collection[Shape],
    name: str,
    rest: float = 0,
    *,
    is_real: bool = True,
    is_periodic: bool = True,
) -> Coefficient:
    """A field on the cells, with values of one of the `shapes`. `name` goes into messages.

    Cells that a dict leaves out get the value `rest`, in a last piece without a name.
    """
    if isinstance(given, Coefficient):
        return given
    wanted = _Wanted(shapes, is_real)
    pieces = _pieces(mesh, mesh.dim, np.arange(len(mesh.cells)), given, wanted, name)
    field = Coefficient(mesh, mesh.dim, pieces)
    if is_periodic and mesh.is_periodic and mesh.has_coordinates:
        for piece in (piece for piece in pieces if not piece.broken and not piece.is_zero):
            warn_of_seams(mesh, piece.members, piece.sample, name)
    left_out = np.flatnonzero(~mask_of(field.members, len(mesh.cells)))
    if not len(left_out):
        return field
    return replace(field, pieces=(*pieces, _piece(mesh, None, left_out, rest, wanted, name)))


def as_boundary_coefficient(
    mesh: Mesh,
    given: FieldLike,
    shapes: Collection[Shape],
    name: str,
    facets: Array | None = None,
    *,
    is_real: bool = True,
) -> Coefficient:
    """A field on the whole boundary, on other `facets` or, for a dict, on the patches it names."""
    facets = mesh.boundary_facets if facets is None else facets
    pieces = _pieces(mesh, mesh.dim - 1, facets, given, _Wanted(shapes, is_real), name)
    for piece in pieces:
        if inside := np.setdiff1d(piece.members, np.union1d(facets, mesh.boundary_facets)).size:
            raise DataError(
                f"{name} is given on the patch {piece.name!r}, but that has "
                f"{counted(inside, 'facet')} inside the mesh. Use patches on the boundary.",
                key=Name.of(name).within(piece.name).key,
            )
    return Coefficient(mesh, mesh.dim - 1, pieces)


def _pieces(
    mesh: Mesh, dim: int, whole: Array, given: FieldLike, wanted: _Wanted, name: str
) -> tuple[LocalCoefficient, ...]:
    if not isinstance(given, Mapping):
        return (_piece(mesh, None, whole, given, wanted, name),) if len(whole) else ()
    groups = mesh.regions if dim == mesh.dim else mesh.patches
    pieces: list[LocalCoefficient] = []
    owner = np.full(mesh.complex.size(dim), -1)
    for group, value in given.items():
        within = Name.of(name).within(str(group))
        with about(*within.key, prefix=name):
            members = groups[group]
        if (other := owner[members].max(initial=-1)) >= 0:
            raise DataError(
                f"{name} is given twice where the {groups.kind} {group!r} overlaps "
                f"{pieces[other].name!r}. Name groups that do not overlap.",
                key=within.key,
            )
        if len(members):
            owner[members] = len(pieces)
            pieces.append(_piece(mesh, str(group), members, value, wanted, within))
    return tuple(pieces)


def _piece(
    mesh: Mesh, group: str | None, members: Array, given: Any, wanted: _Wanted, name: str
) -> LocalCoefficient:
    if isinstance(given, LocalCoefficient):
        return replace(given, name=group, members=members)
    with about(*Name.of(name).key):
        if is_symbolic(given):
            given.require_coordinates(mesh.points.shape[1], name)
            given = given.as_field()
        if isinstance(given, CellwiseField) and given.mesh.is_same(mesh):
            degree = given.polynomial_degree if given.is_polynomial else None
            piece = LocalCoefficient(group, members, given.sample, degree, broken=True)
        elif callable(given) and not _is_sympy(given):
            piece = LocalCoefficient(
                group, members, partial(_call, _of_points(given, name), name), None
            )
        elif _is_by_cell(given, mesh, wanted.shapes):
            table = np.array(unmasked(given, name))
            piece = LocalCoefficient(group, members, lambda at: table[at.cells, None], 0, True)
        else:
            piece = _written(mesh, group, members, given, wanted.shapes, name)
    checked = about(*Name.of(name).key)(partial(_checked, piece.sample, wanted, name))
    return replace(piece, sample=checked)


def _is_by_cell(given: Any, mesh: Mesh, shapes: Collection[Shape]) -> bool:
    """Whether a field is an array with a value for each cell. A constant has the first claim."""
    is_listed = isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.ndim)
    if not is_listed or len(given) != len(mesh.cells):
        return False
    table = as_array(given)
    return table.dtype.kind in "biufc" and table.shape not in shapes and table.shape[1:] in shapes


def _written(
    mesh: Mesh, group: str | None, members: Array, given: Any, shapes: Collection[Shape], name: str
) -> LocalCoefficient:
    """A piece from a number, a formula or a SymPy expression, or from nested lists of those."""
    if _is_sympy(given) and hasattr(given, "tolist"):
        given = list(given) if 1 in given.shape else given.tolist()
    entries = _table(given, name)
    if entries.shape[:1] > (max(9, *(max(shape, default=0) for shape in shapes)),):
        raise DataError(
            f"{name} is an array of the shape {entries.shape}. An array by cell needs one value of "
            f"the field for each of the {len(mesh.cells):,} cells."
        )
    parts = [_formula(entry, mesh.points.shape[1], name) for entry in entries.flat]
    is_zero = all(part.degree == 0 and part.evaluate(np.zeros(0)) == 0 for part in parts)
    if is_zero and not entries.shape:  # a plain 0 is the zero of any shape
        zero = np.zeros((1, 1, *next(iter(shapes))))
        return LocalCoefficient(group, members, lambda _: zero, 0, is_zero=True)
    _check_shape(entries.shape, shapes, name)
    if entries.size > 1 and not is_zero:
        mesh.require_coordinates(f"{name}, as a vector or tensor,")
    degree = highest_degree(*(part.degree for part in parts))

    def evaluate(samples: QuadraturePoints) -> Array:
        points = samples.points if degree != 0 else np.zeros((1, 1, mesh.points.shape[1]))
        with np.errstate(all="ignore"):
            columns = [np.broadcast_to(part.evaluate(points), points.shape[:2]) for part in parts]
        values = np.array([column.T for column in columns]).T  # the cells' axis last in memory
        return values.reshape(points.shape[:2] + entries.shape)

    return LocalCoefficient(group, members, evaluate, degree, is_zero=is_zero)


def is_symbolic(given: Any) -> bool:
    """Whether a field is a symbolic form. Asking for the class would load SymPy."""
    return hasattr(given, "as_field")


def signature(given: Any) -> Any:
    """A value that is equal for two fields only if they are sure to be equal. A function is not."""
    if isinstance(given, Mapping):
        return {name: signature(part) for name, part in given.items()}
    if isinstance(given, np.ndarray):
        is_plain = given.dtype.kind in "biufc"
        return (
            (given.shape, given.dtype, given.tobytes()) if is_plain else signature(given.tolist())
        )
    if isinstance(given, list | tuple):
        return [*map(signature, given)]
    may_change = callable(given) or (_is_sympy(given) and hasattr(given, "tolist"))
    return object() if may_change and not isinstance(given, CellwiseField) else given


def _is_sympy(given: Any) -> bool:
    return hasattr(given, "free_symbols")


def _table(given: Any, name: str) -> Array:
    try:
        return np.array(unmasked(given, name), object)
    except ValueError:
        raise DataError(f"the rows of {name} differ in length.") from None


def _formula(entry: Any, space: int, name: str) -> formulas.Formula:
    with about(prefix=name):
        if isinstance(entry, str):
            return formulas.parse(entry, space)
        if _is_sympy(entry):
            return formulas.from_sympy(entry, space)
    if is_scalar(entry):
        return formulas.constant(entry)
    raise DataError(
        f"{name} holds {repr(entry)[:60]}, which is no field. Give a finite number, a formula "
        "such as 'sin(x)', a list of those for the components, or a function of points."
    )


def _of_points(function: Callable[..., Any], name: str) -> Callable[[Array], Any]:
    try:
        inspect.signature(function).bind(None)
    except ValueError:  # a built-in that does not tell
        pass
    except TypeError:
        raise DataError(
            f"the function for {name} must take one argument, an array of points with a row for "
            "each: write lambda p: p[:, 0] * p[:, 1], not lambda x, y: x * y."
        ) from None
    return function


def _call(function: Callable[[Array], Any], name: str, samples: QuadraturePoints) -> Array:
    points = samples.points.reshape(-1, samples.points.shape[2])
    # With as many points as components, a transposed answer would pass unseen.
    padding = 7 if len(points) <= 6 else 0
    asked = np.vstack([points, np.repeat(points[:1], padding, axis=0)])
    answer = unmasked(function(asked), f"the answer of the function for {name}")
    try:
        values = np.asarray(answer)
    except ValueError:  # components of unequal shapes, such as [x, y, 0]
        values = np.zeros(len(answer))
    # One number is a constant, unless it came from all points at once, as a norm with no axis does.
    if not values.ndim and all(np.array_equal(function(asked[[i]]), values) for i in (0, -1)):
        return values.reshape(1, 1)
    if values.shape[:1] != (len(asked),):
        raise DataError(
            f"the function for {name} must return one row for each point, but for points of the "
            f"shape {asked.shape} it gave {values.shape}. Check the axes."
        )
    return values[: len(points)].reshape(samples.shape + values.shape[1:])


def _checked(
    sample: Callable[[QuadraturePoints], Array],
    wanted: _Wanted,
    name: str,
    samples: QuadraturePoints,
) -> Array:
    values = sample(samples)
    if values.dtype.kind not in ("biuf" if wanted.is_real else "biufc"):
        kind = "real" if wanted.is_real else "real or complex"
        raise DataError(f"{name} must have {kind} values, not values of the type {values.dtype}.")
    _check_shape(values.shape[2:], wanted.shapes, name)
    if not np.isfinite(values).all():
        cell, point = np.argwhere(~np.isfinite(values))[0, :2]
        raise DataError(
            f"{name} is not finite at {samples.place(cell, point)}. Look for a division by "
            "zero, or a root or logarithm of a negative number."
        )
    return inexact(values[..., 0] if values.shape[2:] == (1,) else values)


def _check_shape(shape: Shape, shapes: Collection[Shape], name: str) -> None:
    def words(shape: Shape) -> str:
        if len(shape) < 2:
            return f"a vector of {counted(shape[0], 'component')}" if shape else "a scalar"
        return f"a {' × '.join(map(str, shape))} tensor"

    if (() if shape == (1,) else shape) not in shapes:
        raise DataError(f"{name} must be {' or '.join(map(words, shapes))}, not {words(shape)}.")
