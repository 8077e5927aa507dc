import json
import os
import subprocess
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest

import dec
from dec.cli import main
from tests import shapes
from tests.dec.io.samples import old_text, saved

MODEL = str(Path(__file__).parents[1] / "io/files/v41.msh")


def data(capsys, *arguments):
    assert main([*arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def python(*arguments, path=""):
    """Run Python on the packages under test, with one more folder on its path."""
    folders = os.pathsep.join([str(Path(dec.__file__).parents[1]), str(path)])
    environment = os.environ | {"PYTHONPATH": folders, "PYTHONIOENCODING": "ascii"}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_info_gives_the_measures_of_the_model(capsys):
    info = data(capsys, "info", MODEL)
    assert info["measure"] == pytest.approx(1.75)
    assert info["regions"]["pierced é"]["measure"] == pytest.approx(0.75)
    assert info["patches"]["end"]["measure"] == pytest.approx(1)
    assert (info["bounds"], info["defects"]) == ([[0, 0, 0], [2, 1, 1]], [])


def test_info_shows_quality_defects_and_names_as_text(capsys, tmp_path):
    pinched = shapes.voxels(np.eye(2, dtype=bool)).with_groups({"[red]a\x1b[2J": [0]})
    dec.write(tmp_path / "a.vtk", pinched)
    assert main(["info", str(tmp_path / "a.vtk")]) == 0
    out = capsys.readouterr().out
    assert r"[red]a\x1b[2J: 1 cell" in out
    assert f"median {np.sqrt(3) / 2:.2f}" in out
    assert "the first at (1, 1)" in out


def test_info_tells_a_moebius_strip_from_a_solid(capsys, tmp_path):
    t = 4 * np.pi * np.arange(5) / 5
    points = np.column_stack([np.cos(t / 2), np.sin(t / 2), np.sin(t)])
    dec.write(tmp_path / "a.vtu", dec.Mesh(points, (np.arange(5)[:, None] + [0, 1, 2]) % 5))
    assert data(capsys, "info", str(tmp_path / "a.vtu"))["orientable"] is False
    assert data(capsys, "info", MODEL)["orientable"] is True


@pytest.mark.parametrize(
    ("last", "status", "elements", "marked"),
    [
        ("20 30 70", 0, [7, 8, 9], "branch"),
        ("10 45 70", 2, [9], "element"),  # flat
        ("10 20 80", 2, [9], "element"),  # not finite
    ],
)
def test_info_writes_the_faulty_cells(last, status, elements, marked, capsys, tmp_path):
    nodes = "10 0 0 0", "20 1 0 0", "30 0 1 0", "45 1 1 0", "70 2 2 0", "80 nan 0 0"
    cells = "7 2 0 10 20 30", "8 2 0 20 45 30", f"9 2 0 {last}"
    path, out = saved(tmp_path, old_text(cells, nodes)), tmp_path / "faults.vtu"
    assert main(["info", str(path), "--out", str(out)]) == status
    assert "faults.vtu" in "".join(capsys.readouterr())
    found = meshio.read(out)
    assert found.cell_data["element"][0].tolist() == elements
    assert found.cell_data[marked][0].all()
    assert np.isfinite(found.points).all()


@pytest.mark.parametrize(
    ("flags", "betti"),
    [
        ([], [1, 1, 0, 0]),
        (["--region", "solid"], [1, 0, 0, 0]),
        (["--relative", "boundary"], [0, 0, 1, 1]),
        (["--relative", "end", "--relative", "solid"], [0, 2, 0, 0]),
    ],
)
def test_homology_of_the_model(capsys, flags, betti):
    found = data(capsys, "homology", MODEL, *flags)
    assert (found["betti"], found["torsion"]) == (betti, [[]] * 4)
    assert list(map(len, found["generators"])) == betti


def test_plugins_lists_our_own_with_their_origin(capsys):
    found = {(p["kind"], p["name"]): p for p in data(capsys, "plugins")["plugins"]}
    assert found["scheme", "alonso-valli"]["module"] == "schemes.alonso_valli.scheme"
    assert found["homology", "reduction"]["distribution"].startswith("dec-framework")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "dec --help"),
        (["slove"], "Did you mean 'solve'"),
        (["info"], "dec info --help"),
        (["info", "absent.msh"], "absent.msh"),
        (["info", MODEL, "--out", MODEL], "would replace the mesh"),
        (["homology", MODEL, "--region", "sold"], "Did you mean 'solid'"),
        (["solve", MODEL], "this is a mesh"),
    ],
)
def test_a_mistake_gives_one_line_and_status_2(capsys, arguments, message):
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), message in err) == ("", 1, True)


def test_the_module_runs_on_a_terminal_without_accents():
    result = python("-m", "dec", "info", MODEL)
    assert (result.returncode, r"pierced \xe9" in result.stdout) == (0, True)


def test_dec_imports_neither_its_plugins_nor_heavy_libraries():
    heavy = {"matplotlib", "meshio", "numba", "pyamg", "rich", "sympy"}
    loaded = python("-c", "import sys, dec; print(*sys.modules)").stdout.split()
    assert "dec.forms" in loaded
    assert not (heavy | {"schemes", "topology"}) & set(loaded)
    loaded = python("-c", "import sys, dec; dec.plugins.names('scheme'); print(*sys.modules)")
    assert (heavy | {"schemes"}) & set(loaded.stdout.split()) == {"schemes"}


def test_an_outside_plugin_enters_and_a_broken_one_is_named(tmp_path):
    (tmp_path / "guest-1.0.dist-info").mkdir()
    (tmp_path / "guest-1.0.dist-info/METADATA").write_text("Name: guest\nVersion: 1.0\n")
    (tmp_path / "guest-1.0.dist-info/entry_points.txt").write_text(
        "[dec.plugins]\nbroken = absent_module\nclash = clash\nsound = guest\n"
    )
    register = "import dec\n@dec.plugins.register('scheme', {!r})\ndef scheme(problem, order): ..."
    (tmp_path / "guest.py").write_text(register.format("mine"))
    (tmp_path / "clash.py").write_text(register.format("alonso-valli"))
    result = python("-m", "dec", "plugins", path=tmp_path)
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["scheme", "mine", "guest", "guest", "1.0"] in rows
    assert ["scheme", "alonso-valli", "schemes.alonso_valli.scheme"] in [row[:3] for row in rows]
    assert "'broken' (absent_module) failed to import" in result.stderr
    assert "already registered by schemes.alonso_valli.scheme" in result.stderr


def test_an_unknown_kind_of_plugin_gets_the_nearest():
    with pytest.raises(dec.DataError, match="Did you mean 'scheme'"):
        dec.plugins.names("schemes")
