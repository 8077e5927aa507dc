import json

import meshio
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dec
import schemes
from dec.cli import main
from dec.elements.quadrature import rule
from dec.testing import domains
from schemes import CurlDiv
from tests import shapes
from tests.schemes.curl_div.problems import WALLS, exact_periods, manufactured, tensors
from tests.strategies import X, generators, seeds


def energy_norm(solution, field, material):
    """√∫ material e·e for the error e of a solution of order 1 from a linear field."""
    mesh, (nodes, weights) = solution.problem.mesh, rule(solution.problem.mesh.dim, 2)
    points = (nodes @ mesh.corners()).reshape(-1, mesh.dim)
    slopes = np.array(field.jacobian(X[: mesh.dim]), float)
    errors = (solution.field(points) - points @ slopes.T) @ np.linalg.cholesky(material)
    return np.sqrt(np.outer(mesh.volumes(), weights).ravel() @ (errors**2).sum(axis=1))


@given(domains(), generators, st.booleans(), st.booleans(), st.data())
def test_for_a_field_of_one_space_the_bound_is_the_other_sides_error(
    domain, rng, is_flux, dual, data
):
    """Then the data is held exactly, and one end of the diameter is the solution itself."""
    mesh, n = domain[0], domain[0].dim
    material, r = data.draw(tensors(n)), sympy.Matrix(X[:n])
    skew = np.triu(rng.integers(1, 4, (n, n)), 1)
    u = sympy.Matrix(material).inv() * r if is_flux else sympy.Matrix(skew - skew.T) * r
    walls = "normal" if is_flux else "tangential"
    periods = exact_periods(mesh, u, material, walls, dual)
    certificate = schemes.certify(
        CurlDiv(mesh, **manufactured(mesh, u, material, walls), **periods)
    )
    errors = [energy_norm(side, u, material) for side in certificate.solutions]
    assert certificate.is_rigorous
    assert certificate.error_bound == pytest.approx(np.hypot(*errors), rel=1e-6)
    assert certificate.error_bound >= max(errors) * (1 - 1e-8)
    energy = energy_norm(schemes.solve(CurlDiv(mesh)), u, material) ** 2 / 2
    assert certificate.energy[0] * (1 - 1e-8) <= energy <= certificate.energy[1] * (1 + 1e-8)


def torsion_energy():
    """½ ∫ |grad φ|² for -Δφ = 1 on the unit square with φ = 0 on its sides, by Fourier's series."""
    odd = np.arange(1, 2000, 2)
    return (1 / 12 - 16 / np.pi**5 * (np.tanh(odd * np.pi / 2) / odd**5).sum()) / 2


@given(seeds, st.integers(1, 4), st.integers(1, 3), st.sampled_from(("curl", "div")))
def test_the_bounds_hold_for_the_torsion_of_a_square_bar(seed, cuts, order, kind):
    rng, box = np.random.default_rng(seed), dec.meshes.box((cuts, cuts))
    mesh = shapes.moved(
        box, lambda p: p + (p * (1 - p) > 0) * rng.uniform(-0.2, 0.2, p.shape) / cuts
    )
    data = {"curl": 1} if kind == "curl" else {"div": 1, "tangential": 0}
    certificate = schemes.certify(CurlDiv(shapes.renumbered(mesh, seed), **data), order)
    assert certificate.is_rigorous
    assert certificate.energy[0] <= torsion_energy() <= certificate.energy[1]
    # Each error is orthogonal to the smaller of the two fields, so the energies give its norm.
    errors = [np.sqrt(2 * abs(side.energy - torsion_energy())) for side in certificate.solutions]
    assert certificate.error_bound == pytest.approx(np.hypot(*errors), rel=1e-5)
    assert np.linalg.norm(certificate.indicators) == pytest.approx(certificate.error_bound)


@given(domains().filter(lambda d: d[0].dim == 2), generators, WALLS, st.integers(0, 2), st.data())
def test_the_bounds_hold_with_sources_of_both_kinds_and_any_scheme(
    domain, rng, walls, choice, data
):
    mesh, material = domain[0], data.draw(tensors(2))
    arguments = manufactured(mesh, list(rng.integers(-3, 4, 2)), material, walls)
    arguments["div" if walls != "normal" else "curl"] = 1
    periods = exact_periods(mesh, [0, 0], material, walls, choice == 1)
    for name, pairs in periods.items():
        arguments[name] = [(cycle, rng.normal()) for cycle, _ in pairs]
    problem = CurlDiv(mesh, **arguments)
    solution = schemes.solve(problem, "hodge-dirac", conforming=("curl", "div")[choice % 2])
    certificate, close = schemes.certify(problem, solution=solution), schemes.certify(problem, 4)
    assert certificate.is_rigorous
    assert certificate.energy[0] <= close.energy[1]
    assert close.energy[0] <= certificate.energy[1]
    root, reference = np.linalg.cholesky(material), close.solutions[0]
    zero = dec.DeRham(mesh, 4).flat(0)
    error = zero.error(lambda p: (solution.field(p) - reference.field(p)) @ root)
    assert error - close.error_bound <= certificate.error_bound


def test_the_permeance_of_a_ring_is_bracketed_from_either_condition():
    mesh = dec.meshes.ring(3)
    lower, upper = schemes.certify(CurlDiv(mesh, circulations=[1])).energy
    assert lower < np.log(2) / (4 * np.pi) < upper < 1.03 * lower
    reluctance = schemes.certify(CurlDiv(mesh, fluxes=[1])).energy
    assert reluctance == pytest.approx((1 / (4 * upper), 1 / (4 * lower)))


def test_the_indicators_find_the_corner():
    mesh = dec.meshes.l_shape(4)
    indicators = schemes.certify(CurlDiv(mesh, curl=1), 2).indicators
    assert np.linalg.norm(mesh.centres()[indicators.argmax()]) < 0.25


def test_the_report_says_what_is_not_guaranteed():
    square, frame = dec.meshes.box((3, 3)), shapes.block(2, 2)
    loops = schemes.CurlDiv(frame).cycles
    skew = {
        "circulations": [(sum(loops.cycles(loops.first)), 1)],
        "fluxes": [(loops.cycles(loops.second)[0] * 2 + loops.cycles(loops.second)[1] * 3, 1)],
    }
    for problem, words in [
        (CurlDiv(square, curl="x"), "replaced by their compatible interpolants"),
        (CurlDiv(square, tangential=["y^2", "2*x*y + 1"], curl=0), "compatible interpolants"),
        (CurlDiv(square, curl=1, material="1 + x"), "quadrature of the material"),
        (CurlDiv(frame, curl=1, normal=[1, 0]), "circulations of the curl-conforming solution"),
        (CurlDiv(frame, **skew), "circulations of the curl-conforming solution"),
    ]:
        certificate = schemes.certify(problem)
        assert words in certificate.guarantee
        assert not certificate.is_rigorous
    assert schemes.certify(CurlDiv(square, curl="x"), 2).is_rigorous
    mixed = schemes.certify(CurlDiv(square, curl=1, normal=[1, 0]))
    assert mixed.is_rigorous
    assert "sources of both kinds" in mixed.guarantee
    assert schemes.certify(CurlDiv(square)).energy == (0, 0)
    with pytest.raises(dec.DataError, match="for this problem"):
        schemes.certify(CurlDiv(square), solution=mixed.solutions[0])


@pytest.mark.parametrize(
    "curl", ["where(x < 0.501, 1, 0)", "1e6 * exp(-1e7 * ((x - 0.3)^2 + (y - 0.3)^2))"]
)
@pytest.mark.filterwarnings("ignore:curl varies too fast")
def test_data_that_can_hide_between_the_samples_is_not_called_held(curl):
    certificate = schemes.certify(CurlDiv(dec.meshes.box((4, 4)), curl=curl))
    assert certificate.oscillation < 1e-12
    assert not certificate.is_rigorous
    assert "wherever they were sampled" in certificate.guarantee


def test_on_a_surface_only_the_trace_of_the_data_must_be_held():
    fold = dec.meshes.box((2, 2, 2)).boundary(["x0", "y0"])
    assert schemes.certify(CurlDiv(fold, tangential=[1, 1, 1])).is_rigorous


def test_patches_that_touch_in_a_point_leave_a_voltage_free():
    box = dec.meshes.box((2, 2, 2))
    x, y, z = box.centres(2).T
    mesh = box.with_groups(patches={"both": (z == 0) & ((x < 0.5) == (y < 0.5))})
    assert schemes.certify(CurlDiv(mesh, div=1, tangential={"both": 0})).is_rigorous
    mixed = schemes.certify(CurlDiv(mesh, curl=[1, 2, 0], div=1, tangential={"both": 0}))
    assert "circulations of the curl-conforming solution" in mixed.guarantee


def test_the_command_writes_the_bounds_and_the_indicators(tmp_path, capsys):
    dec.write(tmp_path / "square.msh", dec.meshes.box((4, 4)))
    (tmp_path / "bar.toml").write_text('mesh = "square.msh"\ncurl = 1\norder = 2\n')
    assert main(["solve", str(tmp_path / "bar.toml"), "--certify", "--out", str(tmp_path)]) == 0
    assert "for the problem as it is given" in capsys.readouterr().out
    certificate = json.loads((tmp_path / "report.json").read_text("utf-8"))["certificate"]
    assert certificate["energy"][0] < torsion_energy() < certificate["energy"][1]
    indicators = meshio.read(tmp_path / "solution.vtu").cell_data["indicator"][0][::4]
    assert np.linalg.norm(indicators) == pytest.approx(certificate["error_bound"])
