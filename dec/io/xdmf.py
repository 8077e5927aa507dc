"""XDMF through meshio, which reads one grid only. FEniCS puts tags in further grids."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from dec.arrays.tables import distinct_rows
from dec.errors import MeshError
from dec.io.cell_arrays import is_wanted
from dec.io.listing import Block, Listing
from dec.io.meshio_guard import guarded
from dec.io.meshio_reader import from_meshio
from dec.io.text import damaged, whole, xml_root

_MOST_REFERENCES = 16


def read_xdmf(data: bytes, path: Path) -> Listing:
    """The mesh of an XDMF file at its first time step, with the tags of its other grids."""
    root = xml_root(data)
    _follow_references(root)
    grids = list(_grids(root.find("Domain")))
    meshes = [grid for grid in grids if grid.find("Geometry/DataItem") is not None]
    if len(meshes) != 1:
        raise MeshError(f"the file holds {len(meshes)} meshes. Save just one in each file.")
    mesh, geometry = meshes[0], meshes[0].findall("Geometry")
    others = [grid for grid in grids if grid is not mesh]
    tagged = [
        (grid, tags)
        for grid in others
        if grid.find("Topology/DataItem") is not None
        and (tags := grid.find("Attribute[@Center='Cell']")) is not None
    ]
    with guarded("the file cannot be read as XDMF"):
        sets = []
        for grid, tags in tagged:
            name = grid.get("Name") or tags.get("Name") or "tags"
            tags.set("Name", "tags")
            found = from_meshio(_read(path, *geometry, *grid.findall("Topology"), tags))
            sets += [(name, block) for block in found.blocks]
        contents = from_meshio(_read(path, *geometry, *mesh.findall("Topology"), *_arrays([mesh])))
        if not any(block.dim == contents.dim for _, block in sets):
            # A grid with no cells of its own is a time step or a function on those of the mesh.
            steps = [grid for grid in others if grid.find("Topology/DataItem") is None]
            if arrays := _arrays(steps):
                parts = *geometry, *mesh.findall("Topology"), *_arrays([mesh]), *arrays
                contents = from_meshio(_read(path, *parts))
        _keep_apart(sets, contents.blocks)
        for _, block in sets:
            _add(contents, block)
    return contents


def _follow_references(root: Element) -> None:
    """Put in the place of each element that refers to another by a path a copy of that one."""
    links = [element for element in root.iter() if element.get("Reference")]
    for link in links:
        target: Element | None = link
        for _ in range(_MOST_REFERENCES):
            if target is None or not (way := target.get("Reference")):
                break
            way = ((target.text or "") if way == "XML" else way).strip()
            try:
                target = root.find("." + way.removeprefix("/Xdmf"))
            except (SyntaxError, KeyError, TypeError):
                target = None
        if (
            target is None
            or target.get("Reference")
            or target.tag != link.tag
            or link in target.iter()
            or link.tag == "Grid"
        ):
            shown = (link.text if link.get("Reference") == "XML" else link.get("Reference")) or ""
            raise MeshError(
                f"the reference {shown.strip()[:80]!r} leads to no {link.tag} in this file. Save "
                "the mesh with its data in place."
            )
        link.attrib, link.text, link[:] = dict(target.attrib), target.text, list(target)


def _arrays(grids: list[Element]) -> list[Element]:
    return [array for grid in grids for array in grid.findall("Attribute") if _is_wanted(array)]


def _keep_apart(sets: list[tuple[str, Block]], own: list[Block]) -> None:
    """Each set of tags has its own numbers. One that shares any with another gets its name too."""
    uses = Counter((b.dim, tag) for b in (*own, *(b for _, b in sets)) for tag in b.groups)
    seen: Counter[tuple[int, str]] = Counter()
    for name, block in sets:
        seen[block.dim, name] += 1
        prefix = name + f"#{seen[block.dim, name]}" * (seen[block.dim, name] > 1)
        if any(uses[block.dim, tag] > 1 for tag in block.groups):
            block.groups = {f"{prefix}.{tag}": rows for tag, rows in block.groups.items()}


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
