import numpy as np
import pytest

import dec
from dec import plot
from dec.plot.surfaces import parts_of, section
from tests import shapes
from tests.dec.plot import drawn


def test_a_second_body_is_no_hole_and_a_cavity_is_one():
    assert parts_of(shapes.voxels(np.array([True, False, True]).reshape(3, 1, 1))) == []
    assert [part.name for part in parts_of(shapes.shell(1))] == ["inner (hole)"]


def test_every_region_is_a_part_but_the_air_round_them():
    box = dec.meshes.box((22, 3, 3))
    i, j, _ = (box.centres() * (22, 3, 3)).astype(int).T
    wires = {str(n): (i == n) & (j == 1) for n in range(1, 21)}
    mesh = box.with_groups({"air": ~np.any(list(wires.values()), axis=0), **wires})
    assert [part.name for part in parts_of(mesh)] == list(wires)


def test_the_section_of_a_cube_is_a_square():
    box = dec.meshes.box((2, 2, 2))
    for level in 0.3, 0.5:
        segments = section(box.corners(2, box.boundary_facets), 2, level)
        assert np.linalg.norm(np.diff(segments, axis=1), axis=2).sum() == pytest.approx(4)


def test_a_vortex_is_shown_in_its_own_plane_with_its_own_values():
    ax = plot.form(dec.DeRham(dec.meshes.box((6, 6, 6))).interpolate(1, ["0.5 - z", 0, "x - 0.5"]))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x, in the section y = 0.5", "z")
    x, z, sizes = drawn.pixels(ax)
    assert np.allclose(sizes, np.hypot(x - 0.5, z - 0.5), atol=1e-6)


@pytest.mark.parametrize(("axis", "level"), [("x", 0), ("y", 0.5), ("z", 0.3), ("z", 1)])
def test_a_section_is_whole_even_along_facets(axis, level):
    u = dec.DeRham(dec.meshes.box((2, 2, 2)), order=2).interpolate(0, "x*y + y*z + z*x")
    a, b, values = drawn.pixels(plot.form(u, section=(axis, level)))
    assert len(values) == 150**2
    assert np.allclose(values, a * b + level * (a + b), atol=1e-6)


def test_later_layers_follow_the_section():
    mesh = dec.meshes.box((1, 1, 1))
    V = dec.DeRham(mesh)
    ax = plot.form(V.interpolate(0, "x"), section=("y", 0.25))
    plot.streamlines(V.interpolate(2, [0, 5, 1]), ax)
    assert max(np.ptp(line[:, 0]) for line in drawn.streams(ax)) < 1e-9
    with pytest.raises(dec.DataError, match="another section"):
        plot.form(V.interpolate(0, "x"), ax, section="z")


@pytest.mark.parametrize(("elevation", "sign"), [(90, 1), (-90, -1)])
def test_the_near_side_of_a_surface_or_a_boundary_shows(elevation, sign):
    u = dec.DeRham(dec.meshes.sphere(6)).interpolate(0, "z")
    x, y, z = drawn.pixels(plot.form(u, plot.view(elevation, -90)))
    assert (sign * z > 0).all()
    assert np.allclose(x**2 + y**2 + z**2, 1, atol=0.02)
    u = dec.DeRham(dec.meshes.box((2, 2, 2))).interpolate(0, "x + 2*z")
    x, _, values = drawn.pixels(plot.form(u, plot.view(elevation, -90), section="boundary"))
    assert np.allclose(values, x + 1 + sign, atol=1e-6)
