"""Matrices that are sums over cells, of which each rank holds the share of its own cells."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from dec.arrays.graphs import band_order
from dec.arrays.tables import Array, Sparse, frozen, mask_of
from dec.errors import DataError
from dec.parallel import mpi


@dataclass(frozen=True, eq=False)
class DistributedMatrix:
    """The sum of all ranks' `share`. They must all use it at once, on the same whole vectors."""

    share: Sparse

    @property
    def shape(self) -> tuple[int, int]:
        return self.share.shape[0], self.share.shape[1]

    def __matmul__(self, x: Array) -> Array:
        mpi.require_same(x)
        return mpi.total(self.share @ x)

    def diagonal(self) -> Array:
        return self._diagonal

    @cached_property
    def _diagonal(self) -> Array:
        return frozen(mpi.total(self.share.diagonal()))


Matrix: TypeAlias = Sparse | DistributedMatrix
"""A matrix that is whole on a single rank, and shared among several."""


def summed(share: Sparse) -> Matrix:
    """The matrix of which this rank holds the given share."""
    if mpi.count() == 1:
        return share
    is_complex = any(mpi.gathered(share.dtype.kind == "c"))  # a rank may have no complex cell
    return DistributedMatrix(share.astype(complex) if is_complex else share)


def share_of(M: Matrix) -> Sparse:
    """What this rank holds of a matrix."""
    return M.share if isinstance(M, DistributedMatrix) else M


def gram(rows: Sparse, M: Matrix) -> Sparse:
    """The products in M of a few rows, as a whole matrix."""
    first, *others = mpi.gathered(rows.conj() @ share_of(M) @ rows.T)
    return sparse.csr_array(sum(others, first))


def require_unshared(what: str, remedy: str) -> None:
    """Refuse work on several ranks that needs whole matrices."""
    if mpi.count() > 1:
        raise DataError(f"several ranks cannot share {what}. {remedy}")


def diagonal(weights: Array, incidence: Sparse) -> Matrix:
    """The diagonal matrix with a weight for each row of `incidence`, shared as those rows are."""
    return summed(sparse.diags_array(of_weights(weights, incidence)).tocsr())


def of_weights(weights: Array, incidence: Sparse) -> Array:
    """A weight for each row of `incidence`, with zeros for the rows of other ranks."""
    if mpi.count() == 1:
        return weights
    return np.asarray(weights * mask_of(of_rows(incidence), len(weights)))


def of_points(points: Array) -> Array:
    """This rank's share of some points, by recursive bisection of the longest side."""

    def position(members: Array) -> Array:
        return np.asarray(max((x[members] for x in points.T), key=np.ptp))

    return _bisected(len(points), position)


def of_rows(incidence: Sparse) -> Array:
    """This rank's share of a matrix's rows, which are neighbours where they have a common column.

    It is found by recursive bisection, along a breadth-first search.
    """

    def position(members: Array) -> Array:
        rows, columns = incidence[members].nonzero()
        size = len(members) + incidence.shape[1]
        return band_order(np.c_[rows, len(members) + columns], size)[: len(members)]

    return _bisected(incidence.shape[0], position)


def _bisected(size: int, position: Callable[[Array], Array]) -> Array:
    """The ascending members of range(size) that fall to this rank. It follows its own half only."""
    members, first, count = np.arange(size), 0, mpi.count()
    while count > 1 and len(members):
        order, half = np.argsort(position(members), kind="stable"), count // 2
        lower, upper = np.split(order, [len(order) * half // count])
        if mpi.rank() < first + half:
            members, count = members[np.sort(lower)], half
        else:
            members, first, count = members[np.sort(upper)], first + half, count - half
    return members
