"""PETSc's matrices and vectors, made from the ranks' shares and from whole arrays."""

import ctypes
import gc
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from dec.arrays.graphs import components, joined
from dec.arrays.tables import Array, Sparse, blocks
from dec.errors import SolverError
from dec.parallel import mpi


@cache
def petsc() -> Any:
    """The module `petsc4py.PETSc`, started on the MPI of mpi4py."""
    mpi.world()
    PETSc = mpi.library("petsc4py.PETSc")
    if np.dtype(PETSc.ScalarType) != float:
        raise SolverError(
            f"this PETSc computes in {np.dtype(PETSc.ScalarType)}. Set PETSC_DIR to one with real "
            "numbers in double precision, and build petsc4py again."
        )
    # PETSc would answer a closed pipe, or the launcher's request to stop, with a report of a crash.
    PETSc.Sys.popSignalHandler()
    with suppress(ValueError, TypeError):  # only the main thread may restore Python's handlers
        for number in signal.SIGPIPE, signal.SIGTERM, signal.SIGHUP:
            signal.signal(number, signal.getsignal(number))
    # SuperLU_DIST, which PETSc may load, stops glibc from giving large arrays back to the system.
    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).mallopt(-4, 65536)  # M_MMAP_MAX, and its default
    return PETSc


@contextmanager
def calling_petsc(purpose: str) -> Iterator[None]:
    """A block that all ranks go through, in which PETSc's errors become ours."""
    PETSc = petsc()
    with mpi.together(purpose):
        try:
            yield
        except PETSc.Error as error:
            # PETSc lists the functions that it was in, and then the cause.
            lines = [line.partition("] ")[2] for line in str(error).splitlines()]
            cause = ": ".join(line.rstrip(".") for line in lines if line and "() at " not in line)
            raise SolverError(
                f"PETSc failed to {purpose}: {cause or error}. Check PETSC_OPTIONS, and that "
                "PETSc was built with hypre and MUMPS."
            ) from None


@cache
def _anchor() -> Any:
    """An object that is never freed.

    PETSc drops its communicator with the last object. If one rank did so before another, it would
    wait for ever to make a new one.
    """
    return petsc().Vec().create(mpi.world())


def _free_together() -> None:
    """Free the objects that all ranks have let go. On several ranks, PETSc waits for this call."""
    _anchor()
    if mpi.count() > 1:
        gc.collect()  # left to itself, it runs at another moment on each rank
    petsc().garbage_cleanup(mpi.world())


class Owners:
    """Unknowns with an owner each. PETSc numbers them rank by rank, and otherwise in order."""

    def __init__(self, owners: Array) -> None:
        if len(owners) > np.iinfo(petsc().IntType).max:
            raise SolverError(
                f"this PETSc cannot number {len(owners):,} unknowns. Use one that was configured "
                "--with-64-bit-indices."
            )
        self.owner, self.own = owners, np.flatnonzero(owners == mpi.rank())
        self.counts = np.bincount(owners, minlength=mpi.count())
        self.sizes = len(self.own), len(owners)
        self.numbers = np.empty(len(owners), petsc().IntType)
        self.numbers[np.argsort(owners, kind="stable")] = np.arange(len(owners))

    @classmethod
    def by_use(cls, is_used: Array) -> "Owners":
        """Each unknown goes to the lowest rank that uses it, or else to the last."""
        claims = np.where(is_used, mpi.rank(), mpi.count() - 1).astype(np.int32)
        return cls(mpi.total(claims, "MIN"))

    @classmethod
    def of(cls, share: Sparse) -> "Owners":
        """The owners that leave most of each rank's share of a matrix with that rank."""
        _free_together()
        return cls.by_use(np.diff(share.indptr) > 0)

    def vector(self, values: Array) -> Any:
        """PETSc's vector of a whole array."""
        return petsc().Vec().createWithArray(values[self.own], self.sizes, comm=mpi.world())

    def whole(self, own: Array) -> Array:
        """The whole array, from each rank's own entries."""
        values = np.empty(len(self.owner))
        mpi.world().Allgatherv(own, [values, self.counts])
        return np.asarray(values[self.numbers])

    def matrix(self, whole: Sparse, columns: "Owners") -> Any:
        """PETSc's matrix of one that every rank holds."""
        own_rows = whole[self.own]
        numbers = columns.numbers[own_rows.indices]
        A = sparse.csr_array(
            (own_rows.data.astype(float), numbers, own_rows.indptr), own_rows.shape
        )
        A.sum_duplicates()
        csr = A.indptr.astype(numbers.dtype), A.indices.astype(numbers.dtype), A.data
        return petsc().Mat().createAIJ((self.sizes, columns.sizes), csr=csr, comm=mpi.world())

    def sum(self, share: Sparse, nodes: int) -> Any:
        """PETSc's matrix of the sum of all ranks' shares, with a 1 in each row of zeros.

        Its first `nodes` rows are a Laplacian, which is grounded wherever it floats.
        """
        PETSc, size, diagonal = petsc(), len(self.owner), mpi.total(share.diagonal())
        ties = (diagonal == 0).astype(float)
        if nodes:
            roots = _roots(share if nodes == size else share[:nodes, :nodes], diagonal[:nodes])
            ties[roots] += diagonal[roots]
        # Room for each rank's entries, inside and outside the columns of the row's owner.
        room = np.zeros((2, size), PETSc.IntType)
        for rows, part in _in_blocks(share):
            lengths = np.diff(part.indptr)
            row = np.repeat(np.arange(len(rows)), lengths)
            is_outside = self.owner[rows][row] != self.owner[part.indices]
            room[1, rows] = np.bincount(row[is_outside], minlength=len(rows))
            room[0, rows] = lengths - room[1, rows]
        inside, outside = mpi.total(room)[:, self.own]
        nnz = (inside + 1).clip(max=len(self.own)), outside.clip(max=size - len(self.own))
        A = PETSc.Mat().createAIJ((self.sizes,) * 2, nnz=nnz, comm=mpi.world())
        # A rank with no rows would not get this option, and the assembly would then hang.
        A.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, True)
        # Sweeps would invert the blocks of rows with one pattern, and those may be singular.
        A.setOption(PETSc.Mat.Option.USE_INODES, False)
        own, steps = self.numbers[self.own], np.arange(len(self.own) + 1, dtype=PETSc.IntType)
        for rows, part in _in_blocks(share):
            starts, columns = part.indptr.astype(PETSc.IntType), self.numbers[part.indices]
            A.setValuesIJV(starts, columns, part.data, addv=True, rowmap=self.numbers[rows])
        A.setValuesIJV(steps, own, ties[self.own], addv=True, rowmap=own)
        A.assemble()
        A.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        return A


def _in_blocks(A: Sparse) -> Iterator[tuple[Array, Sparse]]:
    """The rows that are not empty, a few at a time, with their numbers."""
    rows = np.flatnonzero(np.diff(A.indptr))
    for block in blocks(len(rows), A.nnz // max(len(rows), 1)):
        yield rows[block], A[rows[block]]


def _roots(share: Sparse, diagonal: Array) -> Array:
    """The stiffest node in each floating part of a Laplacian, of which each rank has a share."""
    size, local = len(diagonal), components(share)
    first = np.unique(local, return_index=True)[1][local]
    # A rank's parts join another's only through the nodes that both use.
    is_used = np.diff(share.indptr) > 0
    nodes = np.flatnonzero(is_used & (mpi.total(is_used.astype(np.int32)) > 1))
    links = np.hstack(mpi.gathered(np.array([nodes, first[nodes]])))
    across = joined(links[0], links[1], size)
    part = mpi.total(np.where(is_used, across[first], -1), "MAX")
    part = np.where(part < 0, across, part)
    sums = mpi.total(np.asarray(share.sum(axis=1), float))
    floats = np.bincount(part, sums) <= 1e-13 * np.bincount(part, diagonal)
    by_stiffness = np.argsort(-diagonal, kind="stable")
    parts, places = np.unique(part[by_stiffness], return_index=True)
    return np.asarray(by_stiffness[places][floats[parts]])
