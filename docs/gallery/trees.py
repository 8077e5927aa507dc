import matplotlib.pyplot as plt
import numpy as np

import dec
from dec import plot
from dec.algebra import Elimination

ring = dec.meshes.ring(2, dim=2)
K, V = ring.complex, dec.DeRham(ring)
x, y = ring.points.T

# The elimination of d_0 grows a tree. Its rows are the tree's edges, and the root is left free.
tree = Elimination(K.d(0))
(root,) = tree.free
print(K.sizes, len(tree.rows))  # (72, 168, 96) 71

# A gradient: summing it along the tree gives the function back, less its value at the root.
u = V.interpolate(1, ["y", "x"])
φ = V.form(0, tree.sweep(u.values))
print(np.allclose(φ.values, x * y - x[root] * y[root]), (u - φ.d()).norm() < 1e-12)  # True True

# The angle through which each edge turns about the hole: a form with no curl, and no potential.
tails, heads = (x + 1j * y)[K.simplices(1)].T
w = V.form(1, np.angle(heads / tails))
θ = V.form(0, tree.sweep(w.values))
misses = (w - θ.d()).values
print(w.d().norm() < 1e-12, np.unique(abs(misses).round(6)).tolist())  # True [0.0, 6.283185]

# The misses, in whole turns, count how often a loop goes round the hole.
turns = dec.Cochain(K, 1, np.rint(misses / (2 * np.pi)).astype(int))
print(turns(ring.chain("outer")), turns.d().values.any())  # 1 False

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 5.2), layout="constrained")
plot.tree(ring, tree.rows, left)
plot.chain(ring, dec.Chain.on(K, 0, [root], 1), left, label="root", coefficients=False)
plot.form(θ, right, label="θ", cmap="BrBG", scale=(-4.5, 4.5))
plot.tree(ring, tree.rows, right, cotree=False)
plot.chain(ring, turns, right, label="w − dθ = 2π", color="black", coefficients=False)
left.set_title("a spanning tree")
right.set_title("the angle θ, summed along the tree")
right.set(xlim=left.get_xlim(), ylim=left.get_ylim())
figure.savefig("trees.png", dpi=100)
