import base64
import gzip
import re
import struct
import sys
import warnings

import meshio
import netCDF4
import numpy as np
import pytest

import dec
from tests.dec.io.samples import CELLS, POINTS, SOLIDS, TEXTS, measures, saved

RECODINGS = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode("latin-1"),
    "utf-16": lambda text: text.encode("utf-16"),
    "spaced": lambda text: ("\n" + text.replace("\n", " \n") + "\n\n").encode(),
}


def assert_is_the_sample(mesh, name):
    if name in SOLIDS:
        up, down, middle = SOLIDS[name][1]
        assert measures(mesh) == ({up: 1, down: 2}, {middle: 1})
        assert mesh.complex.sizes == (5, 9, 7, 2)
    else:
        assert (mesh.volumes().tolist(), mesh.complex.sizes) == ([3, 3], (4, 5, 2))


@pytest.mark.parametrize("name", TEXTS)
def test_every_text_format_is_read_however_it_is_saved(name, tmp_path):
    for recode in RECODINGS.values():
        assert_is_the_sample(dec.read(saved(tmp_path, recode(TEXTS[name]), name)), name)
    packed = saved(tmp_path, gzip.compress(TEXTS[name].encode()), name.upper() + ".gz")
    assert_is_the_sample(dec.read(packed), name)


@pytest.mark.parametrize("name", TEXTS)
def test_a_file_that_is_cut_within_a_line_never_loses_cells_in_silence(name, tmp_path):
    text = TEXTS[name]
    for end in range(len(text) // 2, len(text), 3):
        with warnings.catch_warnings(record=True) as doubts:
            warnings.simplefilter("always")
            try:
                mesh = dec.read(saved(tmp_path, text[:end], name))
            except dec.MeshError:
                continue
        assert doubts or len(mesh.cells) == 2 or text[end - 1] == "\n", text[:end]


@pytest.mark.parametrize(
    ("name", "last"), [("a.inp", "*Element, Type"), ("a.obj", "f 2"), ("a.mesh", "Ridges")]
)
def test_a_cut_between_lines_shows_in_the_nodes_that_are_left_over(name, last, tmp_path):
    text = TEXTS[name].partition(last)[0]
    with pytest.warns(dec.MeshWarning, match="may be cut off, for no element has"):
        dec.read(saved(tmp_path, text, name))
    with pytest.raises(dec.MeshError, match="seems cut off"):
        dec.read(saved(tmp_path, text[:-1], name))


FAULTS = {
    "a.inp": [
        ("9, 11, 13, 12, 20", "9, 11, 13, 12, 21", "element 9 has the node 21"),
        ("-6.D0", "0", r"element 9, with the nodes \[11, 13, 12, 20\], is flat"),
        ("c3d4\n9, 11", "C3D6\n9, 11, 14, 14", "1 cell of the shape prism"),
        ("c3d4", "U7", "1 cell of the shape U7"),
        ("*Material", "*Elgen", r"\*ELGEN generates"),
        ("*Material,", "*Include, input=a.inp\n**", "again and again"),
        ("0, 2., 0", "0, 2.x, 0", "line 6 has '2.x'"),
    ],
    "a.bdf": [
        ("-6.+0", "0.", r"element 9, with the nodes \[11, 13, 12, 20\], is flat"),
        ("CTETRA,9,2,11,13,", "CTETRA*,9,2,11,13\n*,", "only 2 of the file's 3"),
        ("GRID,20,,", "CORD2C,1\nGRID,20,1,", "local coordinate system"),
        ("GRID,20", "GRID,14,,1.,1.,1.\nGRID,20", "node 14 is defined twice"),
    ],
    "a.off": [("4 2 0", "4 1 0", "more lines than the counts")],
    "a.mesh": [("0 0 3 0", "0 0 3,5 0", "line 8 has '3,5'.*with a point")],
    "a.vtk": [("UNSTRUCTURED_GRID", "STRUCTURED_POINTS", "Tetrahedralize")],
    "a.vtu": [("4 7 11", "3 7 11", "a triangle, has 4 nodes")],
    "a.stl": [("vertex 0 3 0", "", "three vertices")],
}
OTHER_SHAPES = {
    "a.mesh": ("Ridges 0", "Pyramids 1 1 2 3 4 5 0", "pyramid"),
    "a.vol": ("2 4 1 3 2 5", "2 5 1 3 2 5 4", "pyramid"),
    "a.vtk": ("10\n5\n10", "10\n5\n60", "with VTK's number 60"),
    "a.vtu": ("10 5 10", "10 5 11", "hexahedron"),
    "a.off": ("3 0 1 2", "4 0 1 3 2", "quadrangle"),
}


@pytest.mark.parametrize("name", OTHER_SHAPES)
def test_other_shapes_are_refused_by_name_and_count(name, tmp_path):
    old, new, shape = OTHER_SHAPES[name]
    with pytest.raises(dec.MeshError, match=f"{name}: .*1 cell of the shape {shape}"):
        dec.read(saved(tmp_path, TEXTS[name].replace(old, new), name))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"), [(name, *fault) for name in FAULTS for fault in FAULTS[name]]
)
def test_what_cannot_be_read_whole_is_refused(name, old, new, message, tmp_path):
    assert old in TEXTS[name]
    with pytest.raises(dec.MeshError, match=f"{name}: .*{message}"):
        dec.read(saved(tmp_path, TEXTS[name].replace(old, new), name))


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        (".vtu", {"compression": None}),
        (".vtu", {"compression": "lzma", "header_type": "UInt64"}),
        (".vtk", {}),
        (".vtk", {"binary": False}),
        (".meshb", {}),
        (".xdmf", {"data_format": "XML"}),
        (".node", {}),
    ],
)
def test_what_meshio_writes_comes_back_with_its_tags(suffix, options, tmp_path):
    file = meshio.Mesh(POINTS, [("tetra", CELLS)], cell_data={"medit:ref": [[4, 9]]})
    with np.printoptions(legacy="1.25"):
        file.write(tmp_path / f"a{suffix}", **options)
    assert measures(dec.read(tmp_path / f"a{suffix}")) == ({"4": 1, "9": 2}, {})


@pytest.mark.parametrize("encoding", ["raw", "base64"])
def test_a_vtu_file_with_appended_data(encoding, tmp_path):
    text, data = TEXTS["a.vtu"].replace("2.2", '2.2" byte_order="BigEndian'), b""
    for kind, array in zip(
        ["f4", "i4", "i4", "u1", "f8"], re.findall(r'">[-\d\s]+</D', text), strict=True
    ):
        values = np.array(array[2:-3].split(), float).astype(">" + kind).tobytes()
        text = text.replace(array, f'" format="appended" offset="{len(data):5}"></D')
        for part in struct.pack(">I", len(values)), values:
            data += part if encoding == "raw" else base64.b64encode(part)
    ending = b'<AppendedData encoding="%s">\n_%s\n</AppendedData></VTKFile>' % (
        encoding.encode(),
        data,
    )
    path = saved(tmp_path, text.encode().replace(b"</VTKFile>", ending), "a.vtu")
    assert_is_the_sample(dec.read(path), "a.vtu")


def test_the_pieces_of_a_vtu_file_are_joined_without_their_ghosts(tmp_path):
    head, piece, tail = re.split("(?s)(<Piece.*</Piece>)", TEXTS["a.vtu"])
    ghosts = '<CellData><DataArray type="UInt8" Name="vtkGhostType">{}</DataArray>'
    pieces = [piece.replace("<CellData>", ghosts.format(flags)) for flags in ("0 0 1", "1 1 0")]
    with pytest.warns(dec.MeshWarning, match="2 pieces repeat 5 points"):
        mesh = dec.read(saved(tmp_path, "".join([head, *pieces, tail]), "a.vtu"))
    assert_is_the_sample(mesh, "a.vtu")


def test_abaqus_instances_are_shifted_and_then_turned(tmp_path):
    saved(tmp_path, TEXTS["a.inp"], "part.inp")
    text = (
        "*Part, name=P\n*Include, input=part.inp\n*End Part\n*Part, name=unused\n*End Part\n"
        "*Assembly, name=A\n*Instance, name=one, part=P\n*End Instance\n"
        "*Instance, name=two, part=p\n10, 0, 0\n1, 0, 0, 1, 0, 5, 90\n*End Instance\n"
        "*Elset, elset=_tip, internal, instance=two\n5,\n*Elset, elset=tops\none.up, two.5\n"
        "*Element, type=SpringA\n1, one.11, two.11\n"
        "*Surface, name=side\n_tip, S2\none.9, S4\n*End Assembly\n"
    )
    mesh = dec.read(saved(tmp_path, text, "a.inp"))
    assert np.allclose(mesh.points[5:], [1, 9, 0] + POINTS[:, [1, 0, 2]] * [-1, 1, 1])
    regions, patches = measures(mesh)
    assert [regions[name] for name in ("one", "two", "two.down é", "tops")] == [3, 3, 2, 2]
    assert patches == {"one.mid": 1, "two.mid": 1, "side": 1.5 + 3}


def test_tetgen_has_its_markers_in_a_third_file(tmp_path):
    rows = "".join(f"{i} {x} {y} {z} 0\n" for i, (x, y, z) in enumerate(POINTS))
    saved(tmp_path, f"5 3 0 1\n{rows}# by TetGen\n", "a.1.node")
    saved(tmp_path, "2 1\n0 0 1 2 -7\n1 0 1 3 0\n", "a.1.face")
    path = saved(tmp_path, "2 4 1\n0 0 1 2 3 1.0\n1 0 2 1 4 2.0\n", "a.1.ele")
    assert measures(dec.read(path)) == ({"1": 1, "2": 2}, {"-7": 1})
    for file in list(tmp_path.iterdir()):
        saved(tmp_path, gzip.compress(file.read_bytes()), f"b{file.suffix}.gz")
    assert measures(dec.read(tmp_path / "b.ele.gz")) == ({"1": 1, "2": 2}, {"-7": 1})


def test_exodus_has_blocks_and_side_sets(tmp_path):
    names = np.array([b"", "down é".encode()], "S9").view("S1").reshape(2, 9)
    arrays = {"coord": POINTS.T, "connect1": CELLS[:1] + 1, "connect2": CELLS[1:] + 1}
    arrays |= {"eb_prop1": [10, 20], "eb_names": names, "ss_prop1": [7, 8]}
    arrays |= {"elem_ss1": [2], "side_ss1": [4], "elem_ss2": [1, 2], "side_ss2": [1, 1]}
    with netCDF4.Dataset(tmp_path / "a.e", "w", format="NETCDF3_64BIT_DATA") as file:
        for key, values in zip(arrays, map(np.array, arrays.values()), strict=True):
            axes = [file.createDimension(f"{key}{i}", n) for i, n in enumerate(values.shape)]
            file.createVariable(key, values.dtype, axes)[:] = values
        file["connect1"].elem_type = file["connect2"].elem_type = "TETRA4"
    assert measures(dec.read(tmp_path / "a.e")) == ({"10": 1, "down é": 2}, {"7": 1, "8": 7.5})
    with pytest.raises(dec.MeshError):
        dec.read(saved(tmp_path, (tmp_path / "a.e").read_bytes()[:-12], "a.e"))


@pytest.mark.parametrize(("name", "module"), [("a.med", "h5py"), ("a.e", "netCDF4")])
def test_a_format_that_needs_an_extra_says_how_to_install_it(name, module, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(dec.MeshError, match=f"pip install {module}"):
        dec.read(saved(tmp_path, "data", name))


def test_binary_surfaces(tmp_path):
    corners = np.array([[0, 0, 0], [2, 0, 0], [0, 3, 0], [2, 3, 0]], ">f4")
    header = TEXTS["a.ply"].partition("end_header")[0].replace("ascii", "binary_big_endian")
    faces = [struct.pack(">B3iB", 3, *face, 9) for face in ([0, 1, 2], [1, 3, 2])]
    data = f"{header}end_header\n".encode() + corners.tobytes() + b"".join(faces) + bytes(8)
    assert_is_the_sample(dec.read(saved(tmp_path, data, "a.ply")), "a.ply")
    square = data.replace(faces[1], b"\4" + bytes(17))
    with pytest.raises(dec.MeshError, match="1 cell of the shape quadrangle"):
        dec.read(saved(tmp_path, square, "a.ply"))
    mixed = square.replace(b"face 2", b"face 42")[:-8] + 20 * (faces[0] + b"\4" + bytes(17))
    with pytest.raises(dec.MeshError, match="Triangulate"):
        dec.read(saved(tmp_path, mixed, "a.ply"))
    facets = [bytes(12) + corners[i : i + 3].astype("<f4").tobytes() + bytes(2) for i in (0, 1)]
    data = b"solid, as binary files should not begin".ljust(80) + b"\2\0\0\0" + b"".join(facets)
    assert_is_the_sample(dec.read(saved(tmp_path, data, "a.stl")), "a.stl")


def test_a_blank_property_number_in_nastran_is_not_passed_over(tmp_path):
    nodes = [f"GRID,{i + 1},,{i % 2}.0,{i // 2}.0,0.0" for i in range(4)]
    cards = ["BEGIN BULK", *nodes, "CTRIA3,1,7,1,2,3", "CTRIA3,2,,2,4,3", "ENDDATA", ""]
    (tmp_path / "a.bdf").write_text("\n".join(cards))
    with pytest.warns(dec.MeshWarning, match="a.bdf: some elements have a blank property"):
        mesh = dec.read(tmp_path / "a.bdf")
    assert (len(mesh.cells), list(mesh.regions)) == (2, [])
