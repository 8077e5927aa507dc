import matplotlib.pyplot as plt
import numpy as np

import dec
from dec import plot, weak
from dec.weak import d, inner, integral, trace

V = dec.DeRham(dec.meshes.ring(16, dim=2), order=2, conforming="div")
(σ, τ), (p, q) = weak.arguments(V, 1, "σ τ"), weak.arguments(V, 2, "p q")
soil = integral(inner(σ, τ) - inner(p, d(τ)) - inner(d(σ), q))
well = integral(trace(τ), patch="inner")  # the pressure 1


def flow(R):
    wall = integral(inner(trace(σ), trace(τ), R), patch="outer")
    return weak.solve(soil + wall + well, [σ, p])


outflows = [integral(trace(flow(R)[0]), patch="outer").value() for R in (0, 1, 10)]
print(*(f"{Q:.3f}" for Q in outflows))  # 9.065 5.266 1.104
print(*(f"{2 * np.pi / (np.log(2) + R / 2):.3f}" for R in (0, 1, 10)))  # 9.065 5.266 1.104

# A wall that is tighter on the right. No cell gains or loses any water.
flux, pressure = flow("exp(2*x)")
print(flux.d().norm() < 1e-10)  # True

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.9), layout="constrained")
plot.form(pressure, left, label="pressure")
plot.form(flux, right, label="speed")
figure.savefig("darcy.png", dpi=110)
