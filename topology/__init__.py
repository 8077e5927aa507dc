"""Integer homology, with dual bases of cycles and cocycles."""

from topology import command as _registers_a_command  # noqa: F401
from topology import reduction as _registers_a_method  # noqa: F401
from topology.generators import cuts, shorten, vertex_loops
from topology.groups import Homology, HomologyMethod
from topology.spaces import homology

__all__ = ["Homology", "HomologyMethod", "cuts", "homology", "shorten", "vertex_loops"]
