"""The guide's package installs, and its commands print what the guide shows."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import dec
import schemes

DOCS = Path(__file__).resolve().parents[2] / "docs"
PACKAGE = DOCS / "examples/least-squares"
SOURCE = (PACKAGE / "least_squares.py").read_text("utf-8")


def blocks(language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (DOCS / "new-scheme.md").read_text("utf-8"))


@pytest.fixture
def load(monkeypatch):
    """Registers the scheme of a source, for one test."""
    known = {name: dec.plugins.get("scheme", name) for name in dec.plugins.names("scheme")}
    known.pop("least-squares", None)  # a reader may have installed it
    monkeypatch.setitem(dec.plugins._registry, "scheme", known)
    return lambda source: exec(source, {"__name__": "least_squares"})


def test_the_listings_are_the_files_and_the_scheme_is_short():
    assert blocks("python") == [SOURCE]
    assert blocks("toml") == [(PACKAGE / "pyproject.toml").read_text("utf-8")]
    assert len(SOURCE.splitlines()) < 30


def test_the_commands_print_what_the_guide_shows(tmp_path):
    pytest.importorskip("hatchling", reason='building needs pip install ".[dev]"')
    (tmp_path / "docs").symlink_to(DOCS, target_is_directory=True)
    site = tmp_path / "site"
    path = os.pathsep.join([str(site), str(Path(dec.__file__).parents[1])])

    def run(*words):
        command, env = [sys.executable, "-m", *words], os.environ | {"PYTHONPATH": path}
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    install, *commands = map(shlex.split, "".join(blocks("sh")).splitlines())
    run(*install, "--no-index", "--no-deps", "--no-build-isolation", "--target", site)
    solved, verified, compared = (run(*command) for command in commands)
    summary, table, _, study = blocks("text")
    assert solved == summary
    rows = [line.split()[:4] for line in verified.split("\n\n")[0].splitlines()]
    assert rows == [line.split() for line in table.splitlines()]
    assert compared.startswith(study)

    new, ours = json.loads((tmp_path / "convergence.json").read_text("utf-8"))["studies"]
    assert np.less(new["errors"]["du"], ours["errors"]["du"]).all()


def test_the_counterexample_fails_without_the_boundary_term_alone(load):
    message, code = blocks("text")[2].split("\n\n")
    load(SOURCE)
    exec(code, {})
    load(re.sub(r" F -= .*", "", SOURCE))
    with pytest.raises(AssertionError) as caught:
        exec(code, {})
    assert message == f"Here {caught.value}"


RING = dec.meshes.ring(4, dim=2)
RADIUS = np.hypot(*RING.points.T).mean()
LOOP = [(RADIUS * np.cos(t), RADIUS * np.sin(t)) for t in np.arange(20) * np.pi / 10]


@pytest.mark.parametrize(("curl", "periods"), [(0, [2]), ("x + 1", [(LOOP, 2)])])
def test_periods_mean_the_same_as_in_our_schemes(load, curl, periods):
    """With a curl, the circulation depends on just where the cycle lies."""
    load(SOURCE)
    problem = schemes.CurlDiv(RING, curl, material="2 + x", circulations=periods)
    new, ours = (schemes.solve(problem, name, 2) for name in ("least-squares", "alonso-valli"))
    assert new.form.values == pytest.approx(ours.form.values, abs=1e-8)


@pytest.mark.parametrize("periods", [{"fluxes": [1]}, {"circulations": [(LOOP, 1), (LOOP, 2)]}])
def test_periods_that_the_scheme_does_not_cover_are_refused(load, periods):
    load(SOURCE)
    with pytest.raises(dec.DataError, match="one circulation for each hole"):
        schemes.solve(schemes.CurlDiv(RING, **periods), "least-squares")


def test_the_laws_see_a_transposed_matrix_of_periods(load):
    load(SOURCE.replace("solve(periods,", "solve(periods.T,"))
    (law,) = (law for law in dec.testing.laws("scheme") if law.name == "periods")
    assert law.run("least-squares", shrinks=0).status == "failed"
