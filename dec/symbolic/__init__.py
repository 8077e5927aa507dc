"""Differential forms with SymPy coefficients, in Euclidean space of any dimension."""

from dec.symbolic.elements import basis
from dec.symbolic.expressions import coordinates
from dec.symbolic.form import SymbolicForm, d, differentials, from_field

__all__ = ["SymbolicForm", "basis", "coordinates", "d", "differentials", "from_field"]
