"""The field with curl u = (−y, x, 0), div u = 0 and u·n = 0.

The rings leave a harmonic part free. With no conditions on them, our schemes give the field of
least energy, which has no flux through any cross-section. Nor has the curl of a potential with
A × n = 0, so all sides seek the same field.
"""

from functools import partial

import numpy as np

from tests.benchmarks.peers.job import Job, Target, difference, sample_points
from tests.benchmarks.peers.preparation import ngsolve_matrix, ngsolve_mesh

CURL, TOLERANCE = ["-y", "x", "0"], 1e-8


def by_dec(scheme, points, cells):
    import dec
    import schemes

    problem = schemes.CurlDiv(dec.Mesh(points, cells), curl=CURL)
    solution = schemes.solve(problem, scheme, tolerance=TOLERANCE)

    def answer():
        found = {"energy": solution.energy, "field": solution.field(sample_points(points, cells))}
        return found | ({"residual": residuals(solution.form)} if scheme == "alonso-valli" else {})

    return answer


def residuals(u):
    """How far a 1-form is from having the curl, and from being orthogonal to all closed forms.

    That determines it, and so makes up for the loose agreement with a field of another space.
    """
    import topology

    V = u.space
    J, load = V.interpolate(2, CURL).values, V.mass(1) @ u.values
    cocycles = np.array([z.values for z in topology.homology(V.mesh).cocycles(1)])
    closed = V.d(0).T, cocycles
    tests = [np.linalg.norm(Z @ load) / np.linalg.norm(abs(Z) @ abs(load)) for Z in closed]
    return [difference(u.d().values, J), *tests]


def by_ngsolve(points, cells):
    """A vector potential with no gauge and no shift, by the compiled CG with Jacobi to 1e-8.

    Gauss–Seidel takes a third of the steps, but no less time. Full storage is no faster either.
    """
    import ngsolve as ng

    mesh = ngsolve_mesh(points, cells, walls=True)
    V = ng.HCurl(mesh, order=0, dirichlet="walls")
    u, v = V.TnT()
    K = ngsolve_matrix(V, ng.curl(u) * ng.curl(v) * ng.dx)
    load = ng.LinearForm(ng.CF((-ng.y, ng.x, 0)) * v * ng.dx).Assemble().vec
    jacobi = K.CreateSmoother(V.FreeDofs())
    A = ng.GridFunction(V)
    A.vec.data = ng.CGSolver(K, jacobi, tol=TOLERANCE, maxiter=10**4, printrates=False) * load
    return lambda: {
        "energy": ng.Integrate(ng.curl(A) * ng.curl(A), mesh, order=0) / 2,
        "field": ng.curl(A)(mesh(*sample_points(points, cells).T)),
    }


def tolerances(scheme, cells):
    """Rapetti's field is the peer's, but Alonso and Valli's is in another space.

    The two differ by O(h), and their energies by O(h²).
    """
    h = cells ** (-1 / 3)
    return {"field": 9 * h, "energy": 70 * h**2} if scheme == "alonso-valli" else {}


SCHEMES = {"alonso-valli": 8, "rapetti-dubois-bossavit": 3}
JOB = Job(
    "curl–div",
    {scheme: partial(by_dec, scheme) for scheme in SCHEMES},
    {"ngsolve": by_ngsolve},
    tuple(Target(scheme, "ngsolve", "1M", speed) for scheme, speed in SCHEMES.items()),
    precision=1e-6,
    tolerances=tolerances,
    most_gigabytes=3,
)
