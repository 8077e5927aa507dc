import gzip
import pickle
import struct
from pathlib import Path

import numpy as np
import pytest

import dec
import topology
from dec.io.files import mapped
from tests.dec.io.samples import old_text, saved

FILES = Path(__file__).parent / "files"
SAVED = [
    "v22", "v40", "v41", "v22_binary", "v41_binary",
    "v22_partitioned", "v41_partitioned", "v41_parametric", "v41_all",
]  # fmt: skip


def assert_is_the_model(mesh):
    """The measures follow from model.geo."""
    assert topology.homology(mesh).betti == (1, 1, 0, 0)
    volumes = {name: mesh.volumes()[cells].sum() for name, cells in mesh.regions.items()}
    assert volumes == pytest.approx({"solid": 1, "pierced é": 0.75, "7": 1.75})
    areas = {name: mesh.volumes(2)[facets].sum() for name, facets in mesh.patches.items()}
    assert areas == pytest.approx({"end": 1, "solid": 1})
    assert np.allclose(mesh.corners(2, mesh.patches["solid"])[:, :, 0], 1)


TWO = ["1 2 2 5 1 10 20 30", "2 2 0 20 45 30"]


@pytest.mark.parametrize("name", SAVED)
def test_every_way_that_gmsh_saves_gives_the_model(name):
    assert_is_the_model(dec.read(FILES / f"{name}.msh"))


@pytest.mark.parametrize(
    "recode",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("latin-1"),
        lambda text: gzip.compress(text.encode()),
        lambda text: f"\n$Comments\nby hand\n$EndComments\n{text.rstrip()}".encode(),
    ],
)
def test_encodings_and_line_ends_do_not_matter(recode, tmp_path):
    text = (FILES / "v41.msh").read_text("utf-8")
    assert_is_the_model(dec.read(saved(tmp_path, recode(text), "MESH.MSH")))


@pytest.mark.parametrize("order", "<>")
def test_binary_version_4_0_in_either_byte_order(order, tmp_path):
    def pack(layout, *values):
        return struct.pack(order + layout, *values)

    nodes = pack("QQiiiQ", 1, 3, 4, 2, 0, 3)
    nodes += b"".join(pack("iddd", *row) for row in [(3, 0, 0, 0), (1, 2, 0, 0), (2, 0, 3, 0)])
    bodies = {
        b"MeshFormat": b"4 1 8\n" + pack("i", 1),
        b"Entities": pack("4Qi6dQiQ", 0, 0, 1, 0, 4, *[0] * 6, 1, 9, 0),
        b"Nodes": nodes,
        b"Elements": pack("QQiiiQ4i", 1, 1, 4, 2, 2, 1, 1, 1, 2, 3),
    }
    data = b"".join(b"$%s\n%s\n$End%s\n" % (name, body, name) for name, body in bodies.items())
    mesh = dec.read(saved(tmp_path, data))
    assert mesh.volumes()[mesh.regions["9"]] == pytest.approx([3])


def test_unused_nodes_and_a_zero_z_column_are_dropped(tmp_path):
    mesh = dec.read(saved(tmp_path, old_text(TWO)))
    assert mesh.points.tolist() == [[0, 0], [1, 0], [0, 1], [1, 1]]
    assert mesh.cells.tolist() == [[0, 1, 2], [1, 3, 2]]
    assert {name: cells.tolist() for name, cells in mesh.regions.items()} == {"5": [0]}


def test_a_z_column_of_rounding_is_dropped(tmp_path):
    mesh = dec.read(saved(tmp_path, old_text(TWO).replace("45 1 1 0", "45 1 1 1.2e-16")))
    assert mesh.points.shape == (4, 2)


def test_an_empty_group_and_an_unsaved_volume_are_reported(tmp_path):
    text = (FILES / "v41.msh").read_text("utf-8")
    with pytest.warns(dec.MeshWarning, match="'stale' have no elements"):
        dec.read(saved(tmp_path, text.replace('3 1 "solid"', '3 1 "solid"\n3 9 "stale"')))
    text = text.replace(" 2\n1 ", " 3\n1 ", 1).replace("$EndEnt", "9 0 0 0 1 1 1 0 0\n$EndEnt")
    with pytest.warns(dec.MeshWarning, match="Volume 9 of the model has no cells"):
        dec.read(saved(tmp_path, text))


def test_second_order_cells_give_their_corners_and_a_warning():
    with pytest.warns(dec.MeshWarning, match="v41_order2.msh.*corners"):
        assert_is_the_model(dec.read(FILES / "v41_order2.msh"))


def test_groups_lost_by_save_all_are_reported():
    with pytest.warns(dec.MeshWarning, match="SaveAll"):
        assert not dec.read(FILES / "v22_all.msh").regions


@pytest.mark.parametrize(
    ("elements", "message"),
    [
        ([*TWO, "3 2 2 5 1 30 20 10"], "element 1 stands more than once"),
        ([*TWO, "3 1 2 8 1 10 45"], "'8' has 1 element on the side of no cell"),
        (["1 2 0 10 20 30", "2 2 0 10 20 45"], "same side"),
        (["1 2 2 5 1 10 20 30", "2 2 2 5 1 20 50 30"], "define a Physical Volume"),
    ],
)
def test_doubtful_files_warn(elements, message, tmp_path):
    with pytest.warns(dec.MeshWarning, match=message):
        assert len(dec.read(saved(tmp_path, old_text(elements))).cells) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        ("(2 3)\n", r"no \$MeshFormat"),
        (old_text(TWO).replace("2.2 0", "3 0"), "version 4.1"),
        (old_text(TWO)[:-14], "cut off"),
        (old_text(TWO).replace("$Elements\n2", "$Elements\n1"), "announces 1 elements"),
        (old_text(TWO).replace("$Nodes\n5", "$Nodes\n4"), "more than its counts"),
        (old_text(TWO).replace("$Nodes\n5", "$Nodes\n50000000000000"), "less than its counts"),
        (old_text(TWO).replace("45 1 1", "45 1,5 1"), "line 9 has '1,5'.*with a point"),
        (old_text(TWO).replace("50 7", "45 7"), "node 45 is defined twice"),
        (old_text(["7 2 0 10 20 31"]), "element 7 has the node 31"),
        (old_text([*TWO, "8 2 0 10 20 20"]), r"element 8, with the nodes \[10, 20, 20\], rep"),
        (old_text([*TWO, "8 2 0 10 45 50"]).replace("7 7 7", "7 7 0"), "element 8.*is flat"),
        (old_text(TWO).replace("45 1 1", "45 1 inf"), "element 2.*Correct node 45"),
        (old_text(TWO) + "$Perio", "cut off"),
        (old_text([*TWO, "8 3 0 10 20 45 30"]), "1 cell of the shape quadrangle"),
        (old_text(["1 500 0 10"]), "type 500"),
        (old_text(["1 15 0 10"]), "no cells"),
    ],
)
def test_damaged_files_are_refused_with_the_file_and_the_cause(text, message, tmp_path):
    with pytest.raises(dec.MeshError, match=f"mesh.msh: .*{message}"):
        dec.read(saved(tmp_path, text))


def test_a_missing_file_gets_the_nearest_name():
    with pytest.raises(dec.MeshError, match=r"Did you mean 'v41_binary\.msh'"):
        dec.read(FILES / "v41_binery.msh")


def test_a_group_named_by_a_number_stays_apart_from_the_group_with_that_number(tmp_path):
    text = old_text(["1 2 2 5 1 10 20 30", "2 2 2 2 1 20 45 30"])
    text = text.replace("$Nodes", '$PhysicalNames\n1\n2 5 "2"\n$EndPhysicalNames\n$Nodes')
    with pytest.warns(dec.MeshWarning, match="called '#2'"):
        mesh = dec.read(saved(tmp_path, text))
    assert {name: cells.tolist() for name, cells in mesh.regions.items()} == {"2": [0], "#2": [1]}


def test_a_mesh_keeps_no_hold_on_its_binary_file(tmp_path):
    path = tmp_path / "cube.msh"
    path.write_bytes((FILES / "periodic_cube.msh").read_bytes())
    assert mapped(path, b"$MeshFormat\n4.1 1 ") is not None
    mesh = dec.read(path)
    before = pickle.dumps(mesh)
    path.write_bytes(bytes(path.stat().st_size))
    assert pickle.dumps(mesh) == before
