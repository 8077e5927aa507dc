import io

import matplotlib.pyplot as plt
import numpy as np
import pytest

import dec
import schemes
import topology
from dec import plot
from dec.cli import main
from tests.dec.plot import drawn
from tests.dec.plot.drawn import SQUARE

CUBE, NAME = dec.meshes.box((1, 1, 1)), "$x^$"
SCALAR, VECTOR = (dec.DeRham(SQUARE).interpolate(*given) for given in [(0, "x - y"), (1, [1, 0])])
SOLID, EDGE = dec.DeRham(CUBE).interpolate(0, "x"), dec.Chain.on(SQUARE.complex, 1, [0], 1)


def test_new_figures_are_pyplots_and_those_of_commands_are_not(tmp_path):
    dec.write(tmp_path / "a.vtu", CUBE)
    assert main(["homology", str(tmp_path / "a.vtu"), "--plot", str(tmp_path / "a.svg")]) == 0
    problem = schemes.manufactured(SQUARE, [3, 4], material=2)
    ax = schemes.solve(problem).figure().axes[0]
    assert np.allclose(drawn.pixels(ax)[2], 10)
    assert not plt.get_fignums()
    assert plot.mesh(SQUARE).figure is plt.gcf()


def test_cleared_axes_start_afresh():
    ax = plot.mesh(CUBE.with_groups({"old": [0]}))
    ax.clear()
    assert plot.chain(SQUARE, EDGE, ax, label="new") is ax
    assert (drawn.keys(ax), ax.get_xlabel(), ax.get_frame_on()) == (["new"], "x", True)
    assert len(ax.get_xticks()) > 2


def test_names_stay_text():
    figure, (a, b, c, d, e) = plt.subplots(1, 5)
    plot.chain(plot.Layout(SQUARE, names=[NAME] * 4), EDGE, a, label=NAME)
    plot.side_by_side({NAME: SCALAR}, [b], label=NAME)
    plot.convergence([1, 0.5], [1, 0.25], c, label=NAME)
    line = dec.DeRham(dec.meshes.box((1,))).interpolate(0, 1)
    plot.form(line, d, label=NAME)
    plot.form(line, plot.form(line, e, label=NAME), label=NAME)
    figure.savefig(io.BytesIO())  # as mathematics, the name would not parse
    assert drawn.keys(a) == drawn.keys(c) == [b.get_title()] == [d.get_ylabel()] == [NAME]
    assert c.lines[0].get_xydata().tolist() == [[1, 1], [0.5, 0.25]]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot.mesh("a.msh"), "needs a Mesh"),
        (lambda: plot.mesh(dec.CubicalComplex(np.ones((1, 1), bool))), "SimplicialComplex"),
        (lambda: plot.mesh(CUBE, plt.figure().add_subplot(projection="3d")), "ordinary axes"),
        (lambda: plot.mesh(SQUARE, numbers=3), r"among \[0, 1, 2\]"),
        (lambda: plot.mesh(dec.meshes.box((50, 50)), numbers=0), "could not be read"),
        (lambda: plot.mesh(SQUARE, groups="patch"), "Did you mean 'patches'"),
        (lambda: plot.mesh(SQUARE.complex, dual="barycentric"), "coordinates"),
        (lambda: plot.parts(dec.meshes.sphere(1)), "fills the plane or space"),
        (lambda: plot.view("top"), "two angles"),
        (lambda: plot.view(ax=plot.mesh(CUBE)), "before you draw"),
        (lambda: plot.Layout(SQUARE.complex, [[0, 0]]), "4 vertices"),
        (lambda: plot.Layout(SQUARE.complex, names=["a"]), "4 vertices"),
        (lambda: plot.chain(CUBE, EDGE), "built on"),
        (lambda: plot.chain(SQUARE, VECTOR), "plot.form"),
        (lambda: plot.chain(SQUARE, EDGE, color="rde"), "no colour"),
        (lambda: plot.loops(None, [EDGE]), "Give its mesh"),
        (lambda: plot.loops(SQUARE, np.eye(3)), "coordinates"),
        (lambda: plot.loops(None, [[[0, np.nan]]]), "finite"),
        (lambda: plot.tree(SQUARE, topology.spanning_tree(CUBE)), "another mesh"),
        (lambda: plot.tree(SQUARE, [5]), "from 0 to 4"),
        (lambda: plot.form(EDGE), "plot.chain"),
        (lambda: plot.form(dec.DeRham(dec.meshes.box((1,) * 4)).interpolate(0, 1)), "4 dim"),
        (lambda: plot.form(SCALAR, section="z"), "only a solid"),
        (lambda: plot.form(SOLID, section=("z", 2)), "misses the mesh"),
        (lambda: plot.form(SOLID, section=("w", 0)), "an axis such as"),
        (lambda: plot.form(SCALAR, window=((2, 3), (0, 1))), "nothing of the mesh"),
        (lambda: plot.form(SCALAR, window=((1, 0), (0, 1))), "left, right"),
        (lambda: plot.form(SCALAR, scale="log"), "positive values"),
        (lambda: plot.form(SCALAR, scale=(1, 0)), "low, high"),
        (lambda: plot.form(SCALAR, cmap="virdis"), "Did you mean 'viridis'"),
        (lambda: plot.form(VECTOR, vectors="arrow"), "Did you mean 'arrows'"),
        (lambda: plot.streamlines(SCALAR), "no lines"),
        (lambda: plot.streamlines(VECTOR, density=0), "from 0.1 to 5"),
        (lambda: plot.streamlines(VECTOR, floor=1), "share of the greatest size"),
        (lambda: plot.side_by_side([]), "give a decomposition"),
        (lambda: plot.side_by_side([SCALAR, VECTOR]), "share no scale"),
        (lambda: plot.side_by_side([SCALAR], smoth=True), "Did you mean 'smooth'"),
        (lambda: plot.side_by_side([EDGE]), "on=mesh"),
        (lambda: plot.side_by_side([SCALAR] * 2, plt.gca()), "needs 2 axes"),
        (lambda: plot.convergence([1, 2], [1]), "equally long"),
    ],
)
def test_bad_input_is_named(draw, message):
    with pytest.raises(dec.DataError, match=message):
        draw()


@pytest.mark.parametrize("azimuth", [-75, -105, -165])
def test_the_names_of_the_axes_in_space_do_not_overlap(azimuth):
    ax = plt.figure(figsize=(3, 3)).add_subplot()
    plot.outline(CUBE, plot.view(50, azimuth, ax)).figure.draw_without_rendering()
    boxes = [name.get_window_extent().padded(-0.01) for name in ax.child_axes[0].texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1, 1, 1]
