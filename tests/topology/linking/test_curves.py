"""Linking numbers of curves: against formulas, Gauss's integral and exact rational arithmetic."""

from contextlib import nullcontext
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dec
from tests import shapes
from tests.benchmarks.linking import long_zigzags, stacked_circles, torus_link
from tests.strategies import generators
from topology import gauss_integral, linking_number
from topology.linking import crossings, shadows
from topology.linking.predicates import handedness

# The square runs anticlockwise about z, and the hook rises through it: +1 by the right-hand rule.
SQUARE = np.array([[0.0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]])
HOOK = np.array([[1.0, 1, -1], [1, 1, 1], [3, 1, 1], [3, 1, -1]])
BOTH = pytest.mark.parametrize("link", [linking_number, gauss_integral])


def along(mesh, points):
    """The chain through the vertices of a mesh at the given points."""
    tails = (mesh.points == np.asarray(points)[:, None]).all(axis=2).argmax(axis=1)
    heads = np.roll(tails, -1)
    edges = mesh.complex.index(np.c_[tails, heads])
    return dec.Chain.on(mesh.complex, 1, edges, np.sign(heads - tails))


def halved(points):
    return np.stack([points, (points + np.roll(points, -1, axis=0)) / 2], 1).reshape(-1, 3)


def meet(a, b):
    """Whether polygons on a 3 × 3 × 3 grid meet. No minor exceeds 8, so 840 t is whole there."""
    t = np.arange(840)[:, None, None]
    x, y = (
        set(map(tuple, (840 * c + t * (np.roll(c, -1, axis=0) - c)).reshape(-1, 3).tolist()))
        for c in (a, b)
    )
    return bool(x & y)


@BOTH
@pytest.mark.parametrize(
    ("scale", "shift"),
    [(1, 0), (1e-200, 0), (5e-324, 0), (5e307, 0), (1, 2.0**52)],
)
def test_the_right_hand_rule_at_any_scale_and_offset(link, scale, shift):
    a, b = SQUARE * scale + shift, HOOK * scale + shift
    assert [link(a, b), link(b, a), link(a[::-1], b)] == pytest.approx([1, 1, -1])
    assert link(a * [1, 1, -1], b * [1, 1, -1]) == pytest.approx(-1)


@BOTH
def test_torus_curves_link_pq_times(link):
    assert link(*torus_link(200)) == pytest.approx(-15, abs=1e-10)


@BOTH
def test_repeated_points_and_self_crossings(link):
    assert link(np.repeat(SQUARE, 3, axis=0), [*HOOK, HOOK[0]]) == pytest.approx(1)
    assert link(np.tile(SQUARE, (3, 1)), np.tile(HOOK, (2, 1))) == pytest.approx(6)
    assert link(np.ones((3, 3)) / 2, HOOK) == pytest.approx(0)
    eight = [[0, 0, 0], [4, 2, 0], [4, 0, 0], [0, 2, 0]]
    assert link(eight, HOOK) == pytest.approx(2)  # up through one lobe, and down through the other


@given(generators)
def test_crossings_equal_gauss_integral(rng):
    a, b = (rng.normal(size=(rng.integers(3, 70), 3)) for _ in range(2))
    number = linking_number(a, b)
    assert type(number) is int
    assert number == linking_number(b, a) == pytest.approx(gauss_integral(a, b), abs=1e-9)


@given(generators)
def test_contacts_are_found_on_a_grid(rng):
    for a, b in rng.integers(3, size=(4, 2, 3, 3)):
        with pytest.raises(dec.DataError, match="meet") if meet(a, b) else nullcontext():
            linking_number(a, b)


@given(generators, st.sampled_from([(1, 1, 1), (1, -1, 1), (-1, -1, -1), (1, 1, 0), (0, 0, 1)]))
def test_ties_are_broken_in_a_view_along_the_grid(rng, view):
    # Walks on the edges of a grid and of its dual never meet, but these views align their shadows.
    steps = np.eye(3)[rng.integers(3, size=(2, 40))] * rng.choice([-2, 2], size=(2, 40, 1))
    a, b = (np.cumsum(np.r_[s, -rng.permutation(s)], axis=0) for s in steps)
    want = gauss_integral(a, b + 1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(crossings, "clearest_view", lambda *_: np.array(view, float))
        assert linking_number(a, b + 1) == pytest.approx(want, abs=1e-9)


@given(generators, st.sampled_from([1e-310, 1e-120, 1, 1e200]))
def test_handedness_is_exact_for_nearly_flat_points(rng, scale):
    p, q, r = scale * rng.normal(size=(3, 5, 3))
    s = p + 0.3 * (q - p) + 0.6 * (r - p)
    exact = np.frompyfunc(Fraction, 1, 1)(np.stack([q, r, s, p], axis=1))
    want = [sympy.sign(sympy.Matrix(x[:3] - x[3]).det()) for x in exact]
    assert handedness((p, q), (p, r), (p, s)).tolist() == want


def test_each_axis_may_have_its_own_scale():
    assert linking_number(SQUARE * [1e-300, 1, 1e300], HOOK * [1e-300, 1, 1e300]) == 1


def test_the_last_bit_decides():
    a = [[0, 0, 0], [3, 1, 0], [0, 3, 0]]
    for y, want in (np.nextafter(0.5, 1), 1), (np.nextafter(0.5, 0), 0):
        assert linking_number(a, [[1.5, y, -1], [1.5, y, 1], [1.5, -5, 0]]) == want


@BOTH
@pytest.mark.parametrize(
    ("other", "where"),
    [
        ([[0.5, 0, -1], [0.5, 0, 3], [0.5, -4, 1]], "0.5, 0, 0"),
        ([[2, 2, 0], [3, 3, 1], [3, 2, 1]], "2, 2, 0"),
        ([[1, 0, 0]] * 3, "1, 0, 0"),
        ([[0.5, 0, 0], [0.75, 0, 0], [0.5, -1, 1]], "0.7?5, 0, 0"),
    ],
)
def test_curves_that_meet_are_refused_with_the_place(link, other, where):
    with pytest.raises(dec.DataError, match=rf"meet at \({where}\)"):
        link(SQUARE, other)


def test_segments_in_one_line_need_not_meet():
    for shift in product([0, 3], [0, 3], [0, 1e-300]):
        assert not any(shift) or linking_number(SQUARE, SQUARE + shift) == 0


def with_a_far_point(n):
    a, b = stacked_circles(n)
    return a, np.r_[b, [[1e30, 0, 1e30]]]


def crossed_combs(n):
    comb = np.c_[np.arange(n) / n, np.arange(n) % 2, np.ones(n)]
    return comb, comb[:, [1, 0, 2]] - [0, 0, 1e-3]


@pytest.mark.parametrize(
    ("curves", "want"),
    [
        (torus_link, -15),
        *((f, 0) for f in (stacked_circles, long_zigzags, crossed_combs, with_a_far_point)),
    ],
)
def test_long_curves_do_not_cost_all_pairs(curves, want, monkeypatch):
    counts, may_hide = [], shadows._may_hide
    monkeypatch.setattr(
        shadows, "_may_hide", lambda a, b: counts.append(len(a.top)) or may_hide(a, b)
    )
    assert linking_number(*curves(10_000)) == want
    assert 0 < sum(counts) < 10**8 / 100


@pytest.fixture(scope="module")
def chains():
    mesh = shapes.renumbered(shapes.voxels(np.ones((3, 2, 2), bool)), 0)
    up = np.array([0, 0, 1])
    return mesh, along(mesh, halved(SQUARE) + up), along(mesh, halved(HOOK) + up), HOOK + up


@BOTH
def test_linking_is_bilinear_in_chains(link, chains):
    mesh, a, b, hook = chains
    assert link(a, b, mesh) == pytest.approx(1)
    assert link(3 * a, -2.0 * b, mesh=mesh) == pytest.approx(-6)
    assert link(hook, 5 * a, mesh) == pytest.approx(5)
    assert link(a - a, b, mesh) == link(a, b - b, mesh) == 0


def test_large_coefficients_stay_exact(chains):
    mesh, a, b, _ = chains
    assert linking_number((2**61 + 1) * a, (10**30 + 1) * b, mesh) == (2**61 + 1) * (10**30 + 1)


@BOTH
def test_bad_curves_are_named(link, chains):
    mesh, a, b, _ = chains
    K, flat = mesh.complex, dec.meshes.box((1, 1))
    for arguments, message in [
        ((a, b), "first chain has no coordinates"),
        (
            (a, dec.Chain.on(K, 1, [0], 1), mesh),
            r"second chain is not a cycle: it has an end at \(",
        ),
        ((a / 2, b, mesh), "not whole numbers"),
        ((dec.Chain.on(K, 2, [0], 1), b, mesh), "has degree 2"),
        ((a, b, dec.meshes.box((1, 1, 1))), "complex of the mesh"),
        ((a, a, mesh), "meet at"),
        ((SQUARE[:, :2], HOOK), r"first curve .* shape \(N, 3\)"),
        ((SQUARE, HOOK * np.nan), "second curve .* finite"),
        ((SQUARE, HOOK[:2]), "three or more points"),
        (("loop", HOOK), "array of numbers"),
        ((dec.Cochain.on(K, 1, [0], 1), HOOK, mesh), "no Chain"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            link(*arguments)
    with pytest.raises(dec.MeshError, match="three dimensions"):
        link(dec.Chain.on(flat.complex, 2, [0], 1).boundary(), HOOK, flat)
