import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dec
import schemes
import topology
from dec.testing import domains, polynomial_forms
from schemes import CurlDiv
from tests import shapes
from tests.schemes.curl_div.problems import WALLS, exact_periods, manufactured, tensors
from tests.strategies import X, generators, seeds


@given(domains(), generators, WALLS, st.booleans(), st.data())
def test_a_field_of_the_space_is_found_exactly(domain, rng, walls, dual, data):
    mesh, n = domain[0], domain[0].dim
    material, r = data.draw(tensors(n)), sympy.Matrix(X[:n])
    u = sympy.Matrix(rng.integers(-3, 4, n))
    if not dual:  # with dual conditions, the dual field must lie in its space too
        skew = np.triu(rng.integers(-3, 4, (n, n)), 1)
        u += sympy.Matrix(material).inv() * r if walls == "tangential" else (skew - skew.T) @ r
    arguments = manufactured(mesh, u, material, walls) | exact_periods(
        mesh, u, material, walls, dual
    )
    solution = schemes.solve(CurlDiv(mesh, **arguments))
    assert solution.conforming == ("div" if walls == "tangential" else "curl")
    assert solution.error(u) < 1e-7


@given(domains(), generators, WALLS, st.data())
def test_the_error_is_orthogonal_to_exact_forms(domain, rng, walls, data):
    """(21) and (32), from which Theorems A and B follow."""
    mesh, n = domain[0], domain[0].dim
    u, material = data.draw(polynomial_forms(n, 1, 2)).as_field(), data.draw(tensors(n))
    form = schemes.solve(CurlDiv(mesh, **manufactured(mesh, u, material, walls))).form
    V, k = form.space, form.degree
    weight = np.linalg.inv(material) if walls == "tangential" else material
    dual = sympy.Matrix(u) if walls == "tangential" else material @ sympy.Matrix(u)
    tests = dec.DeRham(mesh, essential=["x0", "x1"] if walls == "mixed" else None)
    v = tests.form(k - 1, rng.normal(size=tests.sizes[k - 1])).d().integrals
    assert v @ V.mass(k, weight) @ form.values == pytest.approx(
        v @ V.load(k, dual), rel=1e-6, abs=1e-6
    )


@given(domains(), WALLS, seeds, st.data())
def test_nothing_changes_under_renumbering(domain, walls, seed, data):
    mesh, n = domain[0], domain[0].dim
    u, material = data.draw(polynomial_forms(n, 1, 2)).as_field(), data.draw(tensors(n))
    one, other = (
        schemes.solve(CurlDiv(m, **manufactured(m, u, material, walls)))
        for m in (mesh, shapes.renumbered(mesh, seed))
    )
    assert one.energy == pytest.approx(other.energy, rel=1e-8)
    assert np.allclose(one.field(mesh.centres()), other.field(mesh.centres()), atol=1e-6)


@pytest.mark.parametrize("walls", ["normal", "tangential", "mixed"])
@pytest.mark.parametrize("n", [2, 3])
def test_the_rate_is_one_with_a_varying_tensor(n, walls):
    x, y, z = *X[:2], X[2] if n == 3 else 0
    u = [sympy.cos(x + 2 * y), x * y + sympy.exp(z - x), sympy.sin(x * z) + y][:n]
    material = np.array([[2 + x, y / 2, 0.3], [y / 2, 3, 0], [0.3, 0, 1]])[:n, :n]
    errors = []
    for cuts in 4, 8:
        mesh = dec.meshes.box((cuts,) * n)
        arguments = manufactured(mesh, u, material, walls) | exact_periods(
            mesh, u, material, walls, False
        )
        errors.append(schemes.solve(CurlDiv(mesh, **arguments)).error(u))
    assert np.log2(errors[0] / errors[1]) == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize("n", [2, 3])
def test_a_ring_has_its_permeance_whichever_way_it_is_driven(n):
    mesh, permeance = shapes.renumbered(shapes.ring(4, n), 0), 5 * np.log(2) / (2 * np.pi)
    t = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    loop = np.column_stack([1.5 * np.cos(t), 1.5 * np.sin(t), 0 * t + 0.4])[:, :n]
    sign = 1 if n == 3 else -1  # in the plane, the basis runs as the boundary does: clockwise
    for conditions in [
        {"circulations": [2 * sign]},
        {"circulations": [(loop, 2)]},
        {"fluxes": [2 * sign * permeance]},
        {"fluxes": {"section": 2 * permeance}},
    ]:
        solution = schemes.solve(CurlDiv(mesh, material=5, **conditions))
        assert solution.circulations == pytest.approx([2 * sign], rel=0.01)
        assert solution.fluxes == pytest.approx([2 * sign * permeance], rel=0.01)
        assert solution.energy == pytest.approx(solution.circulations @ solution.fluxes / 2)
        assert solution.field([1.5, 0.02, 0.4][:n])[0, 1] == pytest.approx(
            1 / (1.5 * np.pi), rel=0.03
        )


@pytest.mark.parametrize(
    ("meshes", "capacitance"),
    [
        ((shapes.shell(2), shapes.shell(4)), 3 * 4 * np.pi / (1 - 1 / 2)),
        ((shapes.ring(2, 2), shapes.ring(4, 2)), 3 * 2 * np.pi / np.log(2)),
    ],
)
def test_a_capacitor_has_its_capacitance_whichever_way_it_is_driven(meshes, capacitance):
    outwards = np.outer([0.2, 3], [0.6, 0.7, 0.2][: meshes[0].dim])
    for conditions in [
        {"fluxes": [-capacitance]},
        {"fluxes": [("inner", -capacitance)]},
        {"fluxes": [("outer", capacitance)]},
        {"circulations": [(outwards, 1)]},
    ]:
        coarse, fine = (
            schemes.solve(CurlDiv(mesh, material=3, tangential=0, **conditions)) for mesh in meshes
        )
        # Both converge as h², so Richardson's extrapolation removes the mesh's share of the error.
        assert (4 * fine.fluxes - coarse.fluxes) / 3 == pytest.approx([-capacitance], rel=0.01)
        assert (4 * fine.circulations - coarse.circulations) / 3 == pytest.approx([-1], rel=0.01)
        assert fine.form.integrate(meshes[1].chain("inner")) == pytest.approx(fine.fluxes[0])


def test_layers_between_electrodes_add_in_series():
    box = dec.meshes.box((4, 2, 2))
    left = box.centres()[:, 0] < 0.5
    problem = CurlDiv(
        box.with_groups({"a": left, "b": ~left}),
        material={"a": 1, "b": 1e6},
        tangential={"x0": 0, "x1": 0},
        circulations=[([[0, 0.3, 0.4], [1, 0.6, 0.4]], 1)],
    )
    flux = 1 / (0.5 + 0.5e-6)
    solution = schemes.solve(problem)
    assert np.allclose(
        solution.flux_density([[0.2, 0.1, 0.3], [0.7, 0.1, 0.3]]), [flux, 0, 0], atol=1e-6
    )
    assert abs(solution.fluxes) == pytest.approx([flux])


@given(domains(), generators, st.sampled_from(["normal", "tangential"]), st.data())
def test_with_no_conditions_the_energy_is_least(domain, rng, walls, data):
    mesh, n = domain[0], domain[0].dim
    arguments = manufactured(
        mesh, data.draw(polynomial_forms(n, 1, 2)).as_field(), np.eye(n), walls
    )
    least = schemes.solve(CurlDiv(mesh, **arguments))
    name, k = ("circulations", 1) if walls == "normal" else ("fluxes", n - 1)
    periods, cycles = getattr(least, name), topology.homology(mesh).cycles(k)
    change = rng.choice([-1, 1], len(periods))
    above, below = (
        schemes.solve(
            CurlDiv(mesh, **arguments, **{name: zip(cycles, periods + step, strict=True)})
        ).energy
        for step in (change, -change)
    )
    assert above == pytest.approx(below, rel=1e-8)
    assert above >= least.energy * (1 - 1e-12)


def test_circulations_and_fluxes_can_be_mixed():
    mesh = shapes.renumbered(shapes.block(2, handles=2), 3)
    both = schemes.solve(CurlDiv(mesh, circulations=[1, -2]))
    first = topology.homology(mesh).cycles(1)[0]
    down_from_second = [[3.5, 1.5], [3.5, -1]]
    mixed = schemes.solve(
        CurlDiv(mesh, circulations=[(first, 1)], fluxes=[(down_from_second, both.fluxes[1])])
    )
    assert mixed.circulations == pytest.approx([1, -2])


def test_components_are_independent():
    mask = np.ones((7, 3, 2), bool)
    mask[3], mask[[1, 5], 1] = False, False
    pair = schemes.solve(CurlDiv(shapes.voxels(mask), circulations=[1, 3]))
    single = schemes.solve(CurlDiv(shapes.voxels(mask[:3]), circulations=[1]))
    assert pair.report["betti"] == [2, 2, 0, 0]
    assert pair.energy == pytest.approx(10 * single.energy)


def test_round_a_knot_the_circulation_is_as_given():
    mesh = shapes.renumbered(shapes.trefoil_complement(), 0)
    loop = [[0.4, 2.5, 2.4], [2.6, 2.5, 2.4], [2.6, 2.5, 4.6], [0.4, 2.5, 4.6]]
    solution = schemes.solve(CurlDiv(mesh, circulations=[(loop, 2)]))
    assert abs(solution.circulations) == pytest.approx([2])
    assert solution.form.d().norm() < 1e-10


@pytest.mark.parametrize("walls", [{}, {"tangential": 0}])
@pytest.mark.parametrize(("scale", "shift"), [(1e-6, 0), (1e4, 0), (1, 1e6)])
def test_units_and_place_do_not_matter(scale, shift, walls):
    def energy(scale, shift, material):
        mesh = shapes.moved(shapes.block(3, 1, 1), lambda p: scale * p + shift)
        drive = {"fluxes": [material * scale]} if walls else {"circulations": [1]}
        return schemes.solve(CurlDiv(mesh, material=material, **walls, **drive)).energy

    assert energy(scale, shift, 1e-11) == pytest.approx(
        energy(1, 0, 1) * 1e-11 * scale, rel=1e-8, abs=0
    )


def test_a_thin_film_converges_as_far_as_rounding_allows():
    film = shapes.moved(shapes.ring(2), lambda p: p * [1, 1, 1e-4])
    solution, plane = (
        schemes.solve(CurlDiv(m, circulations=[1])) for m in (film, shapes.ring(2, 2))
    )
    assert solution.energy == pytest.approx(1e-4 * plane.energy, rel=1e-6)
    assert solution.report["residuals"]["div"] <= solution.report["solver"]["tolerance"] < 1e-6


def test_no_data_gives_no_field():
    for walls in {}, {"tangential": 0}:
        assert schemes.solve(CurlDiv(shapes.block(3, 1, 1), **walls)).energy == 0


def test_a_solve_that_does_not_converge_raises():
    problem = CurlDiv(shapes.ring(4), circulations=[1])
    with pytest.raises(dec.SolverError, match=r"after 2 steps.*max_steps") as caught:
        schemes.solve(problem, solver="cg", max_steps=2)
    assert len(caught.value.history) == 3
    with pytest.raises(dec.SolverError, match=r"residual is \d.\de-1\d, .*Rounding"):
        schemes.solve(problem, solver="cg", tolerance=1e-20)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_the_tolerance_bounds_the_relative_error(tolerance):
    problem = CurlDiv(shapes.renumbered(shapes.ring(4), 0), circulations=[1])
    rough, fine = (
        schemes.solve(problem, solver="cg", tolerance=t).form for t in (tolerance, 1e-12)
    )
    assert 1e-3 * tolerance < (rough - fine).norm() / fine.norm() < 3 * tolerance
