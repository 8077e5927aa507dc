import matplotlib.pyplot as plt
import numpy as np

import dec
from dec import plot, weak
from dec.weak import d, inner, integral, interior, jump, mean, normal

box = dec.meshes.box((16, 16))
V = dec.DeRham(dec.Mesh(2 * box.points - 1, box.cells), order=3)
(u, v), X = weak.arguments(V, 1), V.field(1, ["-y", "x"], "X")
speed = inner(X, normal)


def lie(a):
    """Cartan's formula in each cell, and what flows in through its sides."""
    inside = integral(inner(interior(X, d(a)) + d(interior(X, a)), v))
    across = inner(jump(a), abs(speed) / 2 * jump(v) - speed * mean(v))
    inflow = weak.maximum(-speed, 0) * inner(a, v)
    return inside + integral(across, skeleton=True) + integral(inflow, patch=True)


first = now = V.project(1, ["exp(-40*((x - 0.45)^2 + y^2))", 0])
Δt = np.pi / 2 / 40
step = weak.Solver(integral(inner(u, v)) + Δt / 2 * lie(u), u)
for _ in range(40):
    now = step(integral(inner(now, v)) - Δt / 2 * lie(now))

total = [integral(inner(now, V.field(1, e))).value() / (np.pi / 40) for e in np.eye(2)]
print(f"{abs(total[0]):.3f} {total[1]:.3f}")  # 0.000 1.000
print(f"{now.error([0, 'exp(-40*(x^2 + (y - 0.45)^2))']) / first.norm():.2f}")  # 0.03
print(0.99 < now.norm() / first.norm() < 1)  # True

figure, axes = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained")
plot.side_by_side({"at first": first, "a quarter turn later": now}, axes, vectors="arrows")
figure.savefig("advection.png", dpi=110)
