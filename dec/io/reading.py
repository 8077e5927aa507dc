"""`dec.read`."""

import gzip
import zlib
from pathlib import Path

from dec.errors import MeshError, warn
from dec.io.files import PathLike, as_path, as_utf8, why_unreadable
from dec.io.gmsh_reader import is_gmsh, read_gmsh
from dec.io.listing import Listing
from dec.io.meshio_reader import read_other
from dec.mesh.mesh import Mesh


def read(path: PathLike) -> Mesh:
    """The mesh in a file, with its groups as regions and patches.

    Points that no cell uses are dropped, and so is a z column that is all zero. What is doubtful
    raises a `MeshWarning`.
    """
    path = as_path(path)
    try:
        contents = _listing(path)
        mesh = contents.mesh()
    except MeshError as error:
        raise MeshError(f"{path}: {error}", error.cells) from None
    for doubt in contents.doubts:
        warn(f"{path}: {doubt}")
    return mesh


def _listing(path: Path) -> Listing:
    try:
        data = path.read_bytes()
    except (OSError, ValueError) as error:
        raise MeshError(why_unreadable(path, error)) from None
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise MeshError(f"the gzip data is damaged ({error}). Copy the file again.") from None
    if not data or data.isspace():
        raise MeshError("the file is empty. Save the mesh again.")
    if data.startswith(b"version https://git-lfs"):
        raise MeshError("this is a Git LFS pointer, not a mesh. Fetch it with `git lfs pull`.")
    if is_gmsh(text := as_utf8(data)):
        return read_gmsh(text)
    if path.name.lower().endswith((".msh", ".msh.gz")):
        raise MeshError("the file has no $MeshFormat. Save it from Gmsh as version 4.1 or 2.2.")
    if path.suffix.lower() == ".geo":
        raise MeshError(f"this is a geometry, not a mesh. Mesh it with `gmsh -3 {path.name}`.")
    if path.suffix.lower() == ".toml":
        raise MeshError("this is a problem file, not a mesh. Run `dec solve` on it.")
    return read_other(path, data)
