"""Pictures of meshes, chains and forms, on matplotlib's ordinary axes.

Each function draws on `ax`, or else in a new pyplot figure, and returns the axes. Things in space
are projected here: matplotlib's 3D axes take a Python object for each triangle, and hide wrongly.
"""

from dec.plot.chains import chain, loops, tree
from dec.plot.fields import form, streamlines
from dec.plot.forms import side_by_side
from dec.plot.layout import Layout
from dec.plot.meshes import mesh, outline, parts
from dec.plot.rates import convergence
from dec.plot.scene import view

__all__ = [
    "Layout",
    "chain",
    "convergence",
    "form",
    "loops",
    "mesh",
    "outline",
    "parts",
    "side_by_side",
    "streamlines",
    "tree",
    "view",
]
