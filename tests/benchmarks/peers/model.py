"""The model: a 5 × 3 × 3 box less two linked rings, meshed by Gmsh and kept outside the project."""

import os
from importlib.metadata import version
from pathlib import Path

import numpy as np

# The warm-up is just large enough for `auto` to choose the solvers that the other meshes get.
SIZES = {"warm-up": 0.3, "12k": 0.27, "100k": 0.125, "1M": 0.056}


def cache():
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = home / "dec-benchmarks" / f"gmsh-{version('gmsh')}"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def mesh_file(size):
    """The file with the points and cells of that size. It is made on first use."""
    file = cache() / f"{size}.npz"
    if not file.exists():
        unfinished = file.with_suffix(f".{os.getpid()}.npz")
        points, cells = meshed(SIZES[size])
        np.savez(unfinished, points=points, cells=cells)
        unfinished.replace(file)
    return file


def meshed(length):
    """Points and tetrahedra, in Gmsh's own numbering."""
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    box = occ.addBox(-2, -1.5, -1.5, 5, 3, 3)
    rings = occ.addTorus(0, 0, 0, 1, 0.3), occ.addTorus(1, 0, 0, 1, 0.3, zAxis=[0, 1, 0])
    occ.cut([(3, box)], [(3, ring) for ring in rings])
    occ.synchronize()
    for bound in "Min", "Max":
        gmsh.option.setNumber(f"Mesh.MeshSize{bound}", length)
    gmsh.model.mesh.generate(3)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    _, corners = gmsh.model.mesh.getElementsByType(4)
    gmsh.finalize()
    return coordinates.reshape(-1, 3)[np.argsort(tags)], corners.astype(np.int64).reshape(-1, 4) - 1
