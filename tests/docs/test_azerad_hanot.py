"""The experiments of Azerad and Hanot, at a small size."""

import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).parents[2] / "docs/examples"
HARMONIC, RATES = (runpy.run_path(EXAMPLES / name) for name in ("harmonic_forms.py", "rates.py"))


def test_each_form_on_the_disk_circles_one_hole():
    forms = HARMONIC["disk"](2)
    holes = [forms[0].mesh.chain(name) for name in ("hole0", "hole1")]
    periods = np.abs([[form.integrate(hole) for hole in holes] for form in forms])
    assert np.allclose(periods @ periods.T, np.eye(2))
    assert max(form.d().norm() + form.codifferential().norm() for form in forms) < 1e-6


def test_the_forms_of_the_hollow_torus_hold_the_field_of_a_wire_on_its_axis():
    forms = HARMONIC["hollow_torus"](1)
    wire = forms[0].space.project(1, ["-y / (x^2 + y^2)", "x / (x^2 + y^2)", 0])
    gram = [[u.inner(v) for u in forms] for v in forms]
    periods = np.linalg.solve(gram, [wire.inner(form) for form in forms])
    assert sorted(abs(periods)) == pytest.approx([0, 2 * np.pi], abs=0.2)


def test_the_form_of_the_square_is_constant():
    (form,) = HARMONIC["square"](3)
    assert min(form.error([0, 1]), form.error([0, -1])) < 1e-9


@pytest.mark.parametrize(
    ("figure", "stated"), [(7, [2, 2, 3, 1]), (8, [3, 2, 4, 2]), (9, [2, 2, 3, 1])]
)
def test_rates_in_the_plane_are_the_papers(figure, stated):
    for study in RATES[f"figure_{figure}"](degrees=[2], levels=4):
        assert list(study.rates.values()) == pytest.approx(stated, abs=0.25)


def test_rates_in_space_are_the_papers():
    """At degree 1, the projected codifferential is not said to converge."""
    studies = RATES["figure_10"](degrees=[1], cuts=[6, 9])
    for study, stated in zip(studies, ([1, 1, 2], [1, 1, 1]), strict=True):
        assert list(study.rates.values())[:3] == pytest.approx(stated, abs=0.3)
