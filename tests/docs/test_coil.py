"""The README's example. Its dimensions are those of coil.geo."""

import json
from pathlib import Path

import numpy as np
import pytest

import schemes
from dec.cli import main
from schemes.commands.problem_file import read_problem

EXAMPLE = Path(__file__).parents[2] / "docs/examples/coil.toml"
AMPERE_TURNS = 100


@pytest.fixture(scope="module")
def solution():
    problem, arguments = read_problem(EXAMPLE, {})
    return schemes.solve(problem, **arguments)


def circulation(solution, centre, radius):
    """∮ H·dl anticlockwise round a circle in the plane z = 0.001, from values at points."""
    t = 2 * np.pi * (np.arange(4000) + 0.5) / 4000
    points = np.column_stack([centre + radius * np.cos(t), radius * np.sin(t), 0 * t + 0.001])
    tangents = np.column_stack([-np.sin(t), np.cos(t), 0 * t])
    return (solution.field(points) * tangents).sum(axis=1).mean() * 2 * np.pi * radius


def test_amperes_law_round_each_side_of_the_winding(solution):
    assert circulation(solution, -0.073, 0.018) == pytest.approx(AMPERE_TURNS, rel=0.01)
    assert circulation(solution, -0.027, 0.018) == pytest.approx(-AMPERE_TURNS, rel=0.01)
    assert abs(circulation(solution, -0.05, 0.045)) < 0.005 * AMPERE_TURNS


def test_amperes_law_round_the_iron_counts_the_induced_current_too(solution):
    induced = circulation(solution, 0.074, 0.012)
    assert solution.circulations == pytest.approx([induced], rel=0.005)
    assert -AMPERE_TURNS < induced < -0.8 * AMPERE_TURNS  # Lenz's law
    assert circulation(solution, 0, 0.05) == pytest.approx(-AMPERE_TURNS - induced, abs=0.5)


def flux_through_ring(solution):
    """The flux along y, as the mean over some sections of the iron near the superconductor.

    B is conserved only weakly, so one section alone is off by as much as the cells are coarse.
    """
    a, z, t = np.meshgrid(*[np.linspace(-0.015, 0.015, 61)] * 2, np.linspace(-0.25, 0.25, 11))
    a, z, t = (x[np.hypot(a, z) < 0.015] for x in (a, z, t))
    B = solution.flux_density(np.column_stack([(0.05 + a) * np.cos(t), (0.05 + a) * np.sin(t), z]))
    return (B[:, 1] * np.cos(t) - B[:, 0] * np.sin(t)).sum() * 0.0005**2 / 11


def test_the_ring_shuts_out_the_flux_that_would_pass_without_its_current(solution):
    problem = solution.problem
    no_current = schemes.solve(
        schemes.CurlDiv(problem.mesh, problem.curl, 0, problem.material, circulations=[0])
    )
    shorted, unshorted = flux_through_ring(solution), flux_through_ring(no_current)
    reported = np.concatenate([solution.fluxes, no_current.fluxes])
    assert reported == pytest.approx([-shorted, -unshorted], abs=0.02 * abs(unshorted))
    assert abs(solution.fluxes[0]) < 1e-9 * abs(unshorted)


def test_a_contrast_of_a_million_converges_in_the_tangential_case(solution):
    problem, material = solution.problem, {"air": 1, "coil": 1}
    energies = [
        schemes.solve(
            schemes.CurlDiv(problem.mesh, problem.curl, 0, material | {"iron": μ}, tangential=0)
        ).energy
        / μ
        for μ in (1e6, 1e7)
    ]
    # All the flux stays in the iron: ½ I² times the permeance R - √(R² - a²) of a torus.
    permeance = 0.05 - np.sqrt(0.05**2 - 0.012**2)
    assert energies == pytest.approx([AMPERE_TURNS**2 * permeance / 2] * 2, rel=0.04)


def test_the_command_prints_its_summary_and_writes_three_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["solve", str(EXAMPLE)]) == 0
    out, err = capsys.readouterr()
    assert err == ""
    for word in "cells", "Betti numbers 1, 1, 1, 0", "energy", "hole superconductor circulation":
        assert word in " ".join(out.split())
    assert {p.name for p in tmp_path.iterdir()} == {"solution.vtu", "solution.png", "report.json"}
    report = json.loads((tmp_path / "report.json").read_text("utf-8"))
    assert report["circulations"][0]["cycle"]["patches"] == ["superconductor"]
    assert max(report["residuals"].values()) < 1e-10
    assert report["defects"]["curl"] < 1e-12
    assert EXAMPLE.with_suffix(".msh").stat().st_size < 1e6
