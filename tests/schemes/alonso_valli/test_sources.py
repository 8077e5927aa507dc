"""The method "biot-savart", as users meet it."""

import numpy as np
import pytest

import dec
import schemes
import topology
from schemes.alonso_valli import source_field
from tests import shapes
from tests.strategies import random_form
from topology.trees.forest import Forest

KNOT = shapes.renumbered(shapes.trefoil_complement(), 0)


@pytest.mark.parametrize(("order", "family"), [(1, "trimmed"), (2, ["full", "trimmed", "trimmed"])])
def test_round_a_knot_the_two_methods_differ_only_in_their_trees(order, family):
    V, K = dec.DeRham(KNOT, order, family), KNOT.complex
    J = random_form(V, 1, np.random.default_rng(0)).d()
    default, paper = (schemes.potential(J, [3], method=m) for m in ("elimination", "biot-savart"))
    tree, edges = Forest(K.d(0)), K.size(1)
    assert not paper.values[tree.edges].any()
    moved = np.r_[tree.circuits(np.arange(edges)) @ default.integrals, default.values[edges:]]
    assert np.allclose(paper.values, moved, rtol=0, atol=1e-10)


def test_the_stable_potential_does_not_depend_on_the_method():
    J = dec.DeRham(KNOT).interpolate(2, ["y", "z", "x"])
    periods = [(-2 * topology.homology(KNOT).cycles(1)[0], 5)]
    a, b = (
        schemes.potential(J, periods, "stable", method=m) for m in ("elimination", "biot-savart")
    )
    assert (a - b).norm() < 1e-8 * a.norm()


@pytest.mark.parametrize("order", [1, 2])
def test_a_source_field_circulates_round_a_ring_by_the_current_that_threads_it(order):
    ring = shapes.moved(shapes.ring(1), lambda p: p * [1, 1, 0.7] - [0, 0, 0.35])
    points = np.r_[ring.points, ring.points[:, [0, 2, 1]] + [1.5, 0, 0]]
    mesh = dec.Mesh(points, np.r_[ring.cells, ring.cells + len(ring.points)])
    # A unit of current runs anticlockwise in the first ring, and so up the y-axis at x = 1.5.
    (z,) = topology.homology(ring, True).cocycles(2)
    fluxes = np.pad(z.values / z(ring.chain("section")), (0, len(z.values)))
    V = dec.DeRham(mesh, order, essential=True)
    J = V.form(2, V.pair.restrict(2, np.pad(fluxes, (0, V.basis(2).size - len(fluxes)))))
    J += random_form(V, 1, np.random.default_rng(0)).d()
    H = source_field(J)
    assert np.allclose(H.d().values, J.coefficients, rtol=0, atol=1e-12)
    # The loops are right-handed about the z-axis and the y-axis.
    periods = [H.integrate(loop) for loop in topology.homology(mesh).cycles(1)]
    assert periods == pytest.approx([0, 1], abs=1e-12)


@pytest.mark.parametrize(
    ("mesh", "order", "walls"),
    [
        (KNOT, 1, {"circulations": [(topology.homology(KNOT).cycles(1)[0], 2)]}),
        (KNOT, 1, {"tangential": dict.fromkeys(["x0", "x1"], ("z", "x", "y"))}),
        (shapes.block(3, 1, 1), 2, {"tangential": {"x0": ("z", "x", "y")}}),
    ],
)
def test_the_scheme_finds_the_same_field_by_either_method(mesh, order, walls):
    problem = schemes.CurlDiv(mesh, curl=[1, 1, 1], **walls)
    a, b = (schemes.solve(problem, order=order, method=m) for m in ("elimination", "biot-savart"))
    assert (a.form - b.form).norm() < 1e-8 * a.form.norm()


def test_what_the_law_does_not_cover_is_refused():
    box, plane = dec.meshes.box((3, 3, 3)), shapes.block(2, 1)
    V, inside = dec.DeRham(box), dec.DeRham(box, essential=True)
    periodic = dec.DeRham(dec.meshes.box((3, 3, 3), periodic=(True, False, False)))
    for f, message in [
        (V.interpolate(3, 1), "this is a 3-form"),
        (dec.DeRham(plane).interpolate(2, 1), "dim=2"),
        (periodic.interpolate(2, [1, 0, 0]), "not periodic"),
        (inside.interpolate(2, 0), "essential conditions"),
        (dec.DeRham(KNOT).interpolate(2, ["x", 0, 0]), "not closed"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            schemes.potential(f, method="biot-savart")
    W = dec.DeRham(box, 2)
    bubbles = W.form(1, np.arange(W.sizes[1]) >= V.sizes[1])  # no net current through any face
    for J, message in [
        (V.interpolate(2, [0, 0, 1]), "current of 0.0556 passes through the boundary near"),
        (bubbles.d(), "passes through the boundary"),
        (inside.interpolate(2, [0, 0, 1]), "not closed"),
        (V.interpolate(1, [0, 0, 1]), "this is a 1-form"),
        ([0, 0, 1], "needs a Form"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            source_field(J)
    for problem, method, message in [
        (schemes.CurlDiv(box, tangential=0), "biot-savart", "lifts div"),
        (schemes.CurlDiv(plane), "biot-savart", "dim=2"),
        (schemes.CurlDiv(box), "biot", "Did you mean 'biot-savart'"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            schemes.solve(problem, method=method)
