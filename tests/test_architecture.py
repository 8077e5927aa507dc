"""The shape of the source. import-linter holds the layers, and these tests the rest."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = "dec", "topology", "schemes"
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def nodes(tree, *kinds):
    return [node for node in ast.walk(tree) if isinstance(node, kinds)]


def imported(tree):
    """The modules of ours that any line imports, in a function or for type checking too."""
    names = {alias.name for node in nodes(tree, ast.Import) for alias in node.names}
    for node in nodes(tree, ast.ImportFrom):
        for alias in node.names:
            inner = f"{node.module}.{alias.name}"
            names.add(inner if inner in TREES else node.module)
    return names & TREES.keys()


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def test_no_imports_form_a_circle():
    graph = {name: imported(tree) for name, tree in TREES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(TREES)


def test_no_module_touches_the_private_members_of_another():
    ours, faults = {}, []
    for name, tree in TREES.items():
        ours[name] = {node.name for node in nodes(tree, ast.FunctionDef, ast.ClassDef)}
        ours[name] |= {n.id for n in nodes(tree, ast.Name) if isinstance(n.ctx, ast.Store)}
        ours[name] |= {n.attr for n in nodes(tree, ast.Attribute) if isinstance(n.ctx, ast.Store)}
    anyones = set().union(*ours.values())
    for name, tree in TREES.items():
        used = {node.attr for node in nodes(tree, ast.Attribute)} - ours[name]
        used |= {alias.name for node in nodes(tree, ast.ImportFrom) for alias in node.names}
        faults += [(name, member) for member in used & anyones if is_private(member)]
    assert faults == []


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_has_at_most_six_loose_files(package):
    assert len(list((ROOT / package).glob("*.py"))) <= 6


def test_importing_changes_no_hook_and_starts_no_thread(monkeypatch):
    monkeypatch.setenv("PMI_RANK", "1")
    monkeypatch.setenv("PMI_SIZE", "2")
    script = """
import os, sys, threading, warnings
def state():
    return sys.excepthook, warnings.showwarning, threading.active_count(), dict(os.environ)
before = state()
import dec, dec.cli, topology, schemes
assert state() == before
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
