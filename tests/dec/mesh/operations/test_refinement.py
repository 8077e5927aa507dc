import gc
import weakref
from math import comb
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import dec
from dec.mesh import geometry
from dec.mesh.operations.subdivision import edgewise
from dec.testing import boxes
from tests import shapes
from tests.strategies import generators

ROOT = Path(__file__).parents[4]


def least_qualities(mesh, times):
    return [geometry.quality(mesh.refine(t).corners()).min() for t in range(times + 1)]


def signed_volumes(mesh):
    return geometry.multivectors(mesh.points[mesh.cells])[:, 0]


@pytest.mark.parametrize("n", range(5))
@pytest.mark.parametrize("s", [1, 2, 3])
def test_the_edgewise_subdivision_tiles_the_simplex_with_equal_positive_parts(n, s):
    points, simplices = edgewise(n, s)
    assert (len(points), len(simplices)) == (comb(n + s, n), s**n)
    assert np.linalg.det(points[simplices]) == pytest.approx(s**-n)
    assert points.min() >= 0
    assert points.sum(axis=1) == pytest.approx(1)
    if n:
        mesh = dec.Mesh(points[:, 1:], simplices)
        assert len(mesh.boundary_facets) == (n + 1) * s ** (n - 1)
        assert abs(mesh.outward).max() == 1


@given(boxes())
def test_children_conform_and_share_their_parents_volume_and_orientation(mesh):
    fine, n = mesh.refine(), mesh.dim
    assert signed_volumes(fine) == pytest.approx(np.repeat(signed_volumes(mesh), 2**n) / 2**n)
    assert len(fine.points) == sum(mesh.complex.sizes[:2])
    assert len(fine.boundary_facets) == len(mesh.boundary_facets) * 2 ** (n - 1)
    assert fine.complex.euler_characteristic == 1


@given(boxes(), generators)
def test_regions_and_patches_keep_their_measure_and_centre_of_mass(mesh, rng):
    n = mesh.dim
    some = [rng.random(mesh.complex.size(k)) < 0.5 for k in (n, n - 1)]
    mesh = mesh.with_groups({"some": some[0]}, {"some": some[1]})

    def moments(mesh):
        groups = [(n, mesh.regions["some"]), *((n - 1, f) for f in mesh.patches.values())]
        return np.array([mesh.volumes(k)[g] @ (1 + mesh.centres(k)[g]) for k, g in groups])

    assert moments(mesh.refine()) == pytest.approx(moments(mesh))


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_a_refined_box_is_the_box_with_more_cuts(n):
    def centres(mesh):
        return np.unique(np.rint(mesh.centres() * 4 * (n + 1)), axis=0).tolist()

    assert centres(dec.meshes.box((1,) * n).refine(2)) == centres(dec.meshes.box((4,) * n))


@given(generators)
def test_the_least_quality_of_a_tetrahedron_falls_in_the_first_step_only(rng):
    mesh = dec.Mesh(rng.normal(size=(4, 3)) * rng.lognormal(size=3), [[0, 1, 2, 3]])
    qualities = least_qualities(mesh, 3)
    assert qualities[2:] == pytest.approx([qualities[1]] * 2)


def test_the_descendants_of_a_pentatope_have_at_most_twelve_shapes():
    """Freudenthal's rule gives n! / 2 classes of congruence."""
    mesh = dec.Mesh(np.random.default_rng(0).normal(size=(5, 4)), [range(5)])
    qualities = np.sort(geometry.quality(mesh.refine(3).corners()))
    assert (np.diff(qualities) > 1e-9).sum() < 12


def test_a_gmsh_mesh_keeps_its_quality():
    coil = dec.read(ROOT / "docs/examples/coil.msh")
    quality = geometry.quality(coil.corners())
    mesh = coil.submesh(np.argsort(quality)[::8])
    before, after = (geometry.quality(m.corners()) for m in (mesh, mesh.refine()))
    assert after.min() > 0.8 * before.min()
    assert np.median(after) > 0.9 * np.median(before)


@given(boxes(dims=(1, 2, 3)))
def test_ancestry_places_each_fine_cell_in_its_coarse_one(mesh):
    fine = mesh.refine().with_groups({"one": [0]}).refine()
    for coarse in mesh.with_groups({"two": [0]}), mesh.refine(), fine:
        cells, λ = fine.ancestry(coarse)
        assert λ.min() >= 0
        assert np.allclose(λ @ coarse.corners()[cells], fine.corners())
    assert mesh.ancestry(fine) is None
    assert fine.ancestry(shapes.moved(mesh, lambda p: 2 * p)) is None


def test_a_fine_mesh_lets_the_coarse_one_go():
    mesh = dec.meshes.box((2, 2))
    fine, complex = mesh.refine(), weakref.ref(mesh.complex)
    del mesh
    gc.collect()
    assert complex() is None
    assert fine.ancestry(dec.meshes.box((2, 2)))[0].tolist() == np.repeat(range(8), 4).tolist()


@pytest.mark.parametrize(
    ("times", "message"),
    [(-1, "whole"), (1.5, "whole"), (True, "whole"), (15, "GB of memory"), (10**9, "memory")],
)
def test_impossible_refinements_are_refused(times, message):
    with pytest.raises(dec.DataError, match=message):
        dec.meshes.box((1, 1, 1)).refine(times)
