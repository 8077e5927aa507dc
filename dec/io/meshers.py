"""The formats of three mesh generators: Medit, Netgen and TetGen."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dec.arrays.tables import Array
from dec.errors import MeshError
from dec.io.files import companion, decoded
from dec.io.listing import SIMPLICES, Block, Listing, groups_by_tag, named, tagged
from dec.io.text import Lines, binary, damaged, numbers, plain, whole

# For each of Medit's shapes: its keyword, and its codes in binary files with their counts of nodes.
_MEDIT = {
    "line": ("edges", {5: 2, 25: 3, 92: 4, 93: 5}),
    "triangle": ("triangles", {6: 3, 24: 6, 90: 10, 91: 15}),
    "quadrangle": ("quadrilaterals", {7: 4, 27: 9, 88: 16, 89: 25}),
    "tetrahedron": ("tetrahedra", {8: 4, 30: 10, 96: 20, 97: 35}),
    "prism": ("prisms", {9: 6, 86: 18, 102: 40, 103: 75}),
    "hexahedron": ("hexahedra", {10: 8, 33: 27, 98: 64, 99: 125}),
    "pyramid": ("pyramids", {49: 5, 87: 14, 100: 30, 101: 55}),
}
_MEDIT_CODES = {c: (shape, n) for shape, (_, codes) in _MEDIT.items() for c, n in codes.items()}
_MEDIT_KEYWORDS = {
    keyword + order: (shape, n)
    for shape, (keyword, codes) in _MEDIT.items()
    for k, n in enumerate(codes.values(), 1)
    for order in ([f"p{k}", f"q{k}"] if k > 1 else [""])
} | {"hexaedra": ("hexahedron", 8), "pentahedra": ("prism", 6)}
_MEDIT_KEYWORDS["quadrangles"] = "quadrangle", 4
_DIMENSION, _VERTICES, _END = 3, 4, 54


def _sections(text: bytes) -> Iterator[tuple[str, bytes, int]]:
    """Each word that starts a line, in lower case, with what follows it and where that starts."""
    heads = list(re.finditer(rb"\n[ \t]*(?!(?i:nan|inf)\s)([A-Za-z]\w*)", b"\n" + text))
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(text)], strict=False):
        yield head[1].decode().lower(), text[head.end() - 1 : end], head.end() - 1


def read_medit(data: bytes) -> Listing:
    """A Medit file as text. The references of its elements are their groups."""
    text = plain(data, b"#")
    if text.lstrip().startswith(b"MFEM"):
        raise MeshError("this is MFEM's format, not Medit's. Save the mesh as .vtu or .msh.")
    space, points, blocks, keyword, ended = 3, np.zeros((0, 3)), list[Block](), "", 0
    for keyword, body, start in _sections(text):
        if keyword == "end":
            ended = len(blocks)
        elif keyword == "dimension":
            space = 2 if body.split() == [b"2"] else 3
        elif keyword == "vertices" or keyword in _MEDIT_KEYWORDS:
            shape, width = _MEDIT_KEYWORDS.get(keyword, ("", space))
            values = numbers(body, int if shape else float, text, start)
            if not len(values) or len(values) - 1 != int(whole(values[:1])[0]) * (width + 1):
                raise damaged(f"the {keyword} are not as many as their count announces")
            table = values[1:].reshape(-1, width + 1)
            if shape:
                blocks.append(tagged(shape, table[:, :-1], table[:, -1]))
            else:  # FreeFEM may put its geometry first, with vertices, edges and an end of its own
                points, blocks, ended = table[:, :-1], blocks[ended:], 0
    contents = Listing(points, blocks, 1)
    if keyword != "end":
        contents.check_ending(text, has_counts=False)
    return contents


def read_medit_binary(data: bytes) -> Listing:
    """A binary Medit file, in which each section gives the place of the next."""
    order = "<" if data.startswith(b"\1") else ">"
    one, version = binary(data, order + "i4", 2, 0).tolist()
    if one != 1 or not 1 <= version <= 4:
        raise damaged("the header is not that of a binary Medit file")
    real, place, integer = (
        order + kind + "48"[version >= v] for kind, v in zip("fii", (2, 3, 4), strict=True)
    )
    space, points, blocks, at = 3, np.zeros((0, 3)), [], 8
    while (code := int(binary(data, order + "i4", 1, at)[0])) != _END:
        following, body = int(binary(data, place, 1, at + 4)[0]), at + 4 + int(place[-1])
        if code == _DIMENSION:
            space = 2 if binary(data, order + "i4", 1, body)[0] == 2 else 3
            following = body + 4
        elif code == _VERTICES or code in _MEDIT_CODES:
            shape, width = _MEDIT_CODES.get(code, ("", space))
            layout = np.dtype([("row", integer if shape else real, (width,)), ("tag", integer)])
            count, body = int(binary(data, integer, 1, body)[0]), body + int(integer[-1])
            records = binary(data, layout, count, body)
            following = body + records.nbytes
            if shape:
                blocks.append(tagged(shape, whole(records["row"]), records["tag"]))
            else:
                points = records["row"]
        if following <= at:
            raise damaged("a section does not lead to the next")
        at = following
    return Listing(points, blocks, 1)


_NETGEN_SOLIDS = {4: "tetrahedron", 10: "tetrahedron", 5: "pyramid", 13: "pyramid", 6: "prism"}
_NETGEN_SOLIDS |= {12: "prism", 15: "prism", 8: "hexahedron", 20: "hexahedron"}
_NETGEN_FACES = {3: "triangle", 6: "triangle", 4: "quadrangle", 8: "quadrangle"}
# For each keyword: the columns of the ends and of the group, and the number of the first group.
_NETGEN_SEGMENTS = ("edgesegmentsgi2", [2, 3], 0, 1), ("edgesegmentsgi3", [0, 1], 6, 0)


def read_netgen(data: bytes) -> Listing:
    """A Netgen file, with its materials and the names of its boundary conditions."""
    text, end, _ = plain(data, b"#").partition(b"\nendmesh")
    if not end or not text.lstrip().startswith(b"mesh3d"):
        raise damaged("the file does not run from mesh3d to endmesh")
    sections = {re.sub("(uv|gi)$", "", key): (body, start) for key, body, start in _sections(text)}
    space = {b"1": 1, b"2": 2}.get(sections.get("dimension", (b"", 0))[0].strip(), 3)

    def lines(keyword: str) -> Lines:
        body, start = sections.get(keyword, (b"0", 0))
        found = Lines(body, text, start)
        if found.table(1, keyword, 1)[0, 0] != len(found.widths) - 1:
            raise damaged(f"the {keyword} are not as many as their count announces")
        return found

    def names(k: int) -> dict[int, str]:
        keyword = ("materials", "bcnames", "cd2names", "cd3names")[max(space - k, 0)]
        rows = re.findall(rb"\n[ \t]*(\d{1,18})[ \t]+(\S[^\n]*)", sections.get(keyword, [b""])[0])
        found = {int(number): decoded(name).strip() for number, name in rows}
        # In the plane Netgen calls each boundary with no name "default", and keeps them apart.
        return {i: name for i, name in found.items() if (name, space, k) != ("default", 2, 1)}

    def elements(
        keyword: str, shapes: dict[int, str], tag: int, size: int, k: int
    ) -> Iterator[Block]:
        """`tag` and `size` are the columns of the group and of the count that the nodes follow."""
        found = lines(keyword)
        starts, widths = found.take(len(found.widths) - 1, keyword)
        sizes = whole(found.values[starts + np.minimum(size, widths - 1)])
        if (short := (sizes < 1) | (size + sizes >= widths)).any():
            raise damaged(f"line {short.argmax() + 1} of the {keyword} is too short")
        for n, rows in groups_by_tag(sizes).items():
            nodes = whole(found.values[starts[rows, None] + size + 1 + np.arange(n)])
            groups = named(groups_by_tag(whole(found.values[starts[rows] + tag])), names(k))
            yield Block(shapes.get(n, f"with {n} nodes"), nodes, rows + 1, groups)

    def segments() -> Iterator[Block]:
        for keyword, ends, tag, first in _NETGEN_SEGMENTS:
            body, start = sections.get(keyword, (b"0", 0))
            count, values = np.split(numbers(body, float, text, start), [1])
            if not len(values) and count.tolist() == [0]:
                continue
            if (
                not len(values)
                or not 0 < whole(count)[0] <= len(values) // 7
                or len(values) % count
            ):
                raise damaged(f"the {keyword} are not as many as their count announces")
            table = values.reshape(int(count[0]), -1)  # older files take two lines for each
            # In space the first number is that of a face, though meshio puts the edge's there.
            if not tag and space == 3 and table.shape[1] > 8 and b"by meshio" not in data[:40]:
                tag = 8
            yield tagged("line", whole(table[:, ends]), whole(table[:, tag]) + 1 - first, names(1))

    blocks = [
        *elements("volumeelements", _NETGEN_SOLIDS, 0, 1, 3),
        *elements("surfaceelements", _NETGEN_FACES, 1, 4, 2),
    ]
    if all(block.dim < 3 for block in blocks):
        blocks += segments()
    if all(block.dim < 2 for block in blocks):
        table = whole(lines("pointelements").table(2, "point elements"))
        blocks.append(tagged("point", table[:, :1], table[:, 1], names(0)))
    return Listing(lines("points").table(3, "points"), blocks, 1)


def read_tetgen(path: Path) -> Listing:
    """The files .node and .ele of TetGen or Triangle, with the markers in .face or .edge."""
    texts: list[bytes] = []

    def beside(suffix: str) -> Path:
        file = path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
        packed = file.with_name(file.name + ".gz")
        return packed if packed.exists() and not file.exists() else file

    def table(suffix: str, nodes: int | None = None) -> tuple[Array, int]:
        """Rows of a number, some values and perhaps a tag, and how many values there are."""
        texts.append(text := plain(companion(file := beside(suffix)), b"#"))
        try:
            lines = Lines(text, text)
            header = whole(lines.table(3 if nodes is None else 2, "header", 1))[0].tolist()
            count, width, extra = header if nodes is None else (header[0], nodes, header[1])
            if not 2 <= width <= 10 or extra < 0:
                raise damaged("the first line does not give the counts")
            rows = lines.table(1 + width + bool(extra), "entries", count)
            lines.finish()
        except MeshError as error:
            raise MeshError(f"in {file.name}, {error}") from None
        return rows, width

    def block(k: int, rows: Array, width: int) -> Block:
        tags = rows[:, 1 + width :].ravel()
        is_tag = (abs(tags) < 2**53) & (tags == np.rint(tags))
        groups = named(groups_by_tag(whole(tags)), {}) if is_tag.all() else {}
        if k < n:  # the marker of all that has none
            groups.pop("0", None)
        return Block(SIMPLICES[k], whole(rows[:, 1 : 1 + width]), whole(rows[:, 0]), groups)

    nodes, space = table(".node")
    cells, width = table(".ele")
    n = 2 if width in (3, 6) else 3
    blocks, sides = [block(n, cells, width)], ".edge" if n == 2 else ".face"
    if beside(sides).is_file():
        blocks.append(block(n - 1, *table(sides, 6 if width == 10 else n)))
    contents = Listing(nodes[:, 1 : 1 + min(space, 3)], blocks, whole(nodes[:, 0]))
    contents.check_ending(b"\n" * all(text[-1:].isspace() for text in texts))
    return contents
