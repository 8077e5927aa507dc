"""The right-hand side of the half of the problem that holds weakly."""

from dataclasses import replace

import numpy as np

from dec import DeRham
from dec.algebra.chains import stack
from dec.arrays.tables import Array
from dec.elements.quadrature import highest_degree
from dec.forms.assembly.gram import load_vector
from dec.forms.assembly.interpolation import Part
from dec.forms.fields.coefficients import Coefficient, LocalCoefficient
from dec.forms.fields.samples import QuadraturePoints
from schemes.curl_div.compatibility.least_change import lumped_mass, nearest, vanishes
from schemes.curl_div.equations import CompatibleData, DiscreteEquation


def projected(half: DiscreteEquation, data: CompatibleData) -> tuple[Coefficient, Coefficient]:
    """The source and the trace as given, plus the change that made them compatible."""
    source, trace = half.equation.source, half.equation.trace
    if not data.defect:
        return source, trace
    V, k, (sources, traces) = half.space.unconstrained, half.degree, half.parts
    return _moved(source, V, k + 1, sources, data.source), _moved(trace, V, k, traces, data.trace)


def load(weak: DiscreteEquation, data: CompatibleData, strong: DiscreteEquation) -> Array:
    """The data's part of (29) or (18) in Valli's slides, for each basis form φ or v:

        -∫ div φ + ∮ normal φ,    or    ∫ curl·v + ∮ (tangential × n)·v.

    The system has a solution only if the load vanishes on the closed forms. What quadrature leaves
    there is removed, on the simplices that bear a load.
    """
    mesh, k = weak.mesh, strong.degree - 1
    tests = strong.space.basis(k)
    if weak.equation.is_homogeneous:
        return np.zeros(tests.size)
    source, trace = projected(weak, data)
    if weak.equation.name == "div":
        F = load_vector(tests, trace.map(dot_normal)) - load_vector(tests, source)
    else:
        F = load_vector(tests, trace.map(cross_normal)) + load_vector(tests, source)
    F[strong.space.pair.mask(k)] = F[tests.part("exact")] = 0

    lowest = F[tests.part("whitney")]
    exact = mesh.complex.narrow_boundary(k)[strong.equation.pair.kept(k - 1)]
    others = stack(strong.equation.homology.cocycles(k), len(lowest))
    if not (vanishes(exact, lowest) and vanishes(others, lowest)):
        freedom = lumped_mass(mesh, k) * (lowest != 0) if k else abs(lowest)
        lowest[:] = nearest(lowest, exact, others, freedom)
    return F


def _moved(field: Coefficient, V: DeRham, k: int, parts: list[Part], target: Array) -> Coefficient:
    """The field plus, on each piece, the k-form that takes that piece's interpolant to `target`."""

    def moved(piece: LocalCoefficient, part: Part) -> LocalCoefficient:
        (numbers, values), change = part, np.zeros(len(target))
        change[numbers] = target[numbers] - values
        if not change.any():
            return piece
        form = V.form(k, change)
        return replace(
            piece,
            sample=lambda at: piece.sample(at) + form.sample(at),
            degree=highest_degree(piece.degree, form.polynomial_degree),
            is_zero=False,
        )

    return replace(field, pieces=tuple(map(moved, field.pieces, parts)))


def dot_normal(values: Array, samples: QuadraturePoints) -> Array:
    """v·n on the boundary."""
    return np.asarray((values * samples.normals).sum(axis=2))


def cross_normal(values: Array, samples: QuadraturePoints) -> Array:
    """v × n on the boundary."""
    n = samples.normals
    if samples.mesh.dim == 3:
        return np.cross(values, n)
    # In 2D this is minus the component along the boundary, which runs with the domain on its left.
    turn = samples.mesh.orientation[samples.cells] * (-1) ** np.sum(np.asarray(samples.face))
    return np.asarray((values @ samples.tangents)[..., 0] * (turn / samples.measures)[:, None])
