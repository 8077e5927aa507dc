"""Evenly spaced lines of a field on pixels.

matplotlib's streamplot takes steps of many pixels, which carry its lines across narrow holes.
"""

import numpy as np

from dec.arrays.jit import compiled
from dec.arrays.tables import Array, ratio
from dec.mesh.geometry import norms


def traced(vectors: Array, spacing: float) -> list[Array]:
    """The lines (N, 2), in pixels, of an image of vectors (rows, columns, 2). They end at NaN.

    Lines start where the field is strongest, `spacing` away from all others, and end at half that.
    """
    sizes = np.nan_to_num(norms(vectors))
    rows, columns = np.nonzero(sizes[1::3, 1::3])
    seeds = 1 + 3 * np.column_stack([columns, rows])
    seeds = seeds[np.argsort(-sizes[seeds[:, 1], seeds[:, 0]], kind="stable")]
    field = ratio(vectors, sizes.max(initial=0)).view(complex)[..., 0]
    padded = np.pad(field, 2, constant_values=np.nan)
    points, ends = _trace(padded, np.ascontiguousarray(seeds + 2), float(spacing))
    return np.split(np.column_stack([points.real, points.imag]) - 2, ends)[:-1]


@compiled
def _trace(field: Array, seeds: Array, spacing: float) -> tuple[Array, Array]:
    """The midpoint rule, in steps of a pixel. Gives the points as x + iy, and each line's end."""

    def direction(z: complex) -> complex:
        x, y = int(z.real), int(z.imag)
        s, t = z.real - x, z.imag - y
        v = (1 - t) * ((1 - s) * field[y, x] + s * field[y, x + 1])
        v += t * ((1 - s) * field[y + 1, x] + s * field[y + 1, x + 1])
        return complex(v / abs(v)) if abs(v) > 0 else 0j

    height, width = field.shape
    clearance = np.full(field.shape, np.inf)  # the squared distance to the lines so far
    visitor, visit = np.full(field.shape, -1), np.zeros(field.shape, np.int64)
    most, reach = 4 * (height + width), int(spacing) + 1
    line, points = np.zeros(2 * most + 1, np.complex128), np.zeros(field.size, np.complex128)
    ends, count, used = np.zeros(len(seeds), np.int64), 0, 0
    for n in range(len(seeds)):
        if clearance[seeds[n, 1], seeds[n, 0]] < spacing**2:
            continue
        line[most], span = complex(seeds[n, 0], seeds[n, 1]), np.zeros(2, np.int64)
        for side in range(2):
            sign, z, at = 1 - 2 * side, line[most], most
            while 0 < at < 2 * most:
                first = sign * direction(z)
                step = sign * direction(z + first / 2)
                z += step
                x, y = int(z.real), int(z.imag)
                is_lost = (step * first.conjugate()).real < 0.5 or direction(z) == 0
                is_back = visitor[y // 3, x // 3] == n and abs(visit[y // 3, x // 3] - at) > 8
                if is_lost or is_back or clearance[y, x] < spacing**2 / 4:
                    break
                at += sign
                line[at], visitor[y // 3, x // 3], visit[y // 3, x // 3] = z, n, at
            span[side] = at
        kept = line[span[1] : span[0] + 1]
        if len(kept) < 1.5 * spacing or used + len(kept) > len(points):
            continue
        points[used : used + len(kept)] = kept
        used += len(kept)
        ends[count], count = used, count + 1
        for z in kept[::2]:
            for y in range(max(int(z.imag) - reach, 0), min(int(z.imag) + reach + 1, height)):
                for x in range(max(int(z.real) - reach, 0), min(int(z.real) + reach + 1, width)):
                    clearance[y, x] = min(clearance[y, x], (x - z.real) ** 2 + (y - z.imag) ** 2)
    return points[:used], ends[:count]
