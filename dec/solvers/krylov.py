"""Conjugate gradients for consistent semidefinite systems."""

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
    x, r = np.zeros(len(b)), b.copy()
    direction = precondition(r)
    square = r @ direction
    scale = max(scale, np.sqrt(abs(square))) or 1.0
    history = [float(np.sqrt(abs(square)) / scale)]
    best, best_step = x, 0
    while tolerance < history[-1] < 1e4 * history[best_step] and len(history) <= max_steps:
        image = K @ direction
        if not (curvature := direction @ image) * np.sign(square) > 0 or gives_up(len(history) - 1):
            break
        x = x + square / curvature * direction
        r -= square / curvature * image
        z = precondition(r)
        square, previous = r @ z, square
        direction = z + square / previous * direction
        history.append(float(np.sqrt(abs(square)) / scale))
        if watcher := _WATCHER.get():
            watcher(f"step {len(history) - 1}, residual {history[-1]:.0e}")
        if history[-1] < history[best_step]:
            best, best_step = x, len(history) - 1
    return Result(best, history)
