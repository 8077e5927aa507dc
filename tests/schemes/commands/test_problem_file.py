import numpy as np
import pytest

import dec
from dec.forms.fields.formulas import parse
from schemes import solve
from schemes.commands.problem_file import read_problem
from schemes.commands.toml_errors import located

PROBLEM = """\
# the material is 3 in "fer" and in "aér"
mesh = "box.msh"
tangential = { x0 = 0, x1 = 0 }
circulations = [[[[0, 0.3], [1, 0.3]], 2]]

[material]
fer = 3.0
"aér" = "1 + 2"
"""


@pytest.fixture
def read(tmp_path):
    box = dec.meshes.box((2, 2))
    left = box.centres()[:, 0] < 0.5
    dec.write(tmp_path / "box.msh", box.with_groups({"fer": left, "aér": ~left}))

    def read(old, new):
        assert old in PROBLEM
        (tmp_path / "a.toml").write_text(PROBLEM.replace(old, new), "utf-8")
        return read_problem(tmp_path / "a.toml", {})[0]

    return read


@pytest.mark.parametrize(
    ("old", "new"),
    [("é", "e\u0301"), ("\n", "\r"), ('2"\n', '2"\n\x1a'), ("1 + 2", "2² − LN(E) + 0×Pi")],
)
def test_other_spellings_give_the_same_energy(read, old, new):
    assert solve(read(old, new)).energy == pytest.approx(3 * 2**2 / 2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3.0", "nan", "line 7: 'nan' is not a finite number"),
        ("0.3]]", "-inf]]", "line 4: '-inf' is not a finite number"),
        ("3.0", "3,0", "line 7.*with a point"),
        ("3.0", "−3", "line 7.*the plain -"),
        ("3.0", "3 // iron", "line 7.*starts with #"),
        ("3.0", '"3,0"', "line 7: .*with a point"),
        ("1 + 2", "1 + 2x", r"line 8: .*2\*x, not 2x"),
        ("1 + 2", "1 + " * 30 + "q", "line 8: .*no variable 'q'"),
        ("1 + 2", "__import__('os')", "line 8: .*only numbers"),
        ("fer =", "Fer =", "line 7: .*Did you mean 'fer'"),
        ("x1", "x2", "line 3: .*no patch 'x2'"),
        ("[material]", "[materials]", "line 6: .*Did you mean 'material'"),
        ("2]]", "2,5]]", "line 4: circulations"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, old, new, message):
    with pytest.raises(dec.DataError, match=message):
        read(old, new)


@pytest.mark.parametrize(
    ("text", "remedy"), [("sin x", r"sin\(x\)"), ("√2", r"sqrt\(x\)"), ("2*[1 + x]", "only round")]
)
def test_wrong_brackets_get_their_remedy(read, text, remedy):
    with pytest.raises(dec.DataError, match=f"line 8: .*{remedy}"):
        read("1 + 2", text)


@pytest.mark.parametrize(("value", "fault"), [("true", "needs periodic"), ('"no"', "must be true")])
def test_glue_that_cannot_be_done_is_refused(read, value, fault):
    with pytest.raises(dec.DataError, match=f"line 5: glue {fault}"):
        read("\n\n", f"\nglue = {value}\n")


def test_a_table_in_braces_cannot_take_two_lines(read):
    with pytest.raises(dec.DataError, match=r"line 3.*ends on its own line"):
        read("x0 = 0, ", "x0 = 0,\n")


def test_a_name_under_two_keys_is_blamed_under_the_right_one(read):
    with pytest.raises(dec.DataError, match="line 10: div in 'fer' must be a scalar"):
        read('2"\n', '2"\n[div]\nfer = [1, 2]')


LATE_MISTAKES = {
    "line [67]: the material.* must be positive": ("3.0", "-3.0"),
    "line 10: curl in 'fer' is not finite": ('2"\n', '2"\n[curl]\nfer = "log(-x)"'),
    "line 4: the holes .* call for 1 condition": ("[[[[0, 0.3], [1, 0.3]], 2]]", "[1, 2]"),
    "line 5: the tolerance must be": ("\n\n", "\ntolerance = -1\n"),
}


@pytest.mark.parametrize("message", LATE_MISTAKES)
def test_a_mistake_that_shows_in_solving_is_named_with_its_line(read, message, tmp_path):
    problem = read(*LATE_MISTAKES[message])
    options = read_problem(path := tmp_path / "a.toml", {})[1]
    with pytest.raises(dec.DataError, match=f"a.toml: {message}"), located(path):
        solve(problem, **options)


def test_a_line_is_not_blamed_for_the_flag_that_overrides_it(read, tmp_path):
    problem = read("\n\n", "\norder = 1\n")
    with (
        pytest.raises(dec.DataError, match=r"a\.toml: order must"),
        located(tmp_path / "a.toml", {"order"}),
    ):
        solve(problem, order=0)


def test_a_glued_strip_has_a_circulation_round_it(tmp_path):
    strip = dec.meshes.box((3, 2))
    ends = [np.flatnonzero(strip.points[:, 0] == x) for x in (0, 1)]
    dec.write(tmp_path / "strip.msh", strip.glue(np.transpose(ends)))
    (path := tmp_path / "a.toml").write_text(
        'mesh = "strip.msh"\nglue = true\ncirculations = [[[[0, 0.4], [1, 0.4]], 3]]'
    )
    problem, options = read_problem(path, {})
    assert solve(problem, **options).energy == pytest.approx(3**2 / 2)


@pytest.mark.parametrize(
    ("text", "value"),
    [("x²³", 2**23), ("x⁻¹", 0.5), ("3*x²*x", 24), ("√(8*x)", 4), ("1 ≤ x\u200b", 1)],
)
def test_formulas_as_a_word_processor_has_them(text, value):
    assert parse(text, 1).evaluate(np.array([[2.0]])) == value


def test_an_option_of_another_scheme_is_traced_to_it(read):
    with pytest.raises(dec.DataError, match=r"line 5: .*'conforming'.*scheme 'hodge-dirac'"):
        read("\n\n", '\nconforming = "div"\n')
