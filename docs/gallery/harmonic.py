import matplotlib.pyplot as plt
import numpy as np

import dec
import topology
from dec import plot

torus = dec.meshes.torus(8)  # R = 2 and r = 1
loops = {"equator": torus.chain("equator"), "meridian": torus.chain("section")}
basis = topology.harmonic_forms(dec.DeRham(torus), 1)
print(len(basis))  # 2

# Change the basis, so that each form has the period 1 on one of our loops and 0 on the other.
periods = [[h.integrate(loop) for loop in loops.values()] for h in basis]
α, β = (a * basis[0] + b * basis[1] for a, b in np.linalg.inv(periods))

print(f"{α.inner(α):.3f} {β.inner(β):.3f} {abs(α.inner(β)):.3f}")  # 0.577 1.735 0.000
dφ = ["-y / (x^2 + y^2)", "x / (x^2 + y^2)", 0]
print(f"{(2 * np.pi * α).error(dφ) / (2 * np.pi * α).norm():.1%}")  # 3.2%

figure, axes = plt.subplots(1, 2, figsize=(10, 4.4), layout="constrained")
views = [plot.view(elevation=50, azimuth=-50, ax=ax) for ax in axes]
forms = {"α: period 1 on the equator": α, "β: period 1 on the meridian": β}
for ax in plot.side_by_side(forms, views, smooth=True, label="speed"):
    plot.loops(torus, loops, ax)
figure.savefig("harmonic.png", dpi=78)
