"""A long job shows its progress and stops at Ctrl-C, and the install may be read-only."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from argparse import ArgumentParser
from pathlib import Path

import pytest

import dec
from dec.cli import interrupts, main

ROOT = Path(__file__).parents[3]
COMMAND = """
import hashlib, sys, dec.cli

@dec.plugins.register("command", "wait")
def wait(parser):
    def run(options, progress):
        try:
            print("started", flush=True)
            {}
        finally:
            print("tidied", flush=True)
    return run

sys.exit(dec.cli.main(["wait"]))
"""
IN_PYTHON = "while True: pass"
IN_COMPILED_CODE = "hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)"  # takes many minutes


@pytest.mark.parametrize("work", [IN_PYTHON, IN_COMPILED_CODE], ids=["python", "compiled"])
def test_ctrl_c_ends_a_command_without_a_traceback(work):
    process = subprocess.Popen(
        [sys.executable, "-c", COMMAND.format(work)],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as at a terminal
    )
    try:
        assert process.stdout.readline() == "started\n"
        threading.Timer(0.2, process.send_signal, [signal.SIGINT]).start()
        out, err = process.communicate(timeout=60)
    finally:
        process.kill()
    assert (process.returncode, err) == (130, "")
    assert out == "tidied\n" or work == IN_COMPILED_CODE


def test_a_program_that_runs_commands_keeps_its_signals(capsys):
    before = signal.set_wakeup_fd(-1)
    with interrupts.interruptible():
        pass
    assert signal.set_wakeup_fd(before) == -1
    statuses = []
    thread = threading.Thread(target=lambda: statuses.append(main(["plugins"])))
    thread.start()
    thread.join()
    assert statuses == [0]


def test_progress_gives_each_step_of_the_solver(tmp_path):
    parser, shown = ArgumentParser(), []
    run = dec.plugins.get("command", "solve")(parser)
    problem = ROOT / "docs/examples/square.toml"
    options = parser.parse_args([str(problem), "--solver", "cg", "--out", str(tmp_path)])
    report = run(options, shown.append).data
    steps = [text for text in shown if text.startswith(f"solving on {report['cells']} cells: step")]
    assert len(steps) >= report["solver"]["steps"] > 0
    assert ": step 1, residual " in steps[0]


def test_kernels_are_compiled_where_no_folder_can_be_written(tmp_path):
    # Permissions do not bind root, so a file stands wherever numba would make a folder.
    shutil.copytree(ROOT / "dec", tmp_path / "dec", ignore=shutil.ignore_patterns("__pycache__"))
    for package in tmp_path.glob("dec/**/__init__.py"):
        package.with_name("__pycache__").touch()
    (blocked := tmp_path / "home").touch()
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA")}
    environment |= dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(blocked))
    code = "import dec; print(dec.__file__, dec.SimplicialComplex([[0, 1, 2]]).sizes)"
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (result.stdout, result.stderr) == (f"{tmp_path / 'dec/__init__.py'} (3, 3, 1)\n", "")
    assert not list(tmp_path.rglob("*.nbi"))
