"""Finite element potentials: the grad, curl and div problems of Alonso Rodríguez and Valli."""

from typing import Any

import numpy as np

from dec import DataError, Form
from dec.algebra.chains import stack
from dec.algebra.pairs import Pair
from dec.arrays import Array
from dec.errors import unknown, warn
from schemes import conditions
from topology import Homology, homology
from topology.descriptions import describe
from topology.hodge.projection import Settings, projection

_EXACT, _NEARLY_EXACT = 1e-9, 1e-4
"""How far d a may be from f, relative to f's greatest value: in silence, and with a warning."""


def potential(
    f: Form, periods: conditions.Periods = None, gauge: str = "tree", **options: Any
) -> Form:
    """The form a with d a = f that has the given periods and vanishes on a tree.

    This is Algorithm 1, 2 or 3 of Alonso Rodríguez and Valli (Finite element potentials, §§3–5), by
    the degree of f, and it takes linear time. Where Algorithm 2 stalls, as it does round a knot,
    one edge becomes an unknown of a small system; the paper uses the Biot–Savart integral there.

    `periods` are the integrals of a on `homology(mesh).cycles(a.degree)`, or (cycle, value) pairs.
    They are zero by default. In a space with essential conditions, the cycles are relative ones.

    `gauge="stable"` then removes the exact part, as in §6, so that the norm of a is bounded by that
    of f on every mesh. A 0-form with no `periods` gets the mean zero. `options` are those of the
    solve: `solver`, `tolerance` and `max_steps`.
    """
    if not isinstance(f, Form) or not 1 <= f.degree <= f.mesh.dim:
        raise DataError(f"a potential needs a Form of degree 1 or more, not {f!r}.")
    if gauge not in ("tree", "stable"):
        raise DataError(unknown("gauge", gauge, ["tree", "stable"]))
    V, k, settings = f.space, f.degree - 1, Settings(**options)
    pair, H = V.pair, homology(V.mesh, V.essential)

    a = lift(pair, k, f.coefficients, np.zeros(pair.whole.size(k)))
    _require_exact(f, a, H)
    is_free = periods is None
    periods = np.zeros(H.betti[k]) if is_free else periods
    given = conditions.parse(periods, "periods", V.mesh, k, V.mesh.pair(V.essential))
    conditions.require_count(given, H.betti[k], "the periods")
    cycles, values = conditions.on_basis(given, lambda: H.cycles(k), len(a))
    classes = conditions.classes(cycles, H.cocycles(k))
    conditions.require_independent(given, classes)
    Z = stack(H.cocycles(k), len(a))
    a = a + conditions.solved(classes, values - cycles @ a) @ Z
    if gauge == "stable":
        project = projection(V, k, None, settings)
        a = project(a)
        if k == 0 and is_free:  # the mean on each component, for a value at a point is not stable
            MZ = Z @ project.mass
            a = a - (MZ @ a / (MZ @ Z.T).diagonal()) @ Z
    return V.form(k, pair.restrict(k, a))


def lift(pair: Pair, k: int, source: Array, trace: Array) -> Array:
    """A k-cochain a with d a = source that equals `trace` on the subcomplex, found by sweeps."""
    left = pair.restrict(k + 1, source - pair.whole.d(k) @ trace)
    if not left.any():
        return trace
    return np.asarray(trace + pair.extend(k, pair.relative.reduction.primitive(k, left)))


def _require_exact(f: Form, a: Array, H: Homology) -> None:
    mesh, k, values = f.mesh, f.degree, f.coefficients
    missed = abs(f.space.pair.whole.d(k - 1) @ a - values).max()
    largest = abs(values).max()
    if missed <= _EXACT * largest + 1e-13 * abs(a).max():
        return
    if missed <= _NEARLY_EXACT * largest:
        warn(
            f"the form is only nearly exact, and d of its potential misses it by a relative "
            f"{missed / largest:.1e}. If it was interpolated, a finer mesh makes that smaller."
        )
        return
    fault = "the form has no potential"
    periods = [f.integrate(cycle) for cycle in H.cycles(k)]
    df = f.space.pair.whole.d(k) @ values
    # A defect in d f adds up along a cycle, and is then the cause of its period.
    if periods and max(map(abs, periods)) > abs(df).sum():
        worst = int(np.argmax(np.abs(periods)))
        cycle = describe(mesh, H.cycles(k)[worst])["text"]
        raise DataError(
            f"{fault}: it is closed, but its integral over {cycle} is {periods[worst]:.6g}, not 0. "
            "Subtract that multiple of the cycle's cocycle."
        )
    if not df.any():
        raise DataError(
            f"{fault} that sweeps can find: rounding leaves {missed:.3g} of {largest:.3g}."
        )
    worst = int(abs(df).argmax())
    if worst >= mesh.complex.size(k + 1):
        cell = np.argmax((f.space.basis(k + 1).of_cells == worst).any(axis=1))
        raise DataError(
            f"{fault}, for it is not closed: its derivative is not zero in the cell at "
            f"{mesh.place(mesh.dim, cell)}. For data that is nearly closed, use schemes.CurlDiv, "
            "which projects it."
        )
    raise DataError(
        f"{fault}, for it is not closed: its integral over the boundary of the {k + 1}-simplex at "
        f"{mesh.place(k + 1, worst)} is {df[worst]:.6g}, not 0, "
        f"and its values reach {largest:.6g}. For data that is nearly closed, use schemes.CurlDiv, "
        "which projects it."
    )
