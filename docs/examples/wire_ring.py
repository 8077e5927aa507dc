"""The inductance of a ring of round wire, against μR (ln(8R/a) - 7/4)."""

import numpy as np
from scipy.spatial import Delaunay

import dec
from schemes import inductance


def half_plane(wires, a, sides, far):
    """Points (r, z) and their triangles: circles that widen from each wire to the far wall."""
    growth = 1 + 4 * np.pi / sides
    inner = np.linspace(0, a, sides // 6 + 1)[1:]
    radii = np.r_[inner, a * growth ** np.arange(1, np.log(far / a) / np.log(growth))]
    points = [wires]
    for i, wire in enumerate(wires):
        for radius in radii:
            turn = np.exp(2j * np.pi * np.linspace(0, 1, round(sides * min(radius / a, 1)), False))
            circle, step = wire + radius * turn, 2 * np.pi * radius / sides
            is_own = abs(circle[:, None] - wires).argmin(axis=1) == i
            points.append(circle[is_own & (circle.real > step / 2) & (abs(circle) < far - step)])
    R = wires.real.min()
    heights = R * np.sinh(np.linspace(-1, 1, sides + 1) * np.arcsinh(far / R))
    wall = far * np.exp(1j * np.pi * np.linspace(-0.5, 0.5, sides // 2 + 1)[1:-1])
    points = np.concatenate([*points, 1j * heights, wall])
    return points, Delaunay(np.c_[points.real, points.imag]).simplices


def rings(wires, a, sides=16, steps=24, far=10):
    """Wires of radius a through the points (r, z), turned about the z axis in a ball of air.

    A wire's section has so many `sides`, and the turn so many `steps`. Regions: "wire0", ….
    """
    wires = np.array([complex(*wire) for wire in wires])
    profile, triangles = half_plane(wires, a, sides, far)
    angles = 2 * np.pi * np.arange(steps)[:, None] / steps
    x, y = profile.real * np.cos(angles), profile.real * np.sin(angles)
    points = np.stack([x, y, profile.imag + 0 * x], axis=2).reshape(-1, 3)

    # Each triangle sweeps a prism of three tetrahedra in a step. Points on the axis stay put.
    numbers = np.arange(len(points)).reshape(steps, -1)
    numbers = np.where(profile.real == 0, numbers[0], numbers)
    ends = numbers[:, np.sort(triangles)]
    prisms = np.concatenate([ends, np.roll(ends, -1, axis=0)], axis=2)
    cells = prisms[..., [[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5]]]
    is_solid = (np.diff(np.sort(cells)) > 0).all(axis=3)

    regions = {}
    for i, wire in enumerate(wires):
        inside = (abs(profile[triangles] - wire) < 1.001 * a).all(axis=1)
        regions[f"wire{i}"] = np.broadcast_to(inside[:, None], is_solid.shape)[is_solid]
    used, cells = np.unique(cells[is_solid], return_inverse=True)
    return dec.Mesh(points[used], cells.reshape(-1, 4), regions)


if __name__ == "__main__":
    μ, R, a = 4e-7 * np.pi, 0.05, 0.005
    mesh = rings([(R, 0)], a, far=10 * R)
    found = inductance(mesh, ["wire0"], material=μ, order=2)[0, 0]
    formula = μ * R * (np.log(8 * R / a) - 7 / 4)
    print(f"{len(mesh.cells):,} cells: {found:.4g} H, against {formula:.4g} H")
