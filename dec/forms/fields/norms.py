"""L2 distances between fields."""

from dataclasses import replace

import numpy as np

from dec.elements.quadrature import HIGHEST
from dec.forms.fields.cellwise import CellwiseField
from dec.forms.fields.coefficients import Coefficient


def distance(u: CellwiseField, field: Coefficient) -> float:
    """The L2 norm of u - field."""
    total = 0.0
    for piece in field.pieces:
        is_polynomial = u.is_polynomial and piece.degree is not None
        highest = max(u.polynomial_degree, min(piece.degree or 0, HIGHEST))
        rest = replace(piece, degree=0 if is_polynomial else None)
        for _, samples, weights in field.quadrature(rest, 2 * highest):
            difference = abs(np.atleast_3d(u.sample(samples) - piece.sample(samples)))
            total += samples.measures @ np.einsum("nqi,nqi->nq", difference, difference) @ weights
    return float(np.sqrt(total))
