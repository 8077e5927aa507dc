"""The manual's Python runs, and each `print(...)  # text` prints that text."""

import re
from pathlib import Path

import pytest

import dec

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def snippets(page):
    return "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))


@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=lambda page: page.name)
def test_snippets_print_what_they_say(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    solvers = {name: dec.plugins.get("solver", name) for name in dec.plugins.names("solver")}
    monkeypatch.setitem(dec.plugins._registry, "solver", solvers)  # one page registers a solver
    code = snippets(page)
    exec(code, {"__name__": page.stem})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print\(.*\)  # (.*)$", code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).is_file()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text("utf-8"))
            assert anchor in [h.lower().replace("`", "").replace(" ", "-") for h in headings]
