import json

import matplotlib.image
import meshio
import numpy as np
import pytest

import dec
from dec.cli import main
from tests import shapes

PROBLEM = """\
mesh = "meshes/carré.msh"
tangential = { x0 = 0, x1 = 0 }
circulations = [[[[0, 0.3], [1, 0.3]], 2]]

[material]
"$a_$ [b]" = 3
rest = "1 + 2"
"""
OUTPUT = ["report.json", "solution.png", "solution.vtu"]


@pytest.fixture
def solve(tmp_path, capsys):
    box = dec.meshes.box((4, 4))
    left = box.centres()[:, 0] < 0.5
    dec.write(tmp_path / "meshes/carré.msh", box.with_groups({"$a_$ [b]": left, "rest": ~left}))

    def run(text, *flags):
        path = tmp_path / "$p_$.toml"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        status = main(["solve", str(path), "--out", str(tmp_path / "out"), *flags])
        return status, *capsys.readouterr()

    return run


def test_solve_writes_the_field_the_picture_and_the_report(solve, tmp_path):
    status, out, err = solve(PROBLEM, "--json")
    assert (status, err) == (0, "")
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == OUTPUT
    report = json.loads(out)
    assert report == json.loads((tmp_path / "out/report.json").read_text("utf-8"))
    assert (report["version"], report["betti"]) == (1, [1, 0, 0])
    assert report["energy"] == pytest.approx(3 * 2**2 / 2)
    written = meshio.read(tmp_path / "out/solution.vtu").cell_data
    assert np.allclose(written["u"], [2, 0, 0])
    assert np.allclose(written["flux_density"], [6, 0, 0])
    assert matplotlib.image.imread(tmp_path / "out/solution.png").std() > 0.1


@pytest.mark.parametrize(
    "saved",
    [
        PROBLEM.encode("utf-16"),
        PROBLEM.encode("cp1252"),
        PROBLEM.replace("\n", "\r\n").encode("utf-8-sig"),
        PROBLEM.replace('"meshes/carré.msh"', r"'meshes\carré.msh'"),
    ],
    ids=["utf-16", "cp1252", "crlf", "backslash"],
)
def test_windows_files_give_the_same_summary(solve, saved):
    status, out, _ = solve(saved)
    assert status == 0
    assert ["energy", "6"] in [line.split() for line in out.splitlines()]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROBLEM.replace("tangential", "tangental"), "Did you mean 'tangential'"),
        (PROBLEM.replace("rest", "rst"), "Did you mean 'rest'"),
        (PROBLEM.replace("x1", "X1"), "Did you mean 'x1'"),
        (PROBLEM.replace("carré", "carre"), "Did you mean 'carré.msh'"),
        (PROBLEM.replace("meshes/c", "meshes\\c"), "Write paths with /"),
        (PROBLEM.replace("meshes/c", "meshes\\n"), "read as an escape"),
        (PROBLEM.replace("= 3", "= 3,5"), "line 6"),
        (PROBLEM.replace("= 3", "= nan"), "finite number"),
        (PROBLEM.replace("= 3", "= { current = 1 }"), "is no field"),
        (PROBLEM + "order = 1\n", "Move it above the first table"),
        ("order = '1'\n" + PROBLEM, "whole number"),
        ("div = 1", "name the mesh file"),
        ('mesh = "meshes/carré.msh"\ndiv = 1', "div sums to 1 and normal to 0"),
        ("tolerance = 1e-30\n" + PROBLEM, "did not converge"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_mistake_gives_one_message_and_leaves_earlier_output(solve, text, message, tmp_path):
    (tmp_path / "out").mkdir()
    for name in OUTPUT:
        (tmp_path / "out" / name).write_text("earlier")
    status, out, err = solve(text)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["earlier"] * 3


def test_a_failure_while_writing_leaves_earlier_output(solve, tmp_path):
    (tmp_path / "out/report.json").mkdir(parents=True)
    (tmp_path / "out/solution.vtu").write_text("earlier")
    status, _, err = solve(PROBLEM)
    assert (status, "report.json is a folder" in err) == (2, True)
    assert (tmp_path / "out/solution.vtu").read_text() == "earlier"
    assert len(list((tmp_path / "out").iterdir())) == 2


def test_warnings_reach_the_terminal_and_the_report(solve):
    status, out, err = solve(PROBLEM.replace('rest = "1 + 2"', ""), "--json")
    assert status == 0
    assert [f"dec: warning: {text}\n" for text in json.loads(out)["warnings"]] == [err]


def test_flags_override_the_file(solve):
    assert "order 3," in solve("order = 1\n" + PROBLEM, "--order", "3")[1]


@pytest.mark.parametrize("drive", ["", "curl = [0, 0, 0]\nnormal = [0, 0, 1]"])
def test_a_picture_is_drawn_far_from_the_origin_and_for_no_field(solve, drive, tmp_path):
    mask = np.ones((3, 3, 7), bool)
    mask[1, 1], mask[:, :, 1:6] = False, False
    dec.write(tmp_path / "far.vtu", shapes.moved(shapes.voxels(mask), lambda p: p + 5e6))
    assert solve(f'mesh = "far.vtu"\n{drive}')[::2] == (0, "")
    assert matplotlib.image.imread(tmp_path / "out/solution.png").std() > 0.1


@pytest.mark.parametrize("command", ["solve", "convergence"])
def test_a_fault_that_shows_only_while_solving_has_its_line(command, tmp_path, capsys):
    mesh = dec.meshes.box((2, 2))
    left = mesh.centres()[:, 0] < 0.5
    dec.write(tmp_path / "a.msh", mesh.with_groups({"iron": left, "air": ~left}))
    (tmp_path / "a.toml").write_text('mesh = "a.msh"\ncurl = 1\n[material]\niron = 9\nair = -1\n')
    assert main([command, str(tmp_path / "a.toml"), "--out", str(tmp_path)]) == 2
    assert "a.toml: line 5: the material in 'air' must be positive" in capsys.readouterr().err
