"""The machine round the library: caches, memory, signals, full disks and users' own files."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

import dec
from dec.arrays import memory
from dec.cli import main


def python(folder, *words, **options):
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run(
        [sys.executable, *words], cwd=folder, stderr=subprocess.PIPE, text=True, **options
    )


def test_a_damaged_cache_of_machine_code_is_passed_over_and_emptied(tmp_path):
    (tmp_path / "loop.py").write_text(
        "from dec.arrays.jit import compiled\n@compiled\ndef twice(x):\n    return 2 * x\n"
    )
    words, env = (
        ("-c", "import loop; print(loop.twice(21))"),
        os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
    )
    env.pop("NUMBA_DISABLE_JIT", None)
    for pattern in "*.nbi", "*.nbc":
        assert python(tmp_path, *words, env=env).stdout == "42\n"
        [file] = (tmp_path / "cache").rglob(pattern)
        file.write_bytes(file.read_bytes()[:40])
        assert python(tmp_path, *words, env=env).stdout == "42\n"


def test_the_limit_of_an_outer_control_group_counts(tmp_path):
    files = {
        "proc/self/cgroup": "4:cpu,memory:/old\n0::/job/step\n",
        "sys/fs/cgroup/job/memory.max": "3000\n",
        "sys/fs/cgroup/job/step/memory.max": "max\n",
        "sys/fs/cgroup/cpu,memory/old/memory.limit_in_bytes": "5000\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert sorted(memory._group_limits(tmp_path)) == [3000, 5000]


@pytest.mark.parametrize(
    "make",
    [
        lambda: dec.meshes.box((1000,) * 3),
        lambda: dec.meshes.box((1,) * 20),
        lambda: dec.SimplicialComplex([range(40)]),
    ],
)
def test_what_cannot_fit_in_memory_is_refused_at_once(make):
    with pytest.raises(dec.DataError, match="GB of memory"):
        make()


def test_a_request_to_end_leaves_no_hidden_folder(tmp_path):
    script = (
        "import os, pathlib, signal, time\nfrom dec.io.staging import staged\n"
        "with staged(pathlib.Path()) as scratch:\n    (scratch / 'a').touch()\n"
        "    os.kill(os.getpid(), signal.SIGTERM)\n    time.sleep(60)"
    )
    assert python(tmp_path, "-c", script).returncode == -signal.SIGTERM
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no full device to write to")
@pytest.mark.parametrize("word", ["plugins", "--help"])
def test_a_full_standard_output_gets_one_message(tmp_path, word):
    with Path("/dev/full").open("w") as full:
        done = python(tmp_path, "-m", "dec", word, stdout=full)
    assert done.returncode == 1
    assert (
        done.stderr
        == "dec: error: the output cannot be written: No space left on device. Make room for it.\n"
    )


def test_a_users_module_with_the_name_of_our_package(tmp_path):
    (tmp_path / "topology.py").write_text("raise SystemExit('it was run')")
    assert "integer-qr" in python(tmp_path, "-m", "dec", "plugins").stdout
    for script in "import schemes", "import dec; dec.plugins.names('scheme')":
        assert "topology.py hides the library's package" in python(tmp_path, "-c", script).stderr


def test_pictures_need_no_latex(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    dec.write(tmp_path / "a.msh", dec.meshes.box((2, 2)))
    (tmp_path / "a.toml").write_text('mesh = "a.msh"\ncurl = 1')
    with matplotlib.rc_context({"text.usetex": True}):
        assert main(["solve", str(tmp_path / "a.toml"), "--out", str(tmp_path)]) == 0
    assert (tmp_path / "solution.png").stat().st_size > 10_000
