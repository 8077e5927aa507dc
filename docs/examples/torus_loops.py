"""The two loops of a torus, and which of them bounds: §8.3 of Rapetti, Dubois and Bossavit.

python docs/examples/torus_loops.py [PICTURE]
"""

import sys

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

rim = dec.Subcomplex(mesh.complex, mesh.complex.closure(1, C2.support))
disc = topology.shorten(mesh, topology.homology(mesh).fill(C2), relative=rim)
ax = dec.plot.loops(
    mesh, dict(zip(verdicts.values(), (C1, C2), strict=True)), dec.plot.view(58, -68)
)
dec.plot.loops(mesh, {"a surface that C₂ bounds": disc}, ax)
ax.figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "torus_loops.png", dpi=110)
