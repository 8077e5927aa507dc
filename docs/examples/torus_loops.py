"""The two loops of a torus, and which of them bounds: §8.3 of Rapetti, Dubois and Bossavit.

python docs/examples/torus_loops.py [PICTURE]
"""

import sys

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection

import dec
import schemes
import topology

mesh = dec.meshes.solid_torus(2)
loops = topology.boundary_loops(mesh)
C1, C2 = loops.inner[0], loops.outer[0]

# Neither loop bounds on the surface. In the solid, a loop bounds if its class there is zero.
(cocycle,) = topology.homology(mesh).cocycles(1)
verdicts = {}
for name, loop in ("C₁", C1), ("C₂", C2):
    verdicts[name] = f"{name} {'does not bound' if cocycle(loop) else 'bounds'} in the solid"
    print(f"{verdicts[name]}: its class is {cocycle(loop)}")

# By Stokes's theorem, the potential's integral round the loop that bounds is the flux.
solution = schemes.solve(schemes.CurlDiv(mesh, fluxes=[1]), "rapetti-dubois-bossavit", gauge="tree")
print(f"the integral of the potential round C₂ is {solution.potential.integrate(C2):.6f}")

figure = Figure(figsize=(7, 5.6))
axes = figure.add_axes((0, 0.08, 1, 0.92), projection="3d", computed_zorder=False)
skin = mesh.corners(2, mesh.boundary_facets)
axes.add_collection3d(Poly3DCollection(skin, facecolor="0.85", edgecolor="0.6", lw=0.3, alpha=0.25))

rim = mesh.corners(1, C2.support)
centre = np.broadcast_to(rim.mean(axis=(0, 1)), (len(rim), 1, 3))
axes.add_collection3d(Poly3DCollection(np.hstack([rim, centre]), color="C1", lw=0, alpha=0.35))
for label, loop, colour in zip(verdicts.values(), (C1, C2), ("C0", "C1"), strict=True):
    segments = mesh.corners(1, loop.support)
    axes.add_collection3d(Line3DCollection(segments, color=colour, lw=3, label=label))

axes.set(xlim=(-3, 3), ylim=(-3, 3), zlim=(-1, 1))
axes.set_box_aspect((3, 3, 1), zoom=1.3)
axes.view_init(elev=42, azim=-75)
axes.set_axis_off()
figure.legend(loc="lower center", ncols=2, frameon=False, fontsize=12)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "torus_loops.png", dpi=110)
