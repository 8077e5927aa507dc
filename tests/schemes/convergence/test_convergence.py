import json
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest

import dec
import schemes
from dec import meshes
from dec.cli import main
from schemes import CurlDiv, convergence, manufactured
from tests import shapes, strategies

EXAMPLE = Path(__file__).parents[3] / "docs/examples/square.toml"
FIELD = ["exp(x) * sin(2*y)", "cos(x + y^2)"]
SQUARE = meshes.box((3, 3))


def refined(problem):
    return problem.on(problem.mesh.refine())


@pytest.mark.parametrize("conforming", ["curl", "div"])
def test_rates_hold_with_a_material_and_mixed_boundary_data(conforming):
    mesh = strategies.roughened(SQUARE, 1, 0.05)
    problem = manufactured(mesh, FIELD, [["2 + x", 0.5], [0.5, 1]], ["x0", "y1"])
    study = convergence(problem, "hodge-dirac", 2, conforming=conforming)
    assert study.reference == "exact"
    assert study.cells.tolist() == [18, 72, 288]
    assert study.h[0] / study.h[2] == pytest.approx(4)
    expected = {"u": 2, "du": 2, "discrete": 3, "projected": 1}
    assert study.rates == pytest.approx(expected, abs=0.25)


@pytest.mark.parametrize("conforming", ["curl", "div"])
def test_a_field_that_the_spaces_hold_has_no_error_and_no_rate(conforming):
    field = ["x + 2*y", "3*z - y", "5*x + 4*z"]
    problem = manufactured(meshes.box((1, 1, 1)), field, 3, ["x0", "z1"])
    study = convergence(problem, "hodge-dirac", 2, 2, conforming=conforming)
    assert all(errors.max() < 1e-7 for errors in study.errors.values())
    assert set(study.report["rates"].values()) == {None}
    assert str(study).splitlines()[2].count("noise") == 4
    assert len(study.figure().axes) == 4


def test_the_discrete_codifferential_is_that_of_the_form():
    problem = CurlDiv(SQUARE, curl="x", div="cos(pi*x)")
    δu = schemes.solve(problem).form.codifferential()
    assert convergence(problem).errors["discrete"][0] == pytest.approx(δu.error("-cos(pi*x)"))


def test_without_an_exact_field_u_is_compared_with_the_next_finer_solution():
    problems = [CurlDiv(SQUARE.refine(i), curl=1, material=4, tangential=["-y", 0]) for i in (0, 1)]
    coarse, fine = map(schemes.solve, problems)
    for study in convergence(problems[0], levels=2), convergence(problems):
        assert study.errors["u"][0] == pytest.approx(fine.error(coarse.field))
        assert study.report["errors"]["u"][1] is None
        assert "against the next finer solution" in str(study)


def test_a_reentrant_corner_shows_in_the_rate():
    study = convergence(CurlDiv(meshes.l_shape(4), curl=1), order=3)
    assert study.rates["u"] == pytest.approx(2 / 3, abs=0.02)


@pytest.mark.parametrize("kind", ["circulations", "fluxes"])
@pytest.mark.parametrize("mesh", [shapes.block(2, 3), shapes.block(3, 2)], ids=["2D", "3D"])
def test_plain_values_stay_with_their_holes(mesh, kind):
    problem = CurlDiv(shapes.renumbered(mesh, 2), **{kind: [1.0, -2.0, 5.0][: 5 - mesh.dim]})
    finer = refined(problem)
    # A basis form of one mesh is closed on the other too, and tells which holes a cycle meets.
    for before, after in zip(problem.equations, finer.equations, strict=True):
        V, W = (dec.DeRham(p.mesh) for p in (problem, finer))
        cocycles = problem.cycles.cocycles(before) if before.conditions else []
        forms = [V.form(z.degree, z.values).into(W) for z in cocycles]
        periods = [[form.integrate(c.cycle) for form in forms] for c in after.conditions]
        assert np.allclose(periods, np.eye(len(forms)))
        assert [c.value for c in after.conditions] == [c.value for c in before.conditions]
    assert schemes.solve(finer).energy == pytest.approx(schemes.solve(problem).energy, rel=0.3)


def test_a_polyline_is_followed_anew_on_each_level():
    path = [[0, 0.1], [0.45, 0.8], [1, 0.3]]
    data = {"curl": "-pi * cos(pi*y)", "tangential": {"x0": 0, "x1": 0}}
    exact = ["sin(pi*y)", 0]
    legs = 0.45 * (np.cos(0.1 * np.pi) - np.cos(0.8 * np.pi)) / 0.7
    legs += 0.55 * (np.cos(0.3 * np.pi) - np.cos(0.8 * np.pi)) / 0.5
    data |= {"normal": {"y0": 0, "y1": 0}, "circulations": [(path, legs / np.pi)], "exact": exact}
    problem = CurlDiv(SQUARE, **data)
    others = [meshes.box((n, n)) for n in (5, 10, 20)]
    for levels in 4, others:
        assert convergence(problem, order=2, levels=levels).rates["u"] > 1.6


def test_derived_circulations_do_not_keep_the_coarse_quadrature():
    strip = meshes.box((3, 1), periodic=(True, False))
    problem = refined(refined(manufactured(strip, ["1 + cos(6*pi*x)", 0])))
    assert abs(problem.equations[0].conditions[0].value) == pytest.approx(1, abs=1e-12)


def test_forms_and_regions_are_carried():
    mesh = SQUARE.with_groups({"left": SQUARE.centres()[:, 0] < 0.3})
    source = dec.DeRham(mesh).interpolate(2, "x * y")
    finer = refined(CurlDiv(mesh, curl={"left": source}))
    assert finer.curl["left"].mesh is finer.mesh
    assert finer.curl["left"].error(source) < 1e-14


RING = shapes.block(2, 1)
FINER = meshes.box((5, 5))


def renumbered(mesh):
    return dec.Mesh(mesh.points, mesh.cells[::-1])


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (SQUARE, {}, "needs a problem, such as a CurlDiv"),
        (CurlDiv(SQUARE), {"levels": 1}, "whole number from 2"),
        (CurlDiv(SQUARE), {"levels": [4, 8]}, "two or more meshes"),
        (CurlDiv(SQUARE), {"levels": 30}, "finest level.*GB of memory"),
        (CurlDiv(SQUARE), {"order": 0}, "order must be"),
        (CurlDiv(SQUARE), {"levels": [SQUARE, FINER]}, "cannot be compared"),
        (CurlDiv(SQUARE, exact=0), {"levels": [FINER, SQUARE]}, "coarse to fine"),
        ([CurlDiv(SQUARE, exact=0), CurlDiv(FINER)], {}, "to all, or to none"),
        ([CurlDiv(SQUARE), CurlDiv(FINER)], {"levels": 2}, "Leave out"),
        (
            CurlDiv(RING, circulations=[1]),
            {"levels": [RING, renumbered(RING.refine())]},
            "list of problems",
        ),
        (CurlDiv(RING, circulations=[1, 2]), {}, "call for 1 condition"),
    ],
)
def test_bad_input_is_named(problem, options, message):
    with pytest.raises(dec.DataError, match=message):
        convergence(problem, **options)


def test_the_command_sets_methods_side_by_side(tmp_path, capsys):
    flags = ["--scheme", "alonso-valli", "--scheme", "hodge-dirac", "--order", "2", "--json"]
    assert main(["convergence", str(EXAMPLE), "--out", str(tmp_path), *flags]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report == json.loads((tmp_path / "convergence.json").read_text("utf-8"))
    assert [study["scheme"] for study in report["studies"]] == ["alonso-valli", "hodge-dirac"]
    assert [s["rates"]["u"] for s in report["studies"]] == pytest.approx([2, 2], abs=0.1)
    assert matplotlib.image.imread(tmp_path / "convergence.png").std() > 0.05


@pytest.mark.parametrize("flags", [["--levels", "1"], ["--levels", "40"], ["--scheme", "yee"]])
def test_the_command_refuses_before_it_writes(tmp_path, capsys, flags):
    assert main(["convergence", str(EXAMPLE), "--out", str(tmp_path / "out"), *flags]) == 2
    assert capsys.readouterr().err.startswith("dec: error: ")
    assert not list(tmp_path.iterdir())


def test_the_section_of_a_current_is_carried():
    ring = meshes.ring(1)
    ring = ring.with_groups({"coil": np.arange(len(ring.cells))})
    finer = refined(CurlDiv(ring, curl={"coil": {"current": [(-ring.chain("section"), 2)]}}))
    curl = schemes.solve(finer).form.d()
    assert curl.integrate(finer.mesh.chain("section")) == pytest.approx(-2)
