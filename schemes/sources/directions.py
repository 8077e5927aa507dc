"""Which way a current runs round a coil, told by its magnetic moment and not by any numbering."""

import numpy as np
from numpy.typing import ArrayLike

from dec import DataError, Form
from dec.arrays.tables import Array, is_number
from dec.errors import place

_CLEAR, _MARGIN = 0.25, 0.05
"""The share of the turning that must survive cancellation, and the least lead that decides."""

_REMEDY = "a section: a patch across the conductor, whose normal the current then follows"


def sense(J: Form, axis: ArrayLike | None, name: str) -> int:
    """+1 if a closed current is right-handed about the axis, and -1 if it is left-handed.

    The moment ½ ∫ x × J decides. With no axis, its largest component must be positive.
    """
    mesh = J.mesh
    if mesh.is_periodic:
        raise DataError(f"{name} crosses a periodic seam, and so has no axis. Give {_REMEDY}.")
    flow = J.at_centres() * mesh.volumes()[:, None]
    arms = mesh.centres() - np.average(mesh.centres(), axis=0, weights=mesh.volumes())
    moments = np.cross(arms, flow)
    moment = moments.sum(axis=0)
    size = np.linalg.norm(moment)

    if axis is not None:
        along = moments @ _unit(axis)
        if abs(along.sum()) < _MARGIN * max(size, abs(along).sum()):
            raise DataError(
                f"the current in {name} turns neither way about the axis {place(_unit(axis))}: "
                f"that lies at right angles to the coil's own, or the coil is a figure of eight. "
                f"Give another axis, or {_REMEDY}."
            )
        return int(np.sign(along.sum()))

    # Seen along the direction in which it flows least, a plain coil turns one way throughout.
    view = np.linalg.eigh(flow.T @ (flow / mesh.volumes()[:, None]))[1][:, 0]
    if size < _CLEAR * abs(moments @ view).sum():
        raise DataError(
            f"the direction of the current in {name} is unclear, for it turns both ways, as in a "
            f"figure of eight. Give {_REMEDY}."
        )
    lead = moment.max() + moment.min()
    if abs(lead) < _MARGIN * size:
        raise DataError(
            f"the direction of the current in {name} is unclear, for the largest components of "
            f"its axis, ±{place(np.round(moment / size, 2))}, have opposite signs. Give axis."
        )
    return int(np.sign(lead))


def _unit(axis: ArrayLike) -> Array:
    entries = np.array(axis, object)
    if entries.shape != (3,) or not all(map(is_number, entries)) or not entries.any():
        raise DataError(f"axis must be a vector of 3 numbers, such as [0, 0, 1], not {axis!r}.")
    vector = entries.astype(float) / abs(entries).max()
    return np.asarray(vector / np.linalg.norm(vector), float)
