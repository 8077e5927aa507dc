import struct
from pathlib import Path

import meshio
import numpy as np
import pytest

import dec
import topology
from tests import shapes
from tests.dec.mesh.geometries import wrapped

FILES = Path(__file__).parent / "files"


def betti(mesh):
    return topology.homology(mesh.complex).betti


@pytest.mark.parametrize("name", ["v22", "v40", "v41", "v22_binary", "v41_binary"])
def test_the_pairs_of_a_gmsh_file_are_kept_and_glue_to_a_torus(name):
    mesh = dec.read(FILES / f"periodic_{name}.msh")
    assert mesh.is_embedded
    assert betti(mesh) == (1, 0, 0)
    steps = np.diff(mesh.points[mesh.periodic_pairs], axis=1)[:, 0]
    assert np.unique(steps.round(9), axis=0).tolist() == [[-1, 0], [0, -1]]
    for torus in mesh.glue(), mesh.refine().glue(), mesh.submesh("square").glue():
        assert betti(torus) == (1, 2, 1)
        assert torus.patches["left"].tolist() == torus.patches["right"].tolist()


def test_a_cube_that_is_too_coarse_glues_once_it_is_refined(tmp_path):
    dec.write(tmp_path / "cube.msh", dec.read(FILES / "periodic_cube.msh"))
    for mesh in map(dec.read, (FILES / "periodic_cube.msh", tmp_path / "cube.msh")):
        with pytest.raises(dec.MeshError, match="too coarse"):
            mesh.glue()
        assert betti(mesh.refine(2).glue()) == (1, 3, 3, 1)


def test_binary_version_4_0_marks_a_matrix_by_a_negative_count(tmp_path):
    nodes = b"".join(struct.pack("<i3d", i + 1, i, 0, 0) for i in range(4))
    lines = b"".join(struct.pack("<3i", i, i, i + 1) for i in (1, 2, 3))
    bodies = {
        b"MeshFormat": b"4 1 8\n" + struct.pack("<i", 1),
        b"Nodes": struct.pack("<2q3iq", 1, 4, 1, 1, 0, 4) + nodes,
        b"Elements": struct.pack("<2q3iq", 1, 3, 1, 1, 1, 3) + lines,
        b"Periodic": struct.pack("<4iq16dq2i", 1, 0, 2, 1, -1, *np.eye(4).flat, 1, 4, 1),
    }
    path = tmp_path / "line.msh"
    path.write_bytes(b"".join(b"$%s\n%s\n$End%s\n" % (k, v, k) for k, v in bodies.items()))
    assert dec.read(path).periodic_pairs.tolist() == [[3, 0]]


def test_a_damaged_periodic_section_is_named(tmp_path):
    text = (FILES / "periodic_v22.msh").read_text()
    (tmp_path / "bad.msh").write_text(text.replace("Affine", "Afine"))
    line = text[: text.index("Affine")].count("\n") + 1
    with pytest.raises(dec.MeshError, match=rf"line {line} has 'Afine' where \$Periodic"):
        dec.read(tmp_path / "bad.msh")


@pytest.mark.parametrize("suffix", [".msh", ".vtu", ".vtk", ".xdmf"])
def test_a_written_periodic_mesh_comes_back_ready_to_glue(tmp_path, suffix):
    mesh = wrapped(shapes.renumbered(dec.meshes.box((3, 3, 1)), 1), [0, 1])
    dec.write(tmp_path / f"mesh{suffix}", mesh)
    back = dec.read(tmp_path / f"mesh{suffix}")
    assert not back.is_periodic
    assert back.glue().complex.matches(mesh.complex)
    for name, facets in mesh.patches.items():
        assert back.glue().patches[name].tolist() == facets.tolist()
    assert betti(back.refine().glue()) == (1, 2, 1, 0)


def test_fields_reach_both_sides_of_a_seam_and_chains_do_not_jump_it(tmp_path):
    mesh = wrapped(dec.meshes.box((4, 4)), [0, 1])
    u = dec.DeRham(mesh).interpolate(0, "cos(2*pi*x) + 2")
    edges = dec.Chain(mesh.complex, 1, np.ones(mesh.complex.size(1)))
    dec.write(tmp_path / "u.vtu", mesh, {"u": u, "edges": edges})
    file = meshio.read(tmp_path / "u.vtu")
    assert file.point_data["u"] == pytest.approx(np.cos(2 * np.pi * file.points[:, 0]) + 2)
    assert abs(np.diff(file.points[file.cells_dict["line"]], axis=1)).max() == 0.25


def test_a_format_that_loses_the_pairs_says_so(tmp_path):
    box = dec.meshes.box((3, 3))
    with pytest.warns(dec.MeshWarning, match="without its periodic pairs"):
        dec.write(tmp_path / "mesh.obj", wrapped(dec.Mesh(box.points, box.cells), [0]))
