"""The commands `dec info` and `dec plugins`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

import numpy as np

from dec import plugins
from dec.cli.protocol import Outcome, Progress
from dec.errors import counted, place
from dec.io.reading import read
from dec.mesh import geometry
from dec.mesh.defects import defects


@plugins.register("command", "info")
def info(parser: ArgumentParser) -> Callable[[Namespace, Progress], Outcome]:
    """Show the sizes, regions, patches, quality and defects of a mesh."""
    parser.add_argument("mesh", metavar="MESH", help="a mesh file")
    return _info


def _info(options: Namespace, progress: Progress) -> Outcome:
    progress(f"reading {options.mesh}")
    mesh = read(options.mesh)
    progress("checking the mesh")
    n, quality, found = mesh.dim, geometry.quality(mesh.corners()), defects(mesh)
    worst = mesh.corners(n, np.array([quality.argmin()]))[0].mean(axis=0)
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
        "defects": [defect._asdict() for defect in found],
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
            f"median {np.median(quality):.2f}, least {quality.min():.2g} at {place(worst)}",
        ),
        *([(defect.kind, defect.message) for defect in found] or [("defects", "none")]),
    ]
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
