"""The tree of boxes on thin slanted cells."""

import numpy as np
import pytest

import dec
from dec.mesh.search import SpatialIndex


def layers(shape):
    box = dec.meshes.box({"plane": (4, 600), "solid": (2, 2, 300), "round": (12, 300)}[shape])
    if shape == "round":
        t, r = 3 * box.points[:, 0], 1 + box.points[:, 1] / 10
        return dec.Mesh(np.column_stack([r * np.cos(t), r * np.sin(t)]), box.cells)
    turn = np.linalg.qr(np.random.default_rng(1).normal(size=(box.dim,) * 2))[0]
    return dec.Mesh(box.points @ turn, box.cells)


@pytest.mark.parametrize("shape", ["plane", "solid", "round"])
def test_a_point_meets_few_boxes_and_finds_its_cell(shape):
    mesh = layers(shape)
    centres = mesh.centres()
    assert len(SpatialIndex(mesh.corners())._overlaps(centres, centres)[0]) < 60 * len(centres)
    assert (mesh.locate(centres)[0] == np.arange(len(centres))).all()
    assert (mesh.locate(mesh.points)[0] >= 0).all()


def test_a_path_through_the_layers_has_its_length():
    mesh = layers("plane")
    a, b = mesh.centres()[[0, -1]]
    assert dec.DeRham(mesh).flat(b - a).integrate([a, b]) == pytest.approx((b - a) @ (b - a))
