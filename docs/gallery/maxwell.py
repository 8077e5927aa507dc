import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse.linalg import factorized

import dec
import topology
from dec import plot

mesh = dec.meshes.box((64, 64))
V = dec.DeRham(mesh, essential=True)  # E has no tangential part on the walls
grad, curl, M1, M2 = V.d(0), V.d(1), V.mass(1), V.mass(2)
path = mesh.path([[3 / 8, 1 / 2], [5 / 8, 1 / 2]]).values  # 1 on each edge of the wire
wire = V.inclusion(1, V.unconstrained).T @ path

τ, σ = 0.005, 0.05  # the time step, and the width of the pulse
times = τ * np.arange(1, 401)
pulse = np.exp(-(((times - τ / 2 - 6 * σ) / σ) ** 2) / 2) / (σ * np.sqrt(2 * np.pi))
solve = factorized((M1 + τ**2 / 4 * V.stiffness(1)).tocsc())
E, B, history, snapshots = np.zeros(V.sizes[1]), np.zeros(V.sizes[2]), [], {}
for step, (t, current) in enumerate(zip(times, pulse, strict=True), 1):
    mean = solve(M1 @ E + τ / 2 * (curl.T @ (M2 @ B) - current * wire))
    E, B = 2 * mean - E, B - τ * (curl @ mean)
    charge = -grad.T @ (M1 @ E)
    history.append([E @ (M1 @ E) / 2, B @ (M2 @ B) / 2, charge.max(), charge.min()])
    if step in (90, 130, 200):
        snapshots[f"t = {t:.2f}"] = V.form(2, B)

electric, magnetic, *ends = np.transpose(history)
energy = electric + magnetic
print(np.ptp(energy[times > 14 * σ]) < 1e-11 * energy[-1])  # True
print(charge[abs(charge) > 1e-10].round(7))  # [-1.  1.]
waves = topology.hodge_decomposition(V.form(1, E)).coexact.norm() ** 2 / 2 + magnetic[-1]
m, n = np.ogrid[-40:41:2, 1:41:2]
modes = (n * np.sinc(m / 8) / 4) ** 2 / (m**2 + n**2) * np.exp(-((σ * np.pi) ** 2) * (m**2 + n**2))
print(f"{waves:.4f} {modes.sum():.4f}")  # 0.3734 0.3716

figure = plt.figure(figsize=(10.5, 6.4), layout="constrained")
top, bottom = figure.subfigures(2, height_ratios=(6, 5))
for ax in plot.side_by_side(snapshots, top.subplots(1, 3), label="B"):
    ax.plot([3 / 8, 5 / 8], [1 / 2, 1 / 2], "k.-")
left = bottom.add_subplot(121, xlabel="t", ylabel="energy")
right = bottom.add_subplot(122, xlabel="t", ylabel="charge")
left.plot(times, np.c_[electric, magnetic, energy], label=["electric", "magnetic", "total"])
right.plot(times, np.transpose(ends), label=["at the wire's right end", "at its left end"])
left.legend()
right.legend()
figure.savefig("maxwell.png", dpi=90)
