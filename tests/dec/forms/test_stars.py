import warnings

import numpy as np
import pytest
from hypothesis import given
from scipy import linalg

import dec
from dec.testing import boxes
from tests import shapes
from tests.strategies import generators, random_form


def equilateral(cuts):
    return shapes.moved(dec.meshes.box((cuts, cuts)), lambda p: p @ [[1, 0], [-0.5, 0.75**0.5]])


@pytest.mark.filterwarnings("ignore::dec.MeshWarning")
@given(boxes(dims=(2,)))
def test_the_star_of_degree_one_gives_the_cotangent_laplacian(mesh):
    V, expected = dec.DeRham(mesh), np.zeros((len(mesh.points),) * 2)
    for cell in mesh.cells:
        for i, j, opposite in (np.roll(cell, shift) for shift in range(3)):
            a, b = mesh.points[[i, j]] - mesh.points[opposite]
            cotangent = a @ b / abs(np.linalg.det([a, b]))
            expected[np.ix_([i, j], [i, j])] += cotangent / 2 * np.array([[1, -1], [-1, 1]])
    assert (V.d(0).T @ V.star(1) @ V.d(0)).toarray() == pytest.approx(expected)
    assert V.stiffness(0).toarray() == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::dec.MeshWarning")
@given(boxes(), generators)
def test_circumcentric_stars_are_exact_on_constant_forms_in_the_mean(mesh, rng):
    V, k = dec.DeRham(mesh, metric="circumcentric"), int(rng.integers(mesh.dim + 1))
    units = np.eye(V.basis(k).proxy.size)
    squares = [u.inner(u) for u in (V.interpolate(k, list(unit)) for unit in units)]
    assert sum(squares) == pytest.approx(len(units) * mesh.volumes().sum())


def test_weights_that_are_not_positive_are_named():
    obtuse = dec.Mesh([[0, 0], [4, 0], [2, 1], [2, -1]], [[0, 1, 2], [0, 1, 3]])
    with pytest.warns(
        dec.MeshWarning, match=r"1 weight that is not positive, the first at \(2, 0\)"
    ):
        assert dec.DeRham(obtuse).star(1)[0, 0] == pytest.approx(-3 / 4)
    assert (dec.DeRham(obtuse).star(1, "barycentric").diagonal() > 0).all()

    V = dec.DeRham(shapes.moved(dec.meshes.box((3, 3)), lambda p: p / 7), metric="circumcentric")
    with pytest.warns(dec.MeshWarning, match="9 weights"):
        assert np.count_nonzero(V.mass(1).diagonal() == 0) == 9
    with warnings.catch_warnings(action="ignore"), pytest.raises(dec.DataError, match="no inverse"):
        V.interpolate(2, "x").codifferential()


@pytest.mark.parametrize("metric", ["circumcentric", "barycentric"])
def test_the_calculus_works_on_top_of_a_star(metric):
    V, rng = dec.DeRham(equilateral(4), essential="x0", metric=metric), np.random.default_rng(0)
    u, v = random_form(V, 1, rng), random_form(V, 2, rng)
    assert u.inner(v.codifferential()) == pytest.approx(u.d().inner(v))
    assert V.project(1, u).values == pytest.approx(u.values)
    assert V.mass(1, 3).diagonal() == pytest.approx(3 * V.star(1).diagonal())
    with pytest.raises(dec.DataError, match="cannot hold a tensor"):
        V.mass(1, np.eye(2))


def test_the_circumcentric_laplacian_has_the_spectrum_of_the_sphere():
    V = dec.DeRham(dec.meshes.sphere(6), metric="circumcentric")
    with warnings.catch_warnings(action="ignore"):
        values = linalg.eigvalsh(V.stiffness(0).toarray(), V.mass(0).toarray())
    assert values[:9] == pytest.approx([0, 2, 2, 2, 6, 6, 6, 6, 6], rel=0.03, abs=1e-9)


def test_the_trace_on_the_ends_of_a_segment_has_the_counting_measure():
    V = dec.DeRham(dec.meshes.box((3,)), metric="barycentric")
    assert V.interpolate(0, "x + 3").trace().norm() == pytest.approx(5)


@pytest.mark.filterwarnings("ignore:the circumcentric star")
def test_a_form_with_a_negative_square_has_no_norm():
    kite = dec.Mesh([[-2, 0], [2, 0], [0, 1], [0, -1]], [[0, 1, 2], [0, 1, 3]])
    with pytest.raises(dec.DataError, match=r"square is -0.75: .* negative at \(0, 0\)"):
        dec.DeRham(kite, metric="circumcentric").form(1, [1, 0, 0, 0, 0]).norm()


def test_a_diagonal_star_takes_the_mean_of_a_material_over_each_cell():
    V = dec.DeRham(dec.Mesh([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]]), metric="barycentric")
    assert V.mass(0, "1 + 12*x^2").sum() == pytest.approx(1 / 2 + 1)
