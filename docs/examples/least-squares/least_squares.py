import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

import dec
import schemes
import topology


@dec.plugins.register("scheme", "least-squares")
def least_squares(problem, order):
    """Edge elements that make the residuals of the curl and of the weak divergence least."""
    mesh, (curl, div) = problem.mesh, problem.equations
    V = dec.DeRham(mesh, order, essential=curl.facets)
    W, M = V.unconstrained, V.unconstrained.mass(1, problem.material)
    P0, P1 = V.inclusion(0, W), V.inclusion(1, W)
    H = [h.into(W) for h in topology.harmonic_forms(V, 1, problem.material)]

    given = problem.periods(curl)
    periods = np.rint([[h.integrate(cycle) for h in H] for cycle, _ in given])
    is_posed = not given or len(given) == len(H) == np.linalg.matrix_rank(periods)
    if problem.periods(div) or not is_posed:
        raise dec.DataError("give no fluxes, and one circulation for each hole or none.")

    # Any flux q with the given normal trace has ∮ normal φ = ∫ q·grad φ + φ div q.
    q = dec.DeRham(mesh, order, conforming="div").lifting(mesh.dim - 1, div.trace)
    F = W.d(0).T @ W.load(1, q) + W.load(0, q.d()) - W.load(0, div.source)

    # u = g + P1 x, where g has the tangential trace. The two equations are K x = b and B x = c.
    g = V.lifting(1, curl.trace)
    K, b = V.stiffness(1), P1.T @ W.d(1).T @ (W.load(2, curl.source) - W.load(2, g.d()))
    Z = sparse.hstack([W.d(0) @ P0, *(sparse.csr_array(h.values[:, None]) for h in H)])
    B, c = Z.T @ M @ P1, np.append(P0.T @ F, np.zeros(len(H))) - Z.T @ M @ g.values

    κ, μ = W.stiffness(1).max(), M.max()  # dividing by these takes the units out
    A = sparse.block_array([[K / κ, B.T / μ], [B / μ, -sparse.eye_array(len(c))]], format="csc")
    u = g + W.form(1, P1 @ spsolve(A, np.append(b / κ, c / μ))[: len(b)])

    if given:
        misses = [value - u.integrate(cycle) for cycle, value in given]
        u += sum(a * h for a, h in zip(np.linalg.solve(periods, misses), H, strict=True))
    return schemes.Solution(problem, u, u.values @ M @ u.values / 2)
