import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import plot

# A square of 4 × 4 points, in rows from the bottom. A diagonal runs into each of its corners.
points = [(x, y) for y in range(4) for x in range(4)]
rising = [[[i, i + 1, i + 5], [i, i + 4, i + 5]] for i in (0, 1, 4, 5, 10)]
falling = [[[i, i + 1, i + 4], [i + 1, i + 4, i + 5]] for i in (2, 6, 8, 9)]
square = dec.SimplicialComplex(np.concatenate(rising + falling))


def surface(ax, title, rows, **sides):
    """Glue the points that have the same digit. Give the homology, and the sides as chains."""
    digits = np.array(list(rows.replace(" ", "")), int)
    K = dec.SimplicialComplex(digits[square.simplices(2)])
    ends, chains = digits[square.simplices(1)], []
    for name, path in sides.items():
        steps = np.column_stack([path[:-1], path[1:]])
        chains.append(dec.Chain.on(K, 1, K.index(np.sort(steps)), np.sign(steps @ [-1, 1])))
        copies = chains[-1].values[K.index(np.sort(ends))] * np.sign(ends @ [-1, 1])
        layout = plot.Layout(square, points, names=digits)
        plot.chain(layout, dec.Chain(square, 1, copies), ax, label=name, coefficients=False)
    H = topology.homology(K)
    group = ["ℤ"] * H.betti[1] + [f"ℤ/{order}" for order in H.torsion[1]]
    ax.set_title(f"{title}:  H₁ = {' ⊕ '.join(group)}")
    return H, *chains


figure, axes = plt.subplots(1, 3, figsize=(10, 4.1), layout="constrained")

H, a, b = surface(axes[0], "torus", "0120 3563 4784 0120", a=[0, 1, 2, 0], b=[0, 3, 4, 0])
print(H.betti, H.torsion[1], H.betti_mod(2))  # (1, 2, 1) () (1, 2, 1)
print([not H.classify(c) for c in (a, 2 * a, b, 2 * b)])  # [False, False, False, False]

H, a, b = surface(axes[1], "Klein bottle", "0120 3564 4783 0120", a=[0, 1, 2, 0], b=[0, 3, 4, 0])
print(H.betti, H.torsion[1], H.betti_mod(2))  # (1, 1, 0) (2,) (1, 2, 1)
print([not H.classify(c) for c in (a, 2 * a, b, 2 * b)])  # [False, False, False, True]

H, a, b = surface(
    axes[2], "projective plane", "0123 5674 4895 3210", a=[0, 1, 2, 3], b=[3, 4, 5, 0]
)
print(H.betti, H.torsion[1], H.betti_mod(2))  # (1, 0, 0) (2,) (1, 1, 1)
print(not H.classify(a + b), abs(H.fill(2 * (a + b)).values).sum())  # False 18

figure.savefig("surfaces.png", dpi=110)
