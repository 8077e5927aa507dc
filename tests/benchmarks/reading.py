"""Reading a million tetrahedra against meshio, and the checks against building the complex.

    python tests/benchmarks/reading.py [--repeats N]

Gmsh saves a ball in each version, as text and binary. Both readers are timed from the path to
arrays of points and cells, in CPU time. The exit status is 1 if a ratio is above 1.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import gmsh
import meshio
import numpy as np

import dec
from dec.io.reading import contents_of
from dec.mesh.checks import validation


def ball(cuts):
    box = dec.meshes.box((cuts,) * 3)
    points = 2 * box.points - 1
    points *= (abs(points).max(axis=1) / np.linalg.norm(points, axis=1))[:, None]
    return dec.Mesh(points, box.cells, {"ball": np.arange(len(box.cells))}, box.patches)


def seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def checks(points, cells):
    """The time of all that `dec.Mesh` checks, with the volumes that it needs for that."""
    mesh = dec.Mesh.named(dec.Mesh.of(points, cells))
    return (
        seconds(validation.points_and_cells, points, cells)
        + seconds(validation.refuse_repeated_cells, cells, mesh.complex)
        + seconds(validation.refuse_flat_cells, mesh)
        + seconds(mesh.doubts)
    )


def holds(what, other, pairs):
    ours, theirs = np.min(pairs, axis=0)
    print(
        f"{what:12} {ours:6.3f} s, {other} {theirs:6.3f} s, ratio {ours / theirs:.2f}", flush=True
    )
    return ours <= theirs


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--repeats", type=int, default=3, help="the fastest run counts")
    runs, mesh = range(parser.parse_args().repeats), ball(55)
    print(f"{len(mesh.cells):,} tetrahedra")
    points, cells = mesh.points, mesh.cells
    pairs = [(checks(points, cells), seconds(dec.SimplicialComplex, cells)) for _ in runs]
    results = [holds("checks", "the complex", pairs)]

    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    with tempfile.TemporaryDirectory() as folder:
        dec.write(path := Path(folder, "ball.msh"), mesh)
        gmsh.open(str(path))
        for version, form in (4.1, "text"), (4.1, "binary"), (2.2, "text"), (2.2, "binary"):
            gmsh.option.setNumber("Mesh.MshFileVersion", version)
            gmsh.option.setNumber("Mesh.Binary", form == "binary")
            gmsh.write(str(path))
            pairs = [(seconds(contents_of, path), seconds(meshio.read, path, "gmsh")) for _ in runs]
            results.append(holds(f"{version} {form}", "meshio", pairs))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
