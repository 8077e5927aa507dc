"""Each chapter of the gallery keeps the form, and its script prints and draws what it says."""

import ast
import re
from importlib import import_module
from inspect import ismodule

import numpy as np
import pytest
from matplotlib.image import imread

from tests.docs.test_snippets import CHAPTERS, ROOT, assert_prints_what_it_says, snippets

GALLERY = ROOT / "docs/gallery"
each_chapter = pytest.mark.parametrize("page", CHAPTERS, ids=lambda page: page.stem)


def script(page):
    return page.with_suffix(".py").read_text("utf-8")


def test_the_table_has_one_row_for_each_chapter():
    table = (GALLERY / "README.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| (\d+) \| \[.+?\]\((\w+\.md)\) \| .+ \|$", table)
    numbers, listed = zip(*rows, strict=True)
    assert list(map(int, numbers)) == list(range(1, len(set(listed)) + 1))
    assert {page.name for page in CHAPTERS} - set(listed) == set()


@pytest.mark.parametrize("suffix", [".py", ".png"])
def test_each_page_has_a_script_and_a_picture_and_no_others_are_there(suffix):
    assert set(GALLERY.glob(f"*{suffix}")) == {page.with_suffix(suffix) for page in CHAPTERS}


@each_chapter
def test_a_chapter_keeps_the_form(page):
    opening, *sections = re.split(r"(?m)^## ", page.read_text("utf-8"))
    assert re.match(rf"(?s)# [^\n]+\n\n[^!].*?\n\n!\[.+?\]\({page.stem}\.png\)\n", opening)
    headings = [section.splitlines()[0] for section in sections]
    assert headings[:3] == ["The mathematics", "The script", "The check"]
    assert sections[1].count("```python") == 1
    assert re.search(r"(?m)^\|[-:| ]+\|\n\|", sections[2]), "the check needs a table"
    assert page.with_suffix(".png").stat().st_size < 300_000


@each_chapter
def test_the_page_shows_the_script_which_is_short(page):
    assert snippets(page) == script(page)
    assert len(script(page).splitlines()) <= 60


@each_chapter
def test_a_script_imports_public_names_and_reads_no_private_attribute(page):
    for node in ast.walk(ast.parse(script(page))):
        if isinstance(node, ast.Attribute):
            assert not re.match(r"_[^_]", node.attr)
        if isinstance(node, ast.ImportFrom) and re.match(r"(dec|topology|schemes)\b", node.module):
            module = import_module(node.module)
            for name in {alias.name for alias in node.names} - set(getattr(module, "__all__", ())):
                assert ismodule(member := getattr(module, name)), name
                assert hasattr(member, "__all__"), name


@each_chapter
def test_a_script_prints_what_it_says_and_draws_its_picture(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert re.search(r"(?m)^print\(.*\)  # ", script(page))
    assert_prints_what_it_says(script(page), "__main__", capsys)
    assert [file.name for file in tmp_path.iterdir()] == [f"{page.stem}.png"]
    colours = imread(f"{page.stem}.png")[..., :3]
    assert (colours.max(axis=2) - colours.min(axis=2) > 0.1).mean() > 0.002  # more than bare axes


def test_rayleighs_formula_agrees_with_a_series_that_is_fitted_to_one_cell():
    """No term has a flux into the post. The sum is ½ at x = ½, and has no flux through y = ½."""
    f, n = np.pi / 16, np.arange(1, 40, 2)
    t, weights = np.polynomial.legendre.leggauss(80)
    end, side = (1 + 1j * t[:, None]) / 2, (t[:, None] + 1j) / 2

    def slopes(z):
        return n * (z**n - (f / np.pi / z) ** n) / z

    conditions = np.vstack([(end**n + (f / np.pi / end) ** n).real, slopes(side).imag])
    series = np.linalg.lstsq(conditions, np.repeat([0.5, 0], len(t)))[0]
    (formula,) = re.findall(r"(?m)^passing = 64 \* (.*)", script(GALLERY / "flow.md"))
    assert eval(formula, {"f": f}) == pytest.approx(
        weights @ slopes(end).real @ series / 2, abs=1e-7
    )
