"""The data of problems whose solution is known, derived without the library's own calculus."""

import numpy as np
import sympy
from hypothesis import strategies as st

import dec
import topology
from dec.testing import materials
from tests.strategies import X

WALLS = st.sampled_from(["normal", "tangential", "mixed"])


def manufactured(mesh, u, material, walls):
    """The arguments of the problem that u solves."""
    n, u, material = mesh.dim, sympy.Matrix(u), sympy.Matrix(material)
    flux = material * u
    curl = [
        u[j].diff(X[i]) - u[i].diff(X[j]) for i, j in ([(1, 2), (2, 0), (0, 1)][-(2 * n - 3) :])
    ]
    others = [name for name in mesh.patches if name[0] != "x"]
    return {
        "curl": curl,
        "div": sum(flux[i].diff(X[i]) for i in range(n)),
        "material": material,
        **{
            "normal": {"normal": flux},
            "tangential": {"tangential": u},
            "mixed": {"tangential": {"x0": u, "x1": u}, "normal": dict.fromkeys(others, flux)},
        }[walls],
    }


def tensors(n):
    return materials(n, "tensor").map(np.array)


def exact_periods(mesh, u, material, walls, dual):
    """The conditions that u meets, on the cycles of the unknown or on those of its dual."""
    tangential = {"normal": [], "tangential": list(mesh.patches), "mixed": ["x0", "x1"]}[walls]
    if (walls == "tangential") == dual:
        name, k, part, field = "circulations", 1, tangential, u
    else:
        part = [patch for patch in mesh.patches if patch not in tangential]
        name, k, field = "fluxes", mesh.dim - 1, sympy.Matrix(material) * sympy.Matrix(u)
    form = dec.DeRham(mesh, conforming="div" if name == "fluxes" else "curl").interpolate(k, field)
    return {name: [(c, form.integrate(c)) for c in topology.homology(mesh, part).cycles(k)]}
