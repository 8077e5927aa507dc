"""Eigenpairs of a(u, v) = λ m(u, v), by a block Krylov method on (A − σM)⁻¹M."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias, Unpack

import numpy as np

from dec.arrays.memory import require_memory
from dec.arrays.tables import Array, frozen, is_scalar
from dec.errors import DataError, SolverError, counted
from dec.parallel.matrices import summed
from dec.solvers.options import Settings, SolverOptions
from dec.systems.regular import is_self_adjoint
from dec.weak import norms
from dec.weak.integrals import Integral, Unknowns, Values
from dec.weak.layout import Layout
from dec.weak.linearisation import Linearisation

_TOLERANCE, _BLOCKS, _ROUNDS = 1e-8, 8, 200

_ROUGH = 1e-5
"""How far the default tolerance yields, where the rounding of the solves leaves no choice."""

Map: TypeAlias = Callable[[Array], Array]


class Eigenpairs(NamedTuple):
    """Ascending eigenvalues, each as often as it occurs, and their forms."""

    values: Array
    forms: list[Any]

    def __repr__(self) -> str:
        return f"Eigenpairs({len(self.values)} values up to {max(self.values, default=0):.6g})"


def eigenpairs(
    a: Integral,
    m: Integral,
    unknowns: Unknowns,
    count: int = 6,
    near: complex | None = None,
    orthogonal: Values = None,
    **options: Unpack[SolverOptions],
) -> Eigenpairs:
    """The `count` solutions of a(u, v) = λ m(u, v) whose λ is nearest to `near`.

    With no `near` they are the lowest, for a Hermitian problem in one unknown, and else those
    nearest to zero. If a and m are Hermitian, the values are real and the forms orthonormal in m.
    Several unknowns give a tuple of forms for each value, and m may leave some of them out.
    """
    layout, settings = Layout(unknowns, orthogonal), Settings.of(options)
    size, arguments = int(layout.ends[-1]), layout.arguments
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 1 <= count <= size:
        raise DataError(
            f"count must be a whole number from 1 to the {size} unknowns, not {count!r}."
        )
    if near is not None and not is_scalar(near):
        raise DataError(f"near must be a number, not {near!r}.")
    for name, form in ("a", a), ("m", m):
        layout.require_own(form, f"the form {name}")
        term = form.nonlinear_term()
        if term is not None or layout.residual(form, np.zeros(size)).any():
            fault = f"the form {name} must be linear in the unknowns"
            raise DataError(f"{fault}, and {form if term is None else term} is not.")
    require_memory(
        32 * size * _BLOCKS * (count + 2),
        f"finding {count:,} modes of {size:,} unknowns",
        "Ask for fewer.",
    )

    table = m.linearised(arguments, arguments, None)
    M, unit = summed(layout.matrix(table)), _unit(a, table, layout)
    inner = Settings(settings.solver, None, settings.max_steps)

    def shifted(σ: complex) -> Linearisation:
        J = Linearisation(a + -σ * m, layout, None, inner)
        if J.is_split:
            raise DataError(
                f"{a - m} conjugates an unknown. Put it first in inner, and the test form second."
            )
        return J

    near = np.real_if_close(near).item() if near else near
    # The shift is a little off, for `near` may be an eigenvalue.
    σ: complex = -0.1 * unit if near is None else near - 1e-4 * max(abs(near), unit)
    J = shifted(σ)
    while (
        near is None
        and len(arguments) == 1
        and J.system.is_hermitian
        and (x := J.falling_direction()) is not None
    ):
        if not (square := np.vdot(x, M @ x).real) > 0:
            break
        σ = 2 * (σ + np.vdot(x, summed(J.matrix) @ x).real / square)
        J = shifted(σ)
    J.require_regular()

    is_hermitian = J.system.is_hermitian and is_self_adjoint(M, J.scale)
    diagonal = unit * abs(M.diagonal())
    scale = np.where(diagonal > 0, diagonal, J.scale**-2) ** -0.5
    is_lowest = near is None and is_hermitian and len(arguments) == 1
    target = σ if is_lowest else near or 0

    def T(y: Array) -> Array:
        return J.solve(M @ (scale * y))[0] / scale

    def mass(rows: Array) -> Array:
        return np.asarray(scale * (M @ (scale * rows).T).T)

    def distance(μ: Array) -> Array:
        return np.asarray(abs(σ + 1 / μ - target))

    μ, Y = _dominant(T, mass if is_hermitian else None, size, count, distance, settings.tolerance)
    λ, X = σ + 1 / μ, Y * scale
    masses = np.sqrt(abs(np.vecdot(X, (M @ X.T).T)))
    order = np.argsort(λ)
    return Eigenpairs(frozen(λ[order]), [layout.result(X[i] / (masses[i] or 1)) for i in order])


def _unit(a: Integral, m: list[list[Integral]], layout: Layout) -> float:
    """Roughly the lowest eigenvalue that is not zero."""
    mesh, unknowns = layout.mesh, layout.arguments
    α, β = norms.weights(a.linearised(unknowns, unknowns, None), mesh)
    α_m, β_m = (
        np.array([norms.sizes(row[i], mesh)[j, j] for i, row in enumerate(m)]) for j in (0, 1)
    )
    L = norms.length(mesh)
    mass, stiffness = α_m + β_m / L**2, np.where(β > 0, β / L**2, α)
    if not mass.any():  # m lives on facets
        mass = np.full_like(mass, 1 / L)
    # A harmonic mean, for the softest part has the lowest modes.
    return float((mass @ mesh.volumes()).sum() / (mass**2 / stiffness @ mesh.volumes()).sum())


def _dominant(
    T: Map, mass: Map | None, size: int, count: int, rank: Map, tolerance: float | None
) -> tuple[Array, Array]:
    """The eigenvalues of T that rank first, and their vectors as rows.

    One start vector would span only one vector of each eigenspace, so a block of them grows by the
    residuals of Rayleigh and Ritz. It starts in the range of T, and so holds no infinite λ.
    T is self-adjoint in the product `mass`, if there is one.
    """
    block, history = min(count + 2, size), list[float]()
    W = np.array([T(T(w)) for w in np.random.default_rng(0).normal(size=(block, size))])
    X = TX = W[:0]
    for _ in range(_ROUNDS):
        W = _orthonormal(W, X)
        X, TX = np.vstack([X, W]), np.vstack([TX, *map(T, W)])
        μ, C = _ritz(X, TX, mass)
        order = np.flatnonzero(abs(μ) > 1e-12 * abs(μ).max(initial=0))
        order = order[np.argsort(rank(μ[order]), kind="stable")]
        if len(order) < count and not len(W):
            raise DataError(
                f"the problem has {counted(len(order), 'finite eigenvalue')}. Ask for fewer than "
                f"{count}."
            )
        best, values = C[:, order[:block]].T, μ[order[:block]]
        R = best @ TX - values[:, None] * (best @ X)
        residuals = np.linalg.norm(R, axis=1) / abs(values) / np.linalg.norm(best, axis=1)
        history.append(float(residuals[:count].max(initial=0)))
        has_stalled = not len(W) or history[-1] > min(history[:-5], default=np.inf) / 2
        aim = tolerance or _TOLERANCE
        if len(order) >= count and history[-1] <= (tolerance or (_ROUGH if has_stalled else aim)):
            return values[:count], best[:count] @ X
        W = _span(R[residuals > aim], X)
        if len(X) + len(W) > _BLOCKS * block:
            Q = _orthonormal(_span(C[:, order[: 3 * block]].T, X), C[:0].real)
            X, TX = Q @ X, Q @ TX
    raise SolverError(
        f"the eigenpairs did not converge: the relative residual is {history[-1]:.1e}. Give a "
        "`near` that is close to the values that you seek, or ask for more of them.",
        history,
    )


def _span(rows: Array, like: Array) -> Array:
    """Rows that span the given ones, and are real if those of `like` are."""
    return (
        rows
        if np.iscomplexobj(like) or not np.iscomplexobj(rows)
        else np.vstack([rows.real, rows.imag])
    )


def _orthonormal(W: Array, X: Array) -> Array:
    """Orthonormal rows that span what W adds to X."""
    W = W[(sizes := np.linalg.norm(W, axis=1)) > 0] / sizes[sizes > 0, None]
    for least in 1e-12, 0.5:  # the second pass mends what cancellation spoils in the first
        _, sizes, axes = np.linalg.svd(W - W @ X.conj().T @ X, full_matrices=False)
        W = axes[sizes > least]
    return np.asarray(W)


def _ritz(X: Array, TX: Array, mass: Map | None) -> tuple[Array, Array]:
    """The eigenpairs of T within the span of X, as coefficients of its rows."""
    if mass is not None:
        squares, axes = np.linalg.eigh((dual := mass(X).conj()) @ X.T)
        if squares[0] > -1e-12 * squares[-1]:
            C = axes[:, squares > 1e-14 * squares[-1]]
            C = C / np.sqrt(squares[-C.shape[1] :])
            μ, vectors = np.linalg.eigh(C.conj().T @ (dual @ TX.T) @ C)
            return μ, C @ vectors
    return np.linalg.eig(X.conj() @ TX.T)
