import numpy as np
import pytest
from hypothesis import given

import dec
from dec.testing import domains
from tests.dec.io.samples import old_text, saved
from tests.strategies import generators


def apart(mesh, points):
    """The mesh with its own points for each cell, and all its facets in one patch."""
    cells = np.arange(mesh.cells.size).reshape(mesh.cells.shape)
    with pytest.warns(dec.MeshWarning, match="weld"):
        loose = dec.Mesh(points.reshape(cells.size, -1), cells, {"first": [0]})
    return loose.with_groups(patches={"all": loose.boundary_facets})


@given(domains(), generators)
def test_welding_undoes_taking_a_mesh_apart_at_any_scale_and_place(domain, rng):
    mesh = domain[0]
    corners = mesh.points[mesh.cells]
    corners = corners + 1e-8 * mesh.extent * rng.random(corners.shape)
    for scale, shift in (1e-7, 0), (1, 1e6):
        welded = apart(mesh, scale * corners + shift).weld()
        assert welded.complex.sizes == mesh.complex.sizes
        assert welded.volumes() == pytest.approx(scale**mesh.dim * mesh.volumes(), rel=1e-4, abs=0)
        assert welded.regions["first"].tolist() == [0]
        assert len(welded.patches["all"]) == mesh.complex.size(mesh.dim - 1)


def test_a_surface_is_welded_across_its_creases():
    skin = dec.meshes.box((1, 1, 1)).boundary()
    assert apart(skin, skin.points[skin.cells]).weld().complex.sizes == (8, 18, 12)


def test_the_tolerance_is_relative_to_the_shorter_edge():
    mesh = dec.Mesh([[0], [1], [1.001], [1.101]], [[0, 1], [2, 3]])
    assert [len(mesh.weld(tolerance).points) for tolerance in (0.005, 0.02)] == [4, 3]
    with pytest.raises(dec.DataError, match="share of an edge"):
        mesh.weld(1)


def test_welding_says_when_a_hanging_node_is_left():
    points = [[0, 0], [1, 0], [0, 1], [1, 1], [1, 0], [0, 1], [0.4, 0.6]]
    with pytest.warns(dec.MeshWarning, match="point 6 hangs"):
        mesh = dec.Mesh(points, [[0, 1, 2], [4, 6, 3], [6, 5, 3]])
    with pytest.warns(dec.MeshWarning, match="after welding.*point 4 hangs"):
        assert len(mesh.weld().points) == 5


def test_a_sound_mesh_stays_as_it_is():
    for mesh in dec.meshes.box((2, 2, 2)), dec.meshes.box((2, 2, 2)).boundary():
        assert (mesh.weld().cells == mesh.cells).all()


@pytest.mark.filterwarnings("ignore:.*without sharing their nodes")
def test_periodic_pairs_follow_their_points(tmp_path):
    nodes = ["1 0 0 0", "2 0 0 0", "3 1 0 0", "4 1 1 0", "5 0 1 0"]
    text = (
        old_text(["1 2 0 1 3 4", "2 2 0 2 4 5"], nodes)
        + "$Periodic\n1\n1 2 1\n1\n4 5\n$EndPeriodic\n"
    )
    welded = dec.read(saved(tmp_path, text)).weld()
    assert len(welded.points) == 4
    assert sorted(welded.points[welded.periodic_pairs[0]].tolist()) == [[0, 1], [1, 1]]
