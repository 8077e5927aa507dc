"""The commands `dec info` and `dec plugins`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dec import plugins
from dec.arrays.tables import Array
from dec.cli import verify as _registers_a_command  # noqa: F401
from dec.cli.protocol import Outcome, Progress
from dec.errors import MeshError, counted, place
from dec.io.reading import read
from dec.io.writing import write_loose_cells
from dec.mesh import geometry
from dec.mesh.checks.defects import Defect
from dec.mesh.checks.validation import FaultyCells
from dec.mesh.mesh import Mesh


@plugins.register("command", "info")
def info(parser: ArgumentParser) -> Callable[[Namespace, Progress], Outcome]:
    """Show the sizes, regions, patches, quality and defects of a mesh."""
    parser.add_argument("mesh", metavar="MESH", help="a mesh file")
    parser.add_argument(
        "--out", metavar="F.vtu", type=Path, help="write the faulty cells and the worst one"
    )
    return _info


def _read(path: str, out: Path | None) -> Mesh:
    """The mesh in a file. If some cells forbid it, they are written to `out`."""
    if out and out.exists() and Path(path).exists() and out.samefile(path):
        raise MeshError(f"--out would replace the mesh {path}. Choose another name.")
    try:
        return read(path)
    except FaultyCells as error:
        if not out:
            raise
        # A corner that is nowhere is drawn at the centre of the others.
        known = np.ma.masked_invalid(error.corners)
        corners = np.where(known.mask, known.mean(axis=1, keepdims=True).filled(0), error.corners)
        write_loose_cells(out, corners, {"element": error.numbers})
        raise MeshError(f"{error} The faulty cells are in {out}.") from None


def _write_faults(out: Path, mesh: Mesh, found: list[Defect], quality: Array) -> str:
    cells = np.unique(np.concatenate([[quality.argmin()], *(defect.cells for defect in found)]))
    arrays = {"element": mesh.numbering.of_cells(cells), "quality": quality[cells]}
    arrays |= {defect.kind: np.isin(cells, defect.cells).astype(np.uint8) for defect in found}
    write_loose_cells(out, mesh.points[mesh.cells[cells]], arrays)
    return f"{out}, with {counted(len(cells), 'cell')}"


def _info(options: Namespace, progress: Progress) -> Outcome:
    progress(f"reading {options.mesh}")
    mesh = _read(options.mesh, options.out)
    progress("checking the mesh")
    n, quality, found = mesh.dim, geometry.quality(mesh.corners()), mesh.defects()
    worst = mesh.corners(n, np.array([quality.argmin()]))[0].mean(axis=0)
    orientable, worst_cell = mesh.is_orientable, mesh.numbering.cell(int(quality.argmin()))
    volumes, areas = mesh.volumes(), mesh.volumes(n - 1)
    regions = {
        name: {"cells": len(c), "measure": volumes[c].sum()} for name, c in mesh.regions.items()
    }
    patches = {
        name: {"facets": len(f), "measure": areas[f].sum()} for name, f in mesh.patches.items()
    }
    paired = len(np.unique(mesh.periodic_pairs))
    data = {
        "dimension": n,
        "space": mesh.points.shape[1],
        "sizes": mesh.complex.sizes,
        "boundary_facets": len(mesh.boundary_facets),
        "periodic_points": paired,
        "bounds": mesh.bounds.tolist(),
        "measure": volumes.sum(),
        "regions": regions,
        "patches": patches,
        "quality": {
            "least": quality.min(),
            "median": np.median(quality),
            "worst_at": worst.tolist(),
        },
        "orientable": orientable,
        "defects": [
            {"kind": d.kind, "occurrences": d.occurrences, "message": d.message} for d in found
        ],
    }

    measure = ("count", "length", "area", "volume")
    names = ("vertices", "edges", "triangles", "tetrahedra")
    rows = [
        ("dimension", f"{n}, in a space of {mesh.points.shape[1]}"),
        ("sizes", ", ".join(f"{size:,} {names[k]}" for k, size in enumerate(mesh.complex.sizes))),
        ("boundary", counted(len(mesh.boundary_facets), "facet")),
        *([("periodic", f"{counted(paired, 'point')} in pairs, not glued")] if paired else []),
        ("bounds", " to ".join(map(place, mesh.bounds))),
        (measure[n], f"{volumes.sum():.6g}"),
        *(
            ("region", f"{name}: {counted(r['cells'], 'cell')}, {measure[n]} {r['measure']:.6g}")
            for name, r in regions.items()
        ),
        *(
            (
                "patch",
                f"{name}: {counted(p['facets'], 'facet')}, {measure[n - 1]} {p['measure']:.6g}",
            )
            for name, p in patches.items()
        ),
        (
            "quality",
            f"median {np.median(quality):.2f}, least {quality.min():.2g} at {place(worst)} "
            f"in {worst_cell}",
        ),
        ("orientable", "yes" if orientable else "no"),
        *([(defect.kind, defect.message) for defect in found] or [("defects", "none")]),
    ]
    if options.out:
        rows.append(("wrote", _write_faults(options.out, mesh, found, quality)))
    return Outcome(data, rows)


@plugins.register("command", "plugins")
def list_plugins(_: ArgumentParser) -> Callable[[Namespace, Progress], Outcome]:
    """List the installed plugins, and where they come from."""
    return _list_plugins


def _list_plugins(_: Namespace, __: Progress) -> Outcome:
    rows = [
        (kind, name, *plugins.origin(kind, name))
        for kind in plugins.KINDS
        for name in plugins.names(kind)
    ]
    keys = "kind", "name", "module", "distribution"
    return Outcome({"plugins": [dict(zip(keys, row, strict=True)) for row in rows]}, rows)
