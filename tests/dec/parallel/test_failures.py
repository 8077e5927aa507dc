"""Whatever befalls one of two real ranks, the job ends, and says why once."""

import pytest

from tests.dec.parallel.launching import launch, needs_petsc

pytestmark = needs_petsc

PROLOGUE = """
import sys, time
from dec.parallel import mpi
from dec.solvers.distributed import calling_petsc, petsc

mpi._GRACE, mpi._PATIENCE = 0.2, {patience}

def fail_on(*numbers):
    if mpi.rank() in numbers:
        raise OSError("disk" + " on fire")
"""
FIRE = "OSError: disk on fire"
SCRIPTS = {
    "before MPI starts": ("fail_on(1); mpi.gathered(0)", FIRE),
    "while the other works": ("import petsc4py.PETSc; fail_on(1); time.sleep(600)", FIRE),
    "on both": ("mpi._GRACE = 60; mpi.gathered(0); fail_on(0, 1)", FIRE),
    "while the other is in PETSc": (
        "with calling_petsc('add'): v = petsc().Vec().createMPI(2); fail_on(1); v.sum()",
        FIRE,
    ),
    "by leaving early": (
        "sys.exit() if mpi.rank() else time.sleep(0.5); mpi.gathered(0)",
        "rank 0 gathers, while rank 1 has ended",
    ),
}


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_failure_ends_the_job_with_one_message(name):
    script, message = SCRIPTS[name]
    patience = 0.5 if "PETSc" in name else 60
    job = launch(2, "-c", PROLOGUE.format(patience=patience) + script, timeout=45)
    assert job.returncode == 1
    assert job.stderr.count(message) == job.stderr.count("Traceback") == 1
    assert "petsc4py" in script or "PETSC ERROR" not in job.stderr


def test_the_command_refuses_a_serial_solver_once(tmp_path):
    out = tmp_path / "out"
    job = launch(2, "-m", "dec", "solve", "docs/examples/coil.toml", "--out", out, timeout=90)
    assert (job.returncode, job.stdout, out.exists()) == (2, "", False)
    [message] = [line for line in job.stderr.splitlines() if line.startswith("dec: ")]
    assert "2 ranks, but the solver 'auto' is serial" in message
    assert "--solver petsc" in message
    assert "Traceback" not in job.stderr
    assert "PETSC ERROR" not in job.stderr
