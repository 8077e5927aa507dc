from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dec
import topology
from tests import shapes
from tests.dec.mesh.geometries import line_spectrum, pairs_under, spectrum, wrapped
from tests.strategies import seeds


@st.composite
def tori(draw):
    """A shuffled unit box, glued along its first p axes, and p."""
    n = draw(st.integers(1, 4))
    p = draw(st.integers(1, min(n, 6 - n)))
    box = shapes.renumbered(dec.meshes.box((3,) * p + (1,) * (n - p)), draw(seeds))
    return wrapped(box, range(p)), p


def fan(count, angle):
    """Triangles round the origin, and the pairs that close them to a cone."""
    t = np.linspace(0, angle, count + 1)
    points = np.vstack([[0, 0], np.column_stack([np.cos(t), np.sin(t)])])
    return dec.Mesh(points, [[0, i, i + 1] for i in range(1, count + 1)]), [[0, 0], [1, count + 1]]


@given(tori())
def test_a_glued_box_is_a_torus_times_a_box_and_stays_so_when_refined(torus):
    coarse, p = torus
    n, fine = coarse.dim, coarse.refine()
    for mesh in coarse, fine:
        assert (mesh.is_periodic, mesh.is_embedded) == (True, False)
        assert topology.homology(mesh.complex).betti == tuple(comb(p, k) for k in range(n + 1))
        assert mesh.volumes().sum() == pytest.approx(1)
        assert mesh.volumes(n - 1, mesh.boundary_facets).sum() == pytest.approx(2 * (n - p))
        assert mesh.patches["x0"].tolist() == mesh.patches["x1"].tolist()
        assert mesh.volumes(n - 1, mesh.patches["x0"]).sum() == pytest.approx(1)
        vertices = mesh.points[mesh.complex.simplices(n)]
        assert np.allclose(np.sin(np.pi * (mesh.corners() - vertices)), 0)
    assert coarse.defects() == []
    cells, λ = fine.ancestry(coarse)
    assert np.allclose(λ @ coarse.corners()[cells], fine.corners())


def test_a_glued_interval_has_the_spectrum_of_a_circle():
    mesh = dec.meshes.box((7,)).glue([[0, 7]])
    assert spectrum(mesh, 0) == pytest.approx(line_spectrum(7, 1), abs=1e-9)


@given(seeds)
def test_paths_and_walls_across_a_torus_are_cycles(seed):
    mesh = wrapped(shapes.renumbered(dec.meshes.box((3, 3, 3)), seed), range(3))
    V = dec.DeRham(mesh)
    u, flux = V.interpolate(1, [1, 2, 3]), V.interpolate(2, [4, 5, 6])
    assert u.d().norm() < 1e-12
    assert np.allclose(u([[0.99, 0.01, 1], [0, 0, 0]]), [1, 2, 3])
    for y, z in (0.4, 0.7), (0, 1):
        path = mesh.path([[0, y, z], [1, y, z]])
        assert u.integrate(path) == pytest.approx(1)
        assert abs(path.boundary().values).max() < 1e-7
    walls = [mesh.chain(name) for name in ("x0", "y1", "z0")]
    assert [flux.integrate(wall) for wall in walls] == pytest.approx([4, 5, 6])
    assert not any(wall.boundary().values.any() for wall in walls)


@given(seeds)
def test_a_closed_patch_that_the_seam_cuts_points_outwards(seed):
    mesh = wrapped(shapes.renumbered(dec.meshes.box((5, 5)), seed), range(2))
    inside = (abs(mesh.centres() - 0.5) > 0.3).all(axis=1)
    mesh = mesh.with_groups(patches={"round": mesh.surface(inside)})
    body = dec.Chain(mesh.complex, 2, inside * mesh.orientation)
    assert mesh.chain("round") == body.boundary()


@given(seeds)
def test_parts_of_a_periodic_mesh_stay_glued_and_keep_the_order_of_their_faces(seed):
    mesh = wrapped(shapes.renumbered(dec.meshes.box((4, 3, 1)), seed), range(2))
    boundary = mesh.boundary()
    assert topology.homology(boundary).betti == (2, 4, 2)
    assert np.array_equal(boundary.corners(), mesh.corners(2, mesh.boundary_facets))
    assert boundary.volumes()[boundary.regions["z1"]].sum() == pytest.approx(1)

    x, y, _ = mesh.centres().T
    across = mesh.submesh(abs(x - 0.5) > 0.25)
    assert topology.homology(across.complex).betti == (1, 1, 0, 0)
    assert np.array_equal(across.corners(), mesh.corners()[abs(x - 0.5) > 0.25])
    assert np.allclose(across.corners(2, across.patches["x0"])[:, :, 0] % 1, 0)
    assert mesh.submesh((x < 0.5) & (y < 1 / 3)).is_embedded


def test_patches_may_be_given_by_points_on_either_side_and_survive_a_new_mesh():
    box = dec.meshes.box((3, 1))
    mesh = wrapped(box, [0]).with_groups(patches={"seam": [[6, 7]]})
    assert mesh.patches["seam"].tolist() == mesh.patches["x0"].tolist()
    long = shapes.moved(mesh, lambda p: p * [5, 1]).glue(mesh.periodic_pairs)
    assert {k: v.tolist() for k, v in long.patches.items()} == {
        k: v.tolist() for k, v in mesh.patches.items()
    }


def test_sides_can_be_glued_one_after_the_other():
    box = dec.meshes.box((3, 3))
    mesh = wrapped(wrapped(box, [0]), [1])
    assert mesh.complex.matches(wrapped(box, [0, 1]).complex)
    assert mesh.glue() is mesh


def test_a_sector_glued_by_a_rotation_has_the_symmetric_modes_of_the_disc():
    sector, pairs = fan(3, np.pi)
    half = sector.glue(pairs).refine()
    points = np.vstack([sector.points, -sector.points[2:4]])
    disc = dec.Mesh(points, [[0, i, i % 6 + 1] for i in range(1, 7)]).refine()
    assert half.complex.euler_characteristic == 1
    assert shapes.moved(half, np.negative).glue(half.periodic_pairs).complex.matches(half.complex)
    for k in 0, 1:
        assert abs(spectrum(half, k)[:, None] - spectrum(disc, k)).min(axis=1).max() < 1e-9


def test_a_sector_needs_three_cells_round_its_axis():
    sector, pairs = fan(2, 1)
    with pytest.raises(dec.MeshError, match="round the axis"):
        sector.glue(pairs)


def test_a_reflection_is_refused():
    box = dec.meshes.box((4, 2))
    with pytest.raises(dec.MeshError, match="reflection"):
        box.glue(pairs_under(box, lambda p: p * [1, -1] + 1))


@pytest.mark.parametrize("cuts", [(1,), (2,), (1, 3), (2, 1), (2, 3), (2, 1, 1), (2, 3, 3)])
def test_two_cells_across_a_period_are_too_few(cuts):
    with pytest.raises(dec.MeshError, match=r"too coarse.*refine\(\)"):
        wrapped(dec.meshes.box(cuts), [0])


def test_sides_that_differ_are_refused():
    box = dec.meshes.box((3, 2))
    pairs = pairs_under(box, np.array([1, 0]).__add__)
    skew = shapes.moved(box, lambda p: p + 0.1 * np.outer(p[:, 0] * (p[:, 1] == 0.5), [0, 1]))
    for mesh, rows, fault in [
        (skew, pairs, "differ in shape"),
        (box, pairs[[0, 2]], "no facet there"),
        (box, [[4, 9]], "not on the boundary"),
    ]:
        with pytest.raises(dec.MeshError, match=f"do not match.*{fault}"):
            mesh.glue(rows)


@pytest.mark.parametrize("n", [2, 3])
def test_a_point_without_a_partner_leaves_a_slit_and_a_warning(n):
    box = dec.meshes.box((4,) * n)
    stray = (box.points == [1, 0.5, 0.5][:n]).all(axis=1)
    mesh = shapes.moved(box, lambda p: p + np.outer(stray, [0, 0.05, 0][:n]))
    with pytest.warns(dec.MeshWarning, match="a slit stays open"):
        assert len(wrapped(mesh, range(n)).boundary_facets) == {2: 4, 3: 12}[n]


def test_sides_with_the_same_points_and_one_other_diagonal_are_refused():
    box = dec.meshes.box((3, 3, 3))
    square = np.flatnonzero(abs(box.points - [1, 0.5, 0.5]).max(axis=1) < 0.2)
    pyramid = np.isin(box.cells, square).sum(axis=1) == 3
    apex = np.setdiff1d(box.cells[pyramid], square)[0]
    a, b, c, d = square
    mesh = dec.Mesh(box.points, [*box.cells[~pyramid], [apex, a, b, c], [apex, b, c, d]])
    with pytest.raises(dec.MeshError, match="image of a facet is not a facet"):
        wrapped(mesh, [0])


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        (None, "no periodic pairs"),
        ([0, 3], "rows of two"),
        ([[0, 3], [1]], "rows of two"),
        ([[0.0, 3.0]], "rows of two"),
        ([[0, 4]], r"\[0, 4\].*in no cell"),
        ([[0, -1]], "in no cell"),
        ([[0, 0]], "to itself"),
    ],
)
def test_faulty_pairs_are_named(pairs, message):
    with pytest.raises(dec.DataError, match=message):
        dec.meshes.box((3,)).glue(pairs)
