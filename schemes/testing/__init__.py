"""The laws of a `scheme` plugin."""

from dec.testing.running import defined_in
from schemes.testing import equation_laws, invariance_laws

__all__ = ["LAWS"]

LAWS = tuple(defined_in(equation_laws, invariance_laws))
"""`dec.testing.laws("scheme")` gives these, together with other packages' laws."""
