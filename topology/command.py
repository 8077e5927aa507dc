"""The command `dec homology`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TypeAlias

import dec
from dec.cli.protocol import Outcome, Progress
from dec.errors import warn
from dec.io.staging import staged
from topology.cycles.descriptions import describe
from topology.generators import cuts, shorten
from topology.generators.paraview import write_generators
from topology.groups.homology import Homology
from topology.spaces import homology

Cycles: TypeAlias = dict[int, list[dec.Chain]]

_MOST_SHOWN = 20
_SUFFIXES = {"out": (".vtu",), "plot": (".png", ".pdf", ".svg")}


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
    parser.add_argument(
        "--out", metavar="F.vtu", type=Path, help="write short generators and cuts, for ParaView"
    )
    parser.add_argument(
        "--plot", metavar="F.png", type=Path, help="draw the generators in a see-through boundary"
    )
    return _run


def _run(options: Namespace, progress: Progress) -> Outcome:
    paths = {flag: path for flag in _SUFFIXES if (path := getattr(options, flag))}
    for flag, path in paths.items():
        _check(flag, path, Path(options.mesh))
    # The folders are tried before the long work, and the files move there once all are whole.
    with ExitStack() as stack:
        drafts = {flag: stack.enter_context(staged(p.parent)) / p.name for flag, p in paths.items()}
        progress(f"reading {options.mesh}")
        mesh = _read(options)
        progress("computing the homology")
        H = homology(mesh, options.relative)
        cycles = {k: H.cycles(k) + H.torsion_cycles(k) for k in range(mesh.dim + 1)}
        if drafts:
            short = _write(drafts, mesh, H, cycles, options, progress)
            if options.relative or not mesh.is_embedded:  # the others have a place already
                cycles |= short
        data, rows = _summary(mesh, H, cycles)
    written = [("wrote", ", ".join(map(str, paths.values())))] if paths else []
    return Outcome(data, [*rows, *written])


def _check(flag: str, path: Path, source: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES[flag]:
        raise dec.DataError(
            f"--{flag} cannot write {str(path)!r}. Give a file name that ends in "
            f"{' or '.join(_SUFFIXES[flag])}."
        )
    try:
        if path.is_dir():
            raise dec.DataError(f"--{flag} needs a file, and {str(path)!r} is a folder.")
        if path.exists() and source.exists() and path.samefile(source):
            raise dec.DataError(f"--{flag} would overwrite the mesh. Choose another file name.")
    except OSError as error:
        raise dec.DataError(
            f"--{flag} cannot write {str(path)!r}: {error.strerror}. Choose another."
        ) from None


def _read(options: Namespace) -> dec.Mesh:
    mesh = dec.read(options.mesh)
    if options.region:
        part = mesh.submesh(options.region)
        mesh = part.with_groups(
            patches={name: [] for name in mesh.patches if name not in part.patches}
        )
    if "boundary" in (options.relative or ()):
        mesh = mesh.with_groups(patches={"boundary": mesh.boundary_facets})
    return mesh


def _write(
    paths: dict[str, Path],
    mesh: dec.Mesh,
    H: Homology,
    generators: Cycles,
    options: Namespace,
    progress: Progress,
) -> Cycles:
    """Write the files, and give the generators that they show."""
    progress("shortening the generators")
    degrees = range(1, max(mesh.dim, 2))  # the others are points, and whole parts of the mesh
    cycles = {k: shorten(mesh, generators[k], relative=options.relative) for k in degrees}
    if "out" in paths:
        progress("finding the cuts")
        write_generators(paths["out"], mesh, cycles, [] if options.relative else _cuts(mesh, H))
    if "plot" in paths:
        from dec.plot.figures import cycles_figure, plain_text

        progress("drawing the generators")
        if mesh.dim == 3 and not options.relative:
            cycles[2] = generators[2]  # the least surface round a cavity would hide its shape
        named = {f"H{k} cycle {i}": c for k in degrees for i, c in enumerate(cycles[k])}
        title = Path(options.mesh).name
        title += f", {' + '.join(options.region)}" if options.region else ""
        title += f", relative to {' + '.join(options.relative)}" if options.relative else ""
        title = "".join(c if c.isprintable() else "?" for c in title)
        title += f"\nBetti numbers {', '.join(map(str, H.betti))}"
        with plain_text():
            cycles_figure(mesh, named, title).savefig(paths["plot"])
    return cycles


def _cuts(mesh: dec.Mesh, H: Homology) -> list[dec.Chain]:
    try:
        return cuts(mesh) if H.betti[1] else []
    except dec.MeshError as error:
        warn(f"no cuts are written, because {error}")
        return []


def _summary(mesh: dec.Mesh, H: Homology, cycles: Cycles) -> Outcome:
    generators = [[describe(mesh, cycle) for cycle in cycles[k]] for k in range(mesh.dim + 1)]
    for described, rank, orders in zip(generators, H.betti, H.torsion, strict=True):
        for cycle, order in zip(described[rank:], orders, strict=True):
            cycle.update(order=order, text=f"{cycle['text']}, of order {order}")

    torsion = [f"H{k}: " + " + ".join(f"Z/{q}" for q in t) for k, t in enumerate(H.torsion) if t]
    rows = [
        ("cells", f"{len(mesh.cells):,}"),
        ("Betti numbers", ", ".join(map(str, H.betti))),
        ("torsion", "; ".join(torsion) or "none"),
    ]
    for k, listed in enumerate(generators[1:], 1):
        rows += [(f"H{k} cycle {i}", cycle["text"]) for i, cycle in enumerate(listed[:_MOST_SHOWN])]
        if len(listed) > _MOST_SHOWN:
            rows.append((f"H{k}", f"and {len(listed) - _MOST_SHOWN} more, which --json lists"))
    data = {
        "cells": len(mesh.cells),
        "betti": H.betti,
        "torsion": H.torsion,
        "generators": generators,
    }
    return Outcome(data, rows)
