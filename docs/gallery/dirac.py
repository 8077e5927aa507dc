import matplotlib.pyplot as plt
import numpy as np
from sympy import cos, pi, sin

import dec
import schemes
from dec import plot
from dec.symbolic import coordinates, d, differentials, from_field

(x, y), (dx, dy) = coordinates(2), differentials(2)
X, Y = 2 * pi * x, 2 * pi * y
u = [from_field(0, sin(X) * cos(Y), 2), (sin(X) + sin(Y)) * dx + cos(X) * dy, cos(X + Y) * dx * dy]
p = [from_field(0, 1, 2), 2 * dx + 3 * dy, 4 * dx * dy]
f = [u[1].codifferential() + p[0], d(u[0]) + u[2].codifferential() + p[1], d(u[1]) + p[2]]

cuts, orders = np.array([4, 8, 16]), [1, 2, 3]
errors = np.zeros((3, len(orders), len(cuts)))
for i, j in np.ndindex(errors.shape[1:]):
    V = dec.DeRham(dec.meshes.box((cuts[j], cuts[j]), periodic=True), orders[i])
    found, harmonic = schemes.hodge_dirac.solve(V, f)
    errors[:, i, j] = [found[k].error(u[k]) for k in range(3)]

rates = np.log2(errors[..., -2] / errors[..., -1])
print(*rates.round(1))  # [1.9 3.  4.1] [1. 2. 3.] [1. 2. 3.]
print(max(harmonic[k].error(p[k]) for k in range(3)) < 1e-8)  # True

figure = plt.figure(figsize=(13, 6.2), layout="constrained")
top, bottom = (half.subplots(1, 3) for half in figure.subfigures(2))
for k, name in enumerate(["u₀", "u₁", "u₂"]):
    plot.form(found[k], top[k], vectors="arrows", label="size" if k == 1 else "value")
    top[k].set_title(f"the {k}-form {name}")
    for order, error, rate in zip(orders, errors[k], rates[k], strict=True):
        plot.convergence(1 / cuts, error, bottom[k], label=f"order {order}: rate {rate:.1f}")
    bottom[k].set(ylabel=f"L2 error of {name}", ylim=(5e-6, 1))
figure.savefig("dirac.png", dpi=85)
