"""Real jobs under mpiexec."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]

_MISSING = [name for name in ("mpi4py", "petsc4py") if not find_spec(name)]
_MISSING += [] if shutil.which("mpiexec") else ["mpiexec"]
needs_petsc = pytest.mark.skipif(
    bool(_MISSING), reason=f"no {', '.join(_MISSING)}: docs/parallel.md says how to install PETSc"
)

_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    # Other tests run on the same cores.
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMP_NUM_THREADS": "1",
    "PYTHONPATH": str(ROOT),
}


def launch(count, *arguments, timeout=300, **variables):
    """Python with these arguments on `count` ranks. A job that hangs fails the test."""
    command = ["mpiexec", "-n", str(count), sys.executable, *map(str, arguments)]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = os.environ | _ENVIRONMENT | {"PETSC_OPTIONS": ""} | variables
    with subprocess.Popen(command, cwd=ROOT, env=environment, text=True, **pipes) as job:
        try:
            out, err = job.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            job.terminate()  # if it were killed, it would leave its ranks behind
            pytest.fail(f"the job hangs:\n{job.communicate()[1]}")
    return subprocess.CompletedProcess(command, job.returncode, out, err)


def measured():
    """Arguments that add the ranks' coverage to this process's, if that is being measured."""
    module = sys.modules.get("coverage")
    if not (current := module and module.Coverage.current()):
        return []
    data = Path(current.get_option("run:data_file")).absolute()
    sources = ",".join(current.get_option("run:source") or ["dec", "topology", "schemes"])
    branch = ["--branch"] if current.get_option("run:branch") else []
    return ["-m", "coverage", "run", "-p", f"--data-file={data}", f"--source={sources}", *branch]
