"""Inductance and capacitance, against formulas and theorems."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.special import ellipe, ellipk

import dec
import schemes
from dec.systems import auxiliary_spaces
from dec.testing import domains, forms
from schemes.circuits import capacitance, current, inductance
from tests import shapes, strategies

EXAMPLES = Path(__file__).parents[3] / "docs/examples"
SCHEMES = [None, *dec.plugins.names("scheme")]


def slabs(dim):
    """The unit box, with the regions "a", "b" and "c" in a row along x, and the patch "sheet"."""
    mesh = dec.meshes.box((3, 2, 2)[:dim])
    third = (3 * mesh.centres()[:, 0]).astype(int)
    sheet = np.isclose(mesh.corners(dim - 1)[..., 0], 1 / 3).all(axis=1)
    return mesh.with_groups({name: third == i for i, name in enumerate("abc")}, {"sheet": sheet})


def wires(dim, names="abc"):
    return [{"region": name, "terminals": ("z0", "z1")} if dim == 3 else name for name in names]


def test_the_wire_ring_example():
    found = runpy.run_path(str(EXAMPLES / "wire_ring.py"), run_name="__main__")["found"]
    assert found == pytest.approx(4e-7 * np.pi * 0.05 * (np.log(80) - 7 / 4), rel=0.01, abs=0)


def test_the_spheres_example():
    found = runpy.run_path(str(EXAMPLES / "spheres.py"))["found"]
    assert found == pytest.approx(4 * np.pi * 8.854e-12 / (4 - 1), rel=0.015, abs=0)


def test_maxwells_mutual_inductance_of_coaxial_circles():
    R, r, h = 1, 0.8, 0.6
    mesh = runpy.run_path(str(EXAMPLES / "wire_ring.py"))["rings"]([(R, 0), (r, h)], 0.05, 12)
    L = inductance(mesh, ["wire0", {"region": "wire1", "axis": [0, 0, -1]}], order=2)
    m = 4 * R * r / ((R + r) ** 2 + h**2)
    mutual = np.sqrt(R * r / m) * ((2 - m) * ellipk(m) - 2 * ellipe(m))
    assert -L[0, 1] == pytest.approx(mutual, rel=0.03)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("dim", [2, 3])
def test_slabs_between_two_walls_have_the_inductances_of_greens_function(dim, scheme):
    # The means of min(x, y) - xy over pairs of thirds. H is piecewise linear.
    exact = np.array([[3, 3, 1], [3, 7, 3], [1, 3, 3]]) / 36
    L = inductance(slabs(dim), wires(dim), 5, 2, scheme, tangential=["y0", "y1"])
    assert pytest.approx(5 * exact) == L


@settings(max_examples=6)
@given(domains(), st.sampled_from(SCHEMES), strategies.generators, st.data())
def test_inductances_are_reciprocal_positive_and_give_the_least_energy(domain, scheme, rng, data):
    mesh, material = domain[0], "2 + x"
    # With no unknowns inside, the inductances from the side of the flux are zero.
    while dec.DeRham(mesh, essential=True).size(mesh.dim - 2) < 9:
        mesh = mesh.refine()
    coils = [data.draw(forms(dec.DeRham(mesh), 1)).d() for _ in range(2)]
    assume(np.linalg.matrix_rank([coil.values for coil in coils]) == 2)
    L, amperes = inductance(mesh, coils, material, scheme=scheme), rng.normal(size=2)
    problem = schemes.CurlDiv(mesh, amperes[0] * coils[0] + amperes[1] * coils[1], 0, material)
    energy = schemes.solve(problem, scheme or "alonso-valli").energy
    assert amperes @ L @ amperes / 2 == pytest.approx(energy)
    assert inductance(mesh, coils[::-1], material, scheme=scheme)[0, 1] == pytest.approx(L[0, 1])
    assert np.linalg.eigvalsh(L).min() > 0


@settings(max_examples=6)
@given(st.sampled_from((2, 3)), strategies.seeds, st.sampled_from((1e-6, 1e4)))
def test_both_matrices_scale_with_the_units_and_ignore_numbering(dim, seed, scale):
    mesh = strategies.roughened(slabs(dim), seed, 0.03)
    other = shapes.renumbered(shapes.moved(mesh, lambda p: scale * (p + 9)), seed)
    for matrix, parts in (inductance, wires(dim)), (capacitance, ["x0", "sheet", "x1"]):
        scaled = matrix(other, parts, 1e-11, 2) / (1e-11 * scale ** (dim - 2))
        assert scaled == pytest.approx(matrix(mesh, parts, 1, 2), abs=1e-8)


def test_the_two_conforming_fields_bracket_the_inductance():
    mesh, walls = slabs(3), ["y0", "y1"]
    upper = inductance(mesh, wires(3, "b"), tangential=walls)
    lower = inductance(mesh, wires(3, "b"), 1, 1, "hodge-dirac", tangential=walls, conforming="div")
    assert lower[0, 0] < 7 / 36 < upper[0, 0]


def test_inductance_grows_with_the_square_of_the_turns():
    L = inductance(slabs(2), ["b", {"region": "b", "turns": 10}, {"region": "b", "total": -1}])
    assert pytest.approx(L[0, 0] * np.outer([1, 10, -1], [1, 10, -1])) == L


@pytest.mark.parametrize("scheme", SCHEMES)
def test_between_magnetic_walls_a_plane_coil_needs_its_return(scheme):
    mesh = slabs(2)
    coil = current(mesh, "a") - current(mesh, "c")
    # H rises from 0 to 1 across a, stays so across b, and falls across c.
    assert inductance(mesh, coil, 1, 2, scheme, tangential=True)[0, 0] == pytest.approx(5 / 9)
    with pytest.raises(dec.DataError, match=r"coils\[1\]: a net current of 0.01 has no way back"):
        inductance(mesh, [coil, coil + current(mesh, "b", 0.01)], scheme=scheme, tangential=True)


def test_the_columns_share_one_system(monkeypatch):
    built, system = [], auxiliary_spaces.system
    monkeypatch.setattr(
        auxiliary_spaces, "system", lambda *given: built.append(1) or system(*given)
    )
    inductance(slabs(2), wires(2))
    capacitance(slabs(2), ["x0", "sheet", "x1"], order=2)
    assert len(built) == 2


@pytest.mark.parametrize("dim", [2, 3])
def test_parallel_plates_one_of_which_lies_inside(dim):
    mesh, material = slabs(dim), {"a": 2, "b": 1, "c": 4}
    left, right = 2 * 3, 1 / (1 / 3 + 1 / 12)
    exact = np.array([[left, -left, 0], [-left, left + right, -right], [0, -right, right]])
    assert capacitance(mesh, ["x0", "sheet", "x1"], material) == pytest.approx(exact, abs=1e-8)
    assert capacitance(mesh, ["x0", "sheet"], material, ground="x1") == pytest.approx(exact[:2, :2])
    assert capacitance(mesh, ["sheet", ["x0", "x1"]], material)[0, 1] == pytest.approx(
        -left - right
    )


def test_maxwells_matrix_has_its_signs_and_conserves_charge():
    mesh, holes = dec.meshes.disk(2, holes=3), ["hole0", "hole1", "hole2"]
    C = capacitance(mesh, [*holes, "outer"], order=2)
    assert (np.sign(C) == 2 * np.eye(4) - 1).all()
    assert C.sum(axis=1) == pytest.approx(0, abs=1e-8)
    assert capacitance(mesh, holes, order=2, ground=True) == pytest.approx(C[:3, :3])


def test_a_coaxial_cable_per_unit_length():
    C = capacitance(dec.meshes.ring(4, dim=2), "inner", order=2, ground="outer")
    assert C[0, 0] == pytest.approx(2 * np.pi / np.log(2), rel=0.005)


def test_conductors_with_no_dielectric_between_them_have_no_capacitance():
    mesh = shapes.voxels(np.array([1, 1, 0, 1, 1], bool)[:, None, None].repeat(2, axis=1))
    assert capacitance(mesh, ["x0", "x1"], order=2) == pytest.approx(np.zeros((2, 2)), abs=1e-12)


BOX = slabs(3)
SHELL = shapes.shell(1).with_groups({"all": np.arange(len(shapes.shell(1).cells))})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: inductance("coil.msh", ["a"]), "inductance needs a Mesh"),
        (lambda: inductance(BOX, []), "at least one coil"),
        (lambda: inductance(BOX, ["a"]), r"coils\[0\].*no loop and no terminals"),
        (lambda: inductance(BOX, [1.0]), "is no coil"),
        (lambda: inductance(BOX, [{"terminals": ("z0", "z1")}]), 'the key "region"'),
        (lambda: inductance(BOX, [{"region": "a", "turn": 3}]), "Did you mean 'turns'"),
        (lambda: inductance(BOX, dec.DeRham(BOX).interpolate(2, ["x", 0, 0])), "not conserved"),
        (lambda: inductance(BOX, wires(3), tangential=True), "crosses the boundary at"),
        (lambda: inductance(BOX, wires(3), tangential="sheet"), "inside the mesh"),
        (lambda: inductance(BOX, wires(3), tangential=["x0", "x1", "y0", "y1"]), "no way back"),
        (lambda: inductance(SHELL, {"region": "all", "terminals": ("inner", "outer")}), "one wall"),
        (lambda: inductance(BOX, wires(3), tolerence=1e-6), "Did you mean 'tolerance'"),
        (lambda: capacitance(BOX, ["x0", "y0"]), "'x0' and the conductor 'y0' touch at"),
        (lambda: capacitance(BOX, ["x0", "x0"]), "touch at"),
        (lambda: capacitance(BOX, ["sheet"], ground=True), "'sheet' and the ground touch"),
        (lambda: capacitance(BOX, ["x0"]), "two conductors, or one and a ground"),
        (lambda: capacitance(BOX, ["x0", []]), "no facets"),
        (lambda: capacitance(BOX, ["x0", "a"]), "no patch 'a'"),
    ],
)
def test_bad_input_names_what_is_needed(call, message):
    with pytest.raises(dec.DataError, match=message):
        call()
