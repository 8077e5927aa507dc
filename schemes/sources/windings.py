"""The current of a winding, whose thin wires spread it evenly over the cross-section."""

import numpy as np

from dec import Form
from dec.arrays.tables import Array, ratio
from dec.errors import warn
from dec.forms.fields.coefficients import Coefficient, LocalCoefficient
from dec.forms.fields.samples import QuadraturePoints
from schemes.sources.conductors import Conductor
from topology.hodge.splitting import Splitting

_ROUNDS, _GAIN, _UNEVEN = 50, 0.02, 0.2


def evened(conductor: Conductor, J: Form, split: Splitting) -> Form:
    """A closed current with the totals of J, whose density is nearly constant in each part.

    Two steps alternate, and each brings the current and a field of constant length nearer in L2:
    take the field along the current, and take the current nearest to the field.
    """
    V, part, volumes = J.space, conductor.part_of_cell, conductor.mesh.volumes()
    before = np.inf
    for _ in range(_ROUNDS):
        density = np.linalg.norm(J.at_centres(), axis=1)
        mean = (np.bincount(part, density * volumes) / np.bincount(part, volumes))[part]
        spread = float(np.sqrt(ratio(volumes @ (density - mean) ** 2, volumes @ mean**2)))
        if spread >= (1 - _GAIN) * before or not spread:
            break
        load, before = V.load(2, _along(J, mean)), spread
        J = V.form(2, split.solve(J.values, V.boundary(2) @ load, 0)[0])
    if spread > _UNEVEN:
        warn(
            f"the current density in {conductor.name} still varies by {spread:.0%}. A winding has "
            "an even one only if its cross-section has the same area throughout."
        )
    return J


def _along(J: Form, lengths: Array) -> Coefficient:
    """The field that has the direction of J, and a given length on each cell."""

    def sample(samples: QuadraturePoints) -> Array:
        vectors = J.sample(samples)
        sizes = np.linalg.norm(vectors, axis=2, keepdims=True)
        return np.asarray(vectors * ratio(lengths[samples.cells, None, None], sizes))

    # At order 1 a closed form is constant in each cell. Above that, its direction is no polynomial.
    degree = 0 if J.order == 1 else None
    return Coefficient(
        J.mesh, 3, (LocalCoefficient(None, np.arange(len(lengths)), sample, degree, True),)
    )
