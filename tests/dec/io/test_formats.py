import meshio
import numpy as np
import pytest

import dec
from tests import shapes

AWKWARD = "a <b> & 'c' $d$ é%20"


def model(dim):
    box = dec.meshes.box((2,) * dim)
    x = box.centres()[:, 0]
    middle = np.isclose(box.centres(dim - 1)[:, 0], 0.5)
    regions = {AWKWARD: x < 0.5, "all": x < 2}
    return shapes.renumbered(box.with_groups(regions, {"middle": middle}), 1)


def groups(mesh):
    """Each group by the centres of its members, which no renumbering changes."""
    return [
        {name: sorted(mesh.centres(k)[members].round(12).tolist()) for name, members in of.items()}
        for k, of in ((mesh.dim, mesh.regions), (mesh.dim - 1, mesh.patches))
    ]


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".xdmf", ".msh"])
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_a_mesh_comes_back_with_its_groups(suffix, dim, tmp_path, capfd):
    mesh, path = model(dim), tmp_path / f"mesh{suffix}"
    dec.write(path, mesh, {"f": dec.DeRham(mesh).interpolate(0, "x")})
    back = dec.read(path)
    assert (back.points == mesh.points).all()
    assert sorted(np.sort(back.cells).tolist()) == sorted(np.sort(mesh.cells).tolist())
    assert (np.linalg.det(np.diff(back.points[back.cells], axis=1)) > 0).all()
    assert groups(back) == groups(mesh)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("suffix", [".vtu", ".xdmf"])
def test_meshio_finds_the_fields_and_the_chains(suffix, tmp_path):
    mesh, name = model(2), AWKWARD + '"'
    V = dec.DeRham(mesh)
    fields = {
        name: V.interpolate(1, ["-y", "x"]),
        "height": V.interpolate(0, "y"),
        "side": 2 * mesh.chain("x1"),
        "area": mesh.volumes(),
    }
    dec.write(tmp_path / f"out{suffix}", mesh, fields)
    found = meshio.read(tmp_path / f"out{suffix}")
    x, y = mesh.centres().T
    assert np.allclose(found.cell_data[name][0], np.column_stack([-y, x, 0 * x]))
    assert np.allclose(found.point_data["height"], found.points[:, 1])
    assert np.allclose(found.cell_data["area"][0], 1 / 8)
    steps = np.diff(found.points[found.cells_dict["line"]], axis=1)[:, 0]
    assert (found.cell_data["side"][1] @ steps).tolist() == [0, 2, 0]
    assert groups(dec.read(tmp_path / f"out{suffix}")) == groups(mesh)


def test_patches_survive_a_viewer_that_renumbers_the_points(tmp_path):
    dec.write(tmp_path / "a.vtu", mesh := shapes.renumbered(dec.meshes.box((2, 2, 2)), 1))
    file = meshio.read(tmp_path / "a.vtu")
    cells = [("tetra", len(file.points) - 1 - file.cells[0].data)]
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(file.points[::-1], cells, {}, file.cell_data))
    assert groups(dec.read(tmp_path / "a.vtu")) == groups(mesh)


def test_legacy_vtk_has_only_the_types_that_vtk_knows(tmp_path):
    dec.write(tmp_path / "a.vtk", model(2))
    assert b"vtktypeuint8" not in (tmp_path / "a.vtk").read_bytes()


def test_a_name_that_xml_cannot_hold_is_refused(tmp_path):
    with pytest.raises(dec.DataError, match="XML cannot hold"):
        dec.write(tmp_path / "a.vtu", model(2).with_groups({"\x1b": [0]}))


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".off", ".ply", ".inp", ".mesh"])
def test_other_formats_keep_the_surface_and_say_that_groups_are_lost(suffix, tmp_path):
    surface = dec.meshes.box((2, 2, 2)).boundary()
    with pytest.warns(dec.MeshWarning, match="without regions and patches"):
        dec.write(tmp_path / f"skin{suffix}", surface)
    back = dec.read(tmp_path / f"skin{suffix}")
    assert back.complex.sizes == surface.complex.sizes
    assert back.volumes().sum() == pytest.approx(6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_obj_file_is_read_in_any_encoding_and_with_texture_seams(encoding, tmp_path):
    text = "v 0 0 0\nv 2 0 0\nv 0 3 0\nvt 0 0\n# é\nf 1/1 2/1 3/1\n"
    (tmp_path / "a.obj").write_text(text, encoding)
    assert dec.read(tmp_path / "a.obj").volumes().tolist() == [3]


def test_tags_become_regions_and_patches(tmp_path):
    cells = [("line", [[0, 1]]), ("triangle", [[0, 1, 2], [1, 3, 2]])]
    points = [[0.0, 0], [1, 0], [0, 1], [1, 1]]
    meshio.write(tmp_path / "a.mesh", meshio.Mesh(points, cells, cell_data={"ref": [[4], [7, 8]]}))
    regions, patches = groups(dec.read(tmp_path / "a.mesh"))
    assert list(regions) == ["7", "8"]
    assert patches == {"4": [[0.5, 0]]}


FAULTY = {
    "a.off": ("OFF\n", "header is cut off"),
    "a.ply": ("ply\nformat ascii 1.0\n", "header is cut off"),
    "a.node": ("1 3 0 0\n1 0 0 0\n", "needs 'a.ele'"),
    "a.obj": ("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n", "element 1 has the node 4"),
    "b.obj": ("v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n", "1 cell of the shape quad"),
    "a.geo": ("Point(1) = {0, 0, 0};", "gmsh -3 a.geo"),
    "a.vtuu": ("text", "extension '.vtuu'"),
    "a.bdf": ("BEGIN BULK\n$ a comment\n", "cut off"),
    "a.tec": (
        'VARIABLES = "X", "Y"\nZONE NODES = 3, ELEMENTS = 1,\n'
        "DATAPACKING = BLOCK, ZONETYPE = FETRIANGLE\n0 1 0\n",
        "cut off",
    ),
    "a.wkt": ("TIN (((0 0 0, 1 0 0", "cannot read the wkt format"),
    "a.vtu": ("nonsense", "not valid XML"),
    "a.su2": ("NDIME= 2\nNELEM= 2\n5 0 1 2\n", "cut off"),
}


@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_file_is_refused_without_a_word_printed(name, tmp_path, capfd):
    text, message = FAULTY[name]
    (tmp_path / name).write_text(text)
    with pytest.raises(dec.MeshError, match=f"{name}: .*{message}"):
        dec.read(tmp_path / name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("name", "fields", "message"),
    [
        ("a.stl", {}, "cannot hold this mesh"),
        ("a.obj", {"f": np.zeros(48)}, "fields cannot be written"),
        ("a.vtu", {"f": np.zeros(5)}, "each of the 48 cells"),
        ("a.vtu", {"f": dec.DeRham(dec.meshes.box((1, 1, 1))).interpolate(0, 1)}, "another mesh"),
        ("a.msh", {'say "f"': np.zeros(48)}, "cannot hold the name"),
    ],
)
def test_a_failed_write_leaves_the_old_file(name, fields, message, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(dec.Error, match=message):
        dec.write(tmp_path / name, model(3), fields)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [(name, "old")]
