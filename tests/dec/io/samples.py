"""Small files in each text format, written from the formats' definitions.

The solids are the tetrahedron with the legs 1, 2 and 3, of volume 1, and its mirror image below
twice as high. The patch is their shared face, of area 1. The surfaces are a 2 × 3 rectangle.
"""

import numpy as np

POINTS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3], [0, 0, -6]])
CELLS = np.array([[0, 1, 2, 3], [0, 2, 1, 4]])
_XYZ = "0 0 0\n1 0 0\n0 2 0\n0 0 3\n0 0 -6\n"
_RECTANGLE = "0 0 0\n2 0 0\n0 3 0\n2 3 0\n"
_FACET = "facet normal 0 0 1\n outer loop\n{}\n endloop\nendfacet\n"

# The text, and the names of the upper region, the lower one and the patch.
SOLIDS = {
    "a.inp": (
        "*Heading\n** a comment\n*Node\n11, 0., 0., 0.\n12, 1., 0, 0\n13, 0, 2., 0\n14, 0, 0, 3.\n"
        "20, 0, 0, -6.D0\n*ELEMENT, type=C3D4, ELSET=up\n5, 11, 12, 13, 14\n"
        '*Element, Type=c3d4\n9, 11, 13, 12, 20\n*Elset, elset="down é", generate\n9, 9, 1\n'
        "*Surface, name=mid, type=element\nUP, S1\n*Material, name=steel\n",
        ("up", "down é", "mid"),
    ),
    "a.bdf": (
        "$ a comment\nBEGIN BULK\nGRID,11,,0.,0.,0.\nGRID,12,,1.,0.,0.\nGRID,13,,0.,2.,0.\n"
        "grid\t14\t\t0.\t0.\t3.\nGRID,20,,0.,0.,-6.+0\nCTRIA3,1,7,11,12,13 $ another\n"
        "CTETRA,5,1,11,12,13,14\nCTETRA,9,2,11,13,12,20\nENDDATA\n",
        ("1", "2", "7"),
    ),
    "a.mesh": (
        "MeshVersionFormatted 2\n# a comment\nDimension 3\nVertices 5\n"
        + _XYZ.replace("\n", " 0\n")
        + "Triangles\n1\n1 2 3 7\nRidges 0\nTetrahedra\n2\n1 2 3 4 1\n1 3 2 5 2\nEnd\n",
        ("1", "2", "7"),
    ),
    "a.vol": (
        "# a comment\nmesh3d\ndimension\n3\nsurfaceelementsuv\n1\n2 1 1 2 3 1 2 3 0 0 1 0 0 1\n"
        f"volumeelements\n2\n1 4 1 2 3 4\n2 4 1 3 2 5\npoints\n5\n{_XYZ}"
        "materials\n2\n1 up\n2 down é\nbcnames\n1\n1\tmid\nendmesh\n",
        ("up", "down é", "mid"),
    ),
    "a.vtk": (
        f"# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 5 float\n{_XYZ}"
        "METADATA\nINFORMATION 0\n\nCELLS 3 14\n4 0 1 2 3\n3 0 1 2\n4 0 2 1 4\nCELL_TYPES 3\n"
        "10\n5\n10\nCELL_DATA 3\nVECTORS u float\n1 2 3 nan 5 6 7 8 9\nSCALARS material int\n"
        "LOOKUP_TABLE default\n1 7 2\n",
        ("1", "2", "7"),
    ),
    "a.vtu": (
        '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="2.2"><UnstructuredGrid>\n'
        '<Piece NumberOfPoints="5" NumberOfCells="3"><Points>\n'
        f'<DataArray type="Float32" NumberOfComponents="3">\n{_XYZ}</DataArray></Points><Cells>\n'
        '<DataArray type="Int32" Name="connectivity">0 1 2 3 0 1 2 0 2 1 4</DataArray>\n'
        '<DataArray type="Int32" Name="offsets">4 7 11</DataArray>\n'
        '<DataArray type="UInt8" Name="types">10 5 10</DataArray></Cells><CellData>\n'
        '<DataArray type="Float64" Name="region">1 7 2</DataArray></CellData>\n'
        "</Piece></UnstructuredGrid></VTKFile>\n",
        ("1", "2", "7"),
    ),
    "a.xdmf": (
        '<Xdmf Version="3.0" xmlns:xi="https://www.w3.org/2001/XInclude"><Domain>\n<Grid>'
        '<Topology TopologyType="Tetrahedron"><DataItem Dimensions="2 4" NumberType="Int">\n'
        "0 1 2 3 0 2 1 4</DataItem></Topology>\n"
        f'<Geometry><DataItem Dimensions="5 3">\n{_XYZ}</DataItem></Geometry></Grid>\n'
        + "".join(
            '<Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>\n'
            f'<Topology TopologyType="{shape}"><DataItem Dimensions="{size}" NumberType="Int">\n'
            f'{cells}</DataItem></Topology><Attribute Name="any" Center="Cell">\n'
            f'<DataItem Dimensions="{size[0]} 1">{tags}</DataItem></Attribute></Grid>\n'
            for shape, size, cells, tags in [
                ("Tetrahedron", "2 4", "4 0 1 2 3 2 1 0", "2 1"),
                ("Triangle", "1 3", "0 1 2", "7"),
            ]
        )
        + "</Domain></Xdmf>\n",
        ("1", "2", "7"),
    ),
}
SURFACES = {
    "a.off": f"OFF\n# a comment\n\n4 2 0\n{_RECTANGLE}3 0 1 2\n\n3 1 3 2 255 0 0\n",
    "a.obj": "o a\nv 0 0 0\nv 2 0 0\nv 0 3 0 1 0 0\nvt 0 0\nf 1/1 2/1 -1/1\nv 2 3 0\nf 2 -1 3\n",
    "a.ply": (
        "ply\nformat ascii 1.0\ncomment é\nelement vertex 4\nproperty float x\nproperty float y\n"
        "property float z\nelement face 2\nproperty list uchar int vertex_index\n"
        "property uchar red\nelement edge 1\nproperty int a\nproperty int b\nend_header\n"
        f"{_RECTANGLE}3 0 1 2 9\n3 1 3 2 9\n0 1\n"
    ),
    "a.stl": (
        "solid é\n"
        + _FACET.format("vertex 0 0 0\nvertex 2 0 0\nvertex 0 3 0")
        + _FACET.format("vertex 2 -0 0\n\nvertex 2 3 0\nvertex 0 3e0 0").upper()
        + "endsolid é\n"
    ),
}
TEXTS = {name: text for name, (text, _) in SOLIDS.items()} | SURFACES


def saved(folder, data, name="mesh.msh"):
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / name


def old_text(elements, nodes=("10 0 0 0", "20 1 0 0", "30 0 1 0", "45 1 1 0", "50 7 7 7")):
    """A file in version 2.2 of Gmsh's format."""
    return (
        f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(nodes)}\n" + "\n".join(nodes)
        + f"\n$EndNodes\n$Elements\n{len(elements)}\n" + "\n".join(elements) + "\n$EndElements\n"
    )  # fmt: skip


def measures(mesh):
    """The measure of each region and of each patch."""
    return tuple(
        {name: round(mesh.volumes(k)[members].sum(), 5) for name, members in groups.items()}
        for k, groups in ((mesh.dim, mesh.regions), (mesh.dim - 1, mesh.patches))
    )
