"""`dec.read`."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from dec.errors import MeshError, warn
from dec.io import databases, meshers, surfaces
from dec.io.abaqus import read_abaqus
from dec.io.files import PathLike, as_path, as_utf8, mapped, unpacked
from dec.io.gmsh_reader import is_gmsh, read_gmsh
from dec.io.listing import Listing
from dec.io.meshio_reader import read_ansys, read_other
from dec.io.vtk import read_vtk
from dec.io.vtu import read_vtu
from dec.io.xdmf import read_xdmf
from dec.mesh.mesh import Mesh

# meshio misreads these formats in silence, or fails on ordinary files of them.
_READERS: dict[str, Callable[[bytes], Listing]] = {
    ".vtu": read_vtu,
    ".vtk": read_vtk,
    ".mesh": meshers.read_medit,
    ".meshb": meshers.read_medit_binary,
    ".vol": meshers.read_netgen,
    ".med": databases.read_med,
    **dict.fromkeys((".e", ".exo", ".ex2", ".g"), databases.read_exodus),
    ".stl": surfaces.read_stl,
    ".obj": surfaces.read_obj,
    ".off": surfaces.read_off,
    ".ply": surfaces.read_ply,
}
_MISTAKES = {
    ".msh": "the file has no $MeshFormat. Save it from Gmsh as version 4.1 or 2.2.",
    ".geo": "this is a geometry, not a mesh. Mesh it with `gmsh -3 {}`.",
    ".toml": "this is a problem file, not a mesh. Run `dec solve` on it.",
}


def read(path: PathLike) -> Mesh:
    """The mesh in a file, with its groups as regions and patches.

    Points that no cell uses are dropped, and so is a z column that is all zero. What is doubtful
    raises a `MeshWarning`.
    """
    path = as_path(path)
    try:
        contents = contents_of(path)
        mesh = contents.mesh()
    except MeshError as error:
        error.args = (f"{path}: {error}",)
        raise error.with_traceback(None) from None
    for doubt in contents.doubts:
        warn(f"{path}: {doubt}")
    return mesh


def contents_of(path: Path) -> Listing:
    """What a file lists. Gmsh's format is known by its content, and the others by extension."""
    if (binary := mapped(path, b"$MeshFormat\n4.1 1 ")) is not None:
        return read_gmsh(binary)
    data = unpacked(path)
    if not data or data.isspace():
        raise MeshError("the file is empty. Save the mesh again.")
    if data.startswith(b"version https://git-lfs"):
        raise MeshError("this is a Git LFS pointer, not a mesh. Fetch it with `git lfs pull`.")
    with np.errstate(invalid="ignore", over="ignore"):  # the checks on the mesh name such numbers
        return read_gmsh(text) if is_gmsh(text := as_utf8(data)) else _by_extension(path, data)


def _by_extension(path: Path, data: bytes) -> Listing:
    if path.suffix.lower() == ".gz":
        path = path.with_suffix("")
    suffix = path.suffix.lower()
    if suffix == ".msh" and data.startswith(b'(1 "meshio'):  # it misreads Fluent's own files
        return read_ansys(path, data)
    if suffix in _MISTAKES:
        raise MeshError(_MISTAKES[suffix].format(path.name))
    if suffix == ".inp":
        return read_abaqus(data, path)
    if suffix in (".xdmf", ".xmf"):
        return read_xdmf(data, path)
    if suffix in (".node", ".ele"):
        return meshers.read_tetgen(path)
    return _READERS[suffix](data) if suffix in _READERS else read_other(path, data)
