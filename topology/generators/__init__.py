"""Generators that people can look at: short cycles, ordered loops, and cuts."""

from topology.generators.circuits import vertex_loops
from topology.generators.cutting import cuts
from topology.generators.shortening import shorten

__all__ = ["cuts", "shorten", "vertex_loops"]
