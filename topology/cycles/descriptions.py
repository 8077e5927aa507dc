"""Where a cycle lies and which way it runs, in numbers and in words."""

from typing import Any

import numpy as np

from dec import Chain, Mesh
from dec.arrays.tables import Array, mask_of, table_matrix
from dec.errors import listing
from dec.mesh import geometry


def measure(mesh: Mesh, chain: Chain) -> float:
    """The length or area of a chain."""
    return float(_weights(mesh, chain).sum())


def centre(mesh: Mesh, chain: Chain) -> Array:
    """The centre of mass of a chain."""
    centres = mesh.corners(chain.degree, chain.support).mean(axis=1)
    return np.asarray(np.average(centres, axis=0, weights=_weights(mesh, chain)))


def enclosed(mesh: Mesh, cycle: Chain) -> Array:
    """The signed extent of what a cycle bounds in space: a vector area for a loop in 3D."""
    corners = mesh.corners(cycle.degree, cycle.support)
    apex = np.broadcast_to(corners[0, 0], corners[:, :1].shape)
    return _total(np.concatenate([apex, corners], axis=1), cycle)


def describe(mesh: Mesh, chain: Chain, across: bool = False) -> dict[str, Any]:
    """Plain data on a chain, with a sentence under "text".

    With `across`, a curve in the plane is described by its normal, as for a flux.
    """
    k, space = chain.degree, mesh.points.shape[1]
    corners, rim = mesh.corners(k, chain.support), chain.boundary()
    ends = rim.support[abs(rim.coefficients) > 1e-6]

    def shown(point: Array, size: float = mesh.extent) -> str:
        digits = 3 - int(np.floor(np.log10(size or 1)))
        return "(" + ", ".join(f"{round(x, digits) + 0:.12g}" for x in point.tolist()) + ")"

    def unit(vector: Array) -> str:
        return shown(np.round(vector / (geometry.norms(vector) or 1), 2), 1)

    middle, patches = centre(mesh, chain), _patches(mesh, k, chain.support)
    total = _total(corners, chain)
    on = f" on {listing(patches)}" if patches else ""
    if k == 0 or k == mesh.dim:
        text = f"the {'part' if k else 'component'} of the mesh at {shown(middle)}"
    elif len(ends) and k == 1 and not across:
        tail, head = (
            mesh.corners(0, rim.support[[at]])[0, 0]
            for at in (rim.coefficients.argmin(), rim.coefficients.argmax())
        )
        text = f"a path from {shown(tail)} to {shown(head)}"
    elif len(ends):
        patches = _patches(mesh, k - 1, ends)
        text = f"a cross-section centred at {shown(middle)}"
        text += f", with its rim on {listing(patches)}" if patches else ""
        if k == space - 1 and geometry.norms(total) > 0.6 * measure(mesh, chain):
            text += f", mean normal {unit(total)}"
    elif mesh.is_periodic and geometry.norms(total) > 1e-6 * measure(mesh, chain):
        if k == 1 and not across:
            total = chain.coefficients.astype(float) @ geometry.multivectors(corners)
        kind = "loop along" if k == 1 and not across else "cross-section with the mean normal"
        text = (
            f"a {kind} {unit(total)}{on}, centred at {shown(middle)}, that closes across the seam"
        )
    elif k == space - 1:
        is_outward = enclosed(mesh, chain)[0] > 0
        sense = f"normal pointing {'outwards' if is_outward else 'into the hole'}"
        if k == 1 and not across:
            sense = "anticlockwise" if is_outward else "clockwise"
        text = f"a closed {'curve' if k == 1 else 'surface'}{on} round {shown(middle)}, {sense}"
    else:
        text = f"a {'loop' if k == 1 else 'cycle'}{on} centred at {shown(middle)}"
        text += f", right-handed about {unit(enclosed(mesh, chain))}" if space == 3 else ""
    return {
        "text": text,
        "simplices": len(chain.support),
        "measure": measure(mesh, chain),
        "centre": middle.tolist(),
        "box": [corners.min(axis=(0, 1)).tolist(), corners.max(axis=(0, 1)).tolist()],
        "patches": patches,
    }


def _weights(mesh: Mesh, chain: Chain) -> Array:
    sizes = mesh.volumes(chain.degree, chain.support)
    return np.asarray(abs(chain.coefficients).astype(float) * sizes)


def _total(corners: Array, chain: Chain) -> Array:
    """The sum of the simplices' multivectors; a normal vector where they are hypersurfaces."""
    total = chain.coefficients.astype(float) @ geometry.multivectors(corners)
    space = corners.shape[2]
    return np.asarray(
        geometry.flux_components(space) @ total if corners.shape[1] == space else total
    )


def _patches(mesh: Mesh, k: int, simplices: Array) -> list[str]:
    """The patches that hold some of the simplices, if together they hold them all."""
    if k >= mesh.dim:
        return []
    # Row i: the facets that have simplex i as a face.
    facets = table_matrix(simplices[:, None], 1, mesh.complex.size(k))
    for j in range(k + 1, mesh.dim):
        rows = np.unique(facets.indices)
        facets = facets[:, rows] @ abs(mesh.complex.boundary(j)[rows])
    near = mask_of(facets.indices, facets.shape[1])
    held = {name: members for name, members in mesh.patches.items() if near[members].any()}
    covered = mask_of(np.concatenate([np.zeros(0, int), *held.values()]), len(near))
    return list(held) if (facets @ covered).all() else []
