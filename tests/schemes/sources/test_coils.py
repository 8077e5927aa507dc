"""Currents from their totals."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import dec
import schemes
from schemes.circuits import current
from schemes.commands.problem_file import read_problem
from tests import shapes, strategies


def solid(mesh):
    return mesh.with_groups(regions={"coil": np.arange(len(mesh.cells))})


def in_air(mask):
    """The cubes of a mask as the region "coil", with a layer of air round them.

    The patch "plane" is y = 2, and "cut{i}" is its part across column i of the mask.
    """
    padded = np.pad(mask, 1)
    mesh = shapes.voxels(np.ones(padded.shape, bool))
    inside, (x, y, _) = padded[tuple(mesh.centres().astype(int).T)], mesh.centres(2).T
    cuts = {f"cut{i}": (y == 2) & (abs(x - i - 1.5) < 0.5) for i in range(len(mask))}
    return mesh.with_groups({"coil": inside, "air": ~inside}, cuts | {"plane": y == 2})


def frames(*holes, gap=None):
    """A flat bar three cubes wide, with a hole in the given columns and none of column `gap`."""
    mask = np.ones((max(holes, default=1) + 2, 3, 1), bool)
    mask[list(holes), 1] = False
    if gap:
        mask[gap] = False
    return in_air(mask)


def through(J, *patches):
    return [J.integrate(J.mesh.chain(patch)) for patch in patches]


def moment(J):
    return J.mesh.volumes() @ np.cross(J.mesh.centres(), J.at_centres()) / 2


def figure_of_eight():
    def bent(points):
        t, r = np.arctan2(points[:, 1], points[:, 0]), np.hypot(*points[:, :2].T) - 1.5
        normal = np.c_[2 * np.cos(2 * t), -2 * np.cos(t)]
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        plane = np.c_[2 * np.sin(t), np.sin(2 * t)] + 0.1 * r[:, None] * normal
        return np.c_[plane, 0.1 * (points[:, 2] + np.cos(t))]

    return solid(shapes.moved(dec.meshes.ring(2), bent))


RING, FRAME, BAR = solid(dec.meshes.ring(1)), frames(1), solid(dec.meshes.box((2, 2, 2)))


def test_the_ohmic_current_in_a_ring_falls_off_as_one_over_r():
    exact = ["-3*y / (x^2 + y^2) / log(2)", "3*x / (x^2 + y^2) / log(2)", 0]
    coarse, fine = (current(solid(dec.meshes.ring(n)), "coil", 3).error(exact) for n in (2, 4))
    assert fine < 0.55 * coarse
    assert fine < 0.08 * 3 * np.sqrt(2 * np.pi / np.log(2))
    assert current(solid(dec.meshes.ring(4)), "coil", 3, order=2).error(exact) < 0.8 * fine


@settings(max_examples=8)
@given(strategies.seeds, st.integers(1, 3), st.sampled_from((None, 7)))
def test_a_current_is_closed_confined_and_has_its_total(seed, order, turns):
    mesh = strategies.roughened(FRAME, seed, 0.05)
    J = current(mesh, "coil", 2.5, order=order, turns=turns)
    assert abs(J.d().values).max() < 1e-12
    assert not J.at_centres()[mesh.regions["air"]].any()
    total = 2.5 * (turns or 1)
    assert through(J, "cut0", "cut2") == pytest.approx([-total, total], rel=1e-12)


@pytest.mark.parametrize("scheme", dec.plugins.names("scheme"))
@pytest.mark.parametrize("orders", [(1, 1), (1, 2), (2, 1), (2, 2)])
@pytest.mark.parametrize("tangential", [None, 0])
def test_no_scheme_finds_a_defect(scheme, orders, tangential):
    mesh = strategies.roughened(FRAME, 0, 0.1)
    curl = {"coil": {"current": 2.5, "order": orders[0]}}
    solution = schemes.solve(schemes.CurlDiv(mesh, curl, tangential=tangential), scheme, orders[1])
    assert solution.report["defects"]["curl"] < 1e-12
    assert solution.energy > 0


@settings(max_examples=10)
@given(strategies.seeds, st.sampled_from((1e-6, 1, 1e5)))
def test_the_direction_follows_geometry_and_not_numbering(seed, scale):
    turn = Rotation.random(rng=seed)
    mesh = shapes.renumbered(
        shapes.moved(RING, lambda p: scale * (turn.apply(p.copy()) + 50)), seed
    )
    axis, area = turn.apply([0, 0, 1]), moment(current(RING, "coil"))[2]
    for sign in 1, -1:
        J = current(mesh, "coil", axis=sign * axis + 0.3)
        assert moment(J) @ axis / scale**2 == pytest.approx(sign * area)
    if abs(axis.max() + axis.min()) > 0.1:
        found = moment(current(mesh, "coil"))
        assert found[abs(found).argmax()] > 0


def test_long_coils_have_a_clear_direction():
    for stretch in [1, 1, 200], [200, 1, 1]:
        J = current(shapes.moved(RING, lambda p, s=stretch: p * s), "coil")
        assert through(J, "section") == pytest.approx([1])


def test_a_section_sets_the_direction_and_may_reach_into_the_air():
    assert through(current(FRAME, "coil", 2, section="cut0"), "cut0") == pytest.approx([2])
    assert through(current(figure_of_eight(), "coil", section="section"), "section") == [
        pytest.approx(1)
    ]


def test_each_loop_takes_a_total_and_kirchhoffs_law_gives_the_rest():
    mesh = frames(1, 3)
    for totals in {"cut0": 1, "cut4": "2 * 2"}, [(mesh.chain("cut2"), -5), ["cut0", 1]]:
        J = current(mesh, "coil", totals)
        assert through(J, "cut0", "cut2", "cut4") == pytest.approx([1, -5, 4])


@pytest.mark.parametrize("turns", [None, 1])
def test_separate_rings_take_sections_or_one_axis(turns):
    mesh = shapes.renumbered(frames(1, 5, gap=3), 1)
    J = current(mesh, "coil", 2, axis=[0, 0, -1], turns=turns)
    assert through(J, "cut0", "cut4") == pytest.approx([2, 2])
    J = current(mesh, "coil", {"cut0": 0, "cut4": 3}, turns=turns)
    assert through(J, "cut2", "cut6") == pytest.approx([0, -3])


def test_a_wire_through_a_periodic_box_takes_a_section():
    mesh = solid(dec.meshes.box((3, 1, 1), periodic=(True, False, False)))
    mesh = mesh.with_groups(patches={"cut": np.isclose(mesh.corners(2)[..., 0], 1 / 3).all(axis=1)})
    assert current(mesh, "coil", 2, section="cut").error([2, 0, 0]) < 1e-8
    with pytest.raises(dec.DataError, match=r"periodic seam.*section"):
        current(mesh, "coil")


@pytest.mark.parametrize("order", [1, 2])
def test_current_flows_from_the_first_terminal_and_divides_by_conductance(order):
    low = BAR.centres()[:, 2] < 0.5
    mesh = BAR.with_groups({"low": low, "high": ~low})
    σ = {"low": 1, "high": 3}
    J = current(mesh, "coil", 2, terminals=("x1", "x0"), conductivity=σ, order=order)
    assert J.error({"low": [-1, 0, 0], "high": [-3, 0, 0]}) < 1e-8
    J = current(mesh, "low", 2, terminals=("x0", "x1"), conductivity=σ, order=order)
    assert J.error({"low": [4, 0, 0]}) < 1e-8
    assert schemes.solve(schemes.CurlDiv(mesh, J), order=order).report["defects"]["curl"] < 1e-12


def test_parallel_branches_between_terminals_share_one_voltage():
    mesh = dec.meshes.box((2, 1, 4))
    z = mesh.centres()[:, 2]
    mesh = mesh.with_groups({"thin": z < 0.25, "thick": z > 0.5})
    J = current(mesh, ["thin", "thick"], 3, terminals=["x0", "x1"])
    assert J.error({"thin": [4, 0, 0], "thick": [4, 0, 0]}) < 1e-8


def test_a_current_into_a_cavity_has_no_field():
    mesh = solid(shapes.shell(1))
    J = current(mesh, "coil", terminals=("inner", "outer"))
    assert through(J, "inner", "outer") == pytest.approx([-1, 1])
    with pytest.raises(dec.DataError):
        schemes.solve(schemes.CurlDiv(mesh, J))


def test_a_winding_has_an_even_density():
    mesh = solid(dec.meshes.ring(3))
    J = current(mesh, "coil", 0.5, turns=200)
    assert np.linalg.norm(J.at_centres(), axis=1) == pytest.approx(100, rel=0.01)
    taper = shapes.moved(RING, lambda p: p * np.c_[np.ones((len(p), 2)), 3 + p[:, 0]])
    with pytest.warns(dec.MeshWarning, match="cross-section"):
        current(taper, "coil", turns=1)


@pytest.mark.parametrize("order", [1, 2])
def test_in_the_plane_the_density_follows_the_conductivity(order):
    mesh = dec.meshes.box((4, 2))
    mesh = shapes.renumbered(mesh.with_groups({"coil": mesh.centres()[:, 0] < 0.5}), 0)
    assert current(mesh, "coil", -3, order=order).error({"coil": -6}) < 1e-12
    assert current(mesh, "coil", 3, turns=10, order=order).error({"coil": 60}) < 1e-12
    assert (
        current(mesh, "coil", conductivity="1 + y", order=2).error({"coil": "(1+y)/0.75"}) < 1e-12
    )
    with pytest.raises(dec.DataError, match=r"in 2D.*no axis"):
        current(mesh, "coil", axis=[0, 0, 1])


TILTED = shapes.moved(RING, lambda p: p @ [[1, 1, 0], [0, 0, 1], [1, -1, 0]])
APART = solid(shapes.voxels(np.array([1, 0, 1], bool)[:, None, None]))


@pytest.mark.parametrize(
    ("mesh", "arguments", "message"),
    [
        (BAR, {}, "no loop and no terminals.*Give terminals"),
        (BAR, {"section": "x0"}, "no loop and no terminals"),
        (frames(1, 3), {}, r"2 loops.*\(section, total\) pair for each"),
        (solid(dec.meshes.hollow_ring()), {"axis": [0, 0, 1]}, "2 loops"),
        (frames(1, 3), {"section": "cut0"}, "2 loops.*through 1 section"),
        (FRAME, {"total": {"cut0": 1, "cut2": -1}}, "1 loop.*through 2 sections"),
        (frames(1, 5, gap=3), {}, "2 separate parts.*an axis is enough"),
        (frames(1, 5, gap=3), {"total": {"cut0": 1, "cut2": -1}}, "dependent"),
        (frames(1, 5, gap=5), {"axis": [0, 0, 1]}, r"the part of the region 'coil' at .* no loop"),
        (FRAME, {"section": "plane"}, "'plane'.*going and coming"),
        (FRAME, {"section": "x0"}, "'x0'.*misses the loops"),
        (FRAME, {"total": [1.0]}, r"not a \(section, total\) pair"),
        (FRAME, {"total": np.nan}, "finite number"),
        (FRAME, {"total": np.array(2.0)}, "finite number"),
        (FRAME, {"total": True}, "finite number"),
        (FRAME, {"axis": [1, 0, 0]}, "right angles"),
        (FRAME, {"axis": [0, 0, 0]}, "3 numbers"),
        (FRAME, {"axis": "z"}, "3 numbers"),
        (FRAME, {"axis": [0, 0, 1], "section": "cut0"}, "axis and section both"),
        (figure_of_eight(), {}, "figure of eight.*section"),
        (figure_of_eight(), {"axis": [0, 0, 1]}, "figure of eight.*section"),
        (TILTED, {}, "opposite signs. Give axis"),
        (FRAME, {"terminals": ["cut0", "cut2"]}, "inside the mesh.*not conserved"),
        (FRAME, {"terminals": ["x0", "x1"]}, "'x0' has no facet on the region"),
        (BAR, {"terminals": ["x0", "y0"]}, "touch at"),
        (BAR, {"terminals": "x0"}, "two patches"),
        (APART, {"terminals": ["x0", "x1"]}, "does not reach both"),
        (FRAME, {"turns": 0}, "positive number"),
        (FRAME, {"turns": 2, "conductivity": 5}, "no conductivity"),
        (FRAME, {"conductivity": -1}, "conductivity must be positive"),
        (FRAME, {"conductivity": {"coyl": 1}}, "Did you mean 'coil'"),
    ],
)
def test_bad_input_names_what_is_needed(mesh, arguments, message):
    with pytest.raises(dec.DataError, match=message):
        current(mesh, "coil", **arguments)


def test_a_section_must_cut_right_across():
    half = RING.with_groups(patches={"half": RING.patches["section"][:1]})
    with pytest.raises(dec.DataError, match="loose end near"):
        current(half, "coil", section="half")


def test_pinched_and_one_sided_meshes_are_refused():
    for mesh in shapes.voxels(np.eye(2, dtype=bool)[..., None]), dec.meshes.mobius_strip():
        with pytest.raises(dec.MeshError, match=r"\(.*,.*\)"):
            current(solid(mesh), "coil")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"current": 1, "axsi": [0, 0, 1]}, "curl in 'coil'.*Did you mean 'axis'"),
        ({"current": 1, "region": "air"}, "no key 'region'"),
        ({"total": 1}, 'needs the key "current"'),
    ],
)
def test_a_table_with_a_wrong_key_is_refused(table, message):
    with pytest.raises(dec.DataError, match=message):
        schemes.CurlDiv(FRAME, {"coil": table})


def test_the_winding_of_the_readme_has_the_density_of_its_formula():
    mesh = dec.read(Path(__file__).parents[3] / "docs/examples/coil.msh")
    J, density = current(mesh, "coil", turns=100), "100 / (0.008 * 0.024)"
    exact = [f"{density} * {arm} / hypot(x + 0.05, z)" for arm in ("z", "0", "-(x + 0.05)")]
    assert J.error({"coil": exact}) < 0.1 * J.norm()


def test_a_problem_file_takes_a_current(tmp_path):
    dec.write(tmp_path / "bar.msh", BAR)
    (tmp_path / "bar.toml").write_text(
        'mesh = "bar.msh"\norder = 2\ntangential = { y0 = 0, y1 = 0 }\n'
        '[curl]\ncoil = { current = 6, terminals = ["z0", "z1"] }\n'
    )
    problem, arguments = read_problem(tmp_path / "bar.toml", {})
    assert schemes.solve(problem, **arguments).error([0, "6*x - 3", 0]) < 1e-8


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("cap", [lambda z: z > 0.5, lambda z: z < -0.5, lambda z: abs(z) > 0.5])
def test_on_a_surface_a_current_follows_the_normal_of_the_whole(cap, order):
    sphere = dec.meshes.sphere(2)
    sphere = sphere.with_groups({"cap": cap(sphere.centres()[:, 2])})
    area = sphere.volumes()[sphere.regions["cap"]].sum()
    assert current(sphere, "cap", 3, order=order).error({"cap": 3 / area}) < 1e-12


def test_a_winding_of_a_higher_order_hardly_depends_on_the_numbering():
    mesh = solid(shapes.block(3, 1))
    backwards = solid(dec.Mesh(mesh.points[::-1], len(mesh.points) - 1 - mesh.cells))
    J, other = (current(m, "coil", turns=1, order=2) for m in (mesh, backwards))
    assert other.error(J) < 5e-3 * J.norm()
