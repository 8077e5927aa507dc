import matplotlib.pyplot as plt
import numpy as np

import dec
from dec import plot, weak
from dec.weak import d, inner, integral, star, trace

mesh = dec.meshes.ring(12, dim=2)
V = dec.DeRham(mesh, order=3, essential=True, conforming="div")
ω, τ = weak.arguments(dec.DeRham(mesh, order=3, essential="outer"), 0, "ω τ")
(u, v), (p, q) = weak.arguments(V, 1, "u v"), weak.arguments(V, 2, "p q")

F = integral(-ω * τ + inner(u, d(τ)) + inner(d(ω), v) - inner(p, d(v)) - inner(d(u), q))
wind = {u: {"outer": [1, 0]}}
vorticity, velocity, pressure = weak.solve(F, [ω, u, p], wind, orthogonal={p: 1})
print(velocity.d().norm() < 1e-9)  # True

# The flux of a unit wind through a piece of the wall is the x-component of its normal.
along_x, along_y = (trace(V.field(1, direction)) for direction in np.eye(2))
pushing = integral(star(pressure) * along_x, patch="inner").value()
rubbing = integral(vorticity * along_y, patch="inner").value()
print(f"{pushing:.1f} {rubbing:.1f}")  # 44.2 26.5

c = 1 / 4
K = -np.log(c) / 2 - 3 / 4 + c - c**2 / 4
print(f"{2 * np.pi * (1 + c) / K:.1f} {2 * np.pi * (1 - c) / K:.1f}")  # 44.2 26.5

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained")
plot.form(velocity, left, label="speed")
plot.form(vorticity, right, label="vorticity")
figure.savefig("obstacle.png", dpi=110)
