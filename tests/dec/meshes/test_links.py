"""Link complements have the knot type of their curves."""

from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.spatial.transform import Rotation

import dec
import topology
from dec import meshes
from dec.meshes.links import _without_pinches
from tests import shapes
from tests.strategies import generators

SQUARE = np.array([[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]], float)
t = np.linspace(0, 2 * np.pi, 41)  # with its first point repeated
r = 2 + np.cos(2 * t)
FIGURE_EIGHT = np.column_stack([r * np.cos(3 * t), r * np.sin(3 * t), np.sin(4 * t)])


def determinant(mesh, curves):
    """The order of H_1 with the sign twisted round every meridian: the link's determinant.

    An edge has the sign -1 if it passes under the curves an odd number of times, seen askew.
    """
    K, view = mesh.complex, Rotation.from_rotvec([0.31, 0.17, 0.43]).as_matrix()
    p, q = np.moveaxis((mesh.corners(1) - mesh.points[0]) @ view, 1, 0)
    sign = np.ones(len(p), int)

    def cross(u, v):
        return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]

    for curve in curves:
        corners = (curve - mesh.points[0]) @ view
        for a, b in zip(corners, np.roll(corners, 1, axis=0), strict=True):
            with np.errstate(all="ignore"):
                s, u = np.array([cross(a - p, b - a), cross(a - p, q - p)]) / cross(q - p, b - a)
                under = p[:, 2] + s * (q - p)[:, 2] < a[2] + u * (b - a)[2]
            sign[under & (s >= 0) & (s < 1) & (u >= 0) & (u < 1)] *= -1
    # A simplex carries its value at its first vertex, so the side without that vertex is twisted.
    twisted = []
    for k in range(3):
        rows = K.simplices(k + 1)
        at = (np.arange(len(rows)), K.index(rows[:, 1:]))
        twist = sparse.csr_array((sign[K.index(rows[:, :2])] - 1, at), K.d(k).shape)
        twisted.append(K.d(k) + twist)
    H = topology.homology(dec.CochainComplex(twisted))
    return 0 if H.betti[1] else prod(H.torsion[1])


def check(curves, expected, cuts=1):
    mesh, n = meshes.link_complement(curves, cuts), len(curves)
    assert not mesh.defects(["pinch"])
    assert topology.homology(mesh).betti == (1, n, n, 0)
    assert determinant(mesh, curves) == expected
    assert list(mesh.patches) == ["outer", *(f"tunnel{i}" for i in range(n))]
    assert sum(map(len, mesh.patches.values())) == len(mesh.boundary_facets)
    return mesh


@pytest.mark.parametrize(
    ("curves", "expected"),
    [
        (meshes.trefoil_knot(), 3),
        (meshes.hopf_link(), 2),
        (meshes.borromean_rings(16), 16),
        ([FIGURE_EIGHT], 5),
        ([SQUARE, SQUARE + np.array([0, 0, 1.5])], 0),
    ],
)
def test_the_determinant_is_that_of_the_link(curves, expected):
    mesh = check(curves, expected)
    for i, curve in enumerate(curves):
        assert (mesh.locate(curve, strict=False)[0] < 0).all()
        wall = mesh.corners(2, mesh.patches[f"tunnel{i}"]).mean(axis=1)
        side = np.cbrt(6 * mesh.volumes()[0])
        assert np.linalg.norm(wall - curve[:, None], axis=2).min(axis=1).max() < 2 * side


@settings(max_examples=2)
@given(generators)
def test_linked_polygons_of_few_corners_at_any_place_and_scale(rng):
    triangle = np.array([[0.7, 1, 0], [3, 1, 2], [3, 1, -2]])
    turn, scale = Rotation.random(rng=rng).as_matrix(), 10.0 ** rng.integers(-9, 9)
    offset = rng.uniform(-1e5, 1e5, 3)
    check([scale * (curve @ turn + offset) for curve in (SQUARE, triangle)], 2)


def test_a_sharp_corner_makes_no_handles():
    needle = np.array([[0, 0, 0], [9, 1, 2], [9, 2, 2.5]])
    check([needle], 1)


def test_more_cuts_and_a_bare_curve():
    assert len(check([SQUARE], 1, cuts=2).cells) > 5 * len(meshes.link_complement(SQUARE).cells)


@given(generators)
def test_growing_a_tunnel_cures_every_pinch(rng):
    tunnel = np.pad(rng.random((3, 3, 3)) < 0.4, 1)
    grown = _without_pinches(tunnel, rng.random(tunnel.shape))
    assert (grown >= tunnel).all()
    assert not shapes.voxels(np.pad(~grown, 1, constant_values=False)).defects(["pinch"])


@pytest.mark.parametrize(
    "curves",
    [
        [SQUARE, SQUARE + 1e-3],
        [SQUARE, SQUARE],
        SQUARE[[0, 2, 1, 3]],
        [[0, 0, 0], [1, 0, 0], [2, 0, 0]],
        np.vstack([SQUARE[1:], 1e-5 * meshes.trefoil_knot()[0][:-3]]),  # a knot too small to see
    ],
)
def test_strands_that_no_mesh_can_part_are_refused(curves):
    with pytest.raises(dec.DataError, match=r"near \(.*Move the strands apart"):
        meshes.link_complement(curves)


@pytest.mark.parametrize(
    "curves", [[], 3, "trefoil", SQUARE[:, :2], SQUARE * np.nan, SQUARE[:2], [SQUARE, SQUARE[:0]]]
)
def test_what_is_no_curve_is_refused(curves):
    with pytest.raises(dec.DataError, match=r"shape \(N, 3\)|three distinct corners"):
        meshes.link_complement(curves)
