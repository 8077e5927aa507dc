import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import plot

# An 8 × 4 × 1 plate. A closed wire runs up through each of its two holes.
plate = dec.meshes.plate(2, holes=2, layers=1)
s = np.linspace(0, 2 * np.pi, 60, endpoint=False)
A = np.c_[0.5 + 1.5 * np.cos(s), 2 + 0 * s, 0.5 + 2 * np.sin(s)]
wires = {"wire A": A, "wire B": A * [-1, 1, 1] + [8, 0, 0]}

fields = topology.loop_fields(plate)
print([T.d().values.any().item() for T in fields])  # [False, False]

t = np.linspace(0, 2 * np.pi, 121)
r, z = 1.55 + 0.3 * np.cos(t), 0.5 + 0.4 * np.sin(t)
loops = {
    "round both": np.c_[4 + 3.8 * np.cos(t), 2 + 1.8 * np.sin(t), 0.5 + 0 * t],
    "a figure of eight": np.c_[4 + 3.6 * np.cos(t), 2 - 1.8 * np.sin(2 * t), z],
    "twice round one": np.c_[2 + r * np.cos(2 * t), 2 + r * np.sin(2 * t), z],
}

links = [[topology.linking_number(c, wire) for wire in wires.values()] for c in loops.values()]
gauss = [[topology.gauss_integral(c, wire) for wire in wires.values()] for c in loops.values()]
sums = [[T(plate.path(c)) for T in fields] for c in loops.values()]
print(links)  # [[1, 1], [1, -1], [2, 0]]
print(np.allclose(gauss, links), np.allclose(sums, links))  # True True

figure, axes = plt.subplots(2, 2, figsize=(10, 7), layout="constrained")
*panels, last = axes.flat
for ax, (name, c), (a, b) in zip(panels, loops.items(), links, strict=True):
    plot.loops(plate, wires | {"loop": c}, plot.view(55, -70, ax))
    ax.set_title(f"{name}: {a} with A, {b} with B".replace("-", "−"))

plot.mesh(plate, plot.view(90, -90, last)).margins(0.15)
for name, T in zip(wires, fields, strict=True):
    plot.chain(plate, T, last, label=f"field of {name}", coefficients=False)
last.set_title("the loop fields, from above: 1 on each arrow")
figure.savefig("linking.png", dpi=92)
