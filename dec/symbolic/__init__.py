"""Differential forms with SymPy coefficients, in Euclidean space of any dimension."""

from dec.symbolic.expressions import coordinates
from dec.symbolic.form import SymbolicForm, d, differentials, from_field

__all__ = ["SymbolicForm", "coordinates", "d", "differentials", "from_field"]
