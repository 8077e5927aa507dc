"""What particular programs put into the formats."""

import base64
import re
import struct
import zlib

import meshio
import numpy as np
import pytest

import dec
from tests.dec.io.samples import CELLS, POINTS, TEXTS, measures, saved

CORNERS = np.array([[0.0, 0, 0], [2, 0, 0], [0, 3, 0], [2, 3, 0]])
TRIANGLES, SIDE = ("triangle", [[0, 1, 2], [1, 3, 2]]), ("line", [[0, 2]])
TAGGED = {"1": 1, "2": 2}, {"7": 1}


@pytest.mark.parametrize("suffix", [".vtu", ".vtk"])
def test_the_sets_that_meshio_joins_into_one_array(suffix, tmp_path):
    cells = [("tetra", CELLS), ("triangle", [[0, 1, 2], [0, 1, 3]])]
    sets = {"up": [[0], None], "down": [[1], None], "mid": [None, [0]]}
    meshio.Mesh(POINTS, cells, cell_sets=sets).write(path := tmp_path / f"a{suffix}")
    assert measures(dec.read(path)) == ({"up": 1, "down": 2}, {"mid": 1})
    fields = {"von-mises": [[0.0, 1.0]], "cell-number": [[1, 2]]}
    meshio.Mesh(POINTS, cells[:1], cell_data=fields).write(path)
    assert measures(dec.read(path)) == ({}, {})


@pytest.mark.parametrize("name", ["avsucd:material", "Label", "GeometryIds", "ObjectId"])
def test_the_names_that_programs_give_their_tags(name, tmp_path):
    path = saved(tmp_path, TEXTS["a.vtu"].replace("region", name), "a.vtu")
    assert measures(dec.read(path)) == TAGGED


@pytest.mark.parametrize("binary", [True, False])
def test_the_ansys_file_that_meshio_writes_as_msh(binary, tmp_path):
    file = meshio.Mesh(
        POINTS, [("tetra", CELLS[:1]), ("triangle", [[0, 1, 2]]), ("tetra", CELLS[1:])]
    )
    file.write(path := tmp_path / "a.msh", "ansys", binary=binary)
    assert dec.read(path).volumes() == pytest.approx([1, 2])
    data = path.read_bytes()
    for end in range(0, len(data) - 40, 7):
        with pytest.raises(dec.MeshError):
            dec.read(saved(tmp_path, data[:end]))
    with pytest.raises(dec.MeshError, match="not as many as the header"):
        dec.read(saved(tmp_path, data[: data.rindex(b"(3012" if binary else b"(12")]))


def test_meshio_lists_lines_among_the_faces_of_a_ply_file(tmp_path):
    for cells in [TRIANGLES, SIDE], [SIDE, TRIANGLES]:
        meshio.write_points_cells(tmp_path / "a.ply", CORNERS, cells)
        assert dec.read(tmp_path / "a.ply").volumes().tolist() == [3, 3]


def test_netgen_files_of_surfaces_and_of_curves_have_patches(tmp_path):
    def read(cells, tags, names):
        data = {"cell_data": {"netgen:index": tags}, "field_data": names}
        meshio.Mesh(CORNERS, cells, **data).write(tmp_path / "a.vol")
        return measures(dec.read(tmp_path / "a.vol"))

    names = {"sheet": [1, 2], "rim": [2, 1], "tip": [1, 0]}
    assert read([TRIANGLES, SIDE], [[1, 1], [2]], names) == ({"sheet": 6}, {"rim": 3})
    assert read([SIDE, ("vertex", [[2]])], [[2], [1]], names) == ({"rim": 3}, {"tip": 1})


def test_netgen_itself_has_the_number_of_an_edge_in_space_further_on(tmp_path):
    text = (
        "mesh3d\ndimension\n3\nsurfaceelements\n1\n1 1 0 0 3 1 2 3\n"
        "edgesegmentsgi2\n1\n1 0 1 3 -1 -1\n0 0 5 0.0 5 1.0\n"
        "points\n3\n0 0 0\n2 0 0\n0 3 0\ncd2names\n1\n5 rim\nendmesh\n"
    )
    assert measures(dec.read(saved(tmp_path, text, "a.vol")))[1] == {"rim": 3}


def test_freefem_puts_its_geometry_before_the_mesh(tmp_path):
    text = (
        'MeshVersionFormatted 0\nDimension\n2\nGeometry\n""\n'
        "Vertices\n2\n0 0 1\n0 3 1\nEdges\n1\n1 2 7\nEnd\n"
        "Vertices\n4\n0 0 1\n2 0 1\n0 3 1\n2 3 1\nEdges\n1\n1 3 7\nTriangles\n1\n1 2 3 0\nEnd\n"
    )
    assert measures(dec.read(saved(tmp_path, text, "a.mesh"))) == ({"0": 3}, {"7": 3})
    text = text.replace("Triangles", "Quadrangles\n1\n1 2 4 3 0\nTriangles")
    with pytest.raises(dec.MeshError, match="1 cell of the shape quadrangle"):
        dec.read(saved(tmp_path, text, "a.mesh"))


def test_abaqus_has_short_nodes_and_sets_of_names_with_spaces(tmp_path):
    text = TEXTS["a.inp"].replace("12, 1., 0, 0", "12, 1.") + '*Elset, elset=all\nup, "down é"\n'
    assert measures(dec.read(saved(tmp_path, text, "a.inp")))[0]["all"] == 3


def test_an_axisymmetric_acoustic_element_is_a_triangle(tmp_path):
    text = "*Node\n1, 0, 0\n2, 2, 0\n3, 0, 3\n*Element, type=ACAX3\n1, 1, 2, 3\n"
    assert dec.read(saved(tmp_path, text, "a.inp")).volumes().tolist() == [3]


def test_what_else_vtk_keeps_in_a_text_file_is_passed_over(tmp_path):
    fields = (
        "FIELD more 5\nnotes 1 3 string\na%20b\n\n12\n\nNULL_ARRAY\non 1 3 bit\n1 0 1\n"
        "3D 3 1 float\n1 2 3\nMETADATA\nCOMPONENT_NAMES\nX\n\nZ\nINFORMATION 0\n\n"
        "none 1 0 double\n\nPOINTS"
    )
    path = saved(tmp_path, TEXTS["a.vtk"].replace("POINTS", fields), "a.vtk")
    assert measures(dec.read(path)) == TAGGED


def test_strings_and_bits_in_a_binary_vtk_file_are_passed_over(tmp_path):
    meshio.write_points_cells(path := tmp_path / "a.vtk", POINTS, [("tetra", CELLS)])
    strings = b"\xc3a\nb" + b"\xc0" + b"\x80\x64" + 100 * b"x"
    fields = b"FIELD more 2\nnotes 1 3 string\n" + strings + b"\non 1 9 bit\n\n\x80\nPOINTS"
    path.write_bytes(path.read_bytes().replace(b"POINTS", fields))
    assert dec.read(path).volumes() == pytest.approx([1, 2])


def test_a_packed_array_may_be_one_block_of_over_64_mib(tmp_path):
    count = 2**26 // 24 + 1
    block = zlib.compress(POINTS.astype("<f8").tobytes().ljust(24 * count, b"\0"), 1)
    header = struct.pack("<4I", 1, 24 * count, 24 * count, len(block))
    data = (base64.b64encode(header) + base64.b64encode(block)).decode()
    text = TEXTS["a.vtu"].replace('2.2"', '2.2" compressor="vtkZLibDataCompressor"')
    text = re.sub('"Float32"[^<]*', f'"Float64" format="binary">{data}', text)
    path = saved(tmp_path, text.replace('Points="5', f'Points="{count}'), "a.vtu")
    assert measures(dec.read(path)) == TAGGED


def test_xdmf_may_count_from_one_and_list_its_cells_flat_and_in_lower_case(tmp_path):
    text = TEXTS["a.xdmf"].replace('"Tetrahedron"', '"tetrahedron" BaseOffset="1"', 1)
    text = text.replace("0 1 2 3 0 2 1 4", "1 2 3 4 1 3 2 5").replace('"2 4"', '"8"', 1)
    assert measures(dec.read(saved(tmp_path, text, "a.xdmf"))) == TAGGED


@pytest.mark.parametrize(("name", "kind"), [("material", float), ("f", np.uint64), ("f", float)])
def test_tags_in_the_first_step_of_a_time_series(name, kind, tmp_path):
    with meshio.xdmf.TimeSeriesWriter(tmp_path / "a.xdmf", "XML") as series:
        series.write_points_cells(POINTS, [("tetra", CELLS)])
        for time in 0, 1:
            series.write_data(time, cell_data={name: [np.array([1 + time, 2], kind)]})
    is_field = (name, kind) == ("f", float)
    assert measures(dec.read(tmp_path / "a.xdmf"))[0] == ({} if is_field else TAGGED[0])


def test_nastran_has_a_d_in_numbers_of_double_precision(tmp_path):
    path = saved(tmp_path, TEXTS["a.bdf"].replace("-6.+0", "-0.6D+01"), "a.bdf")
    assert measures(dec.read(path)) == TAGGED


def test_an_obj_file_may_have_loose_edges_or_only_those(tmp_path):
    text = "v 0 0 0\nv 2 0 0\nv 0 3 0\nv 2 3 0\nl 1 2 -1\nl 4 3\n"
    assert dec.read(saved(tmp_path, text, "a.obj")).volumes().tolist() == [2, 3, 2]
    assert dec.read(saved(tmp_path, text + "f 1 2 3\n", "a.obj")).volumes().tolist() == [3]


def test_the_vertices_of_a_ply_face_need_not_be_its_first_list(tmp_path):
    text = TEXTS["a.ply"].replace("face 2\n", "face 2\nproperty list uchar float texcoord\n")
    text = text.replace("3 0 1 2 9\n", "2 0.5 1 3 0 1 2 9\n0 ").replace("é", "up to end_header")
    assert dec.read(saved(tmp_path, text, "a.ply")).cells.tolist() == TRIANGLES[1]
