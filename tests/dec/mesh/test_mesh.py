from math import factorial

import numpy as np
import pytest
from hypothesis import given

import dec
from dec.testing import boxes, domains
from tests import shapes
from tests.strategies import generators, seeds

SQUARE = [[0, 0], [1, 0], [0, 1], [1, 1]]


@pytest.mark.parametrize("cuts", [(3,), (2, 3), (2, 1, 3), (1, 2, 1, 1), (1,) * 5])
def test_a_box_has_unit_volume_unit_sides_and_positive_cells(cuts):
    mesh, n = dec.meshes.box(cuts), len(cuts)
    assert len(mesh.cells) == factorial(n) * np.prod(cuts)
    assert mesh.volumes().sum() == pytest.approx(1)
    assert (np.linalg.det(np.diff(mesh.points[mesh.cells], axis=1)) > 0).all()
    assert list(mesh.patches)[:2] == ["x0", "x1"]
    assert len(mesh.patches) == 2 * n
    for i, facets in enumerate(mesh.patches.values()):
        assert mesh.volumes(n - 1)[facets].sum() == pytest.approx(1)
        assert (mesh.corners(n - 1, facets)[:, :, i // 2] == i % 2).all()


@pytest.mark.parametrize("cuts", [8, (), (0, 2), (1.5, 2)])
def test_a_box_needs_whole_cuts(cuts):
    with pytest.raises(dec.DataError, match="each axis"):
        dec.meshes.box(cuts)


@given(seeds)
def test_a_submesh_keeps_the_groups_that_reach_it(seed):
    box = dec.meshes.box((4, 2, 2))
    x, y, _ = box.centres().T
    mesh = shapes.renumbered(box.with_groups({"left": x < 0.5, "low": y < 0.5}), seed)
    left = mesh.submesh("left")
    assert left.complex.sizes == dec.meshes.box((2, 2, 2)).complex.sizes
    assert left.volumes()[left.regions["low"]].sum() == pytest.approx(0.25)
    assert "x1" not in left.patches
    assert (left.corners(2, left.patches["y1"])[:, :, 1] == 1).all()
    assert left.volumes(2)[left.patches["y1"]].sum() == pytest.approx(0.5)
    assert mesh.submesh(["left", "low"]).volumes().sum() == pytest.approx(0.75)


@given(boxes(dims=(2, 3, 4)))
def test_the_boundary_is_a_sphere_with_the_patches_as_regions(mesh):
    boundary = mesh.boundary()
    assert boundary.complex.euler_characteristic == 1 + (-1) ** boundary.dim
    assert not len(boundary.boundary().cells)
    for name, facets in mesh.patches.items():
        area = boundary.volumes()[boundary.regions[name]].sum()
        assert area == pytest.approx(mesh.volumes(mesh.dim - 1)[facets].sum())


def test_points_that_no_cell_uses_keep_their_numbers_but_are_no_vertices():
    mesh = dec.Mesh([[9, 9], *SQUARE], [[1, 2, 3], [4, 3, 2]])
    assert mesh.complex.sizes == (4, 5, 2)
    assert mesh.cells.tolist() == [[1, 2, 3], [4, 3, 2]]
    assert dec.DeRham(mesh).interpolate(0, "x").values.tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    ("points", "cells", "message"),
    [
        (SQUARE, [[0, 1, 2], [1, 2, 4]], "cell 1.*does not exist"),
        (SQUARE, [[0, 1, -1]], "does not exist"),
        (SQUARE, [[0, 1, 1]], "repeats a vertex"),
        (SQUARE, [[0, 1, 2], [1, 2, 3], [2, 1, 0]], "cell 2.*same vertices"),
        (SQUARE, [[0, 1, 2, 3]], "not simplices"),
        (SQUARE, [[0.0, 1.0, 2.0]], "whole vertex numbers"),
        (SQUARE, [], "no cells"),
        (SQUARE, [[0, 1, 2], [0, 1]], "rectangular"),
        ([[0, 0], [1, 0], [np.nan, 1]], [[0, 1, 2]], "not finite"),
        ([[0, 0], [0.1, 0.3], [0.2, 0.6]], [[0, 1, 2]], r"flat.*\(0.1, 0.3\)"),
    ],
)
def test_faulty_cells_are_named(points, cells, message):
    with pytest.raises(dec.MeshError, match=message):
        dec.Mesh(points, cells)


def test_faulty_and_misspelt_groups_are_named():
    mesh = dec.Mesh(SQUARE, [[0, 1, 2], [1, 2, 3]], {"iron": [0], 5: [1]})
    assert list(mesh.regions) == ["iron", "5"]
    with pytest.raises(dec.DataError, match="Did you mean 'iron'"):
        mesh.submesh("Irn")
    with pytest.raises(dec.MeshError, match="region 'a' lists 2"):
        mesh.with_groups({"a": [2]})
    with pytest.raises(dec.MeshError, match=r"patch 'a' lists \[0, 3\]"):
        mesh.with_groups(patches={"a": [[0, 3]]})


@given(domains(), generators)
def test_points_are_found_in_their_cells_at_any_scale_and_place(domain, rng):
    for scale, shift in (1, 0), (1e-7, 0), (1, 1e6):
        mesh = shapes.moved(domain[0], lambda p: scale * p + shift)  # noqa: B023
        λ = rng.dirichlet(np.full(mesh.dim + 1, 3), len(mesh.cells))
        cells, found = mesh.locate(np.einsum("ni,nij->nj", λ, mesh.corners()))
        assert cells.tolist() == list(range(len(mesh.cells)))
        assert np.allclose(found, λ, atol=1e-8)
        assert (mesh.locate(mesh.points, strict=False)[0] >= 0).all()


def test_points_in_a_hole_or_off_a_surface_are_outside():
    with pytest.raises(dec.DataError, match=r"\(1.5, 1.5\) lies outside the mesh \(1 of 2"):
        shapes.block(2, 1).locate([[0.5, 0.5], [1.5, 1.5]])
    surface = dec.meshes.box((2, 2, 2)).boundary()
    cells = surface.locate([[0.3, 0.1, 1], [0.3, 0.1, 0.99]], strict=False)[0]
    assert (cells >= 0).tolist() == [True, False]
    with pytest.raises(dec.DataError, match=r"shape \(N, 3\)"):
        surface.locate([[0, 0]])


@given(generators)
def test_a_path_integrates_a_gradient_even_along_edges_and_through_vertices(rng):
    mesh = dec.meshes.box((3, 3, 3))
    φ = dec.DeRham(mesh).form(0, rng.normal(size=64))
    points = np.vstack([rng.random((3, 3)), rng.integers(0, 4, (4, 3)) / 3, rng.random((1, 3))])
    assert φ.d().integrate(mesh.path(points)) == pytest.approx(
        np.diff(φ(points[[0, -1]]))[0], abs=1e-7
    )


def test_a_path_keeps_only_what_lies_in_the_mesh():
    mesh = shapes.block(2, 1)
    u = dec.DeRham(mesh).interpolate(1, [1, 0])
    assert u.integrate(mesh.path([[-5, 1.4], [9, 1.4]])) == pytest.approx(2)


@given(seeds)
def test_patches_are_oriented_by_their_geometry(seed):
    box = dec.meshes.box((3, 3, 3))
    centres = box.centres(2)
    patches = {
        "across": np.isclose(centres[:, 1], 1 / 3),
        "round": np.isclose(abs(centres - 0.5).max(axis=1), 1 / 6),
    }
    mesh = shapes.renumbered(box.with_groups(patches=patches), seed)
    u = dec.DeRham(mesh).interpolate(2, ["x + 1", "2", "0"])
    fluxes = [u.integrate(mesh.chain(name)) for name in ("x0", "x1", "across", "round")]
    assert fluxes == pytest.approx([-1, 2, 2, 1 / 27])


def test_a_moebius_strip_has_mass_matrices_but_no_orientation():
    t = 4 * np.pi * np.arange(5) / 5
    points = np.column_stack([np.cos(t / 2), np.sin(t / 2), np.sin(t)])
    V = dec.DeRham(dec.Mesh(points, [[i, (i + 1) % 5, (i + 2) % 5] for i in range(5)]))
    assert V.mass(2).diagonal() == pytest.approx(1 / V.mesh.volumes())
    with pytest.raises(dec.MeshError, match="one-sided"):
        V.interpolate(2, 1)


@given(domains())
def test_sound_meshes_have_no_defects(domain):
    assert domain[0].defects() == []


def cubes(*removed, shape):
    mask = np.ones(shape, bool)
    mask[tuple(np.transpose(removed))] = False
    return shapes.voxels(mask)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_a_body_that_floats_deep_inside_another_is_a_seam(dim):
    air, body = dec.meshes.box((5,) * dim), dec.meshes.box((1,) * dim)
    points = np.vstack([air.points, 0.45 + 0.1 * body.points])
    with pytest.warns(dec.MeshWarning, match="touch or overlap"):
        mesh = dec.Mesh(points, np.vstack([air.cells, body.cells + len(air.points)]))
    assert [defect[:2] for defect in mesh.defects()] == [("seam", len(body.boundary_facets))]


@given(generators)
def test_bodies_that_touch_or_cross_are_a_seam_however_they_are_meshed_and_turned(rng):
    block, rod = (dec.meshes.box(rng.integers(1, 7, 3)) for _ in range(2))
    size, turn = rng.uniform(0.02, 0.5), np.linalg.qr(rng.normal(size=(3, 3)))[0]
    foot = [*rng.uniform(0, 0.5, 2), rng.choice([1, 0.5])]
    points = np.vstack([block.points, rod.points * [size, size, 1] + foot]) @ turn
    with pytest.warns(dec.MeshWarning, match="touch or overlap"):
        dec.Mesh(points, np.vstack([block.cells, rod.cells + len(block.points)]))


@given(generators)
def test_a_hanging_node_is_found_anywhere_in_a_stretched_mesh(rng):
    box = dec.meshes.box((4, 4, 4))
    facet = rng.choice(np.setdiff1d(np.arange(box.complex.size(2)), box.boundary_facets))
    corners, cell = box.complex.simplices(2)[facet], box.incident_cells(2, np.array([facet]))[0][0]
    parts = [np.where(box.cells[cell] == c, len(box.points), box.cells[cell]) for c in corners]
    points = np.vstack([box.points, rng.dirichlet([3, 3, 3]) @ box.points[corners]])
    with pytest.warns(dec.MeshWarning, match=f"point {len(box.points)} hangs"):
        dec.Mesh(points * [1, 30, 0.05], np.vstack([np.delete(box.cells, cell, 0), *parts]))


TENT = [[0, 0, 0], [1, 0, 0], [0, 1, 1], [0, -1, 1]]


@pytest.mark.parametrize(
    ("points", "cells", "kind", "message"),
    [
        ([*SQUARE, [0.1, 0.1]], [[0, 1, 2], [1, 2, 4]], "fold", "cell 0 and cell 1, both"),
        ([*SQUARE, [2, 2]], [[0, 1, 2], [1, 2, 3], [1, 2, 4]], "branch", "three or more"),
        ([*TENT, [0, 0, -1]], [[0, 1, 2], [0, 1, 3], [0, 1, 4]], "branch", "three or more"),
        ([*SQUARE, [1, 0], [0, 1]], [[0, 1, 2], [4, 5, 3]], "seam", "point 1 and point 4 coincide"),
        ([*TENT, *TENT], [[0, 1, 2], [4, 5, 7]], "seam", "point 0 and point 4 coincide"),
        ([[0], [1], [1], [2]], [[0, 1], [2, 3]], "seam", "point 1 and point 2 coincide"),
        (
            [*SQUARE, [0.4, 0.6]],
            [[0, 1, 2], [1, 4, 3], [4, 2, 3]],
            "seam",
            "4 hangs on a side of cell 0",
        ),
    ],
)
@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-7, 0), (1, 5e6)])
def test_every_new_mesh_warns_of_its_defects(points, cells, kind, message, scale, shift):
    with pytest.warns(dec.MeshWarning, match=message):
        mesh = dec.Mesh(scale * np.array(points) + shift, cells)
    assert (mesh.defects()[0].kind, mesh.defects()[0].cells.tolist()) == (
        kind,
        list(range(len(cells))),
    )


def test_a_cell_is_flat_when_the_rounding_of_its_coordinates_is_all_its_volume():
    with pytest.raises(dec.MeshError, match="is flat"):
        dec.Mesh(5e6 + np.array([[0, 0], [0.1, 0.3], [0.2, 0.6]]), [[0, 1, 2]])
    assert dec.Mesh([[0, 0], [1, 0], [0.5, 1e-10]], [[0, 1, 2]]).volumes() == pytest.approx(5e-11)


@pytest.mark.parametrize(
    "mesh",
    [
        cubes((0, 0), (1, 1), shape=(2, 2)),
        cubes((0, 0, 0), (1, 1, 0), shape=(2, 2, 1)),
        cubes((1, 1, 1), (2, 2, 2), shape=(4, 4, 4)),
    ],
)
def test_pinches_are_found(mesh):
    assert [defect.kind for defect in mesh.defects()] == ["pinch"]


@pytest.mark.parametrize("dim", [2, 3])
def test_a_path_along_edges_is_those_edges(dim):
    mesh = dec.meshes.box((8,) * dim)
    values = mesh.path([[3 / 8] + [0.5] * (dim - 1), [5 / 8] + [0.5] * (dim - 1)]).values
    assert np.sort(abs(values))[::-1] == pytest.approx([1, 1] + [0] * (len(values) - 2), abs=1e-14)


def test_many_groups_make_a_short_repr_and_masks_are_no_names():
    mesh = dec.meshes.plate(1, holes=30)
    assert repr(mesh).endswith("and 27 more])")
    with pytest.raises(dec.DataError, match="Subcomplex"):
        mesh.facets(mesh.complex.closure(1, [0]))


@pytest.mark.parametrize("way", [1, -1])
def test_a_path_keeps_an_end_that_lies_on_the_boundary_to_rounding(way):
    mesh, ends = dec.meshes.box((5, 5)), np.array([[0.5, -1e-10], [0.5, 3e-4]])[::way]
    dy = dec.DeRham(mesh).interpolate(1, [0, 1])
    assert dy.integrate(ends) == pytest.approx(ends[1, 1] - ends[0, 1], rel=1e-10, abs=0)


@pytest.mark.parametrize("angle", [0.3, 0.7, 1.1, 2.0])
def test_a_path_along_the_wall_of_thin_cells_far_from_the_origin_is_whole(angle):
    along, across = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    square = dec.meshes.box((7, 2))
    mesh = dec.Mesh(1e6 + square.points @ [along, 1e-4 * across], square.cells)
    rim = mesh.path(1e6 + np.outer([0, 1], along)).boundary()
    assert abs(rim.values).sum() == pytest.approx(2, abs=1e-4)
    assert rim.values @ mesh.centres(0) - 1e6 * rim.values.sum() == pytest.approx(along, abs=1e-6)
