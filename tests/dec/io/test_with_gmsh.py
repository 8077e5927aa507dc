"""Files that Gmsh writes are read as Gmsh has them in memory, and Gmsh opens ours."""

import meshio
import numpy as np
import pytest

import dec
import topology
from dec.io.gmsh_reader import TYPES
from tests import shapes
from tests.dec.io.samples import measures
from tests.dec.io.test_formats import groups, model

try:
    import gmsh
except (ImportError, OSError) as error:
    pytest.skip(f"gmsh or one of its system libraries is missing: {error}", allow_module_level=True)

pytestmark = pytest.mark.filterwarnings("ignore:.*second or higher order:dec.MeshWarning")
OLD = {"MshFileVersion": 2.2}
WAYS = [
    *((".msh", version | way) for version in ({}, OLD) for way in ({}, {"Binary": 1})),
    *((".msh", {"SaveParametric": 1} | way) for way in ({}, OLD, OLD | {"Binary": 1})),
    (".msh", {"MshFileVersion": 4.0}),
    (".msh", {"SaveAll": 1}),
    (".vtk", {}),
    (".vtk", {"Binary": 1, "SaveAll": 1}),
    (".inp", {"SaveGroupsOfNodes": 1}),
    (".med", {"SaveAll": 1}),
    (".mesh", {"SaveElementTagType": 2}),
    *((".bdf", {"SaveElementTagType": 2, "BdfFieldFormat": form}) for form in range(3)),
]


@pytest.fixture(autouse=True)
def _session():
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield
    gmsh.finalize()


def build(dim, order):
    """Two unit cubes or squares side by side, the second with a hole of side 0.5."""
    occ = gmsh.model.occ
    boxes = (0, 0, 0, 1, 1, 1), (1, 0, 0, 1, 1, 1), (1.25, 0.25, 0, 0.5, 0.5, 1)
    left, right, hole = (
        [(dim, occ.addBox(*box) if dim == 3 else occ.addRectangle(*box[:5]))] for box in boxes
    )
    parts = occ.fragment(left, occ.cut(right, hole)[0])[0]
    occ.synchronize()
    end = gmsh.model.getEntitiesInBoundingBox(-1, -1, -1, 0.1, 2, 2, dim - 1)
    for (k, entity), tag, name in zip(parts + end, (1, 2, 3), ("é", "holed", "end"), strict=True):
        gmsh.model.addPhysicalGroup(k, [entity], tag, name)
    gmsh.option.setNumber("Mesh.MeshSizeMin", 2)
    gmsh.model.mesh.generate(dim)
    gmsh.model.mesh.setOrder(order)


def written(path, options):
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.write(str(path))
    for name in options:
        gmsh.option.setNumber(f"Mesh.{name}", 4.1 if name == "MshFileVersion" else 0)
    return dec.read(path)


def counts_in_gmsh(dim):
    """The number of elements in each group, by its name."""
    return {
        gmsh.model.getPhysicalName(*group): sum(
            len(elements)
            for entity in gmsh.model.getEntitiesForPhysicalGroup(*group)
            for elements in gmsh.model.mesh.getElements(dim, entity)[1]
        )
        for group in gmsh.model.getPhysicalGroups(dim)
    }


@pytest.mark.parametrize(("dim", "order", "parts"), [(2, 1, 0), (2, 2, 2), (3, 1, 3), (3, 2, 0)])
def test_every_format_and_option_gives_the_model(dim, order, parts, tmp_path):
    build(dim, order)
    counts = counts_in_gmsh(dim) | counts_in_gmsh(dim - 1)
    if parts:
        gmsh.model.mesh.partition(parts)
    for suffix, options in WAYS:
        if parts and "SaveElementTagType" in options:
            continue
        mesh = written(tmp_path / f"a{suffix}", options)
        names = list(counts) if suffix in (".msh", ".inp", ".med") else "123"
        members, (regions, patches) = {**mesh.regions, **mesh.patches}, measures(mesh)
        assert [len(members[name]) for name in names] == list(counts.values()), (suffix, options)
        assert [(regions | patches)[name] for name in names] == pytest.approx([1, 0.75, 1])
        assert topology.homology(mesh).betti[:3] == (1, 1, 0)


@pytest.mark.parametrize("order", [1, 2])
def test_every_format_of_surfaces_gives_the_model(order, tmp_path):
    build(2, order)
    for suffix, options in (".stl", {}), (".stl", {"Binary": 1}), (".off", {}), (".obj", {}):
        mesh = written(tmp_path / f"a{suffix}", options)
        assert len(mesh.cells) == sum(counts_in_gmsh(2).values())
        assert (mesh.volumes().sum(), mesh.complex.euler_characteristic) == pytest.approx((1.75, 0))


def test_element_types_have_the_nodes_that_gmsh_says():
    for kind, (shape, nodes) in TYPES.items():
        if shape != "prism" or nodes < 40:  # for those, Gmsh does not say
            name, _, _, count, *_ = gmsh.model.mesh.getElementProperties(kind)
            assert (name.lower()[:4], count) == (shape[:4], nodes)


@pytest.mark.parametrize("dim", [1, 2, 3])
@pytest.mark.parametrize("kept", [0, 1, 2])
def test_gmsh_opens_our_file_with_its_groups_and_saves_it_whole(dim, kept, tmp_path):
    mesh = model(dim)
    mesh = dec.Mesh(mesh.points, mesh.cells, dict(list(mesh.regions.items())[:kept]), mesh.patches)
    dec.write(tmp_path / "ours.msh", mesh, {"<x> é$": (x := mesh.centres()[:, 0])})
    gmsh.open(str(tmp_path / "ours.msh"))
    for k, named in (dim, mesh.regions), (dim - 1, mesh.patches):
        assert counts_in_gmsh(k).items() >= {name: len(m) for name, m in named.items()}.items()
    assert gmsh.view.option.getString(gmsh.view.getTags()[0], "Name") == "<x> é$"
    _, elements, values, *_ = gmsh.view.getModelData(gmsh.view.getTags()[0], 0)
    assert np.allclose(np.ravel(values)[np.argsort(elements)][: len(x)], x)
    for options in {}, OLD:
        assert groups(written(tmp_path / "again.msh", options)) == groups(mesh)
    file = meshio.read(tmp_path / "ours.msh", "gmsh")
    shape = file.cells[-1].type
    centres = file.points[file.cells_dict[shape], 0].mean(axis=1)
    assert np.allclose(file.cell_data_dict["<x> é$"][shape], centres)


@pytest.mark.parametrize(("dim", "betti"), [(1, (1, 1)), (2, (1, 2, 1)), (3, (1, 3, 3, 1))])
def test_gmsh_keeps_our_periodic_pairs(dim, betti, tmp_path):
    dec.write(tmp_path / "ours.msh", dec.meshes.box((3,) * dim, periodic=(True,) * dim))
    gmsh.open(str(tmp_path / "ours.msh"))
    again = written(tmp_path / "again.msh", {"Binary": 1})
    assert topology.homology(again.refine().glue()).betti == betti


@pytest.mark.filterwarnings("ignore:.*written without")
@pytest.mark.parametrize(
    ("suffix", "dim"),
    [
        *((s, 3) for s in (".msh", ".vtk", ".bdf", ".med", ".mesh")),
        *((s, 2) for s in (".vtk", ".bdf", ".off", ".ply")),
    ],
)
def test_gmsh_finds_our_cells_the_right_way_out(tmp_path, suffix, dim):
    mesh = shapes.moved(shapes.renumbered(dec.meshes.box((2,) * dim), 1), lambda p: p - 1 / 3)
    dec.write(path := tmp_path / f"a{suffix}", mesh)
    gmsh.open(str(path))
    volumes = gmsh.model.mesh.getElementQualities(gmsh.model.mesh.getElements(dim)[1][0], "volume")
    assert volumes == pytest.approx(mesh.volumes())
    assert dec.read(path).volumes() == pytest.approx(mesh.volumes())


def physical_groups():
    """Each group's number, and the vector area of the triangles in it."""
    found = {}
    for dim, number in gmsh.model.getPhysicalGroups():
        entities = gmsh.model.getEntitiesForPhysicalGroup(dim, number) if dim == 2 else []
        nodes = [n for e in entities for n in gmsh.model.mesh.getElementsByType(2, e)[1]]
        a, b, c = np.reshape([gmsh.model.mesh.getNode(n)[0] for n in nodes], (-1, 3, 3)).swapaxes(
            0, 1
        )
        area = np.cross(b - a, c - a).sum(axis=0) / 2
        found[gmsh.model.getPhysicalName(dim, number)] = number, *area.round(9)
    return found


def test_physical_numbers_and_directions_survive_a_round_trip(tmp_path):
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    for dim, entity, number in (3, 1, 40), (2, 1, 17), (2, 2, 1):
        gmsh.model.addPhysicalGroup(dim, [entity], number, f"group {number}")
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.reverse([(2, 1)])
    gmsh.write(str(tmp_path / "a.msh"))
    expected, mesh = physical_groups(), dec.read(tmp_path / "a.msh")
    top = np.flatnonzero(mesh.centres(2)[:, 2] == 1)
    dec.write(tmp_path / "b.msh", mesh.with_groups(patches={"top": top}))
    gmsh.clear()
    gmsh.open(str(tmp_path / "b.msh"))
    assert physical_groups() == expected | {"top": (2, 0, 0, 1)}
