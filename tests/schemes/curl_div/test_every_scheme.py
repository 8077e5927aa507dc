"""One problem, three schemes: what each must do with any `CurlDiv`."""

import meshio
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg

import dec
import schemes
import topology
from dec.testing import domains, polynomial_forms
from schemes import CurlDiv
from tests import shapes
from tests.schemes.curl_div.problems import WALLS, exact_periods, manufactured, tensors
from tests.strategies import generators

SCHEMES = [
    {"scheme": "alonso-valli"},
    {"scheme": "rapetti-dubois-bossavit"},
    {"scheme": "hodge-dirac"},
    {"scheme": "hodge-dirac", "conforming": "div"},
]
every_scheme = pytest.mark.parametrize("scheme", SCHEMES, ids=lambda s: " ".join(s.values()))


@given(domains(), WALLS, st.booleans(), st.sampled_from(("trimmed", "full")), st.data())
def test_a_field_of_both_spaces_is_found_by_all(domain, walls, dual, family, data):
    mesh, n = domain[0], domain[0].dim
    order, degree = (3, 2) if n == 2 else (2, 1)
    u, material = data.draw(polynomial_forms(n, 1, degree)).as_field(), data.draw(tensors(n))
    periods = exact_periods(mesh, u, material, walls, dual)
    problem = CurlDiv(mesh, **manufactured(mesh, u, material, walls), **periods)
    families = ["full" if n == 2 and family == "full" else "trimmed", family, "trimmed"][:n]
    solutions = [schemes.solve(problem, order=order, family=families, **s) for s in SCHEMES]
    for solution in solutions:
        assert solution.error(u) < 1e-6
        assert solution.circulations == pytest.approx(solutions[0].circulations, abs=1e-5)
        assert solution.fluxes == pytest.approx(solutions[0].fluxes, abs=1e-5)


@given(domains(), generators, WALLS, st.sampled_from(("circulations", "fluxes", None)), st.data())
def test_with_data_that_the_spaces_hold_each_scheme_gives_one_of_the_two_sides(
    domain, rng, walls, kind, data
):
    mesh, n = domain[0], domain[0].dim
    u, material = data.draw(polynomial_forms(n, 1, 0)).as_field(), data.draw(tensors(n))
    arguments = manufactured(mesh, u, material, walls)
    periods = exact_periods(mesh, u, material, walls, (walls == "tangential") != (kind == "fluxes"))
    if kind:
        arguments[kind] = [(cycle, rng.normal()) for cycle, _ in periods[kind]]
    problem = CurlDiv(mesh, **arguments)
    certificate = schemes.certify(problem)
    for scheme in SCHEMES:
        solution = schemes.solve(problem, **scheme)
        side = certificate.solutions[solution.conforming == "div"]
        assert solution.error(side.u) < 1e-7 * (1 + side.error(0))


@every_scheme
@given(domains(cavities=(0,)), generators, WALLS, st.booleans(), st.data())
@settings(max_examples=settings().max_examples // 4)
def test_each_scheme_gives_the_minimum_that_dense_linear_algebra_finds(
    scheme, domain, rng, walls, has_periods, data
):
    """The oracle has no sweep, no cocycle and no iteration. A constant field carries the data."""
    mesh, n = domain[0], domain[0].dim
    u, A = rng.normal(size=n), data.draw(tensors(n))
    arguments = manufactured(mesh, u, A, walls)
    form = schemes.solve(CurlDiv(mesh, **arguments), **scheme).form
    is_curl, k = form.space.conforming == "curl", form.degree
    along = {"normal": [], "tangential": list(mesh.patches), "mixed": ["x0", "x1"]}[walls]
    part = along if is_curl else [name for name in mesh.patches if name not in along]
    V = dec.DeRham(mesh, essential=part, conforming=form.space.conforming)
    W, weight = V.unconstrained, A if is_curl else np.linalg.inv(A)
    constant, M = W.interpolate(k, u if is_curl else A @ u).values, W.mass(k, weight).toarray()
    rows = np.vstack([V.d(k).toarray(), V.d(k - 1).T @ V.mass(k, weight).toarray()])
    harmonic = V.inclusion(k, W) @ linalg.null_space(rows, 1e-10)
    tests, values = harmonic.T @ M, np.zeros(harmonic.shape[1])
    if has_periods and len(values):
        cycles, values = topology.homology(mesh, part).cycles(k), rng.normal(size=len(values))
        tests = np.array([cycle.values for cycle in cycles])
        arguments["circulations" if is_curl else "fluxes"] = zip(cycles, values, strict=True)
        form = schemes.solve(CurlDiv(mesh, **arguments), **scheme).form
    expected = constant + harmonic @ np.linalg.solve(tests @ harmonic, values - tests @ constant)
    assert form.values == pytest.approx(expected, abs=1e-7 * abs(constant).max())


@every_scheme
def test_conditions_on_polylines_hold_on_the_polylines_and_not_on_edges_near_them(scheme):
    frame, field = shapes.block(2, 1), ["x*y", "x^2"]
    data = {"curl": "x", "div": "y"}
    corners = zip([0.3, 2.7, 2.7, 0.3], [0.4, 0.4, 2.5, 2.5], strict=True)
    for conditions in (
        {"normal": field, "circulations": [(corners, 2.1 * (2.7**2 - 0.3**2) / 2)]},
        {"normal": field, "fluxes": [([[-1, 1.3], [1, 1.3]], -1 / 3)]},
        {"tangential": field, "circulations": [([[1.2, 0], [1.2, 1]], 1.2**2)]},
    ):
        solution = schemes.solve(CurlDiv(frame, **data, **conditions), order=3, **scheme)
        assert solution.error(field) < 1e-7


def test_a_solution_is_a_field_for_another_mesh():
    coarse, fine = (CurlDiv(dec.meshes.box((c, c)), material=2, normal=[2, 4]) for c in (1, 3))
    u = schemes.solve(coarse, "hodge-dirac", conforming="div").u
    assert u([[0.3, 0.4]])[0] == pytest.approx([1, 2])
    assert schemes.solve(fine).error(u) < 1e-9


@every_scheme
@pytest.mark.parametrize("walls", [{}, {"tangential": 0}])
@pytest.mark.parametrize("kind", ["circulations", "fluxes"])
def test_plain_values_mean_the_same_cycles(scheme, walls, kind):
    problem = CurlDiv(shapes.renumbered(shapes.block(2, 2), 1), **walls, **{kind: [1, -2]})
    solution, reference = (schemes.solve(problem, order=4, **s) for s in (scheme, SCHEMES[0]))
    assert getattr(solution, kind) == pytest.approx([1, -2])
    assert solution.error(reference.u) < 0.15 * reference.error(0)


@every_scheme
@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("tangential", [None, True, ["x0", "y1"]])
def test_the_rate_is_the_order(scheme, order, tangential):
    field, material = ["cos(x + 2*y)", "x*y + exp(-x)"], [["2 + x", "y/2"], ["y/2", 3]]
    meshes = (dec.meshes.box((cuts, cuts)) for cuts in (4, 8))
    problems = (schemes.manufactured(mesh, field, material, tangential) for mesh in meshes)
    coarse, fine = (schemes.solve(p, order=order, **scheme).error(field) for p in problems)
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.15)


@every_scheme
def test_the_rate_is_two_at_order_two_in_space(scheme):
    field = ["cos(x + y)", "x*y + exp(z - x)", "sin(x*z) + y"]
    problems = (schemes.manufactured(dec.meshes.box((c,) * 3), field, 2, "x0") for c in (2, 4))
    coarse, fine = (schemes.solve(p, order=2, **scheme).error(field) for p in problems)
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.2)


@every_scheme
@pytest.mark.parametrize("periodic", [True, (True, False)])
def test_a_periodic_field_is_found(scheme, periodic):
    mesh, field = dec.meshes.box((6, 6), periodic), ["1 + cos(2*pi*y)", "sin(2*pi*y) * sin(2*pi*x)"]
    loops = [([[0, 0.25], [1, 0.25]], 1), ([[0.5, 0], [0.5, 1]], 0)][: 1 + (periodic is True)]
    exact = schemes.manufactured(dec.meshes.box((1, 1)), field)
    problem = CurlDiv(mesh, exact.curl, exact.div, circulations=loops)
    assert schemes.solve(problem, order=4, **scheme).error(field) < 2e-3


@every_scheme
def test_a_field_on_a_surface_is_found(scheme):
    rotation, gradient = np.array(["-y", "x", "0"]), np.array(["-x*z", "-y*z", "1 - z^2"])
    sphere = shapes.renumbered(dec.meshes.sphere(6), 0)
    for data, field in ({"curl": "2*z"}, rotation), ({"div": "-6*z", "material": 3}, gradient):
        solution = schemes.solve(CurlDiv(sphere, **data), order=2, **scheme)
        assert solution.error(list(field)) < 0.06 * solution.error(0)


@every_scheme
def test_a_tilted_plane_has_the_field_of_the_flat_one(scheme):
    flat, turn = shapes.block(2, 1), np.array([[0.6, 0, -0.8], [0, 1, 0]])
    tilted = shapes.moved(flat, lambda points: points @ turn)
    data = {"curl": "y", "div": 1, "normal": {"y0": 2}}
    one = schemes.solve(CurlDiv(flat, tangential={"x0": [0, 1]}, **data), order=2, **scheme)
    other = schemes.solve(CurlDiv(tilted, tangential={"x0": [0, 1, 0]}, **data), order=2, **scheme)
    assert other.field(tilted.centres()) == pytest.approx(
        one.field(flat.centres()) @ turn, abs=1e-7
    )


@every_scheme
@pytest.mark.parametrize("order", [1, 2])
def test_bad_data_gets_the_same_error(scheme, order):
    shell, ring = shapes.block(3, cavities=1), shapes.block(3, handles=1)
    radial = [f"({x} - 1.5) / ((x-1.5)^2 + (y-1.5)^2 + (z-1.5)^2)^1.5" for x in "xyz"]
    for mesh, arguments, message in [
        (shell, {"div": 1}, "div sums to 26 and normal to 0"),
        (shell, {"curl": radial}, "Give the current a way back"),
        (shell, {"curl": ["x", 0, 0]}, "must have no divergence"),
        (ring, {"circulations": [1, 2]}, "call for 1 condition"),
        (ring, {"circulations": [1], "fluxes": [1]}, "call for 1 condition"),
        (shapes.block(3, handles=2), {"fluxes": [1]}, "call for 2 conditions"),
        (shell, {"tangential": 0, "fluxes": {"x0": 1}}, "loose end"),
        (ring, {"circulations": [([[0.1, 0.1, 1], [0.9, 0.1, 1], [0.1, 0.9, 1]], 1)]}, "dependent"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            schemes.solve(CurlDiv(mesh, **arguments), order=order, **scheme)


@every_scheme
def test_cells_so_large_that_the_source_cancels_on_each_are_no_fault(scheme):
    field = ["sin(2*pi*x) * cos(2*pi*y)", 0]
    problem = schemes.manufactured(dec.meshes.box((1, 1)), field)
    assert schemes.solve(problem, order=10, **scheme).error(field) < 0.01


def test_a_divergence_that_cancels_in_each_cell_is_refused_at_a_higher_order():
    simplex = dec.Mesh(np.vstack([np.zeros(3), np.eye(3)]), [[0, 1, 2, 3]])
    with pytest.raises(dec.DataError, match="within single cells"):
        schemes.solve(CurlDiv(simplex, curl=["(x - 1/4)^2", 0, 0], max_defect=0.05), order=3)


@every_scheme
def test_at_a_higher_order_no_current_flows_outside_its_region(scheme):
    mesh = dec.meshes.box((4, 4, 1))
    x, y, _ = mesh.centres().T
    mesh = mesh.with_groups({"wire": (abs(x - 0.5) < 0.25) & (abs(y - 0.5) < 0.25)})
    problem = CurlDiv(mesh, curl={"wire": [0, 0, "x*y"]}, tangential={"x0": 0})
    solution = schemes.solve(problem, order=3, **scheme)
    assert solution.report["defects"]["curl"] < 1e-9
    if solution.conforming == "curl":
        assert solution.form.d().error({"wire": [0, 0, "x*y"]}) < 1e-8


def test_files_and_pictures_show_the_order(tmp_path):
    x, y = sympy.symbols("x y")
    solution = schemes.solve(schemes.manufactured(dec.meshes.box((1, 1)), [y**2, x]), order=3)
    solution.write(tmp_path / "a.vtu", {"cell": [0, 1]})
    file = meshio.read(tmp_path / "a.vtu")
    centres = file.points[file.cells[0].data].mean(axis=1)
    assert file.cell_data["u"][0][:, 0] == pytest.approx(centres[:, 1] ** 2)
    assert file.cell_data["cell"][0].tolist() == [0] * 16 + [1] * 16


@pytest.mark.parametrize("mesh", [dec.meshes.torus(1), dec.meshes.box((3, 3), True)], ids=repr)
def test_surfaces_and_periodic_meshes_have_files_and_pictures(mesh, tmp_path):
    loops = topology.homology(mesh).cycles(1)
    solution = schemes.solve(CurlDiv(mesh, circulations=zip(loops, [1, 0], strict=True)), order=2)
    solution.write(tmp_path / "a.vtu")
    solution.figure().savefig(tmp_path / "a.png")
    assert len(dec.read(tmp_path / "a.vtu").cells) == 4 * len(mesh.cells)
