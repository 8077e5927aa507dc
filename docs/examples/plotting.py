"""An overview of dec.plot. It writes plotting.png in the current folder."""

import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import meshes, plot

figure, panels = plt.subplots(3, 4, figsize=(16, 11), layout="constrained")
free = iter(panels.flat)


def panel(title):
    ax = next(free)
    ax.set_title(title, fontsize=12)
    return ax


square = dec.Mesh([[0, 0], [1, 0], [0, 1], [1, 1]], [[0, 1, 2], [1, 3, 2]])
plot.mesh(square, panel("mesh: numbers and orientations"), numbers=True, orientations=True)

c = dec.Chain(square.complex, 2, [2, -1])
ax = plot.chain(square, c, panel("chain: c and its boundary"), label="c")
plot.chain(square, c.boundary(), ax, label="∂c")

whitney = dec.DeRham(square).form(1, np.eye(5)[2])
ax = plot.form(whitney, panel("form: Whitney's, of edge 2"), vectors="arrows")
plot.mesh(square, ax)

disk = meshes.disk(1, holes=1)
plot.mesh(disk, panel("mesh: patches and a dual"), groups="patches", dual="barycentric")
plot.tree(disk, topology.spanning_tree(disk), panel("tree"))

klein = meshes.klein_bottle()
H = topology.homology(klein)
cycles = {"free": H.cycles(1)[0], "of order 2": H.torsion_cycles(1)[0]}
plot.loops(klein, cycles, panel("loops: the Klein bottle, cut open"))

graph = dec.SimplicialComplex([[0, 1], [1, 2], [0, 2], [2, 3], [3, 4], [0, 4]])
flow = dec.Cochain(graph, 1, [1.5, 0.5, 2.0, 2.5, 1.0, -1.0])
plot.chain(plot.Layout(graph, names=list("ABCDE")), flow, panel("chain: a flow on a graph"))

complement = meshes.link_complement(meshes.trefoil_knot())
plot.outline(complement, plot.parts(complement, panel("parts: a knot in its complement")))

V = dec.DeRham(meshes.disk(3, holes=2), order=2)
stream = topology.hodge_decomposition(V.interpolate(1, ["-y", "x"])).harmonic
plot.form(stream, panel("form: a harmonic field"))

torus = meshes.torus(4)
a, b = topology.harmonic_forms(dec.DeRham(torus), 1)
plot.form(a + b, panel("form: on a surface"), smooth=True)

hollow = dec.DeRham(meshes.hollow_ring(1), order=2).interpolate(0, "x * z")
plot.form(hollow, panel("form: a solid"), section=("x", 1.2), label="x z")

plot.loops(None, meshes.borromean_rings(), panel("loops: polygons"))

figure.savefig("plotting.png", dpi=80)
