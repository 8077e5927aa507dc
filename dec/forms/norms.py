"""L2 distances between fields."""

from dataclasses import replace

import numpy as np

from dec.forms.fields import Field, Sampled
from dec.forms.quadrature import highest_degree, product_degree


def distance(u: Sampled, field: Field) -> float:
    """The L2 norm of u - field."""
    total = 0.0
    for piece in field.pieces:
        highest = highest_degree(piece.degree, u.polynomial_degree)
        square = replace(piece, degree=product_degree(highest, highest))
        for _, samples, weights in field.quadrature(square, 0):
            difference = np.atleast_3d(u.sample(samples) - piece.sample(samples))
            total += samples.measures @ np.einsum("nqi,nqi->nq", difference, difference) @ weights
    return float(np.sqrt(total))
