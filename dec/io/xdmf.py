"""XDMF through meshio, which reads one grid only. FEniCS puts tags in further grids."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from dec.arrays import distinct_rows
from dec.errors import MeshError
from dec.io.cell_arrays import is_wanted
from dec.io.listing import Block, Listing
from dec.io.meshio_guard import guarded
from dec.io.meshio_reader import from_meshio
from dec.io.text import damaged, whole, xml_root


def read_xdmf(data: bytes, path: Path) -> Listing:
    """The mesh of an XDMF file at its first time step, with the tags of its other grids."""
    grids = list(_grids(xml_root(data).find("Domain")))
    meshes = [grid for grid in grids if grid.find("Geometry/DataItem") is not None]
    if len(meshes) != 1:
        raise MeshError(f"the file holds {len(meshes)} meshes. Save just one in each file.")
    geometry = meshes[0].findall("Geometry")
    with guarded("the file cannot be read as XDMF"):
        # A time step that has no cells of its own refers to those of the mesh.
        holders = [g for g in grids if g is meshes[0] or g.find("Topology/DataItem") is None]
        arrays = [a for grid in holders for a in grid.findall("Attribute") if _is_wanted(a)]
        contents = from_meshio(_read(path, *geometry, *meshes[0].findall("Topology"), *arrays))
        for grid in grids:
            tags = grid.find("Attribute[@Center='Cell']")
            if grid is meshes[0] or tags is None or grid.find("Topology/DataItem") is None:
                continue
            tags.set("Name", "tags")
            for block in from_meshio(
                _read(path, *geometry, *grid.findall("Topology"), tags)
            ).blocks:
                _add(contents, block)
    return contents


def _grids(parent: Element | None) -> Iterator[Element]:
    for grid in [] if parent is None else parent.findall("Grid"):
        members = grid.findall("Grid")
        yield from (members[:1] if grid.get("CollectionType") == "Temporal" else members) or [grid]


def _is_wanted(attribute: Element) -> bool:
    """FEniCS calls a function on the cells f, unless it is renamed. One of integers is a tag."""
    types = {value for item in attribute.iter("DataItem") for value in item.attrib.values()}
    if (
        attribute.get("Name") == "f"
        and attribute.get("Center") == "Cell"
        and types & {"Int", "UInt"}
    ):
        attribute.set("Name", "tags")
    return is_wanted(attribute.get("Name", ""))


def _read(path: Path, *parts: Element) -> Any:
    from meshio._common import num_nodes_per_cell
    from meshio.xdmf.main import XdmfReader

    root = Element("Xdmf")
    SubElement(SubElement(root, "Domain"), "Grid").extend(parts)
    for part in parts:  # the spellings and defaults that meshio lacks
        if part.tag == "Geometry" and not {"Type", "GeometryType"} & {*part.attrib}:
            part.set("GeometryType", "XYZ")
        for key in {"Type", "TopologyType"} & {*part.attrib} if part.tag == "Topology" else ():
            part.set(key, part.attrib[key].capitalize())
        for item in part.iter("DataItem"):
            item.attrib.setdefault("Format", "XML")
    found = XdmfReader(path).read_xdmf3(root)
    first = sum(int(part.get("BaseOffset", 0)) for part in parts)  # the first node's number
    for block in found.cells:
        block.data = whole(block.data) - first
        if block.data.ndim == 1:
            block.data = block.data.reshape(-1, num_nodes_per_cell[block.type])
    return found


def _add(contents: Listing, tagged: Block) -> None:
    """Tagged facets are further elements. Tagged cells are some of the mesh's, listed again."""
    if tagged.dim != contents.dim:
        contents.blocks.append(tagged)
        return
    cells = next(block for block in contents.blocks if block.dim == tagged.dim)
    place = distinct_rows(np.sort(np.vstack([cells.nodes, tagged.nodes]), axis=1))[1]
    if (rows := place[len(cells.nodes) :]).max() >= len(cells.nodes):
        raise damaged("a grid of tags has cells that the mesh lacks")
    for name, members in tagged.groups.items():
        cells.groups[name] = np.r_[cells.groups.get(name, rows[:0]), rows[members]]
