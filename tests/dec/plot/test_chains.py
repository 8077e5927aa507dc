import numpy as np
import pytest
from matplotlib import colors

import dec
import topology
from dec import plot
from dec.plot import marks
from dec.plot.chains import COLOURS
from dec.plot.scene import INK
from dec.plot.surfaces import COLOURS as GROUP_COLOURS
from tests import shapes
from tests.dec.plot import drawn
from tests.dec.plot.drawn import SQUARE


def test_numbers_and_orientations_stand_on_their_simplices():
    ax = plot.mesh(SQUARE, numbers=[0, 2], orientations=1)
    vertices = [("0", 0, 0), ("1", 1, 0), ("2", 0, 1), ("3", 1, 1)]
    assert drawn.words(ax) == sorted([*vertices, ("0", 0.33, 0.33), ("1", 0.67, 0.67)])
    assert np.sign(drawn.arrows(ax)[1]).tolist() == [[1, 0], [0, 1], [-1, 1], [0, 1], [1, 0]]
    at, along = drawn.arrows(plot.mesh(SQUARE, orientations=2))
    assert np.sign(drawn.cross(at - SQUARE.centres(), along)).tolist() == [1, -1]


def test_regions_and_patches_have_their_colours_and_names():
    mesh = SQUARE.with_groups({"_a$": [0], "b": [1]}, {"floor": [[0, 1]]})
    ax = plot.mesh(mesh)
    assert drawn.keys(ax) == ["_a$", "b"]
    for x, colour in zip((0.2, 0.8), GROUP_COLOURS, strict=False):
        assert drawn.colour_at(ax, x, x) == pytest.approx(colors.to_rgba(colour))
    ax = plot.mesh(mesh, groups="patches")
    assert drawn.segments(ax, GROUP_COLOURS[0]).tolist() == [[[0, 0], [1, 0]]]


def test_the_circumcentric_dual_is_voronois_and_has_no_spur_at_an_obtuse_angle():
    kite = dec.Mesh([[-1, 0], [1, 0], [0, 0.5], [0, -3]], [[0, 1, 2], [0, 1, 3]])
    spokes = drawn.segments(plot.mesh(kite, dual="circumcentric"), "#c2410c")
    on_axis = spokes[(abs(spokes[..., 0]) < 1e-12).all(axis=1)]
    assert drawn.length(on_axis) == pytest.approx(4 / 3 - 3 / 4)


def test_a_cube_hides_three_of_its_twelve_edges():
    ax = plot.mesh(dec.meshes.box((1, 1, 1)), plot.view(np.degrees(np.arcsin(3**-0.5)), 45))
    assert drawn.length(ax.collections[-1].get_segments()) == pytest.approx(
        9 * (2 / 3) ** 0.5, 0.04
    )


def test_a_mesh_on_a_line_and_one_in_four_dimensions():
    assert drawn.words(plot.mesh(dec.meshes.box((2,)), numbers=1)) == [
        ("0", 0.25, 0),
        ("1", 0.75, 0),
    ]
    assert len(drawn.segments(plot.mesh(dec.meshes.box((1,) * 4)), INK)) == 3**4 - 2**4


@pytest.mark.parametrize("seed", range(3))
def test_the_boundary_of_a_square_turns_left_in_any_numbering(seed):
    mesh = shapes.renumbered(dec.meshes.box((2, 2)), seed)
    whole = dec.Chain(mesh.complex, 2, 3 * mesh.orientation)
    ax = plot.chain(mesh, whole.boundary(), color="red")
    at, along = drawn.arrows(ax)
    assert drawn.cross(at - 0.5, along).tolist() == pytest.approx([0.5] * 8)
    assert [word for word, *_ in drawn.words(ax)] == ["3"] * 8
    at, along = drawn.arrows(plot.chain(mesh, -whole))
    assert (drawn.cross(at - mesh.centres(), along) < 0).all()


def test_points_and_tetrahedra_keep_their_signs():
    ends = dec.Chain(SQUARE.complex, 1, [2**70, 0, 0, 0, 0]).boundary()
    assert [w for w, *_ in drawn.words(plot.chain(SQUARE, ends))] == [f"{2**70}", f"−{2**70}"]
    cube = shapes.renumbered(dec.meshes.box((1, 1, 1)), 0)
    ax = plot.chain(cube, dec.Chain(cube.complex, 3, -cube.orientation))
    assert [word for word, *_ in drawn.words(ax)] == ["−1"] * 6
    assert not plot.chain(SQUARE, ends.boundary()).texts


def test_a_flow_on_a_graph_is_split_on_one_scale():
    K = dec.SimplicialComplex([[0, 1], [1, 2], [0, 2]])
    layout = plot.Layout(K, [[0, 0], [1, 0], [0, 1]], names=["A", "B", "C"])
    parts = topology.hodge_decomposition(dec.Cochain(K, 1, [3.0, 0, 0]))
    axes = plot.side_by_side(parts, on=layout, cmap="gray")
    written = [[word for word, *_ in drawn.words(ax)][:-3] for ax in axes]
    assert written == [["3"], ["1", "1", "2"], [], ["1", "1", "1"]]
    assert np.allclose(axes[3].collections[-2].get_colors()[:, 0], 1 / 3, atol=0.01)


def test_an_edge_on_a_seam_is_drawn_on_both_sides():
    mesh = dec.meshes.box((3, 3), True)
    ax = plot.chain(mesh, dec.Chain.on(mesh.complex, 1, [0], -1), color="red")
    found = drawn.segments(ax, "red")
    assert np.allclose(found, [[[0, 1 / 3], [0, 0]], [[1, 1 / 3], [1, 0]]])


@pytest.mark.parametrize(
    "K",
    [dec.meshes.klein_bottle(2), dec.meshes.projective_plane()]
    + [make(1).complex for make in (dec.meshes.torus, dec.meshes.sphere, dec.meshes.mobius_strip)]
    + [dec.SimplicialComplex([[3, 5, 9]]), dec.meshes.disk(1, holes=2).complex],
    ids=repr,
)
def test_a_surface_is_cut_open_to_a_polygon_that_its_triangles_tile(K):
    layout = plot.Layout(K)
    numbers, corners = layout.copies(2, np.arange(K.size(2)))
    areas = abs(drawn.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])) / 2
    n = np.isclose(np.hypot(*layout.points.T), 1).sum()
    assert sorted(numbers) == list(range(K.size(2)))
    assert areas.min() > 1e-9
    assert areas.sum() == pytest.approx(n / 2 * np.sin(2 * np.pi / n))


def test_a_long_path_is_spread_out_in_its_order():
    x = plot.Layout(dec.SimplicialComplex([[i, i + 1] for i in range(40)])).points[:, 0]
    assert abs(np.sign(np.diff(x)).sum()) == 40


def test_the_tree_and_the_cotree_share_out_the_edges():
    mesh = dec.meshes.box((3, 3))
    ax = plot.tree(mesh, topology.spanning_tree(mesh))
    tree, cotree = (drawn.segments(ax, COLOURS[i]) for i in (1, 3))
    assert (len(tree), len(cotree), drawn.keys(ax)) == (15, 18, ["tree", "co-tree"])
    assert len(np.unique(tree.reshape(-1, 2), axis=0)) == 16
    assert drawn.length(tree) + drawn.length(cotree) == pytest.approx(8 + 3 * 2**0.5)


def test_the_lower_of_two_curves_has_the_gap():
    upper = np.array([[-1, 0, 1], [1, 0, 1], [0, 3, 1]])
    lower = np.array([[0, -1, 0], [0, 1, 0], [3, 0, 0]])
    ax = plot.loops(None, {"over": upper, "under": lower}, plot.view(90, -90))
    over, under = (drawn.segments(ax, colour) for colour in COLOURS[:2])
    assert drawn.length(over) == pytest.approx(2 + 2 * 10**0.5)
    assert (len(over), len(under), drawn.keys(ax)) == (3, 5, ["over", "under"])


def test_a_loop_is_faint_behind_a_solid():
    ring = np.array([[-2, 0.5, -1], [2, 0.5, -1], [0, 9, -1]])
    ax = plot.loops(None, ring, plot.mesh(dec.meshes.box((1, 1, 1)), plot.view(90, -90)))
    assert drawn.length(drawn.segments(ax, (COLOURS[0], 0.25))) == pytest.approx(1, abs=0.06)


def test_a_great_many_edges_become_an_image(monkeypatch):
    monkeypatch.setattr(marks, "MOST_LINES", 2)
    ax = plot.chain(SQUARE, dec.Chain(SQUARE.complex, 1, [1, 1, 1, 0, 0]), color="red")
    assert drawn.colour_at(ax, 0.4, 0.001, -1).tolist() == [1, 0, 0, 1]
    assert drawn.colour_at(ax, 0.4, 0.3, -1)[3] == 0


def test_the_part_of_a_shell_is_its_cavity():
    ax = plot.parts(dec.meshes.ball(1, cavities=1), plot.view(90, -90))
    assert drawn.keys(ax) == ["cavity0 (hole)"]
    assert ax.images[0].get_extent() == pytest.approx([-0.25, 0.25] * 2)


def test_the_arrow_of_a_loop_keeps_clear_of_a_crossing():
    """The middle of the longest side of each lies at a crossing, seen from above."""
    lower = [[-3, 0, 0], [3, 0, 0], [0, 2, 0]]
    upper = [[0, -1.5, 1], [0, 1.5, 1], [1, 0.5, 1]]
    at, _ = drawn.arrows(plot.loops(None, [lower, upper], plot.view(90, -90)))
    assert len(at) == 2
    assert np.hypot(*at.T).min() > 0.6
