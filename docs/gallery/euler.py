import matplotlib.pyplot as plt

import dec
import topology
from dec import plot, weak
from dec.weak import d, inner, integral, interior

V = dec.DeRham(dec.meshes.box((10, 10), periodic=True), order=3)
(u, v), (p, q) = weak.arguments(V, 1, "u v"), weak.arguments(V, 0, "p q")

given = V.project(1, ["sin(2*pi*y)", "sin(4*pi*x)/2"])
first = now = topology.hodge_decomposition(given).coexact
pressure, Δt = 0, 0.025
for _ in range(6):
    mid = (u + now) / 2
    F = integral(inner((u - now) / Δt + interior(mid, d(mid)) + d(p), v) + inner(u, d(q)))
    now, pressure = weak.solve(F, [u, p], orthogonal={p: 1}, start=[now, pressure])

print(f"{first.norm() ** 2 / 2:.5f}")  # 0.31250
print(abs(now.norm() / first.norm() - 1) < 1e-12)  # True
print(f"{(now - first).norm() / first.norm():.1f}")  # 0.4

figure, axes = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained")
plot.side_by_side({"t = 0": first.d(), "t = 0.15": now.d()}, axes, label="vorticity")
figure.savefig("euler.png", dpi=110)
