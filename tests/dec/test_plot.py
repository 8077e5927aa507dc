import numpy as np
import pytest

import dec
from dec.plot.plane import best_plane, on_grid, smoothed
from dec.plot.surfaces import parts_of, section
from tests import shapes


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
    mesh = dec.meshes.box((6, 6, 6))
    x, _, z = (mesh.centres() - 0.5).T
    vectors = np.column_stack([-z, 0 * x, x])
    plane = best_plane(mesh, vectors, (vectors**2).sum(axis=1))
    assert (plane.axes, plane.level) == ((0, 2), 0.5)
    u, v, values = on_grid(mesh, smoothed(mesh, vectors), plane, np.array([[0.2] * 2, [0.8] * 2]))
    assert np.allclose(values[..., 0], 0.5 - v[:, None])
    assert np.allclose(values[..., 2], u - 0.5)
