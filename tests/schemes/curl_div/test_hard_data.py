"""Data at the edge of what a mesh or rounding can hold: the right value, or a word of it."""

import json
import subprocess
import sys

import numpy as np
import pytest

import dec
import schemes
from schemes import CurlDiv
from tests import shapes


def test_iron_beyond_all_measure_keeps_its_flux_density_and_its_condition():
    mesh = shapes.block(3, 1).refine()
    is_iron = abs(mesh.centres()[:, 2] - 1.5) < 0.5
    mesh = mesh.with_groups({"iron": is_iron, "air": ~is_iron})

    def solved(μ):
        material = {"iron": μ, "air": 1}
        return schemes.solve(CurlDiv(mesh, normal=[0, 1, 0], material=material, fluxes=[0]))

    with pytest.warns(dec.MeshWarning, match="just where"):
        limit, extreme = solved(1e7), solved(1e12)
    points = mesh.centres()[is_iron]
    assert extreme.flux_density(points) == pytest.approx(limit.flux_density(points), abs=1e-3)
    assert extreme.fluxes == pytest.approx([0], abs=1e-6)


@pytest.mark.parametrize("tolerance", [None, 1e-5, 1e-3])
def test_no_tolerance_hides_a_wrong_current_in_a_tape(tolerance):
    box = dec.meshes.box((10, 10, 10))
    is_tape = abs(box.centres()[:, 0] - 0.5) < 0.1
    mesh = box.with_groups({"tape": is_tape, "air": ~is_tape})
    σ = {"tape": np.diag([1, 1e12, 1e12]), "air": 1}
    try:
        J = schemes.current(
            mesh, ["tape", "air"], terminals=("z0", "z1"), conductivity=σ, tolerance=tolerance
        )
    except (dec.SolverError, dec.MeshWarning) as error:
        said = str(error)
    else:
        said = "materials"
        assert J(mesh.centres()[is_tape])[:, 2] == pytest.approx(5, rel=0.05)
    assert "materials" in said


@pytest.mark.parametrize(
    ("cuts", "arguments"),
    [
        ((16, 16), {"curl": "(hypot(x - 0.5, y - 0.5) < 0.003) / 2.8e-5"}),
        ((16, 16), {"curl": "1 + (hypot(x - 0.513, y - 0.47) < 0.003) / 2.8e-5"}),
        ((4, 4), {"curl": lambda p: 1.0 * (np.hypot(*(p - 0.3).T) < 1e-6)}),
        (
            (3, 3, 3),
            {"div": "exp(-((x - 0.4)^2 + (y - 0.5)^2 + (z - 0.6)^2) / 0.02^2)", "tangential": 0},
        ),
        ((4, 4), {"normal": {"x0": "abs(y - 0.4) < 0.004"}, "tangential": {"x1": 0}}),
        ((4, 4), {"curl": 1, "material": "1 + 1000*(abs(x - 0.4) < 0.002)"}),
    ],
)
def test_a_feature_narrower_than_a_cell_gets_a_warning(cuts, arguments):
    with pytest.warns(dec.MeshWarning, match="varies too fast|zero wherever"):
        schemes.solve(CurlDiv(dec.meshes.box(cuts), **arguments))


@pytest.mark.parametrize("cuts", [2, 5, 40])
@pytest.mark.parametrize(
    "curl", ["sin(3*x)*exp(y)", "exp(-10*((x - 0.3)^2 + y^2))", "x < 2", "sin(2*pi*x)*cos(2*pi*y)"]
)
def test_a_smooth_source_gets_none(cuts, curl):
    assert schemes.solve(CurlDiv(dec.meshes.box((cuts, cuts)), curl=curl)).energy > 0


def across(material):
    path = [([[0, 0.4], [1, 0.4]], 1)]
    return CurlDiv(
        dec.meshes.box((2, 2)), material=material, tangential={"x0": 0, "x1": 0}, circulations=path
    )


def test_a_solution_keeps_the_material_that_it_was_solved_with():
    solutions = []
    for μ in 1, 2, 4:
        solutions.append(schemes.solve(across(lambda p: np.full(len(p), μ))))  # noqa: B023
    assert [s.flux_density([0.3, 0.6])[0, 0] for s in solutions] == pytest.approx([1, 2, 4])


def test_a_change_inside_an_object_is_noticed():
    table = {"μ": 1}
    solution = schemes.solve(across(lambda p: np.full(len(p), table["μ"])))
    table["μ"] = 2
    with pytest.raises(dec.DataError, match="other values now"):
        solution.flux_density([0.3, 0.6])


def test_a_tiny_capacitor_in_si_units_prints_nothing_but_json(tmp_path):
    dec.write(tmp_path / "a.msh", shapes.moved(dec.meshes.box((12,) * 3), lambda p: 1e-4 * p))
    (tmp_path / "a.toml").write_text(
        'mesh = "a.msh"\nmaterial = 8.854e-12\ntangential = {x0 = 0, x1 = 0}\n'
        "circulations = [[[[0, 4e-5, 3e-5], [1e-4, 4e-5, 3e-5]], 1]]"
    )
    words = sys.executable, "-m", "dec", "solve", "a.toml", "--json", "--solver", "cg"
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.stderr == ""
    assert json.loads(done.stdout)["energy"] == pytest.approx(8.854e-16 / 2, rel=1e-8, abs=0)
