from itertools import combinations
from math import factorial

import numpy as np
import pytest
from hypothesis import given

import dec
from dec.testing import boxes
from tests import shapes
from tests.dec.mesh.geometries import by_lengths, moebius, spectrum


@given(boxes())
def test_edge_lengths_determine_volumes_and_mass_matrices(mesh):
    bare = by_lengths(mesh)
    assert (bare.has_coordinates, bare.is_embedded, bare.is_periodic) == (False, False, False)
    V, W = dec.DeRham(mesh), dec.DeRham(bare)
    for k in range(mesh.dim + 1):
        assert bare.volumes(k) == pytest.approx(mesh.volumes(k))
        assert abs(V.mass(k) - W.mass(k)).max() < 1e-10 * V.mass(k).max()
    assert bare.defects() == []


@given(boxes())
def test_the_first_cell_orients_the_mesh_and_all_that_is_made_from_it(mesh):
    bare, half = by_lengths(mesh), np.arange(len(mesh.cells))[len(mesh.cells) // 2 :]
    sign = np.sign(np.linalg.det(np.diff(mesh.points[mesh.cells[0]], axis=0)))
    assert (bare.orientation == sign * mesh.orientation).all()
    assert (np.linalg.det(np.diff(bare.corners(), axis=1)) * bare.orientation > 0).all()
    assert (bare.submesh(half).orientation == bare.orientation[half]).all()
    assert bare.submesh(half).volumes(1) == pytest.approx(mesh.submesh(half).volumes(1))
    assert bare.boundary().volumes() == pytest.approx(mesh.boundary().volumes())
    if mesh.dim > 1:
        assert (bare.boundary().orientation == bare.outward[bare.boundary_facets]).all()
    fine, placed = bare.refine(), mesh.refine()
    assert not fine.has_coordinates
    assert fine.volumes(1) == pytest.approx(placed.volumes(1))
    assert (fine.orientation == sign * placed.orientation).all()


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("length", [1e-9, 1e9])
def test_a_sphere_of_regular_simplices_has_their_volume(n, length):
    cells = list(combinations(range(n + 2), n + 1))
    mesh = dec.Mesh.from_edge_lengths(cells, np.full((n + 2) * (n + 1) // 2, length))
    assert mesh.volumes() / length**n == pytest.approx(np.sqrt((n + 1) / 2**n) / factorial(n))
    assert not mesh.outward.any()
    assert not len(mesh.boundary().cells)


def test_a_one_sided_mesh_has_a_metric_and_its_two_sided_parts_an_orientation():
    strip = by_lengths(moebius())
    assert spectrum(strip, 1) == pytest.approx(spectrum(moebius(), 1), abs=1e-9)
    for mesh in strip, dec.Mesh.from_edge_lengths(shapes.PROJECTIVE_PLANE, np.ones(15)).refine():
        with pytest.raises(dec.MeshError, match=r"one-sided.*the simplex \[0, "):
            mesh.orientation  # noqa: B018
    for left_out in range(5):
        assert abs(strip.submesh(np.arange(5) != left_out).outward).max() == 1


@pytest.mark.parametrize(
    ("cells", "lengths", "message"),
    [
        ([[0, 1, 2], [1, 2, 3]], [1, 1, 1, 1, 3], r"cell 1.*\[1.0, 1.0, 3.0\].*no simplex"),
        ([[0, 1, 2]], [0.1, 0.2, 0.3], "cell 0.*no simplex"),
        ([[0, 1, 2, 3]], [1, 1, 1, 1.9, 1.9, 1.9], "cell 0.*no simplex"),
        ([[0, 1, 2]], [1, 1], "each of the 3 edges"),
        ([[0, 1, 2]], [1, -1, 1], r"edge 1, with the vertices \[0, 2\]"),
        ([[0, 1, 2]], [1, 1, np.nan], "edge 2"),
        ([[0, 1, 2]], "long", "array of numbers"),
        ([[0, 1, 2], [2, 1, 0]], [1, 1, 1], "same vertices"),
        ([[0, 1, 1]], [1], "repeats a vertex"),
        ([[0, 1, 2], [0, 1]], [1], "rectangular"),
        ([[0.0, 1.0]], [1], "whole vertex numbers"),
        ([], [], "no cells"),
    ],
)
def test_faulty_lengths_and_cells_are_named(cells, lengths, message):
    with pytest.raises(dec.MeshError, match=message):
        dec.Mesh.from_edge_lengths(cells, lengths)


def test_what_needs_coordinates_says_so(tmp_path):
    mesh = by_lengths(dec.meshes.box((1, 1))).with_groups(patches={"inner": [[0, 3]]})
    for call in (
        lambda: mesh.locate([0, 0]),
        lambda: mesh.path([[0, 0], [1, 1]]),
        lambda: mesh.chain("inner"),
        lambda: mesh.glue([[0, 1]]),
        lambda: mesh.bounds,
        lambda: mesh.dual().centres(1),
        lambda: dec.write(tmp_path / "mesh.vtu", mesh),
        mesh.centres,
    ):
        with pytest.raises(dec.DataError, match="needs coordinates"):
            call()
