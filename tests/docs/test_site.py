"""The manual builds as a site, and the build refuses a faulty one."""

import json
import re
import runpy
import subprocess
import sys
from html import unescape
from importlib import import_module
from inspect import ismodule
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "docs/site"
PACKAGES = ["dec", "topology", "schemes"]

pytestmark = pytest.mark.filterwarnings("ignore:'myst_parser")  # MyST's use of older Sphinx names
pytest.importorskip("myst_parser", reason='the site needs pip install ".[docs]"')


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    run = subprocess.run([sys.executable, SITE, out], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return out


@pytest.fixture
def tool(monkeypatch):
    monkeypatch.syspath_prepend(SITE)
    return runpy.run_path(str(SITE / "__main__.py"))


def read(path):
    return path.read_text("utf-8")


def words(path):
    return unescape(re.sub(r"<[^>]*>", "", read(path)))


def test_every_public_name_has_a_docstring(tool):
    _, faults = tool["reference"].pages(PACKAGES)
    assert faults == []


def test_the_readme_is_the_front_page_and_its_table_the_navigation(site):
    assert "Discrete exterior calculus in Python" in words(site / "index.html")
    listed = re.findall(r"\((docs/[\w/-]+)\.md\)", read(ROOT / "README.md").split("## Manual")[1])
    shown = re.findall(r'toctree-l1[^>]*><a [^>]*href="(.*?)\.html"', read(site / "index.html"))
    assert shown == [page.replace("README", "index") for page in dict.fromkeys(listed)]


def test_search_finds_words_of_pages_and_public_names(site):
    index = json.loads(read(site / "searchindex.js").removeprefix("Search.setIndex(")[:-1])
    assert "docs/own-matrices" in [index["docnames"][i] for i in index["terms"]["klein"]]
    assert "refine" in [entry[-1] for entry in index["objects"]["dec.Mesh"]]


def test_formulas_are_set(site):
    assert '<math xmlns="http://www.w3.org/1998/Math/MathML" display="block">' in read(
        site / "docs/concepts.html"
    )
    assert "H1=ℤ⊕ℤ/2" in words(site / "docs/own-matrices.html")
    bars = re.findall(r"<mo([^>]*)>&#x02016;", read(site / "docs/gallery/ranking.html"))
    assert ['stretchy="false"' in bar for bar in bars] == [True] * 8


def test_the_reference_has_every_name_with_its_docstring(site):
    for name in [*PACKAGES, "dec.meshes", "dec.symbolic", "schemes.hodge_dirac"]:
        module, page = import_module(name), read(site / f"docs/api/{name}.html")
        for key in module.__all__:
            assert ismodule(getattr(module, key)) or f'id="{name}.{key}"' in page
    assert "The coboundary C<sup>k</sup> → C<sup>k+1</sup>" in read(site / "docs/api/dec.html")


def test_all_that_a_page_loads_or_links_to_is_in_the_site(site):
    for page in site.rglob("*.html"):
        text = read(page)
        assert not re.findall(r'<(?:script|link|img)[^>]*(?:src|href)="(?:https?:)?//', text)
        for target in set(re.findall(r'<\w+ [^>]*?(?:href|src)="([^":#?]+)["#?]', text)):
            assert (page.parent / target).is_file(), (page, target)
    assert "def figure_7" in words(site / "source/docs/examples/rates.py.html")


def checkout(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return folder


SOUND = {
    "README.md": "# Front\n\n| page |\n|---|\n| [A](docs/api.md), [B](docs/book/README.md) |\n",
    "docs/api.md": "# API\n\nSee [the book](book), and `[no link](none.md)`.\n",
    "docs/book/README.md": "# Book\n\n| n | page |\n|---|---|\n| 1 | [One](one.md) |\n",
    "docs/book/one.md": "# One\n\n[Script](one.py), [front](../../README.md#front), $x^2$\n"
    "d_(k-1), l_shape, test_a, `H_k`\n",
    "docs/book/one.py": "answer = 42\n",
}


def test_a_folder_lists_its_own_pages(tool, tmp_path):
    assert tool["build"](checkout(tmp_path / "in", SOUND), tmp_path / "out", []) == 0
    assert re.search(r'toctree-l2"><a [^>]*book/one.html', read(tmp_path / "out/index.html"))
    assert "d<sub>k-1</sub>, l_shape, test_a, <code" in read(tmp_path / "out/docs/book/one.html")
    assert "answer = 42" in words(tmp_path / "out/source/docs/book/one.py.html")


@pytest.mark.parametrize(
    ("page", "text", "fault"),
    [
        ("docs/stray.md", "", "isn't included in any toctree"),
        ("docs/book/one.md", "[a](two.py)", "there is no two.py"),
        ("docs/book/one.md", "[a](README.md#nowhere)", "nowhere"),
        ("docs/book/one.md", r"$\nonsense{x}$", "cannot set the formula"),
        ("docs/book/one.md", r"$\text{a<b}$", "cannot set the formula"),
    ],
)
def test_a_fault_fails_the_build(tool, page, text, fault, tmp_path, capsys):
    root = checkout(tmp_path / "in", SOUND | {page: f"# Title\n\n{text}\n"})
    assert tool["build"](root, tmp_path / "out", []) == 1
    assert fault in capsys.readouterr().err


SAMPLE = '''"""A module."""
from dataclasses import dataclass
__all__ = ["Bare", "odd", "product"]
@dataclass
class Bare:
    x: int
    def method(self): ...
def odd():
    """One `backtick."""
def product(a, b=2):
    """a*b*c <d>, or `a*b`."""
'''


def test_a_new_module_is_found_and_its_docstrings_are_judged(tool, tmp_path, monkeypatch):
    checkout(tmp_path, {"sample_package/__init__.py": "", "sample_package/new.py": SAMPLE})
    monkeypatch.syspath_prepend(tmp_path)
    texts, faults = tool["reference"].pages(["sample_package"])
    assert r"a\*b\*c \<d>, or `a*b`." in texts["docs/api/sample_package.new.md"]
    assert faults == [
        "sample_package.new.Bare has no docstring",
        "sample_package.new.Bare.method has no docstring",
        "the docstring of sample_package.new.odd has a backtick with no partner",
    ]
