"""Each compiled loop does what its source says.

numba checks no index, and types its numbers in its own way. So each call here is also run by the
interpreter, on copies, and both must leave the same arrays. This lets coverage see the loops too.
"""

import copy
import importlib
import pkgutil
from pathlib import Path

import numpy as np

import dec
import schemes
import topology
from dec.arrays.jit import compiled
from dec.plot import raster, streams
from dec.solvers.direct import cost

FILES = Path(__file__).parents[1] / "io/files"
PARAMETRIC = """$MeshFormat
2.2 0 8
$EndMeshFormat
$ParametricNodes
3
1 0 0 0 0 1
2 1 0 0 1 1 0.5
3 0 1 0 2 1 0.5 0.5
$EndParametricNodes
$Elements
1
1 2 2 1 1 1 2 3
$EndElements
"""
OLD_VTK = """# vtk DataFile Version 3.0
A triangle
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 3 double
0 0 0 1 0 0 0 1 0
CELLS 1 4
3 0 1 2
CELL_TYPES 1
5
"""


def kernels():
    packages = dec, topology, schemes
    names = [m.name for p in packages for m in pkgutil.walk_packages(p.__path__, f"{p.__name__}.")]
    modules = [importlib.import_module(name) for name in names if "__main__" not in name]
    return {v for module in modules for v in vars(module).values() if isinstance(v, compiled)}


def assert_same(a, b):
    if isinstance(a, tuple):
        for pair in zip(a, b, strict=True):
            assert_same(*pair)
    elif a is not None:
        a, b = np.asarray(a), np.asarray(b)
        if a.dtype.kind in "fc":
            np.testing.assert_allclose(a, b, rtol=1e-5, atol=1e-9)
        else:
            np.testing.assert_array_equal(a, b)


def work(folder):
    """A little of everything that has a loop."""
    ring = dec.meshes.ring(1)
    topology.homology(dec.meshes.projective_plane()).torsion_cycles(1)
    topology.homology(ring).cycles(1)
    topology.loop_fields(ring)
    schemes.solve(schemes.CurlDiv(dec.meshes.box((2, 2)), curl=1), solver="cg", order=2)
    cost(dec.DeRham(ring).stiffness(0), np.inf)
    x, y = np.mgrid[-1:1:24j, -1:1:24j]
    streams.traced(np.stack([-y, x], axis=-1), 4)
    triangles = np.random.default_rng(0).random((5, 3, 3))
    raster.Raster(triangles, raster.Grid(triangles))
    cube = dec.meshes.box((1, 1, 1)).corners() - 0.5
    raster.Raster(cube, raster.Grid(cube))
    (folder / "old.vtk").write_text(OLD_VTK)
    (folder / "old.msh").write_text(PARAMETRIC)
    for file in *folder.iterdir(), FILES / "v22.msh", FILES / "v22_binary.msh":
        dec.read(file)


def test_every_kernel_agrees_with_its_interpreted_source(monkeypatch, tmp_path):
    machine, checked = compiled.__call__, set()

    def both(kernel, *arguments):
        twins = copy.deepcopy(arguments)
        result = machine(kernel, *arguments)
        assert_same((result, *arguments), (kernel.interpreted(*twins), *twins))
        checked.add(kernel)
        return result

    monkeypatch.setattr(compiled, "__call__", both)
    monkeypatch.setattr(raster, "PIXELS", 12)
    work(tmp_path)
    assert {kernel.interpreted.__name__ for kernel in kernels() - checked} == set()
