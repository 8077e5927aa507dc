"""Circuits: the current in a conductor, and the matrices of inductance and capacitance."""

from schemes.circuits.capacitances import capacitance
from schemes.circuits.coils import current
from schemes.circuits.inductances import inductance

__all__ = ["capacitance", "current", "inductance"]
