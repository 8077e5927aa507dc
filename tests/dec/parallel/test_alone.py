"""What needs no MPI: one process, which is told that it is one of several."""

import atexit
import os
import re
import subprocess
import sys
import threading
import warnings
from contextlib import nullcontext
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

import dec
import topology
from dec.cli import main
from dec.parallel import matrices, mpi
from dec.solvers import distributed
from tests import shapes
from tests.dec.mesh.geometries import by_lengths
from tests.dec.parallel import cases
from tests.dec.parallel.launching import ROOT

WATCH = mpi._watch


@pytest.fixture(autouse=True)
def fresh(monkeypatch):
    """MPI is out of reach, waits are short, and nothing is remembered."""
    for name in "mpi4py", "mpi4py.MPI", "petsc4py", "petsc4py.PETSc":
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.setattr(mpi, "_watch", Mock())
    monkeypatch.setattr(mpi, "_faults", [])
    monkeypatch.setattr(mpi, "_may_start", True)
    monkeypatch.setattr(mpi, "_GRACE", 0.01)
    monkeypatch.setattr(mpi, "_PATIENCE", 0.01)
    monkeypatch.setenv("DEC_SERIAL", "")
    yield
    for cached in mpi._launched, mpi.world, distributed.petsc:
        cached.cache_clear()


@pytest.fixture
def become(monkeypatch):
    def become(rank, count):
        monkeypatch.setenv("OMPI_COMM_WORLD_RANK", str(rank))
        monkeypatch.setenv("OMPI_COMM_WORLD_SIZE", str(count))
        mpi._launched.cache_clear()

    return become


@pytest.fixture
def job(monkeypatch):
    """A mock communicator of three ranks, in which the others do as this one does."""
    job = Mock(size=3, allgather=lambda item: [item] * 3)
    job.Dup.return_value, job.Iprobe.return_value = job, False
    MPI = Mock(COMM_WORLD=job, Is_finalized=lambda: False)
    monkeypatch.setitem(sys.modules, "mpi4py.MPI", MPI)
    return job


def test_serial_work_loads_no_mpi():
    script = """
import contextlib, sys, dec, dec.cli, schemes
with contextlib.suppress(SystemExit):
    dec.cli.main(["--help"])
schemes.solve(schemes.CurlDiv(dec.meshes.box((2, 2)), curl=1))
print([name for name in sys.modules if name.startswith(("mpi4py", "petsc4py"))])
"""
    out = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert out.startswith("usage: dec")
    assert out.endswith("\n[]\n")


def test_the_schemes_know_nothing_of_mpi():
    words = re.compile(r"\b(mpi|petsc|hypre|ranks\b)", re.IGNORECASE)
    assert [
        p.name for p in ROOT.glob("schemes/**/*.py") if words.search(p.read_text("utf-8"))
    ] == []


@pytest.mark.parametrize("solver", ["petsc", "mumps"])
def test_without_petsc_the_message_says_how_to_install_it(solver):
    with pytest.raises(dec.SolverError, match=r"apt-get install.*pip install '\.\[petsc\]'"):
        topology.harmonic_forms(dec.DeRham(shapes.ring(1)), 1, solver=solver)
    assert dec.testing.laws("solver")[0].run(solver, 1).status == "unavailable"


def test_an_unfit_installation_is_refused(become, job, monkeypatch):
    become(0, 2)
    with pytest.raises(dec.SolverError, match="announces 2 ranks, but MPI has 3"):
        distributed.petsc()
    become(0, 3)
    PETSc = Mock(ScalarType=complex, IntType=np.int8)
    monkeypatch.setitem(sys.modules, "petsc4py.PETSc", PETSc)
    with pytest.raises(dec.SolverError, match="computes in complex128"):
        distributed.petsc()
    PETSc.ScalarType = float
    with pytest.raises(dec.SolverError, match=r"128 unknowns.*64-bit"):
        distributed.Owners(np.zeros(128, int))


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"PMI_RANK": "2", "PMI_SIZE": "4"}, (2, 4)),
        ({"PMIX_RANK": "1", "SLURM_STEP_NUM_TASKS": "3"}, (1, 3)),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "8"}, (0, 1)),  # a batch script, not yet launched
        ({"PMI_RANK": "4", "PMI_SIZE": "4"}, (0, 1)),
        ({"PMI_RANK": "2", "PMI_SIZE": "4", "DEC_SERIAL": "1"}, (0, 1)),
    ],
)
def test_the_launcher_tells_the_rank(variables, expected, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    mpi._launched.cache_clear()
    assert (mpi.rank(), mpi.count()) == expected


def test_an_independent_job_has_a_world_of_its_own(become, job, monkeypatch):
    monkeypatch.setenv("DEC_SERIAL", "1")
    become(1, 3)
    assert mpi.world() is sys.modules["mpi4py.MPI"].COMM_SELF


@pytest.mark.parametrize("count", [3, 8])
@pytest.mark.parametrize("metric", ["galerkin", "barycentric"])
@pytest.mark.parametrize("make", [cases.domain, lambda: by_lengths(cases.domain())])
def test_even_shares_add_up_to_the_mass_matrix(make, metric, count, become, monkeypatch):
    monkeypatch.setattr(mpi, "together", nullcontext)
    V, cells, total = dec.DeRham(make(), essential=True, metric=metric), [], 0
    for rank in range(count):
        become(rank, count)
        total += matrices.share_of(V.distributed_mass(1, 2)).toarray()
        cells.append(np.count_nonzero(matrices.share_of(V.distributed_mass(3, 2)).diagonal()))
    assert total == pytest.approx(V.mass(1, 2).toarray(), abs=1e-13)
    assert sum(cells) == len(V.mesh.cells)
    assert max(cells) - min(cells) <= 1


def test_once_the_ranks_have_met_only_the_first_prints(become, capsys, monkeypatch):
    monkeypatch.setattr(mpi, "_running_mpi", lambda: True)
    for rank in 0, 1:
        become(rank, 2)
        assert main(["plugins"]) == 0
        assert ("petsc" in capsys.readouterr().out) == (rank == 0)


def test_an_independent_task_prints_warns_and_writes(tmp_path):
    twins = dec.meshes.box((2, 2)).with_groups({"a": [0]})
    dec.write(tmp_path / "a.msh", twins)
    (tmp_path / "a.msh").write_text(
        (tmp_path / "a.msh").read_text().replace("\n6\n", '\n7\n1 99 "void"\n', 1)
    )
    words = sys.executable, "-m", "dec", "homology", "a.msh", "--out", "g.vtu"
    batch = os.environ | {"PMI_RANK": "1", "PMI_SIZE": "2"}
    done = subprocess.run(words, cwd=tmp_path, env=batch, capture_output=True, text=True)
    assert (done.returncode, (tmp_path / "g.vtu").exists()) == (0, True)
    assert "g.vtu" in done.stdout
    assert "'void' have no elements" in done.stderr


def test_the_laws_are_for_one_rank(become, capsys):
    become(0, 2)
    assert main(["verify", "petsc"]) == 2
    assert "Start one rank" in capsys.readouterr().err


def test_a_rank_that_fails_silences_the_others_and_ends_the_job(become, job):
    become(1, 3)
    mpi.fail(job.say, 2)
    assert [call.args[1] for call in job.Isend.call_args_list] == [2, 0]
    assert [call[0] for call in job.method_calls[-2:]] == ["say", "Abort"]
    job.Abort.assert_called_once_with(2)


def test_a_rank_that_is_silenced_waits_to_be_ended(become, job, monkeypatch):
    become(1, 3)
    job.Iprobe.return_value = True
    monkeypatch.setattr(mpi, "time", Mock(sleep=sys.exit))
    with pytest.raises(SystemExit):
        mpi.fail(job.say, 2)
    assert not job.say.called


@pytest.mark.parametrize(
    ("program", "meetings"),
    [(lambda: None, 1), (lambda: mpi.fail(print, 2), 0), (lambda: main(["plugins"]), 0)],
    ids=["a script", "a failure", "a command"],
)
def test_the_end_starts_mpi_only_if_another_rank_may_wait(program, meetings, become, monkeypatch):
    become(1, 2)
    monkeypatch.delitem(sys.modules, "mpi4py.MPI")
    monkeypatch.setattr(mpi, "meet", Mock(side_effect=dec.SolverError("there is no MPI")))
    program()
    mpi._leave()
    assert mpi.meet.call_count == meetings


def test_ranks_that_are_out_of_step_stay_so_and_end_the_job(become, job, capsys):
    become(0, 3)
    job.allgather = lambda item: [item, item, ("has ended", None)]
    for _ in range(2):
        with pytest.raises(dec.Error, match="rank 0 gathers, while rank 2 has ended"):
            mpi.gathered(0)
        job.allgather = None
    mpi._leave()
    assert capsys.readouterr().err.count("out of step") == 1
    job.Abort.assert_called_once_with(1)


def test_a_rank_that_leaves_early_lets_the_others_report_it(become, job, capsys):
    become(2, 3)
    job.allgather = lambda item: [("gathers", 0), ("gathers", 0), item]
    mpi._leave()
    assert (capsys.readouterr().err, job.Abort.called) == ("", False)


def test_a_failed_rank_does_not_wait_for_ever_for_the_others(become, job):
    become(0, 3)
    job.Ibarrier.side_effect = [Mock(Test=lambda: True), Mock(Test=lambda: False)]
    with pytest.raises(ZeroDivisionError), mpi.together("divide"):
        raise ZeroDivisionError


def test_an_error_that_cannot_be_sent_keeps_its_words():
    class Local(Exception):
        pass

    assert str(mpi._portable(Local("cause"))) == "Local: cause"


@pytest.mark.parametrize("rank", [0, 1])
def test_the_hooks_of_a_rank(rank, become, monkeypatch):
    become(rank, 2)
    shown, reported, registered, forks = Mock(), Mock(), Mock(), Mock()
    monkeypatch.setattr(sys, "excepthook", reported)
    monkeypatch.setattr(warnings, "showwarning", shown)
    monkeypatch.setattr(atexit, "register", registered)
    monkeypatch.setattr(os, "register_at_fork", forks)
    monkeypatch.setattr(threading, "main_thread", Mock())
    monkeypatch.setattr(threading, "Thread", lambda target: SimpleNamespace(start=target))
    monkeypatch.setattr(mpi, "_watch", WATCH)
    assert mpi.count() == 2
    registered.assert_called_once_with(mpi._leave)
    for category in dec.MeshWarning, UserWarning:
        warnings.showwarning("text", category, "file", 1)
    assert shown.call_count == 2 - rank
    sys.excepthook(OSError, error := OSError(), None)
    reported.assert_called_once_with(OSError, error, None)
    forks.call_args.kwargs["after_in_child"]()
    assert mpi.count() == 1
