"""A complex form is its real part plus i times its imaginary part, in all that is linear."""

import meshio
import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure

import dec
import schemes
import topology

V = dec.DeRham(dec.meshes.disk(2, holes=1), 2)
RE, IM, FIELD = ["x*y", "1"], ["-y", "x^2"], ["x*y - i*y", "1 + 1j*x^2"]
u = V.interpolate(1, FIELD)


@pytest.mark.parametrize(
    "linear",
    [
        lambda f: V.interpolate(1, f),
        lambda f: V.project(1, f).codifferential(),
        lambda f: V.lifting(1, f).trace(),
        lambda f: V.interpolate(1, f).star().lie([1, "x"]),
        lambda f: V.interpolate(1, [1, 2]).interior(f),
        lambda f: topology.solve_laplacian(V, 1, f)[0],
        lambda f: topology.hodge_decomposition(V.interpolate(1, f), "2 + x^2").harmonic,
        lambda f: topology.hodge_decomposition(V.interpolate(1, f), solver="cg").potential,
        lambda f: topology.hodge_decomposition(V.interpolate(1, f)).copotential,
        lambda f: topology.hodge_morrey_friedrichs(V.interpolate(1, f)).curly_gradient,
        lambda f: schemes.hodge_dirac.solve(V, [None, f, None])[0][2],
    ],
)
def test_linear_operations(linear):
    a, b, both = linear(RE), linear(IM), linear(FIELD)
    assert a.values.dtype == float
    assert (both.real - a).norm() + (both.imag - b).norm() < 1e-8 * both.norm()


def test_norms_and_integrals():
    assert u.norm() ** 2 == pytest.approx(u.real.norm() ** 2 + u.imag.norm() ** 2)
    assert u.inner(1j * u) == pytest.approx(-1j * u.norm() ** 2)
    assert u.error(0) == pytest.approx(u.conj().norm())
    [loop] = topology.homology(V.mesh).cycles(1)
    assert u.integrate(loop) == pytest.approx(u.real.integrate(loop) + 1j * u.imag.integrate(loop))


@pytest.mark.parametrize(
    "wave",
    [
        "exp(j*x)",
        "conj(e^(-1j*x)) * real(1 + i)",
        lambda p: np.exp(1j * p[:, 0]),
        sympy.exp(sympy.I * sympy.Symbol("x")),
        dec.symbolic.from_field(0, "exp(2j*x/2)", 2),
    ],
)
def test_ways_to_give_a_complex_field(wave):
    assert V.interpolate(0, wave).integrals == pytest.approx(np.exp(1j * V.mesh.points[:, 0]))


def test_files_get_both_parts(tmp_path):
    φ = V.interpolate(0, "x + 2j*y")
    dec.write(tmp_path / "a.vtu", V.mesh, {"φ": φ, "u": u, "z": np.full(len(V.mesh.cells), 3j)})
    file = meshio.read(tmp_path / "a.vtu")
    assert file.point_data["φ.imag"] == pytest.approx(2 * file.points[:, 1])
    assert {"u.real", "u.imag"} < file.cell_data.keys()
    assert (file.cell_data["z.imag"][0] == 3).all()
    with pytest.raises(dec.DataError, match="needs the name"):
        dec.write(tmp_path / "a.vtu", V.mesh, {"u": u, "u.real": u.real})


@pytest.mark.parametrize(
    ("part", "value", "label"),
    [("real", 3, "real part"), ("imag", 4, "imaginary"), ("abs", 5, "amplitude")],
)
def test_a_picture_says_which_part_it_shows(part, value, label):
    ax = dec.plot.form(V.interpolate(0, 3 + 4j), Figure().add_subplot(), part=part)
    assert np.nanmax(ax.images[0].get_array()) == pytest.approx(value)
    assert label in ax.figure.axes[-1].get_ylabel() + "".join(a.get_ylabel() for a in ax.child_axes)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: V.mass(0, "1 + j"), "must have real values"),
        (lambda: schemes.solve(schemes.CurlDiv(V.mesh, curl=1j)), "must have real values"),
        (lambda: schemes.potential(u.d()), "u.real"),
        (lambda: schemes.hodge_dirac.solve(V, [1j, None, None], "monolithic"), "cascade"),
        (lambda: V.interpolate(0, "x < i"), "no order"),
        (lambda: V.interpolate(0, "floor(i*x)"), "no complex"),
        (lambda: V.interpolate(0, "sqrt(-1)"), "not finite"),
    ],
)
def test_what_must_be_real(mistake, message):
    with pytest.raises(dec.DataError, match=message):
        mistake()
