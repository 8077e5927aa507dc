"""What linking numbers cost as curves grow, and loop fields as handles are added.

    python tests/benchmarks/linking.py

Times are CPU times. All pairs of segments would grow 100 times from 1,000 segments to 10,000. The
exit status is 1 if a linking number grows more than 30 times.
"""

import sys
import time

import numpy as np

import dec
import topology

MOST_GROWTH = 30


def seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def torus_link(n):
    t = np.linspace(0, 2 * np.pi, n, endpoint=False)
    tubes = 2 + np.exp(5j * t), 2 + np.exp(5j * t + 1j * np.pi / 3)
    return [np.c_[w.real * np.cos(3 * t), w.real * np.sin(3 * t), w.imag] for w in tubes]


def stacked_circles(n):
    t = np.linspace(0, 2 * np.pi, n, endpoint=False)
    return [np.c_[np.cos(t), np.sin(t), np.full(n, z)] for z in (0, 1e-9)]


def long_zigzags(n):
    across, along = np.arange(n) / n, np.arange(n) % 2
    zigzag = np.c_[along + across, along - across, along]
    return zigzag, zigzag + np.array([0, 0, 0.3 / n])


def plate(holes):
    """About a million tetrahedra, with holes × holes square holes."""
    shape = np.array([150, 150, 8])
    box = dec.meshes.box(shape)
    x, y, _ = (box.centres() * shape).astype(int).T
    pitch = 150 // holes
    open_ = [(abs(u % pitch - pitch // 2) <= 1) & (u < pitch * holes) for u in (x, y)]
    kept = box.submesh(~(open_[0] & open_[1]))
    return dec.Mesh(kept.points * shape, kept.cells)


def main():
    holds = True
    for curves in torus_link, stacked_circles, long_zigzags:
        small, large = (
            min(seconds(topology.linking_number, *curves(n)) for _ in range(3))
            for n in (1000, 10000)
        )
        print(f"{curves.__name__:16} {small:6.3f} s {large:6.3f} s, {large / small:4.1f} times")
        holds &= large <= MOST_GROWTH * small
    print(f"Gauss, 1,000     {seconds(topology.gauss_integral, *torus_link(1000)):6.3f} s")

    small = dec.meshes.box((3, 3, 1))
    topology.loop_fields(small.submesh(abs(small.centres() - 0.5)[:, :2].max(axis=1) > 1 / 6))
    for holes in 1, 7, 20:
        loops, fields = (
            seconds(function, plate(holes))
            for function in (topology.boundary_loops, topology.loop_fields)
        )
        print(f"{holes**2:3} holes: boundary_loops {loops:5.1f} s, loop_fields {fields:5.1f} s")
    return int(not holds)


if __name__ == "__main__":
    sys.exit(main())
