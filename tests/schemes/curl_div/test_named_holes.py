"""Conditions that mean the same on every mesh of a shape, and warnings for those that may not."""

import json
import re

import numpy as np
import pytest

import dec
import schemes
from schemes import CurlDiv
from tests import shapes
from tests.schemes.curl_div.test_every_scheme import every_scheme


def remeshed(mask, seed, **walls):
    """The cubes of a mask, shaken and renumbered. A wall is the surface of a box of cubes."""
    mesh = shapes.voxels(mask)
    centres, holes = mesh.centres(2), mesh.patches["holes"]
    inside = {
        n: ((centres[holes] >= a) & (centres[holes] <= b)).all(axis=1)
        for n, (a, b) in walls.items()
    }
    mesh = mesh.with_groups(patches={name: holes[chosen] for name, chosen in inside.items()})
    noise = np.random.default_rng(seed).uniform(-0.02, 0.02, mesh.points.shape)
    return shapes.renumbered(mesh, seed, mesh.points + noise)


def coaxial_rings(seed):
    mask = np.ones((5, 5, 5), bool)
    mask[1:4, 1:4, 1::2], mask[2, 2] = False, True
    return remeshed(mask, seed, low=(0, [5, 5, 2]), high=([0, 0, 3], 5))


CENTRES = [[2.4, 2.5, 1.5], [2.4, 2.5, 3.5]]


@pytest.mark.parametrize("seed", range(4))
def test_the_current_in_a_ring_is_right_handed_about_the_positive_axis(seed):
    solution = schemes.solve(CurlDiv(coaxial_rings(seed), circulations={"low": 1, "high": -1}))
    assert np.sign(solution.field(CENTRES)[:, 2]).tolist() == [1, -1]
    assert solution.holes["high"]["circulation"] == pytest.approx(-1)
    # The energy is half the sum of the currents times the fluxes that they link.
    linked = solution.holes["low"]["flux"] - solution.holes["high"]["flux"]
    assert solution.energy == pytest.approx(linked / 2)


@every_scheme
def test_the_flux_through_a_named_ring_undoes_its_current(scheme):
    mesh = coaxial_rings(1)
    driven = schemes.solve(CurlDiv(mesh, circulations={"low": 1, "high": 2}), **scheme)
    fluxes = {name: hole["flux"] for name, hole in driven.holes.items()}
    for given in (
        {"fluxes": fluxes},
        {"fluxes": {"low": fluxes["low"]}, "circulations": {"high": 2}},
    ):
        assert schemes.solve(CurlDiv(mesh, **given), **scheme).error(driven.u) < 1e-7


@pytest.mark.parametrize("seed", range(3))
def test_linked_rings_each_carry_their_own_current(seed):
    mask = np.ones((9, 7, 7), bool)
    mask[1:6, 1:6, 3], mask[2:5, 2:5, 3] = False, True
    flat = ~mask
    mask[3:8, 3, 1::4] = mask[3::4, 3, 1:6] = False
    mesh = remeshed(mask, seed)
    holes = mesh.patches["holes"]
    near = (
        np.linalg.norm(mesh.centres(2)[holes, None] - 0.5 - np.argwhere(flat), axis=2).min(axis=1)
        < 0.8
    )
    mesh = mesh.with_groups(patches={"flat": holes[near], "upright": holes[~near]})
    H = schemes.solve(CurlDiv(mesh, circulations={"flat": 1, "upright": 3})).form
    round_flat = [
        [2.5, 3.5, 2.5],
        [2.5, 3.5, 4.5],
        [0.5, 3.5, 4.5],
        [0.5, 3.5, 2.5],
        [2.5, 3.5, 2.5],
    ]
    round_upright = [
        [6.5, 2.5, 3.5],
        [6.5, 4.5, 3.5],
        [8.5, 4.5, 3.5],
        [8.5, 2.5, 3.5],
        [6.5, 2.5, 3.5],
    ]
    assert [H.integrate(round_flat), H.integrate(round_upright)] == pytest.approx([1, 3])


@pytest.mark.parametrize("wall", ["inner", "outer", "top"])
def test_any_wall_round_a_bore_gives_a_current_along_the_positive_axis(wall):
    mesh = shapes.renumbered(dec.meshes.ring(2), 3)
    solution = schemes.solve(CurlDiv(mesh, circulations={wall: 2 * np.pi}))
    assert solution.field([[1.5, 0.1, 0.5]])[0, 1] == pytest.approx(1 / 1.5, rel=0.15)


def test_a_ring_that_a_plane_of_symmetry_halves_keeps_its_sign():
    mask = np.ones((7, 3, 3), bool)
    mask[1:6, :2, 1], mask[2:5, 0] = False, True
    solution = schemes.solve(CurlDiv(remeshed(mask, 0), circulations={"holes": 1}))
    assert solution.field([[3.4, 0.5, 1.5]])[0, 2] > 0


def equivalent(mesh, **arguments):
    with pytest.warns(dec.MeshWarning, match="another mesh") as caught:
        plain = schemes.solve(CurlDiv(mesh, **arguments))
    key, pairs = re.search(r"they mean (\w+) = (.*)\. Write", str(caught[0].message)).groups()
    named = schemes.solve(CurlDiv(mesh, **arguments | {key: json.loads(pairs)}))
    assert named.error(plain.u) < 1e-7
    return json.loads(pairs)


@pytest.mark.parametrize("key", ["circulations", "fluxes"])
def test_plain_values_on_rings_are_told_their_names(key):
    assert {name for name, _ in equivalent(coaxial_rings(2), **{key: [1, 2]})} == {"low", "high"}


def test_cavities_at_one_x_and_voltages_are_told_theirs():
    mask = np.ones((3, 3, 5), bool)
    mask[1, 1, 1::2] = False
    mesh = remeshed(mask, 0, a=(0, [3, 3, 2]), b=([0, 0, 3], 5))
    assert sorted(value for _, value in equivalent(mesh, tangential=0, fluxes=[1, 0])) == [0, 1]
    schemes.solve(CurlDiv(mesh, tangential=0, fluxes=[1, 1]))
    [(path, _)] = equivalent(
        dec.meshes.box((2, 2, 2)), tangential={"x0": 0, "x1": 0}, circulations=[1]
    )
    assert sorted(point[0] for point in path) == [0, 1]


@pytest.mark.parametrize(
    ("mesh", "values"),
    [
        (dec.meshes.ring(2), [1]),
        (shapes.block(3, 2), [1, 2]),
        (shapes.block(2, 2), [1, 2]),
        (coaxial_rings(0), [0, 0]),
    ],
)
def test_plain_values_that_the_shape_settles_get_no_warning(mesh, values):
    assert schemes.solve(CurlDiv(mesh, circulations=values)).circulations == pytest.approx(values)


def test_what_names_no_hole_is_refused():
    mesh, ring = coaxial_rings(0), dec.meshes.ring(2)
    turn = np.array([[1, 0, 1], [1, 0, -1], [0, 2**0.5, 0]])
    for domain, arguments, message in [
        (mesh, {"circulations": {"holes": 1}}, "2 parts and 4 loops"),
        (mesh, {"fluxes": {"x0": 1}}, "1 part and 0 loops"),
        (mesh, {"fluxes": {"low": 1}}, "2 conditions on different holes"),
        (ring, {"circulations": {"section": 1}}, "not on the boundary"),
        (shapes.moved(ring, lambda p: p @ turn.T), {"circulations": {"inner": 1}}, "unclear"),
        (dec.meshes.box((3, 1, 1), [True, False, False]), {"circulations": {"y0": 1}}, "periodic"),
    ]:
        with pytest.raises(dec.DataError, match=message):
            schemes.solve(CurlDiv(domain, **arguments))


def test_a_current_through_the_wall_leaves_the_loop_open_to_choice():
    with pytest.warns(dec.MeshWarning, match="hole 'top' depends on just where"):
        schemes.solve(CurlDiv(dec.meshes.ring(1), curl=[0, 0, 1], circulations={"top": 1}))
