import matplotlib.pyplot as plt
import numpy as np

import dec
import schemes
from dec import plot

box = dec.meshes.box((20, 12))
points = (box.points - 0.5) * [10, 6]
x, y = points[box.cells].mean(axis=1).T
layer = np.where(abs(y) < 2, abs(x) // 1 % 4, 0)
μ = {"iron": 10_000, "primary": 1, "air": 1, "secondary": 1}
mesh = dec.Mesh(points, box.cells, {name: layer == i for i, name in enumerate(μ)})

# One turn each. It comes out of the page on the left, and goes in on the right.
J1, J2 = (
    schemes.current(mesh, np.flatnonzero(coil & (x < 0)))
    - schemes.current(mesh, np.flatnonzero(coil & (x > 0)))
    for coil in (layer == 1, layer == 3)
)


def certify(J, order=3):
    return schemes.certify(schemes.CurlDiv(mesh, curl=J, material=μ), order=order)


first, second, opposed = certify(J1), certify(J2), certify(J1 - J2)
L11, L22, leakage = (2 * np.array(bounds.energy) for bounds in (first, second, opposed))
L12 = (L11 + L22 - leakage[::-1]) / 2
print(all(bounds.is_rigorous for bounds in (first, second, opposed)))  # True
print(L11.round(1), L22.round(1), L12.round(1))  # [1229.4 1235. ] [1229.4 1235. ] [1229.  1234.6]
print(leakage.round(4))  # [0.8332 0.8332]

figure, ((model, graph), fields) = plt.subplots(2, 2, figsize=(11, 7), layout="constrained")
plot.mesh(mesh, model).set_title("the core and its windings")
brackets = [2 * np.array(certify(J1, order).energy) for order in (1, 2)] + [L11]
graph.plot([1, 2, 3], brackets, "o-", label=["lower bound", "upper bound"])
graph.axhline(2 * μ["iron"] / (18 - 8 * np.log(2) / np.pi), c="k", ls=":", label="magnetic circuit")
graph.set(xticks=[1, 2, 3], xlabel="order", ylabel="inductance", title="the bounds on L₁₁")
graph.legend()
cases = (first, "current in the primary alone", 800), (opposed, "opposite currents", 0.35)
for ax, (bounds, title, top) in zip(fields, cases, strict=True):
    plot.form(bounds.solutions[1].form, ax, label="|B|", scale=(0, top)).set_title(title)
    plot.outline(mesh.submesh("iron"), ax)
figure.savefig("transformer.png", dpi=83)
