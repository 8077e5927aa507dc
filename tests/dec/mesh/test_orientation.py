"""Orientations that the shape decides, and the near ties where it does not."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
from tests import shapes


def normals(mesh):
    a, b = np.diff(mesh.corners(), axis=1).swapaxes(0, 1)
    return np.cross(a, b) * mesh.orientation[:, None]


@given(st.integers(0, 1000))
def test_a_tube_faces_away_from_its_axis_whatever_its_numbers_and_its_rims(seed):
    ring = dec.meshes.ring(2)
    middle = np.flatnonzero((abs(np.hypot(*ring.corners(2)[..., :2].T) - 1.5) < 1e-9).all(axis=0))
    noise = np.random.default_rng(seed).uniform(-0.01, 0.01, ring.points.shape)
    mesh = shapes.renumbered(ring.with_groups(patches={"tube": middle}), seed, ring.points + noise)
    assert dec.DeRham(mesh).interpolate(2, ["x", "y", 0]).integrate(mesh.chain("tube")) > 0
    tube = mesh.boundary("tube")
    assert ((normals(tube) * tube.centres())[:, :2].sum(axis=1) > 0).all()


def test_a_near_tie_gets_a_warning_and_a_plane_at_45_degrees_none():
    square = dec.meshes.box((4, 4))
    s, t = square.points.T
    plane = dec.Mesh(np.column_stack([s, s, t]), square.cells)
    assert np.sign(normals(plane)[0]).tolist() == [1, -1, 0]
    bent = dec.Mesh(np.column_stack([s, 1.01 * s + s * (1 - s), t]), square.cells)
    with pytest.warns(dec.MeshWarning, match="nearly a tie"):
        normals(bent)


@pytest.mark.parametrize("seed", range(3))
def test_refining_a_wall_keeps_its_outward_normal(seed):
    wall = shapes.renumbered(dec.meshes.box((2, 1, 1)), seed).boundary("x0").refine(2)
    assert (normals(wall)[:, 0] < 0).all()
