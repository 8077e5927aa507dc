import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import plot

# An 8 × 8 channel with four posts of radius 1. What leaves on the right returns on the left.
top = dec.meshes.plate(6, holes=4, layers=1).boundary("top")
square = dec.Mesh(top.points[:, :2], top.cells)
x, y = square.points.T
ends = [np.flatnonzero(x == end)[y[x == end].argsort()] for end in (0, 8)]
channel = square.glue(np.column_stack(ends))
print(topology.homology(channel).betti)  # (1, 5, 0)

# A uniform wind, which blows through the posts, and an eddy with the stream function ψ.
V = dec.DeRham(channel, order=2)
ψ = "2 * exp(-2 * ((x - 4)^2 + (y - 4)^2))"
wind = V.interpolate(1, [1, 0])
eddy = V.interpolate(1, [f"-4 * (y - 4) * {ψ}", f"4 * (x - 4) * {ψ}"])
u = wind + eddy

parts = topology.hodge_decomposition(u)
energies = [part.norm() ** 2 for part in (parts.exact, parts.coexact, parts.harmonic)]
print(*(f"{energy:.2f}" for energy in energies))  # 8.43 12.56 43.04
print(np.isclose(sum(energies), u.norm() ** 2))  # True

f = np.pi / 16  # the share of the channel that the posts take
passing = 64 * (1 - 2 * f / (1 + f - 0.3058 * f**4))
print(f"{64 * (1 - f) - passing:.2f} {4 * np.pi:.2f} {passing:.2f}")  # 8.45 12.57 42.98

figure, axes = plt.subplots(2, 2, figsize=(8.4, 7.4), layout="constrained")
panels = {
    "u: a wind and an eddy": u,
    "exact: what the posts stop": parts.exact,
    "coexact: the eddy": parts.coexact,
    "harmonic: the flow round the posts": parts.harmonic,
}
plot.side_by_side(panels, axes, label="speed", vectors=None, cmap="YlOrRd", scale=(0, 4))
for ax, part in zip(axes.flat, panels.values(), strict=True):
    plot.streamlines(part, ax, density=0.7, floor=0.01, color="black")
figure.savefig("flow.png", dpi=85)
