import json
from pathlib import Path

import meshio
import numpy as np
import pytest
from matplotlib import colors, image

import dec
from dec.cli import main
from dec.plot import chains
from tests import shapes


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(mesh, *flags, name="mesh.vtu"):
    dec.write(name, mesh)
    return main(["homology", name, *flags])


def picked(array, number):
    """The corners of the simplices that a threshold picks out of out.vtu."""
    file = meshio.read("out.vtu")
    blocks = zip(file.cells, file.cell_data[array], strict=True)
    return [corners for b, values in blocks for corners in file.points[b.data[values == number]]]


def vector_area(simplices):
    return sum(np.cross(c, np.roll(c, -1, axis=0)).sum(axis=0) for c in simplices) / 2


def has_colour(i):
    pixels = image.imread("out.png")[60:-90, :, :3]  # less the title and the legend
    return (abs(pixels - colors.to_rgb(chains.COLOURS[i])).max(axis=2) < 0.01).any()


def test_a_threshold_picks_out_each_generator_and_cut():
    assert run(shapes.renumbered(shapes.block(3, 2, 1), 0), "--out", "out.vtu") == 0
    for i in 0, 1:
        loop = np.array(picked("H1", i))
        assert loop.mean(axis=(0, 1))[:2] == pytest.approx([1.5 + 2 * i, 1.5])
        assert np.cross(loop[:, 0], loop[:, 1]).sum(axis=0) / 2 == pytest.approx([0, 0, 1])
        assert np.linalg.norm(vector_area(picked("cut", i))) == pytest.approx(3)
    assert len(picked("H2", 0)) == 12
    assert sorted(meshio.read("out.vtu").cell_data) == ["H1", "H2", "cut", "multiplicity"]


def test_regions_and_relative_generators():
    box = dec.meshes.box((4, 2, 2))
    mesh = box.with_groups({"$left_": box.centres()[:, 0] < 0.5})
    flags = "--region", "$left_", "--relative", "y0", "--relative", "y1"
    assert run(mesh, *flags, "--out", "out.vtu", "--plot", "out.png", name="$x^$\t.vtu") == 0
    path = np.array(picked("H1", 0))
    assert abs(path[:, 1] - path[:, 0]).sum(axis=0) == pytest.approx([0, 1, 0])
    assert path[..., 0].max() <= 0.5
    assert has_colour(0)


@pytest.mark.parametrize(
    ("mesh", "loops"),
    [(shapes.block(2, 3), 3), (shapes.ring(1).boundary(), 2), (dec.meshes.box((1, 1, 1)), 0)],
)
def test_each_loop_is_drawn_in_its_colour(mesh, loops):
    assert run(mesh, "--plot", "out.png", "--out", "out.vtu") == 0
    assert [has_colour(i) for i in range(4)] == [i < loops for i in range(4)]


def test_torsion_cycles_are_listed_written_and_drawn(capsys):
    flags = "--relative", "boundary", "--out", "out.vtu", "--plot", "out.png", "--json"
    assert run(dec.meshes.mobius_strip(), *flags) == 0
    (across,) = json.loads(capsys.readouterr().out)["generators"][1]
    assert (across["order"], across["measure"]) == (2, pytest.approx(1))
    assert len(picked("H1", 0)) == 2
    assert has_colour(0)


def test_the_table_tells_where_the_written_generators_lie(capsys):
    flags = "--relative", "top", "--relative", "bottom", "--out", "out.vtu", "--json"
    assert run(dec.meshes.plate(1, holes=2), *flags) == 0
    listed = json.loads(capsys.readouterr().out)["generators"][2]
    assert len(listed) == 2
    for i, cycle in enumerate(listed):
        corners = np.concatenate(picked("H2", i))
        assert cycle["box"] == [corners.min(axis=0).tolist(), corners.max(axis=0).tolist()]


def test_a_one_sided_mesh_has_its_loop_and_no_cut(capsys):
    band = [[i, (i + 1) % 5, (i + 2) % 5] for i in range(5)]
    assert run(dec.Mesh(np.random.default_rng(0).random((5, 3)), band), "--out", "out.vtu") == 0
    assert "no cuts are written" in capsys.readouterr().err
    assert len(picked("H1", 0)) >= 3
    assert not picked("cut", 0)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--out", "a.png"], "ends in .vtu"),
        (["--plot", "a"], "ends in .png"),
        (["--out", "folder.vtu"], "is a folder"),
        (["--out", "broken.vtu"], "overwrite the mesh"),
        (["--out", "a.vtu", "--plot", "broken.vtu/a.png"], "cannot write into"),
        (["--out", "a" * 300 + ".vtu"], "too long"),
    ],
)
def test_bad_paths_are_refused_before_the_mesh_is_read(capsys, flags, message):
    Path("broken.vtu").touch()
    Path("folder.vtu").mkdir()
    assert main(["homology", "broken.vtu", *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert sorted(path.name for path in Path().iterdir()) == ["broken.vtu", "folder.vtu"]
