"""The ready-made meshes, side by side. Run it to write shapes.png."""

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from dec import meshes


def far_half(mesh):
    return mesh.submesh(mesh.centres()[:, 1] > 0)


def tunnels(curves):
    walls = [f"tunnel{i}" for i in range(len(curves))]
    return meshes.link_complement(curves, cuts=2).boundary(walls)


def draw(axes, mesh, elevation):
    """The triangles of a mesh or of its boundary, from the back to the front."""
    skin = mesh.boundary() if mesh.dim == 3 else mesh
    corners, colours = skin.corners(), np.tile([0.68, 0.82, 0.94], (len(skin.cells), 1))
    for name, colour in ("tunnel1", [1, 0.75, 0.45]), ("tunnel2", [0.65, 0.88, 0.6]):
        colours[skin.regions.get(name, [])] = colour
    if corners.shape[2] == 3:
        a, b = np.radians([20, elevation])
        right = np.array([np.cos(a), np.sin(a), 0])
        eye = np.array([np.sin(a) * np.cos(b), -np.cos(a) * np.cos(b), np.sin(b)])
        corners = corners @ np.column_stack([right, np.cross(eye, right), eye])
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        normals *= np.sign(normals[:, 2:]) / np.linalg.norm(normals, axis=1, keepdims=True)
        colours *= 0.7 + 0.3 * normals @ [[-0.4], [0.6], [0.69]]  # light from the upper left
        order = np.argsort(corners[..., 2].mean(axis=1))
        corners, colours = corners[order], colours[order]
    axes.add_collection(PolyCollection(corners[..., :2], fc=colours, ec="#2c4257", lw=0.2))
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


shapes = {
    "l_shape()": meshes.l_shape(),
    "disk(1, holes=4)": meshes.disk(1, holes=4),
    "ring(dim=2)": meshes.ring(dim=2),
    "box((4, 4, 4))": meshes.box((4, 4, 4)),
    "plate(holes=5)": meshes.plate(holes=5),
    "ring()": meshes.ring(),
    "solid_torus()": meshes.solid_torus(),
    "hollow_ring(), cut open": far_half(meshes.hollow_ring()),
    "ball(cavities=1), cut open": far_half(meshes.ball(cavities=1)),
    "sphere()": meshes.sphere(),
    "torus()": meshes.torus(),
    "mobius_strip()": meshes.mobius_strip(),
    "trefoil_knot(), tunnel": tunnels(meshes.trefoil_knot()),
    "hopf_link(), tunnels": tunnels(meshes.hopf_link()),
    "borromean_rings(), tunnels": tunnels(meshes.borromean_rings()),
}
figure = Figure(figsize=(11, 6.6), layout="constrained")
for axes, (title, mesh) in zip(figure.subplots(3, 5).flat, shapes.items(), strict=True):
    draw(axes, mesh, elevation=80 if "knot" in title else 40)
    axes.set_title(title, fontsize=11)
figure.savefig("shapes.png", dpi=100)
