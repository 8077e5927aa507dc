"""A short loop and a cut for each bore of a plate. Run it to write generators.png."""

import dec
import topology
from dec import plot

plate = dec.meshes.plate(3, holes=3)
loops = topology.shorten(plate, list(topology.homology(plate).cycles(1)))
cuts = topology.cuts(plate)

named = {f"loop {i}": loop for i, loop in enumerate(loops)}
named |= {f"cut {i}": cut for i, cut in enumerate(cuts)}
ax = plot.loops(plate, named)
ax.set_title("Loop i crosses cut i once, and no other")
ax.figure.savefig("generators.png", dpi=110)
