"""The mass and curl–curl matrices of 1-forms: Whitney's, and Nédélec's first kind of order 3.

Bases differ, so the matrices are compared by their products between fields that all spaces hold.
"""

from functools import partial

import numpy as np

from tests.benchmarks.peers.job import Job, Target
from tests.benchmarks.peers.preparation import localised, ngsolve_matrix, ngsolve_mesh


def cubic_fields(x, y, z):
    """Quadratic fields, and the cross product of the position with one."""
    return [
        (y * z, x * x - z, 1 + x * y),
        (x * x, y * z, x + z * z),
        (-y * z * z, x * z * z, 0 * x),
    ]


def whitney_fields(tails, heads):
    """The integrals along edges of a field that they resolve, and of two that they do not.

    The rough ones bring out every entry of a matrix.
    """
    middles = (tails + heads) / 2
    fields = [np.sin(waves * middles[:, [1, 2, 0]] + 1) for waves in (1, 100, 1000)]
    return [np.sum(field * (heads - tails), axis=1) for field in fields]


def products(mass, stiffness, fields):
    """The answer, from functions that apply the two matrices."""
    answer = {"size": len(fields[0])}
    for name, apply in ("mass", mass), ("curl–curl", stiffness):
        answer[name] = np.array(fields) @ np.transpose([apply(u) for u in fields])
    return answer


def by_dec(order, points, cells):
    import dec

    V = dec.DeRham(dec.Mesh(points, cells), order)
    M, K = V.mass(1), V.stiffness(1)

    def answer():
        if order == 1:
            fields = whitney_fields(*points[V.mesh.complex.simplices(1).T])
        else:
            from sympy.abc import x, y, z

            fields = [V.interpolate(1, list(u)).values for u in cubic_fields(x, y, z)]
        return products(M.dot, K.dot, fields)

    return answer


def by_scikit_fem(points, cells):
    """The least exact rules: four points for the mass, and one for curl–curl. Both bases share
    one numbering, and neither locates its unknowns.
    """
    import skfem
    from skfem.helpers import curl, dot

    mesh = skfem.MeshTet(*(np.ascontiguousarray(a.T) for a in localised(points, cells)))
    basis = partial(skfem.Basis, mesh, skfem.ElementTetN0(), disable_doflocs=True)
    fine = basis(intorder=2)
    M = skfem.BilinearForm(lambda u, v, _: dot(u, v)).assemble(fine)
    centre = basis(quadrature=(np.full((3, 1), 1 / 4), np.array([1 / 6])), dofs=fine.dofs)
    K = skfem.BilinearForm(lambda u, v, _: dot(curl(u), curl(v))).assemble(centre)
    return lambda: products(M.dot, K.dot, whitney_fields(*mesh.p.T[mesh.edges]))


def by_ngsolve(order, points, cells):
    """The default rules, since lower ones are inexact at order 3 and no faster at order 1."""
    import ngsolve as ng

    mesh = ngsolve_mesh(points, cells)
    V = ng.HCurl(mesh, order=0) if order == 1 else ng.HCurl(mesh, order=order, type1=True)
    u, v = V.TnT()
    M = ngsolve_matrix(V, u * v * ng.dx)
    K = ngsolve_matrix(V, ng.curl(u) * ng.curl(v) * ng.dx)

    def apply(matrix, values):
        return (matrix * ng.BaseVector(values)).Evaluate().FV().NumPy().copy()

    def interpolate(field):
        w = ng.GridFunction(V)
        w.Set(ng.CF(field))
        return w.vec.FV().NumPy().copy()

    def answer():
        if order == 1:
            ends = np.reshape(V.CreateGradient()[0].COO()[1], (-1, 2))
            fields = whitney_fields(*mesh.ngmesh.Coordinates()[ends.T])
        else:
            fields = list(map(interpolate, cubic_fields(ng.x, ng.y, ng.z)))
        return products(partial(apply, M), partial(apply, K), fields)

    return answer


WHITNEY = Job(
    "matrices, order 1",
    {"dec": partial(by_dec, 1)},
    {"ngsolve": partial(by_ngsolve, 1), "scikit-fem": by_scikit_fem},
    (Target("dec", "scikit-fem", "1M", 5), Target("dec", "ngsolve", "1M", 2.5)),
    precision=1e-9,
)
CUBIC = Job(
    "matrices, order 3",
    {"dec": partial(by_dec, 3)},
    {"ngsolve": partial(by_ngsolve, 3)},
    (Target("dec", "ngsolve", "12k", 1),),
    precision=1e-9,
    # On a million cells the mass matrix alone has 1.7 billion entries, which take 20 GB.
    sizes=("12k", "100k"),
)
