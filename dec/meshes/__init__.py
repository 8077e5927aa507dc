"""Meshes that need no mesher. Twice the `cuts` give cells of half the size."""

from dec.meshes.boxes import box, l_shape
from dec.meshes.links import (
    borromean_rings,
    hopf_link,
    link_complement,
    trefoil_knot,
)
from dec.meshes.perforated import ball, disk, plate
from dec.meshes.rings import hollow_ring, ring, solid_torus
from dec.meshes.surfaces import klein_bottle, mobius_strip, projective_plane, sphere, torus

__all__ = [
    "ball",
    "borromean_rings",
    "box",
    "disk",
    "hollow_ring",
    "hopf_link",
    "klein_bottle",
    "l_shape",
    "link_complement",
    "mobius_strip",
    "plate",
    "projective_plane",
    "ring",
    "solid_torus",
    "sphere",
    "torus",
    "trefoil_knot",
]
