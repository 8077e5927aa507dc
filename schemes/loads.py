"""The right-hand side of the half of the problem that holds weakly."""

from dataclasses import replace

import numpy as np

from dec import DeRham
from dec.algebra.chains import stack
from dec.arrays import Array
from dec.forms.assembly import load_vector
from dec.forms.fields import Field, Piece
from dec.forms.interpolation import Integrals
from dec.forms.proxies import Proxy
from dec.forms.quadrature import Samples, highest_degree
from schemes.constraints import lumped_mass, nearest
from schemes.equations import Data, Equation


def load(weak: Equation, data: Data, strong: Equation) -> Array:
    """The data's part of (29) or (18) in Valli's slides, for each basis form φ or v:

        -∫ div φ + ∮ normal φ,    or    ∫ curl·v + ∮ (tangential × n)·v.

    The fields are those given, plus the change that made their interpolants compatible. The system
    has a solution only if the load vanishes on the closed forms. What quadrature leaves there is
    removed, on the simplices that bear a load.
    """
    mesh, k = weak.mesh, strong.degree - 1
    if weak.is_homogeneous:
        return np.zeros(mesh.complex.size(k))
    source, trace = weak.source, weak.trace
    if data.defect:
        V, (sources, traces) = DeRham(mesh, conforming=weak.name), weak.interpolants
        source = _moved(source, V, weak.degree + 1, sources, data.source)
        trace = _moved(trace, V, weak.degree, traces, data.trace)

    test = Proxy(mesh, k, "curl")
    if weak.name == "div":
        F = load_vector(test, trace.map(_dot_normal)) - load_vector(test, source)
    else:
        F = load_vector(test, trace.map(_cross_normal)) + load_vector(test, source)
    F[strong.pair.mask(k)] = 0
    exact = mesh.complex.boundary(k)[strong.pair.kept(k - 1)]
    others = stack(strong.homology.cocycles(k), len(F))
    return nearest(F, exact, others, lumped_mass(mesh, k) * (F != 0) if k else abs(F))


def _moved(field: Field, V: DeRham, k: int, parts: list[Integrals], target: Array) -> Field:
    """The field plus, on each piece, the k-form that takes that piece's integrals to `target`."""

    def moved(piece: Piece, part: Integrals) -> Piece:
        (simplices, integrals), change = part, np.zeros(len(target))
        change[simplices] = target[simplices] - integrals
        if not change.any():
            return piece
        form = V.form(k, change)
        degree = highest_degree(piece.degree, form.polynomial_degree)
        return replace(piece, sample=lambda at: piece.sample(at) + form.sample(at), degree=degree)

    return replace(field, pieces=tuple(map(moved, field.pieces, parts)))


def _dot_normal(values: Array, samples: Samples) -> Array:
    return np.asarray((values * samples.normals).sum(axis=2))


def _cross_normal(values: Array, samples: Samples) -> Array:
    n = samples.normals
    if n.shape[2] == 3:
        return np.cross(values, n)
    return np.asarray(values[..., 0] * n[..., 1] - values[..., 1] * n[..., 0])
