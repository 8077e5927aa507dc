"""Arrays that NumPy would convert with a loss."""

import numpy as np
import pytest

import dec

BOX = dec.meshes.box((2, 2))
V = dec.DeRham(BOX)


def hidden(values):
    values = np.ma.array(values)
    values[0] = np.ma.masked
    return values


def test_zeros_and_ones_for_every_cell_are_a_mask():
    ones = (BOX.centres()[:, 0] > 0.5).astype(int)
    expected = np.flatnonzero(ones).tolist()
    assert BOX.with_groups({"right": ones}).regions["right"].tolist() == expected
    assert len(BOX.submesh(ones).cells) == 4
    assert np.flatnonzero(BOX.complex.mask(2, ones)).tolist() == expected
    assert dec.meshes.box((1, 1)).with_groups({"both": [1, 0]}).regions["both"].tolist() == [0, 1]


@pytest.mark.parametrize(
    "use",
    [
        lambda: V.form(0, hidden(np.ones(9))),
        lambda: dec.Cochain(BOX.complex, 0, hidden(np.ones(9))),
        lambda: dec.Mesh(hidden(BOX.points), BOX.cells),
        lambda: dec.Mesh(BOX.points, hidden(BOX.cells)),
        lambda: BOX.with_groups({"a": hidden(np.ones(8, bool))}),
        lambda: BOX.locate(hidden(BOX.points)),
        lambda: V.interpolate(0, lambda p: np.ma.log(p[:, 0])),
        lambda: V.flat(hidden(BOX.points), "points"),
        lambda: dec.CubicalComplex(hidden(np.ones((2, 2), bool))),
    ],
)
def test_masked_values_are_refused(use):
    with pytest.raises(dec.DataError, match="masked value"):
        use()


def test_a_mask_that_hides_nothing_is_no_fault():
    assert V.form(0, np.ma.masked_invalid(np.ones(9))).norm() == pytest.approx(1)


@pytest.mark.parametrize("use", [lambda p: dec.Mesh(p, BOX.cells), BOX.locate, BOX.path])
def test_complex_points_are_refused(use):
    with pytest.raises(dec.DataError, match="not complex"):
        use(BOX.points + 1j)
