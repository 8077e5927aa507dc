"""Cohomology with local coefficients: that of a complex whose entries have complex phases."""

import numpy as np

from dec.algebra.complexes import CochainComplex
from dec.algebra.reduction import Reduction
from dec.arrays.tables import Array

_ROUNDING = 1e-9


def cocycles(twisted: CochainComplex, plain: Reduction) -> list[Array]:
    """For each degree, a basis of the cohomology as rows.

    A phase leaves a pivot a unit, so the eliminations of the `plain` complex serve as they are.
    They leave a complex on a few free cells, and only its ranks are found in floating point.
    """
    from scipy.sparse.linalg import spsolve_triangular

    sweeps, small = [], []
    for k, steps in enumerate(plain.eliminations):
        X = np.zeros((twisted.size(k), len(steps.free)), complex)
        X[steps.free] = np.eye(len(steps.free))
        if len(steps.rows) and len(steps.free):
            A = twisted.d(k)[steps.rows]
            X[steps.columns] = -spsolve_triangular(A[:, steps.columns], A[:, steps.free].toarray())
        above = plain.eliminations[k + 1].free if k < twisted.dim else steps.free[:0]
        sweeps.append(X)
        small.append(twisted.d(k)[above] @ X)

    found = []
    for k, X in enumerate(sweeps):
        _, sizes, axes = np.linalg.svd(
            np.vstack([small[k], *([small[k - 1].conj().T] if k else [])])
        )
        found.append(axes[np.count_nonzero(sizes > _ROUNDING) :].conj() @ X.T)
    return found
