"""The time to draw and save pictures of a million cells, as a ratio to that of building the mesh.

python tests/benchmarks/plotting.py
"""

import io
import time

import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import plot

MESHES = {
    "square": lambda n: dec.meshes.box((708 // n,) * 2),
    "cube": lambda n: dec.meshes.box((55 // n,) * 3),
    "torus": lambda n: dec.meshes.torus(84 // n),
}


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def pictures(mesh):
    K, V, tree = mesh.complex, dec.DeRham(mesh), topology.spanning_tree(mesh)
    x, y = mesh.points.T[:2]
    scalar = V.form(0, np.sin(3 * x) * np.cos(3 * y))
    vector = scalar.d()
    cochain = dec.Cochain(K, 1, vector.values)
    return {
        "mesh": lambda: plot.mesh(mesh),
        "outline": lambda: plot.outline(mesh),
        "0-form": lambda: plot.form(scalar),
        "1-form": lambda: plot.form(vector),
        "1-form, smooth": lambda: plot.form(vector, smooth=True),
        "cochain": lambda: plot.chain(mesh, cochain),
        "tree": lambda: plot.tree(mesh, tree),
    }


def seconds_to_save(draw):
    seconds = timed(lambda: draw().figure.savefig(io.BytesIO()))[1]
    plt.close("all")
    return seconds


if __name__ == "__main__":
    seconds_to_save(pictures(MESHES["torus"](40))["1-form"])  # loads the compiled kernels
    for name, make in MESHES.items():
        given = make(1)
        mesh, building = timed(lambda given=given: dec.Mesh(given.points, given.cells))
        print(f"{name}: {len(mesh.cells):,} cells, built in {building:.2f} s")
        for kind, draw in pictures(mesh).items():
            seconds = seconds_to_save(draw)
            print(f"  {kind:15} {seconds:5.2f} s {seconds / building:5.1f} ×", flush=True)
