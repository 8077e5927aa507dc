"""Any cut or change of a valid input gives a result or a `dec.Error`, and nothing else."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dec
from dec.forms.fields.formulas import parse
from schemes.commands.problem_file import read_problem
from tests.dec.io.samples import TEXTS, saved
from tests.dec.io.test_gmsh import FILES

pytestmark = pytest.mark.filterwarnings("ignore::dec.MeshWarning")
many = settings(max_examples=10 * settings().max_examples)

MESHES = {path.name: path.read_bytes() for path in sorted(FILES.glob("*.msh"))}
FORMULAS = [
    "sin(Pi*x)^2 − ln(1 + y²) / 3e-2",
    "where(0 < x <= 0.5 and not y > 1, max(x, y) % 2, -1 if x else atan2(y, x))",
]
PROBLEM = """\
mesh = "box.msh"
order = 1
material = { left = [[2, 0], [0, 1.5]], right = "1 + x^2" }
tangential = { x0 = 0, x1 = ["0", "y"] }
circulations = [[[[0, 0.3], [1, 0.3]], 2]]

[div]
left = "sin(pi*x)"
"""
WORDS = [
    *(b"", b"0", b"-1", b"2", b"99999999999", b"9" * 30, b"1e308", b"nan", b"inf", b"0.5", b"true"),
    *(bytes([code]) for code in b"\n ,.$*^-()[]{}=\"'#\\\0\xff"),
    b"\xff\xff\xff\x7f",
]


@st.composite
def changed(draw, original):
    """The data with a few stretches replaced, repeated or left out."""
    random, data = draw(st.randoms(use_true_random=True)), original
    for _ in range(draw(st.integers(1, 3))):
        at, source = random.randint(0, len(data)), random.randint(0, len(data))
        new = draw(st.sampled_from([*WORDS, data[source : source + 20]]) | st.binary(max_size=2))
        data = data[:at] + new + data[at + draw(st.sampled_from([0, 1, 1, 2, 4, 12, 10**6])) :]
    return data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, box = tmp_path_factory.mktemp("changed"), dec.meshes.box((2, 2))
    left = box.centres()[:, 0] < 0.5
    dec.write(folder / "box.msh", box.with_groups({"left": left, "right": ~left}))
    return folder


@given(st.sampled_from(list(MESHES)), st.data())
def test_a_gmsh_file_that_is_cut_before_the_end_of_its_elements_is_refused(folder, name, data):
    end = data.draw(st.integers(0, MESHES[name].index(b"$EndElements") + 11))
    with pytest.raises(dec.MeshError):
        dec.read(saved(folder, MESHES[name][:end]))


@pytest.mark.parametrize("files", [MESHES, {name: text.encode() for name, text in TEXTS.items()}])
@many
@given(data=st.data())
def test_a_changed_mesh_file(folder, files, data):
    name = data.draw(st.sampled_from(list(files)))
    with suppress(dec.MeshError):
        assert (dec.read(saved(folder, data.draw(changed(files[name])), name)).volumes() > 0).all()


@many
@given(st.sampled_from(FORMULAS).flatmap(lambda text: changed(text.encode())))
def test_a_changed_formula(text):
    with suppress(dec.DataError), np.errstate(all="ignore"):
        values = parse(text.decode(errors="surrogateescape"), 2).evaluate(np.ones((3, 2)))
        assert np.broadcast_to(values, 3).dtype in (float, complex)


@many
@given(changed(PROBLEM.encode()))
def test_a_changed_problem_file(folder, text):
    with suppress(dec.Error):
        assert read_problem(saved(folder, text, "problem.toml"), {})[0].mesh.dim == 2
