"""The ranks of an MPI job. Each runs the same program on the same data.

MPI is loaded only when ranks have to talk. Before each exchange they meet, and compare what they
have come for. So a rank that fails, ends or goes its own way gives an error, and never a hang.
"""

import atexit
import io
import os
import pickle
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout, suppress
from functools import cache, partial
from importlib import import_module
from math import inf, log2
from typing import Any

import numpy as np

from dec.arrays.tables import Array
from dec.errors import DataError, Error, MeshWarning, SolverError, counted

_LAUNCHERS = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),  # Open MPI
    ("PMI_RANK", "PMI_SIZE"),  # MPICH and its kin, and srun with PMI-2
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),  # MVAPICH
    ("PMIX_RANK", "SLURM_STEP_NUM_TASKS"),  # srun with PMIx; a mere allocation sets neither
)

_GRACE, _PATIENCE = 4.0, 10.0
"""The seconds that a failed rank waits for a lower one to speak, and for all to meet it."""

_SILENCE = 32767
"""The tag of the notice that another rank will give the job's one error message."""

_faults: list[Exception] = []
"""What has left the ranks out of step. They can then never meet again."""

_held: list[Callable[[], object]] = []
"""The warnings that a rank above 0 leaves to rank 0, if the two turn out to share their work."""

_may_start = True
"""Whether another rank may yet start MPI, and so wait for this one."""


@cache
def _launched() -> tuple[int, int] | None:
    """The rank and the number of ranks, or None for a process that is to work alone.

    Asking is the first parallel call, and from then on the process is a part of the job.
    """
    if os.environ.get("DEC_SERIAL", "") not in ("", "0"):
        return None
    for names in _LAUNCHERS:
        rank, size = (os.environ.get(name, "") for name in names)
        if rank.isdecimal() and size.isdecimal() and int(rank) < int(size):
            if int(size) > 1:
                _watch(int(rank))
            return int(rank), int(size)
    return 0, 1


def rank() -> int:
    """The number of this rank."""
    return (_launched() or (0, 1))[0]


def count() -> int:
    """The number of ranks, as the launcher tells it."""
    return (_launched() or (0, 1))[1]


def is_spokesman() -> bool:
    """Whether this process prints and writes. Once the ranks have met, only the first does.

    Until then it may be one of a batch of independent tasks, which no other would speak for.
    """
    return not rank() or not (world.cache_info().currsize or _running_mpi())


def library(name: str) -> Any:
    """A module of mpi4py or petsc4py, or an error that says how to install them."""
    try:
        return import_module(name)
    except (ImportError, RuntimeError, ValueError) as error:
        raise SolverError(
            f"solving with PETSc needs {name.partition('.')[0]}, which cannot be loaded ({error}). "
            "Install MPI and a real-valued PETSc with hypre and MUMPS (on Debian: apt-get install "
            "libpetsc-real-dev), set PETSC_DIR, and in a clone pip install '.[petsc]' with the "
            "petsc4py of that PETSc's version. docs/parallel.md has the commands."
        ) from None


@cache
def world() -> Any:
    """Our own communicator of all ranks."""
    MPI = library("mpi4py.MPI")
    if not _launched():
        return MPI.COMM_SELF
    if (size := MPI.COMM_WORLD.size) != count():
        raise SolverError(
            f"the launcher announces {counted(count(), 'rank')}, but MPI has {size}. Start the job "
            "with the mpiexec of the MPI that mpi4py and PETSc were built on."
        )
    return MPI.COMM_WORLD.Dup()


def total(values: Array, operation: str = "SUM") -> Array:
    """The sum over the ranks, or the "MIN" or "MAX". The array given may be overwritten."""
    if count() > 1:
        MPI, values = library("mpi4py.MPI"), np.ascontiguousarray(values)
        meet(f"exchanges an array of the shape {values.shape}")
        world().Allreduce(MPI.IN_PLACE, values, getattr(MPI, operation))
    return values


def gathered(item: Any) -> list[Any]:
    """Each rank's item."""
    return meet("gathers", item) if count() > 1 else [item]


def require_same(values: Array) -> None:
    """Refuse a vector that differs between the ranks, for its product would be nonsense."""
    sizes = gathered(float(np.linalg.norm(values)))
    if max(sizes) - min(sizes) > 1e-6 * max(sizes):
        raise DataError(
            f"the ranks hold different data: one vector has norms from {min(sizes):.6g} to "
            f"{max(sizes):.6g}. Give all ranks the same mesh and fields, and seed random numbers."
        )


@contextmanager
def together(purpose: str) -> Iterator[None]:
    """A block whose work differs from rank to rank. An error on any is raised on all."""
    if count() == 1:
        yield
        return
    meet(f"begins to {purpose}")
    try:
        yield
    except Exception as error:
        # The others may be waiting for this rank inside a library, and then never come.
        errors = meet(f"has tried to {purpose}", _portable(error), error)
        raise next(filter(None, errors[: rank()]), error) from error.__cause__
    if errors := list(filter(None, meet(f"has tried to {purpose}"))):
        raise errors[0]


def _portable(error: Exception) -> Exception:
    """A copy of an error that can be sent to other ranks, and says where it arose."""
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note(f"On rank {rank()}:\n{''.join(traceback.format_tb(error.__traceback__))}")
    return copy


def meet(purpose: str, item: Any = None, failure: Exception | None = None) -> list[Any]:
    """The items of all ranks, if they come for one purpose. After a `failure` the wait is short."""
    if not _faults and not _wait(world().Ibarrier().Test, _PATIENCE if failure else inf):
        _faults.append(failure or Error())
    if not _faults:
        purposes, items = zip(*world().allgather((purpose, item)), strict=True)
        other = next((i for i, theirs in enumerate(purposes) if theirs != purposes[0]), 0)
        if not other:
            return list(items)
        _faults.append(
            Error(
                f"the ranks are out of step: rank 0 {purposes[0]}, while rank {other} "
                f"{purposes[other]}. Every rank must make the same calls with the same data."
            )
        )
    raise _faults[0]


def _wait(is_over: Callable[[], bool], seconds: float) -> bool:
    """Whether something comes true in time. A long wait leaves the core to others."""
    start = time.monotonic()
    while not is_over():
        if (waited := time.monotonic() - start) > seconds:
            return False
        time.sleep(min(waited / 100, 0.05))
    return True


@contextmanager
def command() -> Iterator[None]:
    """A block that is the whole program. Ranks above 0 hold back their output until its end."""
    global _may_start
    _may_start = False
    held = io.StringIO()
    try:
        with redirect_stdout(held) if rank() else nullcontext():
            yield
    finally:
        if rank() and is_spokesman():
            print(held.getvalue(), end="", flush=True)


def say_once(say: Callable[[], object]) -> None:
    """Warn now on rank 0. Another rank does so as it ends, and only if it has worked alone."""
    if rank():
        _held.append(say)
    else:
        say()


def fail(say: Callable[[], object], status: int) -> int:
    """Have just one of the ranks that fail `say` why, and end them all if MPI is running.

    Otherwise the launcher does that, once the caller exits with the status that is returned.
    """
    global _may_start
    if count() == 1 or not (MPI := _running_mpi()):
        # Most faults are those of all ranks, and the others are then ended in their sleep.
        time.sleep(_GRACE * log2(1 + rank()))
        say()
        _may_start = False
        return status
    job = MPI.COMM_WORLD

    def silence(others: range) -> None:
        for other in others:
            job.Isend(b"", other, _SILENCE).Free()

    try:
        silence(range(rank() + 1, job.size))
        if _wait(lambda: job.Iprobe(tag=_SILENCE), _GRACE if rank() else 0):
            time.sleep(_PATIENCE)
        silence(range(rank()))
        say()
        sys.stderr.flush()
        sys.stdout.flush()
    finally:
        job.Abort(status)
    return status


def _running_mpi() -> Any:
    if sys.modules.get("petsc4py.PETSc"):  # the program may have started MPI through that alone
        with suppress(SolverError):
            library("mpi4py.MPI")
    MPI = sys.modules.get("mpi4py.MPI")
    return MPI if MPI and MPI.Is_initialized() and not MPI.Is_finalized() else None


def _leave() -> None:
    """Meet the others at the end of the program, or one that still counts on us would wait.

    That starts MPI if nothing else has, for a rank that starts it waits for all the others.
    """
    while _held and is_spokesman():
        _held.pop(0)()
    if count() == 1 or not (_running_mpi() or (_may_start and "mpi4py.MPI" not in sys.modules)):
        return
    if _faults:  # the program has caught the error, but the others may not have seen it
        fail(partial(traceback.print_exception, _faults[0]), 1)
    try:
        meet("has ended")
    except SolverError:  # there is no MPI to wait in
        return
    except Error:
        time.sleep(_PATIENCE)  # those who stay report it


def _watch(rank: int) -> None:
    """Make any uncaught exception end the job, and leave our warnings to rank 0."""
    report, show = sys.excepthook, warnings.showwarning

    def show_others(message: Warning | str, category: type[Warning], *more: Any) -> None:
        if issubclass(category, MeshWarning):
            say_once(partial(show, message, category, *more))
        else:
            show(message, category, *more)

    def leave_first() -> None:
        # The last to register runs first, and petsc4py's own farewell would wait for all ranks.
        threading.main_thread().join()
        atexit.register(_leave)

    # A process that a rank starts inherits the launcher's variables, but is no rank.
    os.environ["DEC_SERIAL"] = "1"
    if hasattr(os, "register_at_fork"):  # Windows does not fork
        os.register_at_fork(after_in_child=_launched.cache_clear)
    sys.excepthook = lambda *error: fail(partial(report, *error), 1)
    threading.Thread(target=leave_first).start()
    if rank:
        warnings.showwarning = show_others  # type: ignore[assignment]
