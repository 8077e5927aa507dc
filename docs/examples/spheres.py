"""The capacitance of two concentric spheres, against 4πε / (1/a - 1/b)."""

import numpy as np

import dec
from schemes import capacitance

ε, a, b = 8.854e-12, 0.25, 1.0
mesh = dec.meshes.ball(3, cavities=1)
found = capacitance(mesh, ["cavity0"], material=ε, order=2, ground="outer")[0, 0]
formula = 4 * np.pi * ε / (1 / a - 1 / b)
print(f"{len(mesh.cells):,} cells: {found:.4g} F, against {formula:.4g} F")
