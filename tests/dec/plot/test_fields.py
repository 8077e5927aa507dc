import numpy as np
import pytest

import dec
import topology
from dec import plot
from tests import shapes
from tests.dec.plot import drawn
from tests.dec.plot.drawn import SQUARE


def test_whitneys_form_of_an_edge_is_drawn_with_its_jump():
    ax = plot.form(dec.DeRham(SQUARE).form(1, [1, 0, 0, 0, 0]), vectors="arrows")
    x, y, sizes = drawn.pixels(ax)
    off = abs(x + y - 1) > 1e-3
    assert np.allclose(sizes[off], (np.hypot(1 - y, x) * (x + y < 1))[off], atol=1e-6)
    at, vectors = drawn.arrows(ax)
    assert len(at) > 100
    assert np.allclose(vectors, np.c_[1 - at[:, 1], at[:, 0]])
    assert ax.figure.axes[1].get_ylabel() == "size of the 1-form"


@pytest.mark.parametrize(("k", "order"), [(0, 3), (2, 4)])
@pytest.mark.parametrize("smooth", [False, True])
def test_scalars_of_a_higher_order_are_exact_at_each_pixel(k, order, smooth):
    mesh, power = shapes.renumbered(dec.meshes.box((2, 2)), 0), 1 if smooth else 3
    u = dec.DeRham(mesh, order).interpolate(k, f"x^{power} - y")
    ax = plot.form(u, smooth=smooth)
    x, y, values = drawn.pixels(ax)
    assert np.allclose(values, x**power - y, atol=1e-6)
    assert ax.images[0].norm(0) == 0.5


def test_smoothing_keeps_the_jump_between_regions():
    box = dec.meshes.box((4, 2))
    mesh = box.with_groups({"left": box.centres()[:, 0] < 0.5, "right": box.centres()[:, 0] > 0.5})
    u = dec.DeRham(mesh).interpolate(2, {"left": 1, "right": 3})
    x, _, values = drawn.pixels(plot.form(u, smooth=True))
    assert np.allclose(values, np.where(x < 0.5, 1, 3))


@pytest.mark.parametrize(("size", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e8)])
def test_units_and_position_do_not_matter(size, shift):
    mesh = dec.Mesh(SQUARE.points * size + shift, SQUARE.cells)
    ax = plot.form(dec.DeRham(mesh).interpolate(1, [3 * size, 4 * size]))
    assert drawn.pixels(ax)[2] == pytest.approx(np.full(150**2, 5 * size))
    assert np.allclose(drawn.arrows(ax)[1], [0.6, 0.8], atol=1e-4)
    assert np.allclose((np.array(ax.get_xlim()) - shift) / size, [0, 1], atol=0.06)


def test_a_slender_domain_is_stretched_and_its_lines_keep_their_slope():
    mesh = dec.Mesh(SQUARE.points * [100, 1], SQUARE.cells)
    ax = plot.streamlines(dec.DeRham(mesh).interpolate(1, [50, 1]))
    steps = np.array([line[-1] - line[0] for line in drawn.streams(ax)])
    assert ax.get_aspect() == "auto"
    assert (steps[:, 0] / steps[:, 1]).tolist() == pytest.approx([50] * max(len(steps), 1))


def test_a_window_and_a_periodic_mesh():
    u = dec.DeRham(dec.meshes.box((3, 3), (True, False))).interpolate(0, "y")
    ax = plot.form(u, window=((0.5, 1), (0.25, 0.5)), scale=(0, 2))
    x, y, values = drawn.pixels(ax)
    assert (ax.get_xlim(), ax.get_ylim(), len(x)) == ((0.5, 1), (0.25, 0.5), 150 * 75)
    assert np.allclose(values, y, atol=1e-6)
    assert ax.images[0].get_clim() == (0, 2)


def test_a_form_on_a_line_is_its_graph_and_on_a_curve_its_colour():
    u = dec.DeRham(dec.meshes.box((2,)), order=3).interpolate(0, "x^3")
    x, y = plot.form(u.d(), plot.form(u, label="u"), label="du").lines[1].get_data()
    assert np.allclose(y, 3 * x**2, equal_nan=True)
    (lines,) = plot.form(dec.DeRham(SQUARE.boundary()).interpolate(0, "x"), cmap="gray").collections
    assert np.allclose(lines.get_colors()[:, 0], np.mean(lines.get_segments(), 1)[:, 0], atol=0.01)


@pytest.mark.parametrize("conforming", ["curl", "div"])
def test_the_lines_of_a_rotation_are_circles_that_turn_left(conforming):
    V = dec.DeRham(dec.meshes.ring(2, dim=2), order=2, conforming=conforming)
    ax = plot.streamlines(V.interpolate(1, ["-y", "x"]))
    assert len(drawn.streams(ax)) > 3
    assert max(np.ptp(np.hypot(*line.T)) for line in drawn.streams(ax)) < 2e-3
    assert max(np.ptp(np.unwrap(np.angle(x @ [1, 1j]))) for x in drawn.streams(ax)) > 6
    assert (drawn.cross(*drawn.arrows(ax)) > 0).all()


def test_lines_stop_at_a_slit_that_is_thinner_than_a_pixel():
    left = SQUARE.points * [0.5, 1]
    points = np.vstack([left, left + np.array([0.50001, 0])])
    with pytest.warns(dec.MeshWarning, match="without sharing"):
        mesh = dec.Mesh(points, np.vstack([SQUARE.cells, SQUARE.cells + 4]))
    lines = drawn.streams(plot.streamlines(dec.DeRham(mesh).interpolate(1, [1, 0])))
    assert len(lines) > 40
    assert all(0.45 < np.ptp(line[:, 0]) < 0.5 for line in lines)


def test_lines_keep_out_of_holes():
    mesh = dec.meshes.disk(2, holes=2)
    lines = drawn.streams(plot.form(dec.DeRham(mesh).interpolate(1, [1, 0.2])))
    assert (mesh.locate(np.concatenate(lines), strict=False)[0] >= 0).all()


def test_a_decomposition_has_one_scale_and_no_lines_of_rounding_errors():
    u = dec.DeRham(dec.meshes.ring(1, dim=2)).interpolate(1, [3, 4])
    axes = plot.side_by_side(topology.hodge_decomposition(u))
    assert [ax.get_title() for ax in axes] == ["sum", "exact", "coexact", "harmonic"]
    assert [drawn.pixels(ax)[2].max() for ax in axes] == pytest.approx([5, 5, 0, 0], abs=1e-6)
    assert [bool(drawn.streams(ax)) for ax in axes] == [True, True, False, False]
    assert len({ax.images[0].get_clim() for ax in axes}) == 1
    assert len(axes[0].figure.axes) == 5


def test_five_parts_share_their_section():
    u = dec.DeRham(dec.meshes.ring(1)).interpolate(1, ["-y", "x", "z"])
    axes = plot.side_by_side(topology.hodge_morrey_friedrichs(u), vectors=None)
    assert [ax.get_title() for ax in axes[:3]] == ["sum", "fluxless knot", "harmonic knot"]
    assert len({ax.get_xlabel() for ax in axes}) == 1


def test_streamlines_leave_out_what_is_below_the_floor():
    u = dec.DeRham(SQUARE).interpolate(1, ["-y", "x"])
    for floor in 0, 0.5:
        radii = np.hypot(*np.concatenate(drawn.streams(plot.streamlines(u, floor=floor))).T)
        assert -0.01 < radii.min() - floor * np.sqrt(2) < 0.1
