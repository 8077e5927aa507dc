"""The right-hand side of the half of the problem that holds weakly."""

import numpy as np

from dec.algebra.chains import stack
from dec.arrays import Array
from dec.forms.assembly import load_vector
from dec.forms.proxies import Proxy
from dec.forms.quadrature import Samples
from schemes.constraints import lumped_mass, nearest
from schemes.equations import Equation


def load(weak: Equation, strong: Equation) -> Array:
    """The data's part of (29) or (18) in Valli's slides, for each basis form φ or v:

        -∫ div φ + ∮ normal φ,    or    ∫ curl·v + ∮ (tangential × n)·v.

    The system has a solution only if this vanishes on the closed forms. What quadrature and facets
    leave there is removed, on the simplices that bear a load.
    """
    mesh, k = weak.mesh, strong.degree - 1
    test = Proxy(mesh, k, "curl")
    if weak.name == "div":
        F = load_vector(test, weak.trace.map(_dot_normal)) - load_vector(test, weak.source)
    else:
        F = load_vector(test, weak.trace.map(_cross_normal)) + load_vector(test, weak.source)
    F[strong.pair.mask(k)] = 0
    if not F.any():
        return F
    exact = mesh.complex.boundary(k)[strong.pair.kept(k - 1)]
    others = stack(strong.homology.cocycles(k), len(F))
    return nearest(F, exact, others, lumped_mass(mesh, k) * (F != 0) if k else abs(F))


def _dot_normal(values: Array, samples: Samples) -> Array:
    return np.asarray((values * samples.normals).sum(axis=2))


def _cross_normal(values: Array, samples: Samples) -> Array:
    n = samples.normals
    if n.shape[2] == 3:
        return np.cross(values, n)
    return np.asarray(values[..., 0] * n[..., 1] - values[..., 1] * n[..., 0])
