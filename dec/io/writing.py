"""`dec.write`."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from dec.algebra import Chain, Cochain
from dec.arrays.tables import Array, as_array, inexact, mask_of
from dec.errors import DataError, MeshError, warn
from dec.forms.derham import Form
from dec.forms.fields.cellwise import CellwiseField
from dec.forms.fields.subdivided import Subdivision, levels
from dec.io.cell_arrays import PATCH, REGION, SEAM
from dec.io.directions import positive_cells
from dec.io.files import PathLike, as_path
from dec.io.gmsh_writer import write_gmsh
from dec.io.meshio_guard import format_of, guarded
from dec.io.plain_writers import WRITERS
from dec.io.reading import contents_of
from dec.io.staging import is_writer, staged
from dec.mesh.mesh import Mesh
from dec.mesh.operations.periodic import seam_vertices
from dec.mesh.operations.subdivision import turned

_CELL_TYPES = ("vertex", "line", "triangle", "tetra")


def _xml_escaped(name: str) -> str:
    return "".join(c if " " <= c <= "~" and c not in "<>&\"'" else f"&#{ord(c)};" for c in name)


# The formats that keep groups and fields, and how meshio needs a name spelt for each.
_SPELLINGS: dict[str, Callable[[str], str]] = {
    "vtu": _xml_escaped,
    "vtk": lambda name: quote(name, safe=":"),
    "xdmf": str,
}
# VTK does not know the types that meshio writes in version 5.1, and Gmsh opens no binary .vtk.
_OPTIONS: dict[str, dict[str, Any]] = {"vtk": {"file_format": "vtk42", "binary": False}}


def write(
    path: PathLike,
    mesh: Mesh,
    fields: Mapping[str, Any] | None = None,
    subdivide: int | None = None,
) -> None:
    """Write a mesh with its groups, and named fields, in the format that the extension gives.

    A field is a form, a chain, a cochain, or an array with a row for each cell or each point.
    Forms are written at the centres of cells, and those of degree 0 at the points. A complex field
    u is written as "u.real" and "u.imag". The file is
    written whole or not at all. A periodic mesh is written cut open, with its pairs for `glue`.

    The mesh is refined `subdivide` times first. By default that is as often as it takes to show
    the order of the forms, within two million cells. Of several ranks, only the first writes.
    """
    path = as_path(path)
    if not isinstance(mesh, Mesh):
        raise DataError(f"write needs a Mesh after the path, not {type(mesh).__name__}.")
    mesh.require_coordinates("writing a file")
    if mesh.points.shape[1] > 3 or not mesh.dim or not len(mesh.cells):
        raise MeshError(
            "mesh files hold segments, triangles or tetrahedra in up to three dimensions."
        )
    if not isinstance(fields, Mapping | None):
        raise DataError('give the fields as a dict by name, as in {"u": form}.')
    if not is_writer():
        return
    data = _Data(mesh, fields := fields or {})
    if times := levels(mesh, fields.values()) if subdivide is None else subdivide:
        fine = Subdivision(mesh, mesh.refine(times))
        mesh = fine.mesh
        data = _Data(mesh, {name: fine.carried(field) for name, field in fields.items()})
    with staged(path.parent) as scratch:
        if path.suffix.lower() != ".msh":
            _write_other(scratch / path.name, data)
        elif data.on_faces:
            raise DataError("chains and cochains on edges or facets need a .vtu or .xdmf file.")
        else:
            points = _in_space(mesh.points)
            write_gmsh(scratch / path.name, mesh.unglued(), points, data.on_points, data.on_cells)


class _Data:
    """Fields, sorted by what carries their values."""

    def __init__(self, mesh: Mesh, fields: Mapping[str, Any]) -> None:
        self.mesh = mesh
        self.on_points: dict[str, Array] = {}
        self.on_cells: dict[str, Array] = {}
        self.on_faces: dict[str, Chain | Cochain] = {}
        for name, field in fields.items():
            reserved = str(name).startswith((REGION, PATCH, SEAM))
            if not str(name).isprintable() or not name or reserved:
                raise DataError(
                    f"a field cannot be named {name!r}. Use printable text that does not start "
                    f"with {REGION!r}, {PATCH!r} or {SEAM!r}."
                )
            self._add(str(name), field)
        for arrays in self.on_points, self.on_cells:
            for name in [name for name, values in arrays.items() if np.iscomplexobj(values)]:
                values = arrays.pop(name)
                parts = {f"{name}.real": values.real.copy(), f"{name}.imag": values.imag.copy()}
                if taken := parts.keys() & fields.keys():
                    raise DataError(
                        f"the complex field {name!r} needs the name {min(taken)!r}. Rename that."
                    )
                arrays.update(parts)

    def _add(self, name: str, field: Any) -> None:
        mesh = self.mesh
        if isinstance(field, Chain | Cochain | CellwiseField):
            complex = field.mesh.complex if isinstance(field, CellwiseField) else field.complex
            moved = isinstance(field, CellwiseField) and not np.array_equal(
                field.mesh.points, mesh.points
            )
            if moved or not complex.matches(mesh.complex):
                raise DataError(
                    f"the field {name!r} belongs to another mesh. Write it with that one."
                )
        if isinstance(field, Form) and field.degree == 0 and not field.is_periodic:
            self.on_points[name] = field.at_points()
        elif isinstance(field, Form | Chain | Cochain) and field.degree == 0:
            values = field.integrals if isinstance(field, Form) else field.values
            at_vertices = np.zeros(len(mesh.points), inexact(values).dtype)
            at_vertices[mesh.complex.simplices(0)[:, 0]] = values
            self.on_points[name] = at_vertices[mesh.vertex_numbers]
        elif isinstance(field, CellwiseField):
            self.on_cells[name] = _in_space(field.at_centres())
        elif not isinstance(field, Chain | Cochain):
            values = as_array(field, f"the field {name!r}")
            counts = len(mesh.cells), len(mesh.points)
            if (
                values.dtype.kind not in "biufc"
                or values.ndim not in (1, 2)
                or len(values) not in counts
            ):
                raise DataError(
                    f"the field {name!r} must be a form, a chain, or an array of numbers with a "
                    f"row for each of the {counts[0]} cells or of the {counts[1]} points."
                )
            target = self.on_cells if len(values) == counts[0] else self.on_points
            target[name] = _in_space(inexact(values))
        elif field.degree == mesh.dim:
            self.on_cells[name] = field.values.astype(float)
        else:
            self.on_faces[name] = field


def _in_space(values: Array) -> Array:
    """Viewers know vectors of three components only."""
    return (
        np.pad(values, ((0, 0), (0, max(0, 3 - values.shape[1])))) if values.ndim == 2 else values
    )


def _group_arrays(mesh: Mesh, corners: Array) -> dict[str, Array]:
    """A mask for each region, and for each patch a bit for the side opposite each corner."""
    ranks, bits = np.argsort(np.argsort(corners, axis=1), axis=1), 1 << np.arange(mesh.dim + 1)
    sides = np.take_along_axis(mesh.complex.cell_faces(mesh.dim - 1), mesh.dim - ranks, axis=1)
    arrays = {REGION + name: mask_of(cells, len(sides)) for name, cells in mesh.regions.items()}
    for name, facets in mesh.patches.items():
        arrays[PATCH + name] = mask_of(facets, mesh.complex.size(mesh.dim - 1))[sides] @ bits
    arrays = {name: values.astype(np.uint8) for name, values in arrays.items()}
    return arrays | ({"region": mesh.regions.labels().astype(np.int32)} if mesh.regions else {})


def _write_other(path: Path, data: _Data) -> None:
    import meshio

    mesh, name = data.mesh, format_of(path)
    corners = positive_cells(mesh)
    if name not in _SPELLINGS:
        _write_bare(path, name, corners, data)
        return
    cells = [(_CELL_TYPES[mesh.dim], corners)]

    # The simplices of chains follow the cells, and every array is zero where it has no value.
    supports = {}
    for k in sorted({chain.degree for chain in data.on_faces.values()}):
        reached = np.concatenate([c.support for c in data.on_faces.values() if c.degree == k])
        if len(reached):
            supports[k] = np.unique(reached)
            cells.append((_CELL_TYPES[k], mesh.point_numbers(k, supports[k])))
    arrays = {
        key: [
            values,
            *(np.zeros((len(s), *values.shape[1:]), values.dtype) for s in supports.values()),
        ]
        for key, values in (_group_arrays(mesh.unglued(), corners) | data.on_cells).items()
    }
    for key, chain in data.on_faces.items():
        arrays[key] = [np.zeros(len(mesh.cells))] + [
            chain.values[support].astype(float) if k == chain.degree else np.zeros(len(support))
            for k, support in supports.items()
        ]
    seam = {SEAM: seam_vertices(mesh).astype(np.int32)} if mesh.is_periodic else {}
    for key in arrays if name != "vtk" else ():
        if not key.isprintable():
            raise DataError(f"XML cannot hold the name {key!r}. Rename the group, or write .vtk.")
    point_data, cell_data = (
        {_SPELLINGS[name](key): values for key, values in named.items()}
        for named in (data.on_points | seam, arrays)
    )
    with guarded(f"{path.name} cannot be written"):
        whole = meshio.Mesh(_in_space(mesh.points), cells, point_data, cell_data)
        meshio.write(path, whole, **_OPTIONS.get(name, {"file_format": name}))


def write_loose_cells(path: PathLike, corners: Array, arrays: Mapping[str, Array]) -> None:
    """Write cells by their corners alone, with arrays on them. They need not form a mesh."""
    import meshio

    path, (count, width, space) = as_path(path), corners.shape
    if (name := format_of(path)) not in _SPELLINGS:
        raise DataError(f"cells cannot be marked in {path.name}. Use .vtu, .vtk or .xdmf.")
    cells = [(_CELL_TYPES[width - 1], np.arange(count * width).reshape(count, width))]
    data = {key: [values] for key, values in arrays.items()}
    loose = meshio.Mesh(_in_space(corners.reshape(-1, space)), cells, cell_data=data)
    with staged(path.parent) as scratch, guarded(f"{path.name} cannot be written"):
        meshio.write(scratch / path.name, loose, **_OPTIONS.get(name, {"file_format": name}))


def _write_bare(path: Path, name: str, corners: Array, data: _Data) -> None:
    """Points and cells alone. Some of meshio's writers drop cells, so the file is read back."""
    import meshio

    if data.on_points or data.on_cells or data.on_faces:
        raise DataError(f"fields cannot be written to {path.name}. Use .vtu, .vtk, .xdmf or .msh.")
    failure = f"{path.name} cannot hold this mesh"
    n, points = data.mesh.dim, _in_space(data.mesh.points)
    if name == "med" and n == 3:  # MED's tetrahedra are left-handed
        corners = turned(corners, -np.ones(len(corners)))
    if (name, n) in WRITERS:
        with path.open("w", encoding="ascii", newline="\n") as file:
            WRITERS[name, n](file, points, corners)
    else:
        with guarded(failure), np.printoptions(legacy="1.25"):  # or it writes np.float64(…)
            meshio.Mesh(points, [(_CELL_TYPES[n], corners)]).write(path, name)
    try:
        written = contents_of(path).blocks
    except MeshError:
        written = []
    if sum(len(b.nodes) for b in written if b.dim == data.mesh.dim) != len(data.mesh.cells):
        raise MeshError(f"{failure}. Use .vtu, .vtk, .xdmf or .msh.")
    if data.mesh.is_periodic:
        warn(f"{path.name} is written without its periodic pairs. Use .vtu or .msh to keep them.")
    if data.mesh.regions or data.mesh.patches:
        warn(f"{path.name} is written without regions and patches. Use .vtu or .msh to keep them.")
