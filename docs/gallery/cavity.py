import matplotlib.pyplot as plt
import numpy as np
from scipy import linalg, sparse

import dec
import topology
from dec import plot

n = 12  # The square (0, π)² has n × n small squares, each cut by both diagonals.
grid = np.indices((n + 1, n + 1)).reshape(2, -1).T
low = np.flatnonzero(grid.max(axis=1) < n)
corners, centres = [low, low + 1, low + n + 2, low + n + 1], len(grid) + np.arange(n * n)
cells = np.vstack([np.c_[corners[i - 1], corners[i], centres] for i in range(4)])
mesh = dec.Mesh(np.vstack([grid, grid[low] + 0.5]) * np.pi / n, cells)

edge, modes = topology.eigenpairs(dec.DeRham(mesh, essential=True), 1, 12, "coexact")
print(edge[:9].round(2))  # [1.   1.   2.   4.01 4.01 4.99 4.99 7.94 9.04]

# A nodal field is p dx + q dy. Its integrals along the edges, by P, give its curl exactly.
V = dec.DeRham(mesh)
d, (x, y) = V.d(0), mesh.points.T
P = sparse.hstack([sparse.diags_array(d @ t) @ abs(d) / 2 for t in (x, y)]).tocsc()
free = np.flatnonzero(np.sin(np.r_[y, x]) > 1e-9)  # no tangential part on the walls
P, M = P[:, free], sparse.block_diag([V.mass(0)] * 2).tocsr()[free][:, free]
K = P.T @ V.stiffness(1) @ P
nodal, fields = linalg.eigh(K.toarray(), M.toarray(), subset_by_value=(1e-6, 11))
print(nodal[:9].round(2))  # [1.   1.   2.01 4.03 4.03 5.05 5.05 5.97 8.12]

figure = plt.figure(figsize=(9, 6), layout="constrained")
top, bottom = figure.subfigures(2, height_ratios=(1, 2))
ax, (left, right) = top.subplots(), bottom.subplots(1, 2)
for row, values in enumerate([nodal, edge]):
    copies = np.tril(abs(values[:, None] - values) < 0.1, -1).sum(axis=1)
    ax.plot(values, row + 0.25 * copies, "o")
ax.annotate("spurious", (nodal[7] + 0.07, 0.05), (6.5, 0.3), arrowprops={"arrowstyle": "->"})
ax.set(xticks=[1, 2, 4, 5, 8, 9, 10], xlabel="ω², with a line at each true value", ylim=(-0.4, 1.6))
ax.set_yticks([0, 1], ["nodal elements", "Whitney's forms"])
ax.grid(axis="x")
true, spurious = modes[2], V.form(1, P @ fields[:, 7])
plot.form(true.d(), left, label="curl E").set_title(f"a true mode: ω² = {edge[2]:.2f}")
plot.streamlines(true, left, smooth=True, color="black", density=0.6)
plot.form(spurious.d(), right, label="curl E").set_title(f"a spurious one: ω² = {nodal[7]:.2f}")
figure.savefig("cavity.png", dpi=100)
