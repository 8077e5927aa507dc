"""The formats of surfaces: OFF, OBJ, STL and PLY."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from dec.arrays.tables import Array, distinct_rows
from dec.errors import MeshError
from dec.io.files import as_utf8, decoded
from dec.io.listing import Block, Listing, groups_by_tag
from dec.io.text import Lines, binary, damaged, numbers, plain, whole

_SHAPES = {1: "point", 2: "line", 3: "triangle", 4: "quadrangle"}


def _faces(values: Array, starts: Array, sizes: Array, first: int) -> Iterator[Block]:
    """A block for the faces of each size, whose vertices start at places among the values."""
    for size, rows in groups_by_tag(sizes).items():
        nodes = whole(values[starts[rows, None] + np.arange(size)])
        yield Block(_SHAPES.get(size, "polygon"), nodes, rows + first)


def _counted_faces(lines: Lines, count: int, before: Iterable[bool] = ()) -> list[Block]:
    """Lines with a count, that many vertices, and perhaps a colour.

    `before` has an entry for each number or list that precedes the count: true for a list.
    """
    starts, widths = lines.take(count, "faces")

    def number(place: Array) -> Array:
        return whole(lines.values[starts + np.minimum(place, widths - 1)])

    skip = np.zeros_like(starts)
    for is_list in before:
        skip += 1 + (number(skip).clip(0, widths) if is_list else 0)
    sizes = number(skip)
    if (short := (sizes < 1) | (sizes + skip >= widths)).any():
        raise damaged(f"face {short.argmax()} has fewer vertices than it announces")
    return list(_faces(lines.values, starts + skip + 1, sizes, 0))


def read_off(data: bytes) -> Listing:
    """An OFF file. Gmsh puts the counts on the first line, and others on the second."""
    text = plain(data, b"#")
    header = re.match(rb"\s*(?:ST)?C?N?OFF\s*(\d{1,18})[ \t]+(\d{1,18})[ \t\d]*\n", text)
    if not header:
        raise damaged("the header is cut off, or is not OFF with the counts of vertices and faces")
    lines = Lines(text[header.end() :], text, header.end())
    vertices, faces = int(header[1]), int(header[2])
    stream = lines.values[3 * vertices :]
    # With no colours or normals the counts alone tell the numbers apart, wherever lines break.
    if (
        header[0].lstrip().startswith(b"OFF")
        and 0 < len(stream) == 4 * faces
        and (stream[::4] == 3).all()
    ):
        blocks = _faces(stream, 4 * np.arange(faces) + 1, np.full(faces, 3), 0)
        contents = Listing(lines.values[: 3 * vertices].reshape(-1, 3), blocks, 0)
    else:
        points = lines.table(3, "vertices", vertices)
        contents = Listing(points, _counted_faces(lines, faces), 0)
        lines.finish()
    contents.check_ending(text)
    return contents


def read_obj(data: bytes) -> Listing:
    """An OBJ file, with its groups `g` as regions or, failing those, its objects `o`."""
    text = b"\n" + plain(data, b"#").replace(b"\\\n", b" ")
    statements = re.findall(rb"\n[ \t]*([vflgo])(?![^ \t\n])([^\n]*)", text)
    keys, bodies = np.array(statements, object).reshape(-1, 2).T
    is_vertex, is_face = keys == b"v", keys == b"f"
    points = Lines(b"\n".join(bodies[is_vertex]), text[1:]).table(3, "vertices")
    if len(points) < is_vertex.sum():
        raise damaged("a line v has no coordinates")

    def runs(key: bytes, least: int) -> tuple[Array, Array, Array]:
        """The vertices in the lines with a key, where each line starts, and its length."""
        found = Lines(re.sub(rb"/\S*", b"", b"\n".join(bodies[keys == key])), text[1:])
        if (found.widths >= least).sum() < (keys == key).sum():
            raise damaged(f"a line {key.decode()} has fewer than {least} vertices")
        # A negative number counts back from the last vertex so far.
        so_far = np.repeat(np.cumsum(is_vertex)[keys == key], found.widths)
        vertices = np.where(found.values < 0, found.values + so_far + 1, found.values)
        return vertices, *found.take(len(found.widths), "lines")

    blocks = list(_faces(*runs(b"f", 3), 1))
    if data.startswith(b"# Gmsh"):  # it lists all the nodes of a curved triangle, corners first
        blocks = [
            replace(b, shape="triangle") if b.nodes.shape[1] in (6, 10, 15) else b for b in blocks
        ]

    # A line g lists the groups that the faces below it are in. An object has one name.
    has_groups = any(map(bytes.strip, bodies[keys == b"g"]))
    opens = keys == (b"g" if has_groups else b"o")
    lines = ["", *(decoded(line).strip() for line in bodies[opens])]
    of_face = np.cumsum(opens)[is_face]
    for block in blocks:
        for i, rows in groups_by_tag(of_face[block.numbers - 1]).items():
            for name in filter(None, lines[i].split() if has_groups else [lines[i]]):
                block.groups[name] = np.r_[block.groups.get(name, rows[:0]), rows]
    path, starts, sizes = runs(b"l", 2)
    tails = np.delete(np.arange(len(path)), starts + sizes - 1)
    of_line = np.repeat(np.arange(len(sizes)) + 1, sizes - 1)
    blocks.append(Block("line", whole(path[np.column_stack([tails, tails + 1])]), of_line))
    contents = Listing(points, blocks, 1)
    contents.check_ending(text, has_counts=False)
    return contents


def read_stl(data: bytes) -> Listing:
    """An STL file, with equal corners merged. Several solids in a text file become regions."""
    count, groups = int.from_bytes(data[80:84], "little"), dict[str, Array]()
    is_text = as_utf8(data[:512]).lstrip()[:5].lower() == b"solid" and b"\0" not in as_utf8(data)
    if len(data) == 84 + 50 * count or not is_text:
        records = binary(data, np.dtype([("at", "<f4", (4, 3)), ("", "u2")]), count, 84)
        if data[84 + 50 * count :].strip(b"\0\r\n\x1a "):
            raise damaged(f"there is more than the {count:,} triangles that are announced")
        corners = records["at"][:, 1:].reshape(-1, 3)
    else:
        corners, groups = _solids(plain(data))
    first, nodes = distinct_rows(corners)
    block = Block("triangle", nodes.reshape(-1, 3) + 1, np.arange(len(nodes) // 3) + 1, groups)
    return Listing(corners[first], [block], 1)


def _solids(text: bytes) -> tuple[Array, dict[str, Array]]:
    marks = list(re.finditer(rb"(?im)^[ \t]*(end ?)?solid\b([^\n]*)", text))
    if [bool(m[1]) for m in marks] != [False, True] * max(len(marks) // 2, 1) or text[
        marks[-1].end() :
    ].strip():
        raise damaged("a solid has no endsolid")
    parts, groups, count = [], dict[str, Array](), 0
    for i, (opening, closing) in enumerate(zip(marks[::2], marks[1::2], strict=True), 1):
        body = text[opening.end() : closing.start()].lower()
        lines = b" ".join(re.findall(rb"vertex((?:\s+\S+){3})", body))
        values, facets = numbers(lines, float, text, opening.end()), body.count(b"endfacet")
        if len(values) != 9 * facets or body.count(b"facet") != 2 * facets:
            raise damaged("a facet does not have three vertices")
        name = decoded(opening[2]).strip() or str(i)
        groups[name] = np.r_[groups.get(name, np.zeros(0, int)), count : count + facets]
        parts.append(values.reshape(-1, 3))
        count += facets
    return np.concatenate(parts), groups if len(parts) > 1 else {}


_PLY_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_PLY_TYPES |= {"float": "f4", "double": "f8", "float32": "f4", "float64": "f8"}
_PLY_TYPES |= {f"{u}int{8 * n}": f"{u or 'i'}{n}" for u in ("", "u") for n in (1, 2, 4, 8)}
_MOST_RUNS = 16
_Properties = list[list[str]]  # each is a type and a name, or "list", two types and a name


def read_ply(data: bytes) -> Listing:
    """A PLY file, as text or binary."""
    data = as_utf8(data)
    end = re.search(rb"(?<=[\r\n])[ \t]*end_header[ \t]*(?:\r\n|\r|\n)", data)
    header = plain(data[: end.start() if end else 0])
    form = re.match(
        rb"\s*ply\s.*?^\s*format\s+(ascii|binary_little|binary_big)", header, re.M | re.S
    )
    if not end or not form:
        raise damaged("the header is cut off, or is not that of a PLY file")
    order = {b"binary_little": "<", b"binary_big": ">"}.get(form[1], "")
    text = b"" if order else plain(data[end.end() :])
    lines, at, points, blocks = Lines(text, data, end.end()), end.end(), np.zeros((0, 3)), []
    for name, count, properties in _ply_elements(header):
        names = [words[-1] for words in properties]
        lists = [i for i, words in enumerate(properties) if words[0] == "list"]
        if name == "face" and lists:
            corners = next((i for i in lists if names[i].startswith("vertex_ind")), lists[0])
        if order:
            runs, at = _ply_runs(data, at, count, properties, order, name)
        if name == "vertex" and {"x", "y"} <= set(names) and not lists:
            table = runs[0] if order else list(lines.table(len(names), "vertices", count).T)
            points = np.column_stack([table[names.index(x)] for x in "xyz" if x in names])
        elif name == "face" and lists and order:
            faces = [whole(run[corners]) for run in runs]
            rows = np.split(np.arange(count), np.cumsum([len(nodes) for nodes in faces]))
            blocks = [
                Block(_SHAPES.get(nodes.shape[1], "polygon"), nodes, own)
                for nodes, own in zip(faces, rows, strict=False)
            ]
        elif name == "face" and lists:
            blocks = _counted_faces(lines, count, [i in lists for i in range(corners)])
        elif name in ("tristrips", "tetra", "cell") and count:
            raise MeshError(f"the file holds {name}, and only faces are read. Save it as .vtu.")
        elif not order:
            lines.take(count, name)
    lines.finish()
    if order and data[at:].strip():
        raise damaged("there is more data than the counts announce")
    contents = Listing(points, blocks, 0)
    contents.check_ending(text or b"\n")
    return contents


def _ply_elements(header: bytes) -> list[tuple[str, int, _Properties]]:
    elements: list[tuple[str, int, _Properties]] = []
    for line in decoded(header).split("\n"):
        match line.split():
            case ["element", name, count] if re.fullmatch("[0-9]{1,18}", count):
                elements.append((name, int(count), []))
            case ["property", kind, name] if elements and kind in _PLY_TYPES:
                elements[-1][2].append([kind, name])
            case ["property", "list", a, b, name] if elements and {a, b} <= _PLY_TYPES.keys():
                elements[-1][2].append(["list", a, b, name])
            case ["element" | "property", *_]:
                raise damaged(f"the header has the line {line[:60]!r}")
    return [element for element in elements if element[2]]


def _ply_runs(
    data: bytes, start: int, count: int, properties: _Properties, order: str, name: str
) -> tuple[list[list[Array]], int]:
    """The runs of records that are alike in size, and where the last one ends."""
    runs = []
    for _ in range(_MOST_RUNS):
        columns, start = _ply_records(data, start, count, properties, order, name)
        runs.append(columns)
        if not (count := count - len(columns[0])):
            return runs, start
    raise MeshError(
        f"the {name}s keep changing in size, but only triangles can be used. Triangulate the "
        "polygons, or save the file as text."
    )


def _ply_records(
    data: bytes, start: int, count: int, properties: _Properties, order: str, name: str
) -> tuple[list[Array], int]:
    """Each property's values while the lists stay as long as the first, and where they end."""
    fields: list[tuple[str, str, tuple[int, ...]]] = []
    lengths = {}
    for i, words in enumerate(properties):
        shape: tuple[int, ...] = ()
        if words[0] == "list":
            counter, at = order + _PLY_TYPES[words[1]], start + np.dtype(fields).itemsize
            lengths[f"n{i}"] = length = int(whole(binary(data, counter, 1, at))[0]) if count else 0
            if not 0 <= length < 2**16:
                raise damaged(f"a {name} has a list of {length} entries")
            fields.append((f"n{i}", counter, ()))
            shape = (length,)
        fields.append((str(i), order + _PLY_TYPES[words[-2]], shape))
    layout = np.dtype(fields)
    held = binary(data, layout, min(count, (len(data) - start) // layout.itemsize), start)
    for key, length in lengths.items():
        count = int(np.flatnonzero(held[key] != length).min(initial=count))
    if lengths and len(held):  # shorter records may follow the last that fits
        count = min(count, len(held))
    records = binary(data, layout, count, start)
    return [records[str(i)] for i in range(len(properties))], start + records.nbytes
