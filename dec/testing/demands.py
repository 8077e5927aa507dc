"""What laws demand of numbers and matrices. They raise even where Python drops `assert`."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from dec.arrays.tables import Sparse


def require(holds: object, fault: str) -> None:
    if not holds:
        raise AssertionError(fault)


def require_close(
    what: str, found: ArrayLike, expected: ArrayLike, tolerance: float = 1e-9, size: float = 0
) -> None:
    """The difference must be small beside the expected values, or beside `size`."""
    a, b = np.broadcast_arrays(np.asarray(found, float), np.asarray(expected, float))
    require(np.isfinite(b).all() and np.isfinite(size), f"{what} has no finite value to meet.")
    errors = np.nan_to_num(abs(a - b), nan=np.inf).ravel()
    if errors.max(initial=0) > tolerance * max(abs(b).max(initial=0), size):
        i = errors.argmax()
        where = f", in entry {list(map(int, np.unravel_index(i, a.shape)))}" if a.ndim else ""
        raise AssertionError(f"{what} is {a.flat[i]:.10g} and not {b.flat[i]:.10g}{where}.")


def require_symmetric(what: str, M: Sparse) -> None:
    diagonal = np.sqrt(abs(M.diagonal()))
    skew = sparse.coo_array(M - M.T)
    wrong = ~(abs(skew.data) <= 1e-10 * diagonal[skew.row] * diagonal[skew.col])
    if wrong.any():
        i, j = skew.row[wrong][0], skew.col[wrong][0]
        raise AssertionError(
            f"{what} has {M[i, j]:.10g} in entry [{i}, {j}], and {M[j, i]:.10g} in [{j}, {i}]."
        )


def require_positive(what: str, M: Sparse) -> None:
    """By Sylvester's law of inertia, the pivots of a symmetric elimination must be positive."""
    diagonal = M.diagonal()
    if (wrong := np.flatnonzero(~(diagonal > 0))).size:
        i = wrong[0]
        raise AssertionError(f"{what} has {diagonal[i]:.10g} in entry [{i}, {i}].")
    scaling = sparse.diags_array(diagonal**-0.5)
    shifted = scaling @ (M + M.T) @ scaling / 2 - 1e-13 * sparse.eye_array(len(diagonal))
    factors = splu(sparse.csc_array(shifted), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    require((factors.U.diagonal() > 0).all(), f"{what} has an eigenvalue that is not positive.")
