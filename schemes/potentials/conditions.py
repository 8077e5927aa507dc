"""Conditions on periods, as users give them: plain values, or (cycle, value) pairs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from dec import Chain, Cochain, DataError, Mesh
from dec.algebra import smith
from dec.algebra.chains import stack
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, Sparse, is_number
from dec.errors import about, counted
from dec.forms.assembly.dofmap import Basis
from dec.forms.assembly.line_integrals import along
from dec.forms.fields import formulas
from topology.linking.holes import hole_loop

Periods: TypeAlias = Iterable[Any] | Mapping[str, float] | None
"""Plain values, or pairs of a cycle and a value. A cycle is a Chain, a patch name or a polyline."""


class Condition(NamedTuple):
    """The integral over `cycle` is `value`. A plain value has no cycle until it meets a basis.

    `given` is a patch's name, a chain, or the points of a polyline, closed if it is a loop.
    """

    label: str
    cycle: Chain | None
    value: float
    given: Any = None


def parse(
    given: Periods, name: str, mesh: Mesh, k: int, pair: Pair, named: Mapping[str, Chain] = {}
) -> list[Condition]:
    """The conditions on k-cycles relative to a pair's subcomplex. Some cycles may be `named`."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise DataError(
            f"{name} must be a list of values or of (cycle, value) pairs, not {given!r}.",
            key=[name],
        )
    items: Iterable[Any] = given.items() if isinstance(given, Mapping) else given
    conditions = []
    for i, item in enumerate(items):
        label, cycle, value, where = f"{name}[{i}]", None, item, None
        key = [item[0]] if isinstance(item, tuple) and item and isinstance(item[0], str) else []
        with about(name, *key, prefix=label):
            if isinstance(item, tuple | list) and len(item) == 2:
                where, value = item
                is_named = isinstance(where, str) and where in named
                cycle, where = (named[where], where) if is_named else _cycle(where, mesh, k, pair)
            if isinstance(value, str):
                value = formulas.parse(value, 0).evaluate(np.zeros(0))
        if not is_number(value):
            raise DataError(
                f"{label} must be a finite number or a (cycle, number) pair, not {item!r}.",
                key=[name, *key],
            )
        conditions.append(Condition(label, cycle, float(value), where))
    if len({condition.cycle is None for condition in conditions}) > 1:
        fault = f"{name} mixes plain values with (cycle, value) pairs. Use one of the two."
        raise DataError(fault, key=[name])
    return conditions


def _cycle(given: Any, mesh: Mesh, k: int, pair: Pair) -> tuple[Chain, Any]:
    if isinstance(given, Chain):
        chain, remedy = given, "Close it."
    elif isinstance(given, str) and (k, mesh.dim) == (1, 3):
        return hole_loop(mesh, given), given
    elif isinstance(given, str) and k != mesh.dim - 1:
        raise DataError(
            f"a patch is a chain of degree {mesh.dim - 1}, and this needs degree {k}. Give a Chain."
        )
    elif isinstance(given, str):
        chain, remedy = (
            mesh.chain(given),
            "Use a patch that reaches from wall to wall, or is closed.",
        )
    elif k == 1 and isinstance(given, Iterable):
        chain = mesh.path(points := list(given))
        if _loose_end(chain, pair) is not None:
            chain = mesh.path(points := [*points, points[0]])
        given = np.array(points, float)
        remedy = "A loop must stay inside the mesh, and a path must reach or cross the walls."
    else:
        raise DataError(f"{given!r} is not a cycle of degree {k}. Give a Chain or a patch name.")
    if chain.degree != k or not chain.complex.matches(mesh.complex):
        raise DataError(f"a chain of degree {k} on the mesh's complex is needed, not {chain!r}.")
    if (end := _loose_end(chain, pair)) is not None:
        where = mesh.place(k - 1, end)
        raise DataError(f"this is not a cycle, for it has a loose end near {where}. {remedy}")
    return chain, given


def _loose_end(chain: Chain, pair: Pair) -> int | None:
    rim = chain.boundary()
    loose = rim.support[(abs(rim.coefficients) > 1e-6) & ~pair.mask(rim.degree)[rim.support]]
    return int(loose[0]) if len(loose) else None


def require_count(conditions: Sequence[Condition], needed: int, what: str, hint: str = "") -> None:
    """Refuse too few or too many conditions."""
    if len(conditions) != needed:
        raise DataError(
            f"the holes of this domain call for {counted(needed, 'condition')} on {what}, and "
            f"{len(conditions)} {'is' if len(conditions) == 1 else 'are'} given. "
            f"Give exactly {needed}{hint}."
        )


def cycles_of(conditions: Sequence[Condition], plain: Callable[[], Sequence[Chain]]) -> list[Chain]:
    """The cycle of each condition. Plain values take `plain` cycles."""
    cycles = [condition.cycle for condition in conditions if condition.cycle is not None]
    if len(cycles) < len(conditions):
        cycles = list(plain())
        if len(cycles) != len(conditions):
            raise DataError(
                f"plain {conditions[0].label.partition('[')[0]} must number {len(cycles)}, one for "
                "each cycle of the basis. To give fewer, use (cycle, value) pairs."
            )
    return cycles


def on_basis(
    conditions: Sequence[Condition], plain: Callable[[], Sequence[Chain]], basis: Basis
) -> tuple[Sparse, Array]:
    """Rows that integrate over the cycles of `cycles_of`, and the values."""
    cycles = cycles_of(conditions, plain)
    rows = stack(cycles, basis.size)
    lines = {i: c.given for i, c in enumerate(conditions) if isinstance(c.given, np.ndarray)}
    if lines and basis.size > basis.mesh.complex.size(1):
        # The chain of a polyline stands for it only on Whitney's forms.
        exact = [along(basis, lines[i]) if i in lines else rows[[i]] for i in range(len(cycles))]
        rows = sparse.csr_array(sparse.vstack(exact))
    return rows, np.array([condition.value for condition in conditions])


def classes(cycles: Sparse, cocycles: Sequence[Cochain]) -> Sparse:
    """The class of each row of `cycles`, as whole numbers on the basis dual to `cocycles`."""
    periods = cycles @ stack(cocycles, cycles.shape[1]).T
    if not np.allclose(periods.data, np.rint(periods.data), rtol=0, atol=1e-4):
        raise DataError("a cycle must go round each hole a whole number of times. Do not scale it.")
    whole = sparse.csr_array(periods).astype(float).rint().astype(np.int64)
    whole.eliminate_zeros()
    return whole


def require_independent(conditions: Sequence[Condition], rows: Sparse) -> None:
    """Refuse conditions whose classes, the rows of an integer matrix, are dependent."""
    pivots = smith.diagonalize(smith.columns_of(rows.T.tocsr()), smith.Basis(), smith.Basis())
    if spare := sorted(set(range(len(conditions))) - {pivot.column for pivot in pivots}):
        fault = "goes round or across the same holes as the others"
        if not rows[[spare[0]]].nnz:
            fault = "bounds, or lies on a wall, so that the other data already fix its value"
        raise DataError(
            f"the conditions are dependent: the cycle of {conditions[spare[0]].label} {fault}. "
            f"Independent conditions: {rows.shape[1]} needed, {len(pivots)} given."
        )


def solved(matrix: Sparse, values: Array) -> Array:
    """The solution of a square system with a row for each condition."""
    from scipy.sparse.linalg import spsolve

    return (
        np.asarray(spsolve(sparse.csc_array(matrix, dtype=float), values))
        if len(values)
        else values
    )
