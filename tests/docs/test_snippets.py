"""The manual's Python runs, and each `print(...)  # text` prints that text."""

import ast
import re
import textwrap
from pathlib import Path

import pytest

import dec.testing  # its laws must register before a page gets its copy of the registry

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLES = ROOT / "docs/examples"
CHAPTERS = [page for page in sorted(ROOT.glob("docs/gallery/*.md")) if page.stem != "README"]


def name(path):
    return path.relative_to(ROOT).as_posix()


def snippets(page):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    return "\n".join(map(textwrap.dedent, blocks))


def assert_prints_what_it_says(code, module, capsys):
    exec(code, {"__name__": module})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)$", code)


# test_gallery.py runs the chapters.
@pytest.mark.parametrize("page", [p for p in PAGES if snippets(p) and p not in CHAPTERS], ids=name)
def test_snippets_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    # A page may read the checkout's files, write its own, and register plugins.
    for folder in "docs", "tests":
        (tmp_path / folder).symlink_to(ROOT / folder, target_is_directory=True)
    monkeypatch.chdir(tmp_path)
    for kind in dec.plugins.KINDS:
        plugins = {key: dec.plugins.get(kind, key) for key in dec.plugins.names(kind)}
        monkeypatch.setitem(dec.plugins._registry, kind, plugins)
    assert_prints_what_it_says(snippets(page), page.stem, capsys)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_a_page_is_plain_markdown(page):
    """No directive, role or front matter, and no Python under a name that would not be run."""
    assert not re.findall(
        r"\A---|```\{|\n:::|\{[\w:]+\}`\w|```py(?!thon\n)", page.read_text("utf-8")
    )


def test_every_example_is_named_by_a_test_that_runs_scripts():
    """An example is a script, or a folder of them. A docstring or a comment does not count."""
    named = set()
    for test in ROOT.glob("tests/**/test_*.py"):
        if re.search(r"runpy|subprocess", text := test.read_text("utf-8")):
            nodes = list(ast.walk(ast.parse(text)))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            constants = {node for node in nodes if isinstance(node, ast.Constant)} - docstrings
            named.update(part for node in constants for part in str(node.value).split("/"))
    examples = {script.relative_to(EXAMPLES).parts[0] for script in EXAMPLES.rglob("*.py")}
    assert examples - named == set()


def test_the_tests_that_pages_name_exist():
    source = "".join(test.read_text("utf-8") for test in ROOT.glob("tests/**/test_*.py"))
    named = {
        test for page in PAGES for test in re.findall(r"`(test_\w+)`", page.read_text("utf-8"))
    }
    assert {test for test in named if f"def {test}" not in source} == set()
