"""Data that is nearly compatible is projected, and the rest is refused."""

import numpy as np
import pytest

import dec
import schemes
import topology
from schemes import CurlDiv
from tests import shapes

BOX = dec.meshes.box((4, 4, 4))
SWIRL = ["0.5 - y", "x - 0.5", 0]


def staircase_coil():
    box = dec.meshes.box((12, 12, 4))
    x, y, z = ((np.floor(box.centres() * [12, 12, 4]) + 0.5) / [12, 12, 4] - 0.5).T
    coil = (abs(np.hypot(x, y) - 0.27) < 0.13) & (abs(z) < 0.25)
    return box.with_groups({"coil": coil, "air": ~coil, "bar": coil & (x > 0.2)})


def solve(mesh, **data):
    return schemes.solve(CurlDiv(mesh, **data))


def test_a_leak_is_projected_away_inside_the_coil_and_reported():
    mesh = staircase_coil()
    with pytest.warns(dec.MeshWarning, match="projected away"):
        solution = solve(mesh, curl={"coil": SWIRL})
    J = solution.form.d()
    assert abs(J(mesh.centres()[mesh.regions["air"]])).max() < 1e-10
    given = dec.DeRham(mesh).interpolate(2, {"coil": SWIRL})
    assert solution.report["defects"]["curl"] == pytest.approx(
        (J - given).norm() / given.norm(), rel=0.4
    )
    again = solve(mesh, curl=J)
    assert again.report["defects"]["curl"] < 1e-10
    assert again.energy == pytest.approx(solution.energy)


def test_conserved_data_is_taken_as_it_is_and_a_trace_of_a_leak_is_not():
    mesh, curl = dec.meshes.ring(2), ["-y", "x", "1"]
    solution = solve(mesh, curl=curl)
    J = solution.form.space.interpolate(2, curl).values
    assert solution.report["defects"]["curl"] == 0
    assert solution.form.d().values == pytest.approx(J, abs=1e-12)
    leaky = solve(mesh, curl=["-y", "x", "1 + 1e-9*z"]).report
    assert 1e-11 < leaky["defects"]["curl"] < 1e-8
    assert leaky["residuals"]["curl"] < 1e-12


@pytest.mark.parametrize("scheme", ["alonso-valli", "rapetti-dubois-bossavit"])
def test_with_many_holes_least_energy_leaves_no_harmonic_part(scheme):
    problem = CurlDiv(dec.meshes.plate(1, holes=10), curl=[0, 0, "x"], normal=["y", 0, 0])
    solution = schemes.solve(problem, scheme)
    u, V = solution.form, solution.form.space
    harmonic = topology.harmonic_forms(V.like(V.mesh, u.degree == 2), u.degree, orthonormal=True)
    load = V.mass(u.degree) @ u.values
    assert len(harmonic) == 10
    assert max(abs(h.coefficients @ load) for h in harmonic) < 1e-8 * u.norm()


def test_amperes_law_holds_round_a_leaky_coil():
    mesh = staircase_coil()
    loop = [[0.5, 0.5, 0.1], [0.5, 0.5, 0.9], [0.97, 0.5, 0.9], [0.97, 0.5, 0.1], [0.5, 0.5, 0.1]]
    u = solve(mesh, curl={"coil": SWIRL}, max_defect=0.6).form
    assert u.integrate(mesh.path(loop)) == pytest.approx(0.27 * 0.26 * 0.5, rel=0.15)


def test_the_two_cases_see_the_same_projected_current():
    # A constant on each side of the coil is held exactly, so nothing but the leak could differ.
    mesh = staircase_coil()
    x, y, _ = (mesh.centres() - 0.5).T
    side = np.rint(np.arctan2(y, x) / (np.pi / 2)) % 4
    coil = mesh.regions["coil"]
    mesh = mesh.with_groups({i: coil[side[coil] == i] for i in range(4)})
    leaky = dict(enumerate([[0, 1, 0], [-1, 0, 0], [0, -1, 0], [1, 0, 0]]))
    closed = solve(mesh, curl=leaky, max_defect=0.9).form.d()
    one, other = (solve(mesh, curl=J, tangential=0, max_defect=0.9) for J in (leaky, closed))
    assert one.report["defects"]["curl"] > 0.1
    assert one.energy == pytest.approx(other.energy, rel=1e-8)


def test_a_current_that_jumps_inside_cells_is_no_divergence():
    inside = "(abs(hypot(x - 0.5, y - 0.5) - 0.27) < 0.13) * (abs(z - 0.5) < 0.2)"
    mesh = shapes.renumbered(dec.meshes.box((7, 7, 7)), 0)
    with pytest.warns(dec.MeshWarning, match="projected away"):
        solution = solve(mesh, curl=[f"({part}) * {inside}" for part in SWIRL])
    assert solution.report["defects"]["curl"] < 0.1


def test_the_imbalance_of_a_faceted_sphere_is_spread_over_the_data():
    solution = solve(shapes.shell(3), div=3, normal={"outer": 2, "inner": -1})
    assert 0.001 < solution.report["defects"]["div"] < 0.02
    assert solution.error(["x", "y", "z"]) < 0.15 * np.sqrt(2 * solution.energy)


def test_data_that_is_zero_but_for_rounding_is_compatible():
    u = [
        "cos(pi*x)*sin(pi*y)*sin(pi*z)",
        "sin(pi*x)*cos(pi*y)*sin(pi*z)",
        "sin(pi*x)*sin(pi*y)*cos(pi*z)",
    ]
    assert solve(BOX, tangential=u, div="-3*pi*sin(pi*x)*sin(pi*y)*sin(pi*z)").error(u) < 0.25
    noise, ring = "sin(x)^2 + cos(x)^2 - 1", shapes.ring(2)
    noisy = solve(ring, curl=[noise, 0, 0], div=noise, circulations=[1])
    assert noisy.energy == pytest.approx(solve(ring, circulations=[1]).energy)


def wires():
    """Wires along z, one cell wide. `low` and `high` are the halves of `wire`."""
    i, j, k = (4 * BOX.centres()).astype(int).T
    wire = (i == 1) & (j == 1)
    return BOX.with_groups(
        {"wire": wire, "rest": ~wire, "low": wire & (k < 2), "high": wire & (k > 1)}
    )


def test_a_strong_current_does_not_leak_into_a_weak_one():
    mesh = staircase_coil()
    solution = solve(mesh, curl={"coil": SWIRL, "air": [0, 0, 1e-6]}, max_defect=0.9)
    assert abs(solution.form.d()(mesh.centres()[mesh.regions["air"]])).max() < 1e-5


def test_the_coarsest_disk_that_gmsh_makes_is_balanced():
    t = 2 * np.pi * np.arange(7) / 7
    points = np.vstack([np.column_stack([np.cos(t), np.sin(t)]), [0, 0]])
    disk = dec.Mesh(points, [[i, (i + 1) % 7, 7] for i in range(7)])
    with pytest.warns(dec.MeshWarning, match="projected away"):
        solution = solve(disk, div=2, normal=2 * np.pi / (14 * np.sin(np.pi / 7)))
    area = 7 / 2 * np.sin(2 * np.pi / 7)
    assert solution.report["defects"]["div"] == pytest.approx((np.pi - area) / (np.pi + area))


def test_the_flux_through_electrodes_that_touch_in_a_point_is_refused():
    top, (x, y, _) = BOX.patches["z1"], BOX.centres(2)[BOX.patches["z1"]].T - 0.5
    mesh = BOX.with_groups(patches={"a": top[(x < 0) & (y < 0)], "b": top[(x > 0) & (y > 0)]})
    with pytest.raises(dec.DataError, match=r"touch only at \(0.5, 0.5, 1\)"):
        solve(mesh, tangential={"a": 0, "b": 0, "z0": 0}, fluxes={"a": 1})
    path = [[0.2, 0.2, 0], [0.2, 0.2, 1]]
    report = solve(mesh, tangential={"a": 0, "b": 0, "z0": 0}, circulations=[(path, 1)]).report
    assert abs(report["circulations"][0]["value"]) == pytest.approx(1)
    assert "fluxes" not in report


TWO_PARTS = shapes.voxels(np.array([[True], [False], [True]]))
RADIAL = [f"{x} / (x^2 + y^2 + z^2)^1.5" for x in "xyz"]
VORTEX = ["-y / (x^2 + y^2)", "x / (x^2 + y^2)", 0]


@pytest.mark.parametrize(
    ("mesh", "data", "message"),
    [
        (BOX, {"curl": ["x", 0, 0]}, "no divergence.*outflow of 1 and an inflow of 0"),
        (BOX, {"curl": ["x + 5", 0, 0]}, "no divergence.*outflow of 6 and an inflow of 5"),
        (BOX, {"curl": lambda p: np.sin(p)}, "no divergence"),
        (BOX, {"curl": dec.DeRham(BOX).interpolate(2, ["x", "y", "z"])}, "outflow of 3 and"),
        (staircase_coil(), {"curl": {"bar": [0, 1, 0]}}, "surface of 'bar'.* and 0 on the other"),
        (staircase_coil(), {"curl": {"coil": SWIRL}, "max_defect": 0.02}, "surface of 'coil'"),
        (
            shapes.shell(2),
            {"curl": RADIAL},
            r"closed surface on 'inner'.* is -12.56\d+, and must be 0",
        ),
        (BOX, {"curl": [0, 0, 1], "tangential": 0}, "flux is 2 and the circulation 0"),
        (
            BOX,
            {"curl": [0, 0, 1], "tangential": ["-y", "x", 0]},
            "flux is -2 and the circulation -4",
        ),
        (BOX, {"curl": ["x", "y", "z"], "tangential": [30, 0, 0]}, "outflow of 3 and"),
        (wires(), {"curl": {"wire": [0, 0, 1e3], "rest": ["x", "y", "z"]}}, "part of 'rest'"),
        (wires(), {"curl": {"low": [0, 0, 1]}, "tangential": [3, 0, 0]}, "0.0625"),
        (wires(), {"curl": {"low": [0, 0, 1], "high": [0, 0, 2]}}, "0.125"),
        (BOX, {"curl": [0.5, 0, 1], "tangential": {"x0": 0, "x1": 0}}, "flux is 1 and the circ"),
        (shapes.shell(2), {"curl": [f"{RADIAL[0]} + 1", *RADIAL[1:]]}, "closed surface"),
        (BOX, {"div": 2}, "div sums to 2 and normal to 0"),
        (BOX, {"div": 2, "normal": {"x1": 1.5}}, "div sums to 2 and normal to 1.5"),
        (BOX, {"div": "1e-30 * exp(-99 * (x^2 + y^2))"}, "and normal to 0"),
        (TWO_PARTS, {"div": "x - 1.5"}, "component at.*div sums to -?1 and normal to 0"),
        (
            dec.meshes.box((3, 3)),
            {"curl": 1, "tangential": 0},
            "curl sums to 1 and tangential to 0",
        ),
    ],
)
def test_incompatible_data_is_refused_with_the_two_numbers(mesh, data, message):
    with pytest.raises(dec.DataError, match=message):
        solve(mesh, **data)


def test_a_current_round_a_handle_must_match_the_tangential_data():
    ring = shapes.ring(3)
    with pytest.raises(dec.DataError, match=r"cross-section.* is -?0.69\d+, and must be.*rim, 0"):
        solve(ring, curl=VORTEX, tangential=0)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"circulations": [1]}, "call for 2 conditions.* 1 is given"),
        ({"circulations": [1, 2], "fluxes": [3]}, "call for 2 conditions.* 3 are given"),
        ({"circulations": [1], "fluxes": [3]}, "plain circulations must number 2"),
        ({"circulations": [1, ("holes", 2)]}, "mixes plain values"),
        ({"circulations": [("holes", 1), ("holes", 2)]}, r"dependent.*circulations\[1\].*2 needed"),
        ({"fluxes": [("x0", 1), ("x1", 1)]}, "already fix its value"),
        ({"fluxes": [("hole", 1)]}, r"fluxes\[0\].*Did you mean 'holes'"),
        ({"circulations": [([[0.5, 0.5], [1.5, 1.5], [0.5, 2.5]], 1)]}, "loose end"),
        ({"circulations": 1}, "must be a list"),
        ({"circulations": [1, np.nan]}, "finite number"),
        ({"normal": 0, "tangential": {"x0": 0}}, "both given on 3 facets"),
        ({"tangential": 1}, "vector of 2 components.*voltage"),
        ({"max_defect": 5}, "below 1"),
        ({"normal": {"x2": 1}}, "normal: there is no patch 'x2'"),
    ],
)
def test_faulty_conditions_are_named(data, message):
    with pytest.raises(dec.DataError, match=message):
        solve(shapes.block(2, handles=2), **data)


def test_boundary_data_on_an_inner_patch_is_refused():
    with pytest.raises(dec.DataError, match=r"'section'.*inside the mesh"):
        CurlDiv(shapes.ring(2), normal={"section": 1})


def test_plain_values_that_depend_on_the_cycle_warn():
    with pytest.warns(dec.MeshWarning, match="plain circulations depend"):
        solve(shapes.ring(2), curl=[0, 0, 1], circulations=[1])
    with pytest.warns(dec.MeshWarning, match="plain fluxes depend"):
        solve(shapes.ring(2), normal=[1, 0, 0], fluxes=[1])


def test_meshes_that_are_no_domains_are_refused():
    with pytest.raises(dec.DataError, match="Physical Volume"):
        CurlDiv(BOX.boundary(), curl=[0, 0, 1])
    with pytest.raises(dec.MeshError, match="triangles or tetrahedra"):
        CurlDiv(dec.meshes.box((3,)))
    with pytest.raises(dec.MeshError, match="one-sided"):
        CurlDiv(dec.meshes.mobius_strip())
    with pytest.raises(dec.MeshError, match=r"not a manifold.*\(1, 1\)"):
        CurlDiv(shapes.voxels(np.eye(2, dtype=bool)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scheme": "alonso_vali"}, "Did you mean 'alonso-valli'"),
        ({"solver": "cgg"}, "Did you mean 'cg'"),
        ({"tolerence": 1e-3}, "Did you mean 'tolerance'"),
        ({"tolerance": 0}, "between 0 and 1"),
        ({"order": 0}, "order must be a whole number"),
    ],
)
def test_faulty_options_are_named(arguments, message):
    with pytest.raises(dec.DataError, match=message):
        schemes.solve(CurlDiv(BOX), **arguments)
