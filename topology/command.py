"""The command `dec homology`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

import dec
from dec.cli.protocol import Outcome, Progress
from topology.descriptions import describe
from topology.spaces import homology

_MOST_SHOWN = 20


@dec.plugins.register("command", "homology")
def command(parser: ArgumentParser) -> Callable[[Namespace, Progress], Outcome]:
    """Show the Betti numbers, torsion and generators of a mesh."""
    parser.add_argument("mesh", metavar="MESH", help="a mesh file")
    parser.add_argument(
        "--region", action="append", metavar="R", help="only this region; may repeat"
    )
    parser.add_argument(
        "--relative",
        action="append",
        metavar="boundary|PATCH",
        help="relative to the whole boundary, or to this patch; may repeat",
    )
    return _run


def _run(options: Namespace, progress: Progress) -> Outcome:
    progress(f"reading {options.mesh}")
    mesh = dec.read(options.mesh)
    if options.region:
        part = mesh.submesh(options.region)
        mesh = part.with_groups(
            patches={name: [] for name in mesh.patches if name not in part.patches}
        )
    if "boundary" in (options.relative or ()):
        mesh = mesh.with_groups(patches={"boundary": mesh.boundary_facets})
    progress("computing the homology")
    H = homology(mesh, options.relative)
    generators = [[describe(mesh, cycle) for cycle in H.cycles(k)] for k in range(mesh.dim + 1)]

    torsion = [f"H{k}: " + " + ".join(f"Z/{q}" for q in t) for k, t in enumerate(H.torsion) if t]
    rows = [
        ("cells", f"{len(mesh.cells):,}"),
        ("Betti numbers", ", ".join(map(str, H.betti))),
        ("torsion", "; ".join(torsion) or "none"),
    ]
    for k, cycles in enumerate(generators[1:], 1):
        rows += [(f"H{k} cycle {i}", cycle["text"]) for i, cycle in enumerate(cycles[:_MOST_SHOWN])]
        if len(cycles) > _MOST_SHOWN:
            rows.append((f"H{k}", f"and {len(cycles) - _MOST_SHOWN} more, which --json lists"))
    data = {
        "cells": len(mesh.cells),
        "betti": H.betti,
        "torsion": H.torsion,
        "generators": generators,
    }
    return Outcome(data, rows)
