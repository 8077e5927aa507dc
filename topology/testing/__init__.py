"""The laws of the plugins `homology`, `cohomology-basis` and `decomposition`."""

from dec.testing.running import defined_in
from topology.testing import basis_laws, decomposition_laws, homology_laws

__all__ = ["LAWS"]

LAWS = tuple(defined_in(homology_laws, basis_laws, decomposition_laws))
"""`dec.testing.laws(kind)` gives those of one kind, together with other packages' laws."""
