"""Finite element potentials: the grad, curl and div problems of Alonso Rodríguez and Valli."""

from typing import Literal, TypeAlias, Unpack, get_args

import numpy as np
from scipy import sparse

from dec import Cochain, DataError, DeRham, Form, Mesh
from dec.algebra.chains import stack
from dec.algebra.pairs import Pair
from dec.arrays.tables import Array, Sparse, is_number
from dec.errors import require_choice, warn
from dec.parallel.matrices import gram
from dec.solvers.options import Settings, SolverOptions
from dec.systems.projection import projection
from schemes.potentials import conditions
from topology import homology
from topology.cycles.descriptions import describe
from topology.linking.biot_savart import vector_potential
from topology.trees.belted import SpanningTree, as_tree

Method: TypeAlias = Literal["elimination", "biot-savart"]
METHODS = get_args(Method)

_EXACT, _NEARLY_EXACT = 1e-9, 1e-4
"""How far d a may be from f, relative to f's greatest value: in silence, and with a warning."""


def potential(
    f: Form,
    periods: conditions.Periods = None,
    gauge: Literal["tree", "stable"] = "tree",
    *,
    method: Method = "elimination",
    tree: SpanningTree | int | None = None,
    atol: float = 0.0,
    **options: Unpack[SolverOptions],
) -> Form:
    """The form a with d a = f that has the given periods and vanishes on a tree.

    This is Algorithm 1, 2 or 3 of Alonso Rodríguez and Valli (Finite element potentials, §§3–5), by
    the degree of f, and it takes linear time. Where Algorithm 2 stalls, as it does round a knot,
    one edge becomes an unknown of a small system. `method="biot-savart"` takes the value there from
    the paper's formula (11) instead. It is for 2-forms in 3D.

    The potential of a 2-form depends on the `tree`, and so do the stalls (§4.4). That is a
    `SpanningTree` or the seed of a random one. By default each method grows its own, breadth-first.

    `periods` are the integrals of a on `homology(mesh).cycles(a.degree)`, or (cycle, value) pairs.
    They are zero by default. In a space with essential conditions, the cycles are relative ones.

    `gauge="stable"` then removes the exact part, as in §6, so that the norm of a is bounded by that
    of f and the periods on every mesh. A 0-form with no `periods` gets the mean zero. `options` are
    those of the solve: `solver`, `tolerance` and `max_steps`.

    f must be exact, relative to the size of f and a. If it may be nothing but rounding errors, give
    `atol`: the amount by which a value of d a may miss that of f in any case.
    """
    if not isinstance(f, Form) or not 1 <= f.degree <= f.mesh.dim:
        raise DataError(f"a potential needs a Form of degree 1 or more, not {f!r}.")
    f.require_real("a potential")
    require_choice("gauge", gauge, ["tree", "stable"])
    require_choice("method", method, METHODS)
    if not is_number(atol) or atol < 0:
        raise DataError(f"atol must be a number that is not negative, not {atol!r}.")
    V, k, settings = f.space, f.degree - 1, Settings.of(options)
    H, size = homology(V.mesh, V.essential), V.basis(k).size

    is_free = periods is None
    periods = np.zeros(H.betti[k]) if is_free else periods
    given = conditions.parse(periods, "periods", V.mesh, k, V.mesh.pair(V.essential))
    conditions.require_count(given, H.betti[k], "the periods")
    cycles, values = conditions.on_basis(given, lambda: H.cycles(k), V.basis(k))
    classes, Z = conditions.classes(cycles, H.cocycles(k)), stack(H.cocycles(k), size)
    conditions.require_independent(given, classes)

    if tree is not None and k != 1:
        raise DataError(f"a tree fixes the potential of a 2-form, not of {f!r}. Give none.")
    along = None if tree is None else as_tree(tree, V.mesh, V.essential, is_exact=False)
    if method == "biot-savart":
        a = _by_biot_savart(f, cycles, values, along)
    else:
        a, Z = _on_tree(f, along) if along else (lift(V.pair, k, f.coefficients, np.zeros(size)), Z)
        classes = sparse.csr_array(cycles @ Z.T) if along else classes
        a = a + conditions.solved(classes, values - cycles @ a) @ Z
    require_exact(f, a, atol)
    if gauge == "stable":
        project = projection(V, k, None, settings)
        a = project(a)
        if k == 0 and is_free:  # the mean on each component, for a value at a point is not stable
            a = a - (Z @ (project.mass @ a) / gram(Z, project.mass).diagonal()) @ Z
    return V.form(k, V.pair.restrict(k, a))


def lift(pair: Pair, k: int, source: Array, trace: Array) -> Array:
    """By back-substitution, a k-cochain a with d a = source that is `trace` on the subcomplex."""
    left = pair.restrict(k + 1, source - pair.whole.narrow_d(k) @ trace)
    if not left.any():
        return trace
    return np.asarray(trace + pair.extend(k, pair.relative.reduction.primitive(k, left)))


def _on_tree(f: Form, tree: SpanningTree) -> tuple[Array, Sparse]:
    """A potential of a 2-form that vanishes on a tree, and as rows the cocycles that do so too."""
    pair = f.mesh.pair(f.space.essential)
    reduction, kept = tree.reduction(pair), pair.kept(1)
    a = pair.extend(1, reduction.primitive(1, pair.restrict(2, f.integrals)))
    Z = [Cochain.on(pair.whole, 1, kept[cells], values) for cells, values in reduction.cocycles(1)]
    return with_primitives(f.space, a, f.coefficients), stack(Z, f.space.basis(1).size)


def _by_biot_savart(f: Form, cycles: Sparse, periods: Array, tree: SpanningTree | None) -> Array:
    require_tetrahedra(f.mesh, f.degree)
    if len(f.space.essential):
        raise DataError(
            'the method "biot-savart" cannot keep essential conditions. Leave the method out, or '
            "give f.into(f.space.unconstrained)."
        )
    edges = f.mesh.complex.size(1)
    higher = cycles @ with_primitives(f.space, np.zeros(edges), f.coefficients)  # on polylines
    Z = vector_potential(
        f.mesh, f.integrals, cycles[:, :edges], periods - higher, tree.edges if tree else None
    )
    return with_primitives(f.space, Z, f.coefficients)


def with_primitives(V: DeRham, integrals: Array, J: Array) -> Array:
    """The potential of a 2-form J at any order, from the potential of its Whitney part."""
    a = np.pad(integrals, (0, V.basis(1).size - len(integrals)))
    a[V.basis(1).part("primitive")] = J[V.basis(2).part("exact")]
    return a


def require_tetrahedra(mesh: Mesh, degree: int) -> None:
    """Refuse a source to which the law of Biot and Savart does not apply."""
    if degree != 2 or mesh.dim != 3 or not mesh.is_embedded:
        raise DataError(
            "the law of Biot and Savart needs a 2-form on tetrahedra in space that are not "
            f"periodic, and this is a {degree}-form on {mesh!r}. Use the default method of "
            "schemes.potential or of the scheme."
        )


def require_exact(f: Form, a: Array, atol: float = 0.0) -> None:
    """Refuse f, with the reason, unless the coefficients that a sweep found are its potential."""
    mesh, k, values = f.mesh, f.degree, f.coefficients
    missed = abs(f.space.pair.whole.d(k - 1) @ a - values).max()
    largest = abs(values).max()
    if missed <= _EXACT * largest + 1e-13 * abs(a).max() + atol:
        return
    if missed <= _NEARLY_EXACT * largest:
        warn(
            f"the form is only nearly exact, and d of its potential misses it by a relative "
            f"{missed / largest:.1e}. If it was interpolated, a finer mesh makes that smaller."
        )
        return
    fault, H = "the form has no potential", homology(mesh, f.space.essential)
    remedy = (
        "For data that is nearly closed, use schemes.CurlDiv, which projects it. If the values are "
        "mere rounding errors, give potential an atol above them."
    )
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
    if abs(df).max(initial=0) <= 1e-13 * largest:
        raise DataError(
            f"{fault} that sweeps can find: rounding leaves {missed:.3g} of {largest:.3g}."
        )
    worst = int(abs(df).argmax())
    if worst >= mesh.complex.size(k + 1):
        cell = np.argmax((f.space.basis(k + 1).dofmap == worst).any(axis=1))
        raise DataError(
            f"{fault}, for it is not closed: its derivative is not zero in the cell at "
            f"{mesh.place(mesh.dim, cell)}. {remedy}"
        )
    raise DataError(
        f"{fault}, for it is not closed: its integral over the boundary of the {k + 1}-simplex at "
        f"{mesh.place(k + 1, worst)} is {df[worst]:.6g}, not 0, "
        f"and its values reach {largest:.6g}. {remedy}"
    )
