import matplotlib.pyplot as plt
import numpy as np

import dec
from dec import plot

# Six equilateral triangles of side 1, round the vertex 0.
θ = np.pi / 3 * np.arange(6)
points = [(0, 0), *zip(np.cos(θ), np.sin(θ), strict=True)]
hexagon = dec.Mesh(points, [[0, i, i % 6 + 1] for i in range(1, 7)])
K, V = hexagon.complex, dec.DeRham(hexagon)


def whitney(*vertices):
    """The form with the value 1 on this simplex, and 0 on all others."""
    k = len(vertices) - 1
    return V.form(k, np.arange(K.sizes[k]) == K.index([vertices]))


w0, w01, w012 = whitney(0), whitney(0, 1), whitney(0, 1, 2)
print(*(f"{w.norm() ** 2:.6f}" for w in (w0, w01, w012)))  # 0.433013 0.481125 2.309401

# Across its own edge, the tangential part is continuous and the normal part jumps.
above, below = w01([[0.25, 1e-6], [0.25, -1e-6]]).round(4).tolist()
print(above, below)  # [1.0, -0.2887] [1.0, 0.2887]

# The derivative of a Whitney form is a sum of Whitney forms.
print((w0.d() + sum(whitney(0, i) for i in range(1, 7))).norm())  # 0.0
print((w01.d() - w012 - whitney(0, 1, 6)).norm())  # 0.0

panels = {
    "$w_0$, of a vertex": w0,
    "$w_{01}$, of an edge": w01,
    "$w_{012}$, of a triangle": w012,
    "$dw_{01} = w_{012} + w_{016}$": w01.d(),
}
figure, axes = plt.subplots(2, 2, figsize=(10, 7.4), layout="constrained")
for ax, (title, w) in zip(axes.flat, panels.items(), strict=True):
    cmap = "coolwarm" if w.degree == 2 else "YlGnBu"
    plot.form(w, ax, vectors="arrows", cmap=cmap, scale=(-3, 3) if w.degree == 2 else (0, 1))
    plot.mesh(hexagon, ax, numbers=0)
    ax.set_title(title)
    ax.margins(0.07)
    ax.set_axis_off()
figure.savefig("whitney.png", dpi=100)
