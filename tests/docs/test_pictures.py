"""Every picture has a recipe, and a page that shows it."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import topology

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
TOOL = runpy.run_path(str(DOCS / "pictures.py"))
PICTURES = set(DOCS.rglob("*.png"))


def test_every_picture_has_one_recipe():
    drawn = [DOCS / picture for recipe in TOOL["recipes"]() for picture in recipe.pictures]
    assert PICTURES - set(drawn) == set()
    assert len(drawn) == len(set(drawn))


def test_the_pages_show_every_picture_and_no_other():
    shown = {
        (page.parent / target).resolve()
        for page in [ROOT / "README.md", *DOCS.rglob("*.md")]
        for target in re.findall(r"!\[.+?\]\((\S+?\.png)\)", page.read_text("utf-8"), re.DOTALL)
    }
    assert shown == PICTURES


def test_a_recipe_draws_each_of_the_shapes(tmp_path):
    (recipe,) = (r for r in TOOL["recipes"]() if r.arguments == [DOCS / "examples/shapes.py"])
    assert TOOL["draw"](recipe, tmp_path) == ""
    red, _, blue, _ = imread(tmp_path / "shapes.png").T
    for column in np.array_split(blue - red > 0.1, 5):
        assert min(panel.mean() for panel in np.array_split(column, 3, axis=1)) > 0.03


@pytest.mark.parametrize(("code", "fault"), [("1 / 0", "ZeroDivision"), ("", "wrote no a.png")])
def test_a_recipe_that_fails_says_why(code, fault, tmp_path):
    assert fault in TOOL["draw"](TOOL["Recipe"](["-c", code], {"a.png": "a.png"}), tmp_path)
    assert not list(tmp_path.iterdir())


def test_an_unknown_picture_is_refused(capsys):
    with pytest.raises(SystemExit):
        TOOL["main"](["shape"])
    assert "no recipe draws shape. Choose from coil" in capsys.readouterr().err


def test_each_loop_in_the_picture_of_generators_crosses_its_own_cut(tmp_path, monkeypatch):
    """A loop crosses a cut as often as it links the cut's rim."""
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(DOCS / "examples/generators.py"))
    plate, cuts = example["plate"], example["cuts"]
    crossings = []
    for loop in example["loops"]:
        (vertices,) = topology.vertex_loops(loop)
        points = plate.points[vertices]
        centre = points[:-1].mean(axis=0)
        inside = (centre + 1.2 * (points - centre)) * [1, 1, 0] + [0, 0, 0.45]
        crossings.append([topology.linking_number(inside, c.boundary(), mesh=plate) for c in cuts])
    assert crossings == np.eye(3).tolist()
    assert (tmp_path / "generators.png").stat().st_size > 10_000
