from contextlib import suppress

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import dec
from dec.forms.fields.formulas import parse

x, y = sympy.symbols("x y", real=True)
BOX = dec.meshes.box((2, 2))
LEFT = BOX.centres()[:, 0] < 0.5
V = dec.DeRham(BOX.with_groups({"left": LEFT, "right": ~LEFT, "all": LEFT | ~LEFT}))


@pytest.mark.parametrize(
    "field",
    [
        ["1 - y", "x"],
        (1 - y, "x"),
        sympy.Matrix([1 - y, x]),
        lambda p: np.column_stack([1 - p[:, 1], p[:, 0]]),
        V.interpolate(1, ["1 - y", "x"]),
        dec.DeRham(dec.meshes.box((3, 1))).interpolate(1, ["1 - y", "x"]),
        {"left": ["1 - y", "x"], "right": [1 - y, x]},
    ],
)
def test_every_way_to_give_a_field_gives_the_same_form(field):
    for u in V.interpolate(1, field), V.project(1, field):
        assert np.allclose(u([[0.2, 0.7], [0.9, 0.1]]), [[0.3, 0.2], [0.9, 0.9]])
        assert u.error(field) < 1e-12


def test_regions_left_out_are_zero_and_an_interface_gets_the_mean():
    assert V.interpolate(2, {"left": 3})([[0.2, 0.7], [0.9, 0.2]]) == pytest.approx([3, 0])
    assert V.interpolate(0, {"left": 3})([[0, 0], [0.5, 0], [1, 0]]) == pytest.approx([3, 1.5, 0])
    assert V.interpolate(2, 0).error({"left": 2}) == pytest.approx(np.sqrt(2))


def test_a_material_left_out_is_one_with_a_warning():
    with pytest.warns(dec.MeshWarning, match="not given on 4 cells.*'right'") as caught:
        assert V.mass(0, {"left": 3}).sum() == pytest.approx(2)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("field", "message"),
    [
        (1, "must be a vector of 2 components, not a scalar"),
        ([1, 2, 3], "not a vector of 3 components"),
        (lambda p: p.T, "one row for each point"),
        (lambda p: [p[:, 0], 0], "one row for each point"),
        (lambda p: p[:, 0], "not a scalar"),
        (lambda p: np.linalg.norm(p), "one row for each point"),
        (lambda x, y: (x, y), "must take one argument"),
        ([sympy.DiracDelta(x), 0], "cannot be evaluated"),
        (lambda p: p.astype(str), "real or complex values"),
        (["log(x - 0.5)", 0], r"not finite at \("),
        ([np.inf, 0], "finite number"),
        (None, "is no field"),
        ([sympy.Symbol("a"), 0], "no variable 'a'"),
        ([sympy.Function("f")(x), 0], "no definition"),
        ({"lft": [1, 0]}, "Did you mean 'left'"),
        ({"left": [1, 0], "all": [0, 1]}, "'all' overlaps 'left'"),
    ],
)
def test_faulty_fields_are_named(field, message):
    with pytest.raises(dec.DataError, match=message):
        V.interpolate(1, field)


@pytest.mark.parametrize(
    ("material", "message"),
    [
        (0, "must be positive"),
        ("x - 0.5", r"must be positive, but at \("),
        ([[1, 2], [2, 1]], "positive definite"),
        ([[2, 1], [0, 2]], "symmetric"),
        ([1, 2], "a scalar or a 2 × 2 tensor"),
    ],
)
def test_faulty_materials_are_named(material, message):
    with pytest.raises(dec.DataError, match=message):
        V.mass(1, material)


@pytest.mark.parametrize(
    ("text", "value", "degree"),
    [
        ("2*x^2 + y", 11, 2),
        ("-x^2", -4, 2),
        ("2^3^2", 512, 0),
        ("x² − 3·y", -5, 2),
        ("(x + 1)**3 * y / 9", 9, 4),
        ("x^0", 1, 1),
        ("x / y", 2 / 3, None),
        ("x^-1 + x^0.5", 0.5 + np.sqrt(2), None),
        ("ln(E) + Sin(Pi/2) + 1e-1", 2.1, 0),
        ("atan2(y, X) + max(x, y)", np.arctan(1.5) + 3, None),
        ("(x < y) + (1 < x < 3) - (x > y)", 2, None),
        ("5 if x > 1 and not y > 4 else 6", 5, None),
        ("where(x < 1, 1/0, 7)", 7, None),
        (" 1 +\n x ", 3, 1),
    ],
)
def test_formulas_mean_what_people_type(text, value, degree):
    formula = parse(text, 2)
    assert formula.evaluate(np.array([2.0, 3.0])) == pytest.approx(value)
    assert formula.degree == degree


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2x", r"2\*x, not 2x"),
        ("2(x + 1)", r"\* is missing"),
        ("x(y + 1)", r"\* is missing"),
        ("1,5*x", "decimals with a point"),
        ("sin(0,5)", "decimals with a point"),
        ("sqr(x)", "Did you mean 'sqrt'"),
        ("z", "no variable 'z'"),
        ("", "syntax"),
        ("x²2", "syntax"),
        ("x # y", "not allowed"),
        ("np.sin(x)", "no prefix"),
        ("().__class__", "are allowed"),
        ("[x for x in (1, 2)]", "are allowed"),
        ("9^9^9^9", "not finite"),
        pytest.param("-" * 5000 + "x", "nest", id="deep"),
        pytest.param("x+" * 20000 + "x", "characters", id="long"),
    ],
)
def test_faulty_formulas_are_named(text, message):
    with pytest.raises(dec.DataError, match=message):
        V.interpolate(0, text)


def test_a_formula_runs_no_code(tmp_path):
    target = tmp_path / "made"
    for text in f"open({str(target)!r}, 'w')", f"__import__('os').mkdir({str(target)!r})":
        with pytest.raises(dec.DataError):
            V.interpolate(0, text)
    assert not target.exists()


@given(st.lists(st.sampled_from([*"xy019.+-*/^(),< e", "sin", "if", "else", "\0"]), max_size=9))
def test_any_text_gives_a_form_or_a_data_error(words):
    with suppress(dec.DataError):
        assert np.isfinite(V.interpolate(0, "".join(words)).values).all()


@pytest.mark.parametrize(
    ("k", "field"), [(0, "x"), (1, ["x - 0.5", 0]), (1, [0, "x"]), (2, lambda p: p[:, 0])]
)
def test_a_field_that_is_not_periodic_gets_a_warning(k, field):
    with pytest.warns(dec.MeshWarning, match="not periodic: it jumps by 1 "):
        dec.DeRham(dec.meshes.box((3, 2), (True, False))).interpolate(k, field)


def test_across_a_seam_that_turns_a_periodic_field_turns_too():
    strip = dec.meshes.box((4, 2))
    t, r = np.pi / 2 * strip.points[:, 0], 1 + strip.points[:, 1]
    sector = dec.Mesh(np.column_stack([r * np.cos(t), r * np.sin(t)]), strip.cells)
    V = dec.DeRham(
        sector.glue(np.column_stack([np.flatnonzero(strip.points[:, 0] == x) for x in (0, 1)]))
    )
    assert V.flat(["x - y", "x + y"]).d().error(2) < 1e-12
    with pytest.warns(dec.MeshWarning, match="not periodic"):
        V.flat([1, 0])
