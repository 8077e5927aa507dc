"""The ready-made shapes have the topology, the measure and the patches that they promise."""

from functools import partial
from math import pi

import numpy as np
import pytest

import dec
import topology
from dec import meshes
from dec.mesh import geometry

# For each shape: its Betti numbers, its measure, and the measures of its patches.
SHAPES = {
    "l_shape": (meshes.l_shape, (1, 0, 0), 3, {"notch": 2, "outer": 6}),
    "disk": (meshes.disk, (1, 0, 0), pi, {"outer": 2 * pi}),
    "disk with holes": (
        partial(meshes.disk, holes=3),
        (1, 3, 0),
        pi * (1 - 3 / 64),
        {"outer": 2 * pi} | {f"hole{i}": pi / 4 for i in range(3)},
    ),
    "ball": (meshes.ball, (1, 0, 0, 0), 4 * pi / 3, {"outer": 4 * pi}),
    "ball with a cavity": (
        partial(meshes.ball, cavities=1),
        (1, 0, 1, 0),
        4 * pi / 3 * (1 - 1 / 64),
        {"outer": 4 * pi, "cavity0": pi / 4},
    ),
    "plate": (
        partial(meshes.plate, holes=3, layers=2),
        (1, 3, 0, 0),
        64 - 3 * pi,
        {"outer": 32, "top": 64 - 3 * pi, "bottom": 64 - 3 * pi}
        | {f"hole{i}": 2 * pi for i in range(3)},
    ),
    "annulus": (
        partial(meshes.ring, dim=2),
        (1, 1, 0),
        3 * pi,
        {"inner": 2 * pi, "outer": 4 * pi, "section": 1},
    ),
    "ring": (
        meshes.ring,
        (1, 1, 0, 0),
        3 * pi,
        {"inner": 2 * pi, "outer": 4 * pi, "top": 3 * pi, "bottom": 3 * pi, "section": 1},
    ),
    "solid torus": (
        lambda cuts: meshes.solid_torus(2 * cuts),
        (1, 1, 0, 0),
        4 * pi**2,
        {"outer": 8 * pi**2, "section": pi},
    ),
    "hollow ring": (
        meshes.hollow_ring,
        (1, 2, 1, 0),
        3 * pi**2,
        {"outer": 8 * pi**2, "cavity": 4 * pi**2, "section": 3 * pi / 4},
    ),
    "sphere": (meshes.sphere, (1, 0, 1), 4 * pi, {"equator": 2 * pi}),
    "torus": (meshes.torus, (1, 2, 1), 8 * pi**2, {"equator": 6 * pi, "section": 2 * pi}),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes_are_sound_and_have_their_homology(name):
    make, betti, _, patches = SHAPES[name]
    mesh = make(1)
    assert topology.homology(mesh).betti == betti
    assert not mesh.defects()
    assert set(mesh.patches) == set(patches)
    assert np.isin(mesh.boundary_facets, mesh.facets(list(patches))).all()
    assert geometry.quality(mesh.corners()).min() > 0.2
    # The cells as given have the mesh's orientation: positive, or outward on a closed surface.
    ascending = geometry.multivectors(mesh.corners()) * mesh.orientation[:, None]
    assert np.allclose(geometry.multivectors(mesh.points[mesh.cells]), ascending)


@pytest.mark.parametrize("name", SHAPES)
def test_measures_converge_quadratically(name):
    make, _, volume, patches = SHAPES[name]

    def errors(mesh):
        areas = [mesh.volumes(mesh.dim - 1, mesh.patches[patch]).sum() for patch in patches]
        return abs(np.array([mesh.volumes().sum(), *areas]) / [volume, *patches.values()] - 1)

    # On the coarsest disk, the errors at the holes and at the rim nearly cancel.
    cuts = 1 if make(1).dim == 3 else 4
    coarse, fine = errors(make(cuts)), errors(make(2 * cuts))
    assert (fine <= coarse / 3.3 + 1e-12).all()


@pytest.mark.parametrize(("cavities", "radius"), [(2, 1 / 8), (9, 1 / 12)])
def test_cavities_are_round(cavities, radius):
    mesh = meshes.ball(cavities=cavities)
    assert topology.homology(mesh).betti == (1, 0, cavities, 0)
    assert geometry.quality(mesh.corners()).min() > 0.2
    for i in range(cavities):
        points = mesh.corners(2, mesh.patches[f"cavity{i}"]).reshape(-1, 3)
        assert np.allclose(geometry.norms(points - points.mean(axis=0)), radius)


@pytest.mark.parametrize("holes", [0, 1, 2, 7, 16])
def test_a_plate_has_as_many_handles_as_holes(holes):
    assert topology.homology(meshes.plate(1, holes=holes)).betti == (1, holes, 0, 0)


@pytest.mark.parametrize("cuts", [1, 2, 3])
def test_the_mobius_strip_is_one_sided_with_one_rim(cuts):
    strip = meshes.mobius_strip(cuts)
    assert not strip.defects()
    assert topology.homology(strip.boundary()).betti == (1, 1)
    assert topology.homology(strip, "rim").torsion == ((), (2,), ())
    with pytest.raises(dec.MeshError, match="one-sided"):
        _ = strip.orientation


@pytest.mark.parametrize("cuts", [1, 2])
@pytest.mark.parametrize(
    ("make", "betti"), [(meshes.klein_bottle, (1, 1, 0)), (meshes.projective_plane, (1, 0, 0))]
)
def test_closed_one_sided_surfaces(make, betti, cuts):
    K = make(cuts)
    H = topology.homology(K)
    assert (H.betti, H.torsion) == (betti, ((), (2,), ()))
    assert (abs(K.boundary(2)).sum(axis=1) == 2).all()


@pytest.mark.parametrize("cuts", [0, -1, 1.5, True, "2", (2, 2), None])
def test_bad_resolutions_are_refused(cuts):
    for make in meshes.disk, meshes.plate, meshes.ring, meshes.hollow_ring, meshes.klein_bottle:
        with pytest.raises(dec.DataError, match="cuts must be one whole number"):
            make(cuts)


def test_bad_options_are_refused():
    with pytest.raises(dec.DataError, match="holes must be"):
        meshes.disk(holes=-1)
    with pytest.raises(dec.DataError, match="dimension 2 or 3"):
        meshes.ring(dim=4)
