"""The laws of a weak form.

The subject is a function from a mesh to a residual and its unknowns, as `dec.weak.solve` takes
them. A dict of further arguments for `solve` may follow.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import expm

from dec.arrays.tables import Array
from dec.errors import DataError
from dec.forms.derham import Form
from dec.forms.terms import Argument, Term
from dec.mesh.mesh import Mesh
from dec.testing import shapes
from dec.testing.demands import require, require_close
from dec.testing.running import Case, law
from dec.testing.strategies.algebra import seeds
from dec.testing.strategies.geometry import boxes
from dec.weak import Integral, solve
from dec.weak.analysis import polynomial_degree
from dec.weak.integrals import as_arguments, leaf

Residual: TypeAlias = Callable[[Mesh], Sequence[Any]]

_BOXES = boxes(dims=(2, 3))


def _posed(residual: Residual, mesh: Mesh) -> tuple[Integral, list[Argument], dict[str, Any]]:
    given = residual(mesh)
    if not isinstance(given, tuple | list) or len(given) < 2 or not isinstance(given[0], Integral):
        raise DataError(f"the function must return a residual and its unknowns, not {given!r}.")
    return given[0], as_arguments(given[1]), dict(*given[2:])


def _smooth(unknowns: list[Argument], seed: int, kind: str = "unknown") -> dict[Term, Form]:
    """Interpolants of positive polynomials that the spaces do not hold, so that they jump."""
    rng, found = np.random.default_rng(seed), {}
    for a in unknowns:
        V, size = a.space.unconstrained, a.basis.proxy.size
        linear = (
            " + ".join(f"{rng.uniform(-0.2, 0.2):.3f}*{x}" for x in "xyz"[: V.dim])
            for _ in range(size)
        )
        parts = [f"1 + (1 + {part})^{2 * V.order + 2}/4" for part in linear]
        found[leaf(kind, a)] = V.interpolate(a.k, parts if size > 1 else parts[0])
    return found


def _unit_box(case: Case) -> Mesh:
    mesh = case.draw("mesh", _BOXES)
    return shapes.moved(mesh, lambda points: (points - mesh.bounds[0]) / mesh.extent)


def _require_same(
    what: str, found: Array, expected: Array, tolerance: float, size: float = 0
) -> None:
    size = max(size, abs(expected).max(initial=0))
    for name, part in ("", np.real), ("the imaginary part of ", np.imag):
        require_close(name + what, part(found), part(expected), tolerance, size)


@law("residual")
def jacobian(residual: Residual, case: Case) -> None:
    """The Jacobian is the limit of the residual's differences."""
    F, unknowns, _ = _posed(residual, _unit_box(case))
    values = _smooth(unknowns, seed := case.draw("seed", seeds))
    order, rng = [*values], np.random.default_rng(seed)
    for i, (u, form) in enumerate(values.items()):
        V, k = unknowns[i].space, form.degree
        δ = [(j == i) * rng.normal(size=a.space.size(a.k)) for j, a in enumerate(unknowns)]
        δ[i] *= 1e-6 * abs(form.values).max()
        step = form.space.form(k, V.pair.extend(k, δ[i]))
        ahead, behind = (F.vector(values | {u: form + sign * step}, order) for sign in (1, -1))
        change = F.jacobian(values, order) @ np.concatenate(δ)
        _require_same(
            f"the change with {u}",
            change,
            (ahead - behind) / 2,
            1e-4,
            1e-9 * abs(ahead).max(initial=0),
        )


@law("residual")
def symmetric(residual: Residual, case: Case) -> None:
    """The Jacobian is symmetric or Hermitian."""
    F, unknowns, _ = _posed(residual, _unit_box(case))
    values = _smooth(unknowns, case.draw("seed", seeds))
    J = F.jacobian(values, [*values]).toarray()
    mirrored = min(J.T, J.conj().T, key=lambda A: abs(J - A).sum())
    _require_same("the Jacobian", J, mirrored, 1e-9)


@law("residual")
def numbering(residual: Residual, case: Case) -> None:
    """Its value on given forms is the same with the vertices and the cells in another order."""
    mesh, seed, shares = _unit_box(case), case.draw("seed", seeds), []
    for numbered in mesh, shapes.renumbered(mesh, seed):
        F, unknowns, _ = _posed(residual, numbered)
        F = F.at(_smooth(unknowns, seed) | _smooth(unknowns, seed + 1, "test"))
        # No rule is symmetric in the vertices, which shows unless it is exact.
        is_exact = all(polynomial_degree(part.term)[1] for part in F.parts)
        finer = Integral(part._replace(degree=part.degree + 8 * (not is_exact)) for part in F.parts)
        shares.append(finer.by_cell())
    totals = np.sum(shares, axis=1)
    _require_same(
        "the value", totals[1], totals[0], 1e-9 if is_exact else 1e-3, abs(shares[0]).sum()
    )


@law("residual")
def motions(residual: Residual, case: Case) -> None:
    """It is the same when the mesh is shifted and turned, with the forms on it."""
    mesh, angle = _unit_box(case), case.draw("angle", st.floats(0.5, 3))
    turn = expm(angle * (np.tri(mesh.dim) - np.tri(mesh.dim).T))
    F, unknowns, _ = _posed(residual, mesh)
    G, others, _ = _posed(residual, shapes.moved(mesh, lambda points: points @ turn + angle))
    values = _smooth(unknowns, 0)
    carried = {
        leaf("unknown", a): a.space.unconstrained.form(a.k, u.values)
        for a, u in zip(others, values.values(), strict=True)
    }
    _require_same("the residual", G.vector(carried, [*carried]), F.vector(values, [*values]), 1e-8)


def convergence_rates(
    residual: Residual,
    exact: Any,
    mesh: Mesh,
    levels: int = 3,
    least: float | Sequence[float] = 0.0,
    *,
    manufactured: bool = True,
) -> Array:
    """For each unknown, the rate at which its L2 error falls between the two finest of some levels.

    `exact` is a field, or a list with one for each of several unknowns. It gives the essential
    values and the start. If it is `manufactured`, its residual is taken as the load. That shows
    whether the method is stable; to show that it is consistent too, write the load yourself. A rate
    more than 0.25 below the `least` raises `AssertionError`.
    """
    if not isinstance(mesh, Mesh) or not isinstance(levels, int) or levels < 2:
        raise DataError("a rate needs the coarsest Mesh, and two or more levels.")
    errors = []
    for level in range(levels):
        mesh = mesh.refine() if level else mesh
        F, unknowns, options = _posed(residual, mesh)
        fields = [exact] if len(unknowns) == 1 else exact
        if not isinstance(fields, list | tuple) or len(fields) != len(unknowns):
            raise DataError(f"exact needs a field for each of the {len(unknowns)} unknowns.")
        known = {leaf("unknown", a): f for a, f in zip(unknowns, fields, strict=True)}
        held = {u: f for u, f in known.items() if u.data.space.pair.mask(u.degree).any()}
        options = {"essential": held, "start": known} | options
        found = solve(F - F.at(known) if manufactured else F, [*known], **options)
        errors.append([(u.error(f), u.norm()) for u, f in zip(found, fields, strict=True)])
    table, sizes = np.transpose(errors)
    with np.errstate(all="ignore"):  # a field that the space holds has no error to fall
        rates = np.where(
            table[:, -1] <= 1e-9 * sizes[:, -1], np.inf, np.log2(table[:, -2] / table[:, -1])
        )
    for a, row, rate, aim in zip(
        unknowns, table, rates, np.broadcast_to(least, len(rates)), strict=True
    ):
        falls = ", ".join(f"{error:.3g}" for error in row)
        require(
            rate >= aim - 0.25 or not aim,
            f"the error of {a.name} has the rate {rate:.2f} and not {aim:g}: it is {falls}.",
        )
    return np.asarray(rates)
