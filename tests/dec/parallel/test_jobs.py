"""Jobs on one and two real ranks. Starting one is slow, so each does many things."""

import json
import pickle
from functools import cache

import numpy as np
import pytest

import schemes
from schemes.commands.problem_file import read_problem
from tests.dec.parallel import cases
from tests.dec.parallel.launching import ROOT, launch, measured, needs_petsc

pytestmark = needs_petsc


@cache
def serial(name):
    return cases.CASES[name]("direct")


def check_answers(answers):
    for name, arrays in answers.items():
        for found, wanted in zip(arrays, serial(name), strict=True):
            assert np.shape(found) == np.shape(wanted), name
            assert np.max(abs(np.subtract(found, wanted))) < 1e-6 * np.max(np.abs(wanted)), name


def check_that_no_matrix_is_whole(parts, count):
    """On one rank they are all whole, which shows that they are seen."""
    for name in *cases.SCHEMES, *cases.HODGE:
        assert max(parts[name]) == 1 if count == 1 else max(parts[name]) < 0.7, name


def check_partitions(partitions, count):
    """Each rank has its part of the 1,080 cells, at one end of a bar that is 20 long."""
    for along in partitions:
        assert len(along) == 1080 / count
        assert np.ptp(along) < 20 / count + 3


def check_methods_and_options(views):
    words = {
        "K_0": ["type: cg", "BoomerAMG"],
        "K_1": ["type: cg", "HYPRE AMS"],
        "K_1, order 2": ["type: mg", "HYPRE AMS"],
        "mumps": ["type: cholesky", "MUMPS"],
        "gmres": ["type: gmres", "type: jacobi"],
        "gamg": ["type: gamg"],
        "gamg, K_1": ["type: gamg"],
        "preonly": ["type: preonly", "type: lu", "MUMPS"],
        "none": ["type: none"],
    }
    for name, expected in words.items():
        assert [word for word in expected if word not in views[name][2]] == [], name
    assert "estimated" not in views["K_1, order 2"][2]  # by PETSc, which may never end
    steps, errors = ({name: view[i] for name, view in views.items()} for i in (0, 1))
    assert 1e-6 < errors.pop("rough") < 1e-2
    assert max(errors.values()) < 1e-8, errors
    for name in "K_0", "K_1":
        assert steps[f"{name}, finer"] <= min(steps[name] + 5, 25), steps
    assert steps["K_1, order 2"] <= 45
    assert steps["mumps"] <= 2


def check_faults(faults, count):
    starts = {
        "material": "DataError: the material",
        "callable": "KeyError: 'far end'",
        "option": "SolverError: PETSc failed to solve",
        "tolerance": "DataError: -ksp_rtol must lie between 0 and 1",
        "norm": "DataError: -ksp_norm_type none leaves no residual",
        "ksp_max_it": "SolverError: PETSc did not converge: after 2 steps",
        "max_steps": "SolverError: the solver 'petsc' did not converge: after 2 steps",
    }
    if count > 1:
        starts |= {
            "serial": "DataError: the job has 2 ranks, but the solver 'cg' is serial",
            "monolithic": "DataError: several ranks cannot share the monolithic system",
            "data": "DataError: the ranks hold different data",
        }
    assert {name for name, fault in faults.items() if isinstance(fault, str)} == starts.keys()
    for name, start in starts.items():
        assert faults[name].startswith(start)
    assert "magic" in faults["option"]


@pytest.mark.parametrize("count", [1, 2])
def test_ranks_share_the_matrices_and_find_the_serial_answers(count, tmp_path):
    job = launch(count, *measured(), "-m", "tests.dec.parallel.job", tmp_path)
    assert job.returncode == 0, job.stderr
    assert job.stdout == "1 harmonic form, with the norm 0.33\n"  # √(ln 2 / 2π), from the manual
    written = [path.name for pattern in ("mesh*", "staged*") for path in tmp_path.glob(pattern)]
    assert written == ["mesh0.vtu", "staged0"]

    findings = [pickle.loads((tmp_path / f"{i}.pickle").read_bytes()) for i in range(count)]
    for found in findings:
        assert found["answers"].keys() == cases.CASES.keys()
        check_answers(found["answers"])
        check_answers(found["factored"])
        check_that_no_matrix_is_whole(found["parts"], count)
        check_partitions(found["partitions"], count)
        assert found["tops"] == pytest.approx(9 * [2])  # as for every bipartite graph
        check_faults(found["faults"], count)
        assert found["faults"] == findings[0]["faults"]
    check_methods_and_options(findings[0]["views"])
    if count == 1:
        for name, verdict in findings[0]["laws"].items():
            assert verdict.status == "passed", (name, verdict.message, verdict.counterexample)


def test_the_command_prints_and_writes_once(tmp_path):
    problem, view, out = ROOT / "docs/examples/coil.toml", tmp_path / "view.txt", tmp_path / "out"
    arguments = "solve", problem, "--solver", "petsc", "--json", "--out", out
    options = f"-ksp_type fcg -ksp_view ascii:{view}"
    job = launch(2, *measured(), "-m", "dec", *arguments, PETSC_OPTIONS=options)
    assert job.returncode == 0, job.stderr
    report = json.loads(job.stdout)
    assert {path.name for path in out.iterdir()} == {"report.json", "solution.png", "solution.vtu"}
    assert json.loads((out / "report.json").read_text("utf-8")) == report
    assert report["solver"]["name"] == "petsc"
    assert "type: fcg" in view.read_text()
    wanted = schemes.solve(read_problem(problem, {})[0])
    assert report["energy"] == pytest.approx(wanted.energy, rel=1e-6)
    assert report["circulations"][0]["value"] == pytest.approx(wanted.circulations[0], rel=1e-6)
