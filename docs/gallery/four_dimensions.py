from itertools import combinations, product

import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import plot

# The point (x, y) of the plane over the integers modulo 3 is the vertex 3x + y.
columns = [{3 * x + y for y in range(3)} for x in range(3)]
lines = [{3 * x + (a * x + b) % 3 for x in range(3)} for a, b in product(range(3), repeat=2)]
crosses = [a | b for a, b in combinations(lines, 2) if a & b]
blocks = [columns[x - 1] | columns[x] - {v} for x in range(3) for v in columns[x]]
cells = [sorted(cell) for cell in crosses + blocks]

K = dec.SimplicialComplex(cells)
H = topology.homology(K)
print(K.sizes, H.betti, any(H.torsion))  # (9, 36, 84, 90, 36) (1, 0, 1, 0, 1) False
print(abs(H.cup_pairing(2, 2)))  # [[1]]

triangles = list(combinations([0, 1, 2, 8], 3))  # a hollow tetrahedron
sphere = dec.Chain.on(K, 2, K.index(triangles), [-1, 1, -1, 1])
print(np.abs(H.classify(sphere).free))  # [1]

figure, axes = plt.subplot_mosaic("aKKhh;bKKhh", figsize=(10.5, 4.2), layout="constrained")
mesh = dec.Mesh.from_edge_lengths(cells, np.ones(K.sizes[1]))  # each cell a regular simplex
for order, levels in (1, 3), (2, 2), (3, 2):
    spaces = [dec.DeRham(mesh.refine(times), order) for times in range(levels)]
    squares = [topology.harmonic_forms(V, 2)[0].norm() ** 2 for V in spaces]
    axes["h"].semilogx([V.sizes[2] for V in spaces], squares, "o-", label=f"order {order}")
print(np.round(squares, 3))  # [1.013 1.004]

axes["h"].axhline(1, color="black", linestyle=":", label="theory")
axes["h"].set(xlabel="unknowns", ylabel="‖h‖²", title="the harmonic 2-form h")
axes["h"].legend()
x, y = np.divmod(range(9), 3)
for ax, kind, name in (axes["a"], crosses, "crosses"), (axes["b"], blocks, "blocks"):
    ax.matshow([[3 * i + j in kind[3] for i in range(3)] for j in range(3)], cmap="Blues", vmax=2.5)
    ax.set(title=f"one of {len(kind)} {name}", xticks=[], yticks=[])
    for v in range(9):
        ax.text(x[v], y[v], v, ha="center", va="center")
circle = np.exp(2j * np.pi * (x / 9 + y / 3))
plot.mesh(plot.Layout(K, np.c_[circle.imag, circle.real]), axes["K"], numbers=0).set_axis_off()
axes["K"].triplot(circle.imag, circle.real, triangles, color="C3", linewidth=3, zorder=3)
axes["K"].set_title("all 36 edges, with the sphere's in red")
figure.savefig("four_dimensions.png", dpi=95)
