"""The positive definite systems (22) and (33), whose unknowns are those of a co-tree."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from dec import DeRham
from dec.arrays import Array, Sparse
from dec.solvers import Result, Solve
from schemes.alonso_valli.bases import cotree
from schemes.discretisation import Discretisation
from schemes.solution import Solution
from topology.hodge.projection import Projection, Settings


class CotreeProjection(Projection):
    """A projection whose potential vanishes off the co-tree, so that its matrix is definite.

    That matrix is too ill-conditioned for an iterative solver, and is factored.
    """

    def __init__(self, space: DeRham, k: int, mass: Sparse, settings: Settings) -> None:
        super().__init__(space, k, mass, settings)
        self._unknowns = self.pair.kept(k - 1)[cotree(space, k - 1)]
        self._d = self.pair.whole.d(k - 1)[:, self._unknowns].astype(float)

    @cached_property
    def _solve(self) -> Solve:
        from scipy.sparse.linalg import splu

        K = sparse.csc_array(self._d.T @ self.mass @ self._d)
        # A definite matrix needs no pivoting, and relaxed supernodes would only add to the fill.
        symmetric = {"SymmetricMode": True}
        factors = splu(K, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, options=symmetric)

        def solve(b: Array, scale: float = 0.0) -> Result:
            x = factors.solve(b)
            size = float(np.sqrt(abs(b @ x)))
            return Result(x, [size / (max(scale, size) or 1), 0])

        return solve


class Reduced(Discretisation):
    """A problem whose corrections are sought on the explicit basis of the exact forms."""

    @cached_property
    def project(self) -> Projection:
        return CotreeProjection(self.space, self.degree, super().project.mass, self.settings)

    def solution(self, ω: Array, source: Array | None = None, **details: Any) -> Solution:
        found = super().solution(ω, source, **details)
        unknowns = len(cotree(self.space, self.degree - 1))
        solver = found.details["solver"] | {"name": "superlu", "unknowns": unknowns}
        return replace(found, details={**found.details, "solver": solver})
