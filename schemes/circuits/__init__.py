"""Circuits: the current in a conductor, and the matrices of inductance and capacitance."""

from schemes.circuits.capacitances import capacitance
from schemes.circuits.inductances import inductance
from schemes.sources.coils import current

__all__ = ["capacitance", "current", "inductance"]
