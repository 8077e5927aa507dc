"""Names and numbers that a format keeps apart."""

import netCDF4
import numpy as np
import pytest

import dec
from tests.dec.io.samples import measures, saved

CORNERS = [[0, 0], [4, 0], [0, 3], [4, 6]]
"""Two triangles, of the areas 6 and 12. The first has sides of the lengths 4, 5 and 3."""


def read(folder, text, suffix):
    return measures(dec.read(saved(folder, text, f"a.{suffix}")))


PART = (
    "*Part, name=P\n*Node\n1, 0, 0\n2, 4, 0\n3, 0, 3\n4, 4, 6\n"
    "*Element, type=CPS3\n1, 1, 2, 3\n2, 2, 4, 3\n*Elset, elset=Set-1\n1\n{}*End Part\n"
    "*Assembly, name=A\n*Instance, name=I, part=P\n*End Instance\n{}*End Assembly\n"
)


def test_abaqus_keeps_the_sets_of_a_part_and_of_the_assembly_apart(tmp_path):
    text = PART.format("", "*Elset, elset=SET-1, instance=I\n2\n")
    assert read(tmp_path, text, "inp")[0] == {"I.Set-1": 6, "SET-1": 12}


def test_abaqus_numbers_the_sides_of_a_triangle_from_its_first_corner(tmp_path):
    sides = "".join(f"*Surface, name=s{i}\n1, S{i}\n" for i in (1, 2, 3))
    assert read(tmp_path, PART.format(sides, ""), "inp")[1] == {"s1": 4, "s2": 5, "s3": 3}


@pytest.mark.parametrize(("kind", "side"), [("TRI3", 2), ("TRISHELL3", 4), ("SHELL3", 4)])
def test_exodus_numbers_the_sides_of_a_shell_from_3_in_the_plane_too(tmp_path, kind, side):
    arrays = {"coord": np.transpose(CORNERS[:3]) * 1.0, "connect1": [[1, 2, 3]]}
    arrays |= {"ss_prop1": [7], "elem_ss1": [1], "side_ss1": [side]}
    with netCDF4.Dataset(tmp_path / "a.e", "w", format="NETCDF3_64BIT_DATA") as file:
        for key, values in zip(arrays, map(np.array, arrays.values()), strict=True):
            axes = [file.createDimension(f"{key}{i}", n) for i, n in enumerate(values.shape)]
            file.createVariable(key, values.dtype, axes)[:] = values
        file["connect1"].elem_type = kind
    assert measures(dec.read(tmp_path / "a.e"))[1] == {"7": 5}


def test_netgen_keeps_plane_boundaries_with_no_name_apart(tmp_path):
    text = (
        "mesh3d\ndimension\n2\nsurfaceelements\n1\n1 1 0 0 3 1 2 3\nedgesegmentsgi3\n3\n"
        "1 2 -1 -1 0 1 0\n2 3 -1 -1 0 1 1\n3 1 -1 -1 0 1 2\npoints\n3\n0 0 0\n4 0 0\n0 3 0\n"
        "bcnames\n3\n1 default\n2 slope\n3 default\nendmesh\n"
    )
    assert read(tmp_path, text, "vol")[1] == {"1": 4, "slope": 5, "3": 3}


def test_a_line_of_obj_names_several_groups_but_one_object(tmp_path):
    text = "".join(f"v {x} {y} 0\n" for x, y in CORNERS) + "{0} a b\nf 1 2 3\n{0} a\nf 2 4 3\n"
    assert read(tmp_path, text.format("g"), "obj")[0] == {"a": 18, "b": 6}
    assert read(tmp_path, text.format("o"), "obj")[0] == {"a b": 6, "a": 12}


def test_lines_of_off_may_break_anywhere(tmp_path):
    mesh = dec.read(
        saved(tmp_path, "OFF\n4 2 0\n0 0 0 4 0\n0\n0 3 0\n4 6 0 3\n0 1\n2 3 1 3 2\n", "a.off")
    )
    assert mesh.volumes().tolist() == [6, 12]


def item(values, kind="Int"):
    shape, text = (" ".join(map(str, x)) for x in (np.shape(values), np.ravel(values)))
    return f'<DataItem NumberType="{kind}" Dimensions="{shape}" Format="XML">{text}</DataItem>'


def grid(name, cells, tags=None, kind="Int"):
    shape = "Triangle" if np.shape(cells)[1:] == (3,) else "Polyline"
    parts = f'<Topology TopologyType="{shape}">{item(cells)}</Topology>' if cells else ""
    parts += (
        f'<Attribute Name="{name}" Center="Cell">{item(tags, kind)}</Attribute>' if tags else ""
    )
    geometry = f'<Geometry GeometryType="XY">{item(CORNERS, "Float")}</Geometry>'
    return f'<Grid Name="{name}">{parts}{"" if tags else geometry}</Grid>'


CELLS = [[0, 1, 2], [1, 3, 2]]


def xdmf(*parts):
    return f"<Xdmf><Domain>{''.join(parts)}</Domain></Xdmf>"


def test_each_set_of_tags_in_xdmf_has_its_own_numbers_and_a_function_has_none(tmp_path):
    text = xdmf(
        grid("mesh", CELLS),
        grid("material", [], [2.0, 2.0], "Float"),
        grid("parts", CELLS, [1, 2]),
        grid("coils", CELLS[1:], [1]),
        grid("walls", [[0, 1]], [1]),
    )
    assert read(tmp_path, text, "xdmf") == ({"parts.1": 6, "parts.2": 12, "coils.1": 12}, {"1": 4})


@pytest.mark.parametrize(
    "link",
    [
        '<DataItem Reference="XML">/Xdmf/Domain/DataItem[{}]</DataItem>',
        '<DataItem Reference="/Xdmf/Domain/DataItem[{}]"/>',
    ],
)
def test_references_in_xdmf_are_followed(tmp_path, link):
    def text(place):
        return xdmf(
            item(CELLS),
            link.format(2),
            grid("mesh", CELLS).replace(item(CELLS), link.format(place)),
        )

    whole = xdmf(item(CELLS), grid("mesh", CELLS).replace(item(CELLS), link.format(1)))
    assert dec.read(saved(tmp_path, whole, "a.xmf")).volumes().tolist() == [6, 12]
    for broken in text(2), whole.replace("[1]", "[9]"), whole.replace("[1]", "[@"):
        with pytest.raises(dec.MeshError, match="leads to no DataItem"):
            dec.read(saved(tmp_path, broken, "a.xmf"))
