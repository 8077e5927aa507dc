import matplotlib.pyplot as plt
import numpy as np

import dec
from dec import weak
from dec.weak import d, integral

V = dec.DeRham(dec.meshes.disk(12), essential=True)
u, _ = weak.arguments(V, 0)
x, heights = np.linspace(-0.99, 0.99, 199), []

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
for p in 1.5, 2, 4, 10:
    history = []
    found = weak.minimize(integral(abs(d(u)) ** p / p - u), u, history=history)
    heights.append(found([[0, 0]])[0])
    left.plot(x, found(np.c_[x, 0 * x]), label=f"p = {p}")
    right.semilogy(history, ".-")

print(*(f"{height:.3f}" for height in heights))  # 0.083 0.250 0.596 0.833
exact = [(1 - 1 / p) / 2 ** (1 / (p - 1)) for p in (1.5, 2, 4, 10)]
print(*(f"{height:.3f}" for height in exact))  # 0.083 0.250 0.595 0.833

left.set(xlabel="x", ylabel="u", xticks=[-1, 0, 1])
left.legend()
right.set(xlabel="Newton step", ylabel="relative residual")
figure.savefig("p_laplacian.png", dpi=110)
