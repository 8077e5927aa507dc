"""Curves and surfaces in space."""

import numpy as np
import pytest
from hypothesis import given
from scipy.spatial import ConvexHull

import dec
import topology
from tests import shapes
from tests.dec.mesh.geometries import line_spectrum, moebius, spectrum
from tests.strategies import seeds


def sphere(times):
    corners = np.vstack([np.eye(3), -np.eye(3)])
    mesh = dec.Mesh(corners, ConvexHull(corners).simplices)
    for _ in range(times):
        mesh = shapes.moved(mesh.refine(), lambda p: p / np.linalg.norm(p, axis=1)[:, None])
    return mesh


def polygon(count, space):
    t = 2 * np.pi * np.arange(count) / count
    points = np.column_stack([np.cos(t), np.sin(t)]) @ np.eye(2, space)
    return dec.Mesh(points, np.column_stack([range(count), np.roll(range(count), 1)]))


@pytest.mark.parametrize("space", [2, 3, 4])
def test_a_closed_curve_has_the_spectrum_of_its_length(space):
    mesh, length = polygon(9, space).refine(), 18 * np.sin(np.pi / 9)
    assert topology.homology(mesh).betti == (1, 1)
    assert spectrum(mesh, 0) == pytest.approx(line_spectrum(18, length), abs=1e-9)
    whole = dec.Chain(mesh.complex, 1, mesh.orientation)
    assert not len(mesh.boundary().orientation)
    assert not whole.boundary().values.any()
    assert dec.DeRham(mesh).interpolate(1, 1).integrate(whole) == pytest.approx(length)


@pytest.mark.parametrize("space", [2, 3])
@given(seeds)
def test_a_closed_curve_runs_the_same_way_under_any_numbering(space, seed):
    mesh = shapes.renumbered(polygon(7, space), seed)
    (x, y), (u, v) = mesh.corners()[:, :, :2].transpose(1, 2, 0)
    assert (mesh.orientation * (x * v - y * u) > 0).all()


@pytest.mark.parametrize("k", [0, 1])
def test_the_eigenvalues_of_the_sphere_converge_at_second_order(k):
    exact, errors = np.repeat([2, 6], [3, 5]), []
    for times in 2, 3:
        values = spectrum(sphere(times), k)
        errors.append(abs(values[values > 1e-6][:8] / exact - 1).max())
    assert errors[1] < 0.04
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.15)


def test_a_rotation_of_the_sphere_has_the_curl_2z():
    errors = [
        dec.DeRham(sphere(times)).interpolate(1, ["-y", "x", "0"]).d().error("2*z")
        for times in (3, 4)
    ]
    assert errors[0] / errors[1] == pytest.approx(2, rel=0.1)


def test_a_moebius_strip_has_one_rim_and_no_harmonic_area_form():
    mesh = moebius().refine()
    assert topology.homology(mesh).betti == (1, 1, 0)
    assert topology.homology(mesh.boundary()).betti == (1, 1)
    assert topology.homology(mesh, relative=True).torsion[1] == (2,)
    assert (spectrum(mesh, 1) < 1e-9).sum() == len(mesh.points)  # gradients, and one loop field
    assert mesh.dual().volumes(0).sum() == pytest.approx(moebius().volumes().sum())
    assert mesh.defects() == []


@pytest.mark.filterwarnings("ignore::dec.MeshWarning")
def test_a_sliver_on_a_surface_has_its_gradients():
    mesh = dec.Mesh([[0, 0, 0], [1, 0, 0], [0.5, 1e-9, 0], [0.5, -1, 1]], [[0, 1, 2], [1, 0, 3]])
    gradient = dec.DeRham(mesh).interpolate(0, "y").d().sharp()[0]
    assert gradient == pytest.approx([0, 1, 0], abs=1e-6)
