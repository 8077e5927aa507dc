"""What an operation on a triangulation returns."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dec.arrays.tables import Array, mask_of
from dec.mesh.triangulation import Triangulation


class Image(NamedTuple):
    """A new triangulation, and the maps from sets of old cells and facets to what they became."""

    triangulation: Triangulation
    cells: Callable[[Array], Array]
    facets: Callable[[Array], Array]


def preimage(origins: Array, size: int) -> Callable[[Array], Array]:
    """The map of sets for new simplices that each come from one of `size` old ones."""
    return lambda old: np.flatnonzero(mask_of(old, size)[origins])
