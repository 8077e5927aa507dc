"""The Dirac system, split by Hodge's decomposition into semidefinite ones."""

from collections.abc import Sequence

import numpy as np

from dec import DeRham
from dec.arrays.tables import Array
from dec.solvers.options import Settings
from topology.hodge.splitting import length, splitting


def cascade(V: DeRham, F: Sequence[Array], settings: Settings) -> tuple[list[Array], list[Array]]:
    """The values of u and p for the loads F.

    Each f_k is d u_(k-1) + δ u_(k+1) + p_k, and those three are orthogonal. So the exact part of
    f_(k+1) gives d u_k, the coexact part of f_(k-1) gives δ u_k, and the two determine u_k.
    """
    degrees = range(V.dim + 1)
    a, p = [np.zeros(size) for size in V.sizes], [np.zeros(size) for size in V.sizes]
    coexact, floor = [None, *F], [0.0 for _ in range(V.dim + 2)]
    for k in (k for k in degrees if F[k].any()):
        split = splitting(V, k, None, settings)
        (exact, potential), p[k] = split.exact(F[k]), split.harmonic(F[k])
        if k > 0:
            a[k - 1] = potential
        coexact[k + 1] = F[k] - split.load(exact + p[k])
        floor[k + 1] = length(V) * split.size(F[k])

    for k in (k for k in degrees if a[k].any() or floor[k]):
        a[k] = splitting(V, k, None, settings).with_codifferential(a[k], coexact[k], floor[k])
    return a, p
