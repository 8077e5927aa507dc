import numpy as np

import dec
import schemes
import topology
from dec.weak import arguments, d, inner, integral, normal, solve


@dec.plugins.register("scheme", "least-squares")
def least_squares(problem, order):
    (curl, div), μ = problem.equations, problem.material_field
    V, given = dec.DeRham(problem.mesh, order, essential=curl.facets), problem.periods(curl)
    (u, v), (p, q), H = arguments(V, 1), arguments(V, 0), topology.harmonic_forms(V, 1, μ)
    periods = np.rint([[h.integrate(cycle) for h in H] for cycle, _ in given])
    if problem.periods(div) or (given and {len(given), np.linalg.matrix_rank(periods)} != {len(H)}):
        raise dec.DataError("give no fluxes, and one circulation for each hole or none.")

    F = integral(inner(d(u) - V.field(2, curl.source), d(v)) + inner(d(p), v, μ))
    F += integral(inner(u, d(q), μ) + V.field(0, div.source) * q)
    F -= integral(inner(V.field(1, div.trace), normal) * q, patch=div.facets)
    held = {u: [integral(inner(h, v, μ)) for h in H], p: topology.harmonic_forms(V, 0)}
    w, _ = solve(F, [u, p], {u: curl.trace}, held)
    if given:
        shares = np.linalg.solve(periods, [value - w.integrate(cycle) for cycle, value in given])
        w += sum(a * h for a, h in zip(shares, H, strict=True)).into(w.space)
    return schemes.Solution(problem, w, integral(inner(w, w, μ)).value() / 2)
