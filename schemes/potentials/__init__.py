"""Finite element potentials, and conditions on their periods."""
