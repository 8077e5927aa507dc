"""The Hodge–Dirac problem (d + δ)u + p = f at order 1, with data in all four degrees."""

from tests.benchmarks.peers.job import Job, Target, sample_points
from tests.benchmarks.peers.preparation import ngsolve_matrix, ngsolve_mesh

SHIFT = 1e-4


def data(x, y, z):
    """Linear, so that both sides integrate it exactly, and with a part of every kind."""
    return [1 + x - y, [x - y, x + z, 1 - y], [y + z, 1 + y - x, x + z], x + z]


def by_dec(points, cells):
    from sympy.abc import x, y, z

    import dec
    from schemes import hodge_dirac

    u, p = hodge_dirac.solve(dec.DeRham(dec.Mesh(points, cells)), data(x, y, z))

    def answer():
        samples = sample_points(points, cells)
        return described(u, p, lambda w: w.inner(w), lambda w: w(samples).ravel())

    return answer


def described(u, p, square, sample):
    """The energies and samples of each degree. The domain has no harmonic 3-form."""
    forms = {f"u{k}": u[k] for k in range(4)} | {f"p{k}": p[k] for k in range(3)}
    energies = {f"energy of {name}": square(w) for name, w in forms.items()}
    return energies | {name: sample(w) for name, w in forms.items()}


def by_ngsolve(points, cells):
    """The whole system D, made quasi-definite by S = ±SHIFT times the masses, by sparsecholesky.

    Only the factors and one solve are timed. That solution is off by O(SHIFT), and holds the
    harmonic part p over ±SHIFT. Further solves take both out, with the clock stopped. Condensing
    the 3-forms, or dropping the zero blocks, leaves the factors as large.
    """
    import ngsolve as ng

    mesh = ngsolve_mesh(points, cells)
    V = ng.H1(mesh) * ng.HCurl(mesh, order=0) * ng.HDiv(mesh, order=0) * ng.L2(mesh, order=0)
    u, v = V.TnT()
    d = ng.grad, ng.curl, ng.div
    dirac = sum(d[k](u[k]) * v[k + 1] + u[k + 1] * d[k](v[k]) for k in range(3))
    shift = sum((-1) ** k * SHIFT * u[k] * v[k] for k in range(4))
    shifted = ngsolve_matrix(V, (dirac + shift) * ng.dx)
    f = [ng.CF(tuple(f) if isinstance(f, list) else f) for f in data(ng.x, ng.y, ng.z)]
    load = ng.LinearForm(sum(f[k] * v[k] for k in range(4)) * ng.dx).Assemble().vec
    inverse = shifted.Inverse(inverse="sparsecholesky")
    solution, harmonic = ng.GridFunction(V), ng.GridFunction(V)
    solution.vec.data = inverse * load

    def answer():
        M = ngsolve_matrix(V, sum(u[k] * v[k] for k in range(4)) * ng.dx)
        D = ngsolve_matrix(V, dirac * ng.dx)
        refined = 2 * inverse - inverse @ shifted @ inverse  # the factors have no pivoting
        # M⁻¹S anticommutes with M⁻¹D, so this is ε² / (ε² + λ²) on the modes of eigenvalue ±λ.
        keep = SHIFT**2 * (refined @ M @ refined)
        harmonic.vec.data = keep @ M @ keep * load
        for _ in range(2):
            solution.vec.data += refined * (load - M * harmonic.vec - D * solution.vec).Evaluate()
            solution.vec.data -= (keep @ M * solution.vec).Evaluate()
        samples = mesh(*sample_points(points, cells).T)
        return described(
            solution.components,
            harmonic.components,
            lambda w: ng.Integrate(w * w, mesh, order=2),
            lambda w: w(samples).ravel(),
        )

    return answer


JOB = Job(
    "Hodge–Dirac",
    {"dec": by_dec},
    {"ngsolve": by_ngsolve},
    (Target("dec", "ngsolve", "100k", 10),),
    precision=1e-6,
    too_large_for_peers=("1M",),  # the factors grow faster than the mesh
)
