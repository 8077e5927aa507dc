import matplotlib.pyplot as plt
import numpy as np

import dec
from dec import weak
from dec.weak import d, inner, integral

cell = dec.meshes.box((4, 4), periodic=True)
ε = np.where(cell.centres()[:, 0] < 1 / 4, 9, 1)


def frequencies(k):
    V = dec.DeRham(cell, order=4, phase=np.exp(1j * cell.periods @ k))
    E, v = weak.arguments(V, 0)
    squares = weak.eigenpairs(integral(inner(d(E), d(v))), integral(inner(E, v, ε)), E, 4).values
    return np.sqrt(abs(squares))


# From the centre of the Brillouin zone across the layers, then along them, and back.
corners = np.pi * np.array([[0, 0], [1, 0], [1, 1], [0, 0]])
t = np.linspace(0, 3, 25)
bands = np.array([frequencies([np.interp(s, range(4), c) for c in corners.T]) for s in t])
print(*(f"{ω:.4f}" for ω in bands[8, :2]))  # 1.3963 2.7925
print(*(f"{ω:.4f}" for ω in (4 * np.pi / 9, 8 * np.pi / 9)))  # 1.3963 2.7925

figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
ax.plot(t, bands, ".-")
ax.fill_between([0, 1], *bands[8, :2], color="0.9")
ax.set_xticks(range(4), ["(0, 0)", "(π, 0)", "(π, π)", "(0, 0)"])
ax.set(xlabel="wave vector k", ylabel="frequency ω", xlim=(0, 3), ylim=0)
figure.savefig("bands.png", dpi=110)
