import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import plot


def sweep(mesh):
    """How many edges are unknown in each round, and the faces that wait in each stall."""
    sides = abs(mesh.complex.d(1))
    unknown = np.ones(sides.shape[1], int)
    unknown[topology.spanning_tree(mesh, boundary="outer").edges] = 0
    counts, stalls = [], {}
    while unknown.any():
        missing = sides @ unknown  # the number of unknown edges of each face
        found = np.flatnonzero(unknown * (sides.T @ (missing == 1)))
        if not len(found):  # set free the edge that lets most faces go on
            stalls[len(counts)] = dec.Cochain(mesh.complex, 2, missing.clip(max=1))
            found = (unknown * (sides.T @ (missing == 2))).argmax()
        counts.append(unknown.sum())
        unknown[found] = 0
    return np.array(counts), stalls


figure, axes = plt.subplots(2, 2, figsize=(9, 8), layout="constrained")
*panels, graph = axes.flat
t = np.linspace(0, 2 * np.pi, 96, endpoint=False)
r, z = 2 + np.cos(3 * t), -np.sin(3 * t)
curves = {
    "unknot": np.c_[r * np.cos(t), r * np.sin(t), z / 2],
    "trefoil": np.c_[r * np.cos(2 * t), r * np.sin(2 * t), z],
}
betti, stalled = {}, {}
for name, curve in curves.items():
    mesh = dec.meshes.link_complement(curve)
    counts, stalls = sweep(mesh)
    betti[name], stalled[name] = topology.homology(mesh).betti[1], len(stalls)

    graph.semilogy(counts, "-o", markevery=list(stalls), label=name)
    for i, film in enumerate(stalls.values(), 1):
        if panels:
            ax = plot.loops(None, {name: curve}, plot.view(85, -85, panels.pop(0)))
            plot.chain(mesh, film, ax, label="waiting faces", color="lightsteelblue")
            ax.set_title(f"{name}: stall {i}")
            ax.margins(0.1)

print(betti)  # {'unknot': 1, 'trefoil': 1}
print(stalled)  # {'unknot': 1, 'trefoil': 2}

graph.set(title="the sweep, with a dot at each stall", xlabel="round", ylabel="unknown edges")
graph.legend()
figure.savefig("knot.png", dpi=95)
