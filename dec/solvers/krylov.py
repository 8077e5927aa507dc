"""Krylov methods: conjugate gradients, MINRES and GMRES.

They measure a residual by the preconditioner, and SciPy's by its Euclidean norm.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from dec.arrays.tables import Array
from dec.solvers.protocol import Operator, Preconditioner, Result

_WATCHER: ContextVar[Callable[[str], None] | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(show: Callable[[str], None], task: str) -> Iterator[None]:
    """Show a task, and with it the step and the residual of each solve that it takes."""
    show(task)
    token = _WATCHER.set(lambda state: show(f"{task}: {state}"))
    try:
        yield
    finally:
        _WATCHER.reset(token)


def _show(history: list[float]) -> None:
    if watcher := _WATCHER.get():
        watcher(f"step {len(history) - 1}, residual {history[-1]:.0e}")


def conjugate_gradients(
    K: Operator,
    b: Array,
    precondition: Preconditioner,
    scale: float,
    tolerance: float,
    max_steps: int,
    gives_up: Callable[[int], bool] = lambda steps: False,
) -> Result:
    """Iterate until √(r·Pr) ≤ tolerance · max(scale, √(b·Pb)), or until that cannot be reached.

    With a good preconditioner P, √(r·Pr) is close to the energy norm of the error. SciPy's routine
    stops on the Euclidean norm instead, which misjudges iron beside air and small cells beside
    large ones. Rounding leaves part of b outside the range of K. Past that level the iterates
    drift away, so the best one is kept. Where K is indefinite, a P close to its inverse serves.
    """
    x, r = np.zeros(len(b)), b
    direction = precondition(r)
    square = np.vdot(r, direction).real
    scale = max(scale, np.sqrt(abs(square))) or 1.0
    history = [float(np.sqrt(abs(square)) / scale)]
    best, best_step = x, 0
    while tolerance < history[-1] < 1e4 * history[best_step] and len(history) <= max_steps:
        image = K @ direction
        curvature = np.vdot(direction, image).real
        if not curvature * np.sign(square) > 0 or gives_up(len(history) - 1):
            break
        x = x + square / curvature * direction
        r = r - square / curvature * image
        z = precondition(r)
        square, previous = np.vdot(r, z).real, square
        direction = z + square / previous * direction
        history.append(float(np.sqrt(abs(square)) / scale))
        _show(history)
        if history[-1] < history[best_step]:
            best, best_step = x, len(history) - 1
    return Result(best, history)


def minres(A: Operator, b: Array, precondition: Preconditioner, aim: float, steps: int) -> Result:
    """Paige and Saunders's method for a Hermitian A. It lowers √(r·Pr) by the factor `aim`."""
    v, z = b, precondition(b)
    β = size = η = _length(v, z)
    x = before = w = w_before = np.zeros(len(b))
    c, c_before, s, s_before, history = 1.0, 1.0, 0.0, 0.0, [float(size > 0)]
    while history[-1] > aim and len(history) <= steps:
        v, z = v / β, z / β
        image = A @ z
        α = np.vdot(z, image).real
        v, before = image - α * v - β * before, v
        z, direction = precondition(v), z
        diagonal, beside, corner = c * α - c_before * s * β, s * α + c_before * c * β, s_before * β
        β = _length(v, z)
        if not (ρ := np.hypot(diagonal, β)):
            break
        c, c_before, s, s_before = diagonal / ρ, c, β / ρ, s
        w, w_before = (direction - corner * w_before - beside * w) / ρ, w
        x, η = x + c * η * w, -s * η
        history.append(float(abs(η) / size))
        _show(history)
    return Result(x, history)


def gmres(
    A: Operator,
    b: Array,
    precondition: Preconditioner,
    aim: float,
    steps: int,
    is_norm: bool = True,
) -> Result:
    """One cycle of Saad's flexible GMRES. It lowers √(r·Pr) if P `is_norm`, and else |r|."""
    z = precondition(b)
    size = _length(b, z if is_norm else b)
    if not size:
        return Result(np.zeros(len(b)), [0.0])
    V, Z, history = [b / size], [z / size], [1.0]
    H, y = np.zeros((steps + 1, steps), complex), np.zeros(0)
    for j in range(steps):
        v = A @ Z[j]
        for i, dual in enumerate(Z if is_norm else V):
            H[i, j] = overlap = np.vdot(dual, v)
            v = v - overlap * V[i]
        z = precondition(v)
        H[j + 1, j] = length = _length(v, z if is_norm else v)
        if not np.isfinite(H[:, j]).all():
            break
        small = H[: j + 2, : j + 1] if np.iscomplexobj(v) else H[: j + 2, : j + 1].real
        y = np.linalg.lstsq(small, first := np.eye(j + 2)[0])[0]
        history.append(float(np.linalg.norm(small @ y - first)))
        _show(history)
        if history[-1] <= aim or not length:
            break
        V.append(v / length)
        Z.append(z / length)
    return Result(size * sum(map(np.multiply, y, Z), np.zeros(len(b))), history)


def _length(r: Array, Pr: Array) -> float:
    return float(np.sqrt(abs(np.vdot(r, Pr))))


def negative_direction(A: Operator, precondition: Preconditioner, start: Array) -> Array | None:
    """An x with x·Ax < 0, if conjugate gradients meet one before they converge or tire."""
    r, direction = start, precondition(start)
    first = square = np.vdot(r, direction).real
    for _ in range(200):
        image = A @ direction
        if (curvature := np.vdot(direction, image).real) <= 0:
            return direction if curvature else None
        r = r - square / curvature * image
        z = precondition(r)
        square, previous = np.vdot(r, z).real, square
        if square <= 1e-12 * first:
            break
        direction = z + square / previous * direction
    return None
