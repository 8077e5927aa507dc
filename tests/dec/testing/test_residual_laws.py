"""The laws of a weak form hold for sound ones, and each catches a planted fault."""

import numpy as np
import pytest

import dec
from dec import weak
from dec.testing import convergence_rates
from dec.weak import arguments, d, inner, integral, interior, jump, plus
from tests.planting import assert_caught, assert_obeyed, every_law


def saturating(mesh, slope=lambda s: 1 / (1 + s), extra=lambda u, v: 0):
    u, v = arguments(dec.DeRham(mesh, essential="x0"), 1)
    law = weak.function(np.log1p, slope)
    F = integral((1 + law(inner(d(u), d(u)))) * inner(d(u), d(v)) + inner(u, v))
    return F + integral(inner(jump(u), jump(v)), skeleton=True) + extra(u, v), u


def darcy(mesh, order=1):
    V, n = dec.DeRham(mesh, order, conforming="div"), mesh.dim
    (σ, τ), (p, q) = arguments(V, n - 1), arguments(V, n)
    return integral((1 + 1j) * inner(σ, τ) - inner(p, d(τ)) - inner(d(σ), q)), [σ, p]


def with_term(extra):
    return lambda mesh: saturating(mesh, extra=extra)


FAULTS = {
    "residual": {
        "jacobian": lambda mesh: saturating(mesh, lambda s: 1 / (2 + s)),
        "symmetric": with_term(lambda u, v: integral(inner(interior(u, d(u)), v))),
        "numbering": with_term(lambda u, v: integral(inner(plus(u), plus(v)), skeleton=True)),
        "motions": with_term(lambda u, v: integral(inner(u, v, "1 + x^2"))),
    }
}


@every_law("residual")
@pytest.mark.parametrize("subject", [saturating, darcy])
def test_sound_residuals(law, subject):
    assert_obeyed(law, subject)


@every_law("residual")
def test_planted_faults(law):
    assert_caught(law, FAULTS)


SQUARE, WAVE = dec.meshes.box((3, 3)), "sin(pi*x)*sin(pi*y)"


def test_rates_in_one_call():
    flux = ["cos(x*y)", "j*exp(x)"]
    rates = convergence_rates(lambda mesh: darcy(mesh, 2), [flux, WAVE], SQUARE, least=2)
    assert rates == pytest.approx([2, 2], abs=0.2)
    conforming = with_term(lambda u, v: -integral(inner(jump(u), jump(v)), skeleton=True))
    assert convergence_rates(conforming, ["sin(y)", "x*x"], SQUARE) == pytest.approx([1], abs=0.25)
    assert convergence_rates(darcy, [[1, 0], 1], SQUARE, 2, least=5).tolist() == [np.inf] * 2
    with pytest.raises(dec.DataError, match="each of the 2"):
        convergence_rates(darcy, WAVE, SQUARE)


def test_a_load_of_ones_own_shows_an_inconsistent_method():
    def poisson(mesh, factor=2):
        V = dec.DeRham(mesh, essential=True)
        u, v = arguments(V, 0)
        return integral(inner(d(u), d(v)) - factor * np.pi**2 * V.field(0, WAVE) * v), u

    convergence_rates(poisson, WAVE, SQUARE, least=2, manufactured=False)
    with pytest.raises(AssertionError, match=r"rate .* and not 2"):
        convergence_rates(lambda mesh: poisson(mesh, 1), WAVE, SQUARE, least=2, manufactured=False)
