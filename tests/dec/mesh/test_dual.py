from math import comb

import numpy as np
import pytest
from hypothesis import given
from scipy.spatial import ConvexHull, Delaunay, Voronoi

import dec
from dec.testing import boxes
from tests import shapes
from tests.dec.mesh.geometries import by_lengths, wrapped
from tests.strategies import generators, seeds

CENTRES = "circumcentric", "barycentric"


def bent(mesh, rng):
    """The mesh sheared, so that cells are obtuse, and curved into one more dimension."""
    shear = np.eye(mesh.dim) + np.triu(rng.uniform(1, 2, (mesh.dim,) * 2), 1)
    return shapes.moved(mesh, lambda p: np.column_stack([p @ shear, (p**2).sum(axis=1)]))


@given(boxes(), generators)
def test_primal_times_dual_measures_add_up_to_the_volume_in_each_cell(mesh, rng):
    mesh, n = bent(mesh, rng), mesh.dim
    for k in range(n + 1):
        products = mesh.volumes(k)[mesh.complex.cell_faces(k)] * mesh.dual().shares(k)
        assert products.sum(axis=1) == pytest.approx(comb(n, k) * mesh.volumes())
        total = mesh.volumes(k) @ mesh.dual().volumes(k)
        assert total == pytest.approx(comb(n, k) * mesh.volumes().sum())


@pytest.mark.parametrize("n", [1, 2, 3])
@given(generators)
def test_on_a_torus_the_diagonal_star_is_exact_on_constant_forms(n, rng):
    torus = wrapped(dec.meshes.box((3,) * n), range(n))
    shake = rng.uniform(-0.05, 0.05, torus.points.shape)[torus.vertex_numbers]
    mesh = shapes.moved(torus, shake.__add__).glue(torus.periodic_pairs)
    for k in range(mesh.dim + 1):
        values, star = mesh.multivectors(k), mesh.dual().volumes(k) / mesh.volumes(k)
        gram = values.T @ (star[:, None] * values)
        assert gram == pytest.approx(np.eye(len(gram)), abs=1e-9)


@given(boxes(dims=(2,)), generators)
def test_the_cotangent_formula(mesh, rng):
    mesh = bent(mesh, rng)
    x, shares = mesh.corners(), mesh.dual().shares(1)
    for edge, (i, j, opposite) in enumerate([(0, 1, 2), (0, 2, 1), (1, 2, 0)]):
        a, b = x[:, i] - x[:, opposite], x[:, j] - x[:, opposite]
        cotangent = (a * b).sum(axis=1) / np.linalg.norm(np.cross(a, b), axis=1)
        assert shares[:, edge] == pytest.approx(cotangent / 2 * np.linalg.norm(a - b, axis=1))


def test_an_edge_that_is_not_delaunay_has_a_negative_dual():
    mesh = dec.Mesh([[-2, 0], [2, 0], [0, 1], [0, -1]], [[0, 1, 2], [0, 1, 3]])
    assert mesh.dual().centres(2) == pytest.approx(np.array([[0, -1.5], [0, 1.5]]))
    assert mesh.dual().volumes(1)[0] == pytest.approx(-3)


@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_dual_of_a_delaunay_mesh_is_voronois(n):
    points = np.random.default_rng(n).normal(size=(40, n))
    mesh, voronoi = dec.Mesh(points, Delaunay(points).simplices), Voronoi(points)
    inner = np.setdiff1d(range(40), ConvexHull(points).vertices)
    cells = [voronoi.vertices[voronoi.regions[i]] for i in voronoi.point_region[inner]]
    assert len(inner) > 5
    assert mesh.dual().volumes(0)[inner] == pytest.approx([ConvexHull(c).volume for c in cells])


@given(boxes(), generators)
def test_barycentric_cells_share_volumes_equally_and_join_the_centres(mesh, rng):
    mesh, n = bent(mesh, rng), mesh.dim
    dual = mesh.dual("barycentric")
    assert np.allclose(dual.shares(0), mesh.volumes()[:, None] / (n + 1))
    spokes = mesh.centres(n - 1)[mesh.complex.cell_faces(n - 1)] - dual.centres(n)[:, None]
    assert np.allclose(dual.shares(n - 1), np.linalg.norm(spokes, axis=2))
    assert (dual.volumes(n) == 1).all()


@given(boxes(), seeds)
def test_duals_depend_on_the_edge_lengths_alone(mesh, seed):
    n, rng = mesh.dim, np.random.default_rng(seed)
    turn = np.linalg.qr(rng.normal(size=(n + 2, n)))[0].T
    other = shapes.renumbered(shapes.moved(mesh, lambda p: 1e-6 * (p @ turn + 1e3)), seed)
    for centre in CENTRES:
        for k in range(n + 1):
            volumes = mesh.dual(centre).volumes(k)
            assert by_lengths(mesh).dual(centre).volumes(k) == pytest.approx(volumes, abs=1e-9)
            scaled = other.dual(centre).volumes(k) * 1e6 ** (n - k)
            assert np.sort(scaled) == pytest.approx(np.sort(volumes), abs=1e-8)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_dual_of_a_periodic_grid_is_the_shifted_grid(n):
    mesh = wrapped(dec.meshes.box((3,) * n), range(n))
    assert mesh.dual().volumes(0) == pytest.approx(3.0**-n)
    along_an_axis = np.isclose(mesh.volumes(1), 1 / 3)
    assert mesh.dual().volumes(1) == pytest.approx(along_an_axis * 3.0 ** (1 - n))


def test_faulty_arguments_are_named():
    mesh = dec.meshes.box((1, 1))
    with pytest.raises(dec.DataError, match="Did you mean 'circumcentric'"):
        mesh.dual("circumcenter")
    for method in mesh.dual().centres, mesh.dual().volumes, mesh.dual().shares:
        with pytest.raises(dec.DataError, match="from 0 to 2, not 3"):
            method(3)
