"""Abaqus input files: nodes, elements, sets and surfaces, in parts and their instances."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dec.arrays.tables import Array
from dec.errors import MeshError
from dec.io.files import companion, decoded
from dec.io.listing import SIMPLICES, Block, Index, Listing, groups_by_tag
from dec.io.text import Lines, damaged, numbers, plain, whole, words_in_lines

_SHAPES = {
    r"[A-Z]*C3D(4|10)[A-Z]*": "tetrahedron",
    r"[A-Z]*C3D(8|20|27)\w*|SC8\w*": "hexahedron",
    r"[A-Z]*C3D(6|15)\w*|SC6\w*": "prism",
    r"C3D(5|13)\w*": "pyramid",
    r"(CPS|CPEG?|[A-Z]*CG?AX|[A-Z]*C2D|D?S|STRI|(SF)?M3D|R3D)(3|6|65)[A-Z]*": "triangle",
    r"(CPS|CPEG?|[A-Z]*CG?AX|[A-Z]*C2D|D?S|(SF)?M3D|R3D)[489]\w*": "quadrangle",
    r"T[23]D[23]\w*|R2D2|RB[23]D2|[A-Z]*C1D[23]\w*": "line",
    r"B[23][123]\w*|PIPE\w+": "beam",
    r"MASS|ROTARYI|SPRING\w|DASHPOT\w|CONN\w+|D?COUP\w+|GAP\w+|HEATCAP": "point",
}
# Gmsh writes cells of any order under the types of the first.
_NODES = {"triangle": [3, 6, 9, 10, 15, 21], "tetrahedron": [4, 10, 16, 20, 35, 56]}
# The corners of the sides S1, S2, … of a cell.
_SIDES = {2: [[0, 1], [1, 2], [2, 0]], 3: [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]}
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
_MOST_INCLUDES = 1000
_WORD = re.compile(rb'(?:"[^"\n]*"|\S)+')  # a name in quotes may have spaces


class _Card(NamedTuple):
    """A keyword with its options, and the data lines below it with spaces for commas."""

    keyword: str
    options: dict[str, str]
    body: bytes
    source: bytes
    start: int

    def lines(self) -> Lines:
        return Lines(self.body, self.source, self.start)


def read_abaqus(data: bytes, path: Path) -> Listing:
    """The contents of an input file. With several instances, each is a region and a prefix."""
    text = _included(data, path.parent, [])
    parts, instances = {"": _Part()}, dict[str, _Part]()
    model = scope = parts[""]
    keyword = ""
    for card in _cards(text):
        keyword, name = card.keyword, card.options.get("NAME", "")
        if keyword == "PART":
            scope = parts[name.upper()] = _Part(name)
        elif keyword == "INSTANCE":
            if (part := parts.get(card.options.get("PART", "").upper())) is None:
                raise damaged(f"the part of the instance {name!r} is not defined")
            scope = instances[name.upper()] = part.placed(name, card.lines())
        elif keyword in ("ENDPART", "ENDINSTANCE"):
            scope = model
        else:
            scope.read(card, instances)
    if scope is not model:
        raise damaged(f"{scope.name!r} has no *End Part or *End Instance")
    bodies = [body for body in (instances or parts).values() if body is not model and body.blocks]
    contents = _assembled(bodies + [model] * bool(model.blocks), model)
    if not keyword.startswith("END"):  # what follows the elements shows that they are whole
        contents.check_ending(text, has_counts=keyword not in ("NODE", "ELEMENT"))
    return contents


def _included(data: bytes, folder: Path, seen: list[Path]) -> bytes:
    """The text with no comments, and with the text of each file that it includes."""

    def text_of(line: re.Match[bytes]) -> bytes:
        path = folder / decoded(line[2]).strip().strip('"').replace("\\", "/")
        if path in seen or len(seen) >= _MOST_INCLUDES:
            raise MeshError(f"{path.name} is included again and again. Include each file once.")
        seen.append(path)
        keyword = (
            b"" if line[1].strip(b"*, \t").upper() == b"INCLUDE" else line[1] + line[3] + b"\n"
        )
        return keyword + _included(companion(path), folder, seen)

    text = re.sub(rb"\n[ \t]*\*\*[^\n]*", b"\n", b"\n" + plain(data))[1:]
    return re.sub(
        rb"(?im)^(\*(?:include|node|element) *(?:,[^\n]*?)?), *input *=([^,\n]+)([^\n]*)",
        text_of,
        text,
    )


def _cards(text: bytes) -> Iterator[_Card]:
    heads = list(
        re.finditer(rb"\n[ \t]*\*((?:,[ \t]*\n(?=[ \t]*[A-Za-z][\w ]*=)|[^\n])*)", b"\n" + text)
    )
    for head, end in zip(heads, [*(head.start() for head in heads[1:]), len(text)], strict=False):
        keyword, *options = re.findall(r'(?:"[^"]*"|[^,])+', decoded(head[1])) or [""]
        pairs = (option.partition("=") for option in options)
        named = {key.strip().upper(): value.strip().strip('"') for key, _, value in pairs}
        keyword, body = "".join(keyword.split()).upper(), text[head.end() - 1 : end]
        if keyword == "ELEMENT":  # a line that ends in a comma may go on
            named["continued"] = "yes" if re.search(rb",[ \t]*\n", body) else ""
        elif keyword == "NODE" and re.search(rb",[ \t]*,", body):
            body = re.sub(rb",(?=[ \t]*,)", b",0", body)
        yield _Card(keyword, named, body.replace(b",", b" "), text, head.end() - 1)


@dataclass
class _Part:
    """Members of sets are (owner, element numbers, side), where side 0 is the element itself."""

    name: str = ""
    nodes: list[Array] = field(default_factory=list)  # rows of a number and three coordinates
    blocks: list[Block] = field(default_factory=list)
    sets: dict[str, list[tuple["_Part | None", Array, int]]] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)  # the names of the sets that are shown
    motion: tuple[Array, Array] = field(default_factory=lambda: (np.eye(3), np.zeros(3)))

    def placed(self, name: str, lines: Lines) -> "_Part":
        """An instance: the part, shifted, and then turned about an axis from a to b."""
        from scipy.spatial.transform import Rotation

        if len(lines.values) not in (0, 3, 10) or not (abs(lines.values) < 1e40).all():
            raise damaged(f"the instance {name!r} has neither a shift nor a shift and a turn")
        shift, a, b, (angle,) = np.split(
            np.pad(lines.values, (0, 10 - len(lines.values))), [3, 6, 9]
        )
        axis = (b - a) / (np.linalg.norm(b - a) or 1)
        turn = Rotation.from_rotvec(angle * axis, degrees=True).as_matrix().T
        sets = {key: list(members) for key, members in self.sets.items()}
        motion = turn, (shift - a) @ turn + a
        return _Part(name, list(self.nodes), list(self.blocks), sets, dict(self.titles), motion)

    def read(self, card: _Card, instances: dict[str, "_Part"]) -> None:
        keyword, options = card.keyword, card.options
        is_local = keyword == "NODE" and options.get("SYSTEM", "R").upper() != "R"
        if keyword in _GENERATORS or is_local or (keyword == "SYSTEM" and card.body.strip()):
            raise MeshError(
                f"*{keyword} generates or transforms a part of the mesh, which is not read. Save "
                "the file with every node and element listed, in global coordinates."
            )
        if keyword == "NODE":
            self.nodes.append(_nodes(card.lines()))
        elif keyword == "ELEMENT":
            block = _elements(card)
            self.blocks += [block] if len(block.nodes) else []
            self._add(options.get("ELSET", ""), [(None, block.numbers, 0)], card)
        elif keyword == "ELSET":
            owner = instances.get(options.get("INSTANCE", "").upper())
            if "GENERATE" in options:
                members = [(owner, run, 0) for run in _runs(card)]
            else:
                members = self._members(_WORD.findall(card.body), owner, 0, instances)
            self._add(options.get("ELSET", ""), members, card)
        elif keyword == "SURFACE" and options.get("TYPE", "ELEMENT").upper() == "ELEMENT":
            for side in range(1, 5):
                words = re.findall(rb"(?im)^[ \t]*(\S.*?)[ \t]+[SE]%d[ \t]*$" % side, card.body)
                self._add(
                    options.get("NAME", ""), self._members(words, None, side, instances), card
                )

    def _add(
        self, name: str, members: list[tuple["_Part | None", Array, int]], card: _Card
    ) -> None:
        key = name.upper() + " surface" * (card.keyword == "SURFACE")
        self.sets.setdefault(key, []).extend(members)
        if name and "INTERNAL" not in card.options:
            self.titles.setdefault(key, name)

    def _members(
        self, words: list[bytes], owner: "_Part | None", side: int, instances: dict[str, "_Part"]
    ) -> list[tuple["_Part | None", Array, int]]:
        """What a list of element numbers and names of sets stands for."""
        own = b" ".join(word for word in words if word.isdigit())
        members = [(owner, numbers(own, int, own), side)]
        for word in dict.fromkeys(
            decoded(w).replace('"', "").upper() for w in words if not w.isdigit()
        ):
            prefix, _, rest = word.partition(".")
            where, key = (instances[prefix], rest) if prefix in instances else (owner, word)
            if key.isascii() and key.isdigit():
                members.append((where, numbers(key.encode(), int, b""), side))
            elif key in (sets := (where or self).sets):
                distinct = {id(member[1]): member for member in sets[key]}.values()
                members += [(inner or where, labels, side) for inner, labels, _ in distinct]
            else:
                raise damaged(f"the set {word!r} is used, but not defined")
        return members


def _nodes(lines: Lines) -> Array:
    """Rows of a number and three coordinates. Those that a line leaves out are zero."""
    starts, widths = lines.take(len(lines.widths), "nodes")
    if (widths < 2).any():
        raise damaged(f"node {lines.values[starts[widths.argmin()]]:.12g} has no coordinates")
    columns = np.arange(4)
    given = lines.values.take(starts[:, None] + columns, mode="clip")
    return np.where(columns < widths[:, None], given, 0)


def _runs(card: _Card) -> Iterator[Array]:
    lines, total = card.lines(), 0
    for start, width in zip(*lines.take(len(lines.widths), "lines"), strict=True):
        run = whole(lines.values[start : start + width]).tolist()
        if width not in (2, 3) or min(run) < 1:
            raise damaged(f"{run[:4]} is not the first, the last and the step of a set")
        labels = range(run[0], run[1] + 1, *run[2:])
        if (total := total + len(labels)) > 10**7 + len(card.source):
            raise damaged(f"a set announces {total:,} elements, more than the file holds")
        yield np.arange(labels.start, labels.stop, labels.step)


def _elements(card: _Card) -> Block:
    kind = card.options.get("TYPE", "").upper()
    shape = next(
        (s for p, s in _SHAPES.items() if re.fullmatch(p, kind)), f"{kind or 'with no TYPE'}"
    )
    body = b"" if shape == "point" else card.body  # masses and springs may name other instances
    values, widths = numbers(body, int, card.source, card.start), words_in_lines(body)
    if not len(values):
        return Block(shape, values.reshape(0, 1), values)
    # An element may take several lines, and all take them alike.
    steps = (1, 2, 3, 4) if card.options["continued"] else (1,)
    step = next((k for k in steps if not len(widths) % k and (widths[k:] == widths[:-k]).all()), 0)
    if not step or widths.sum() != len(values):
        raise damaged(f"the elements of the type {kind} differ in their number of nodes")
    table = values.reshape(-1, widths[:step].sum())
    if table.shape[1] - 1 not in _NODES.get(shape, [table.shape[1] - 1]):
        raise damaged(f"element {table[0, 0]}, a {shape}, has {table.shape[1] - 1} nodes")
    if shape == "beam" or (shape == "line" and table.shape[1] == 4):
        # The middle node comes second. A linear beam may have a third node that orients it.
        ends = [1, 3, 2] if table.shape[1] > 3 and not re.match(r"B.[13]|PIPE.1", kind) else [1, 2]
        return Block("line", table[:, ends[: table.shape[1] - 1]], table[:, 0])
    return Block(shape, table[:, 1:], table[:, 0])


def _assembled(bodies: list[_Part], model: _Part) -> Listing:
    """All bodies as one. Each numbers its own nodes, so later ones get a multiple of 10^k added."""
    tables = [np.concatenate([np.zeros((0, 4)), *body.nodes]) for body in bodies]
    labels = [whole(table[:, 0]) for table in tables]
    step = 10 ** len(str(max((abs(n).max(initial=0) for n in labels), default=0)))

    def is_taken(name: str, body: _Part) -> bool:
        """Whether the assembly has a set of its own by that name."""
        return body is not model and name.upper() in map(str.upper, model.titles.values())

    points, tags, blocks = [np.zeros((0, 3))], [np.zeros(0, np.int64)], []
    for i, body in enumerate(bodies):
        points.append(tables[i][:, 1:] @ body.motion[0] + body.motion[1])
        tags.append(labels[i] + i * step)
        several = len(bodies) > 1 and body is not model
        sets = [
            (f"{body.name}." * (several or is_taken(title, body)) + title, member)
            for key, title in body.titles.items()
            for member in body.sets[key]
            if member[0] is None
        ] + [
            (title, m)
            for key, title in model.titles.items()
            for m in model.sets[key]
            if m[0] is body
        ]
        if several:
            whole_body = body.name + ".all" * is_taken(body.name, body)
            sets += [(whole_body, (None, block.numbers, 0)) for block in body.blocks]
        blocks += _grouped(body.blocks, [(name, *member[1:]) for name, member in sets], i * step)
    return Listing(np.concatenate(points), blocks, np.concatenate(tags))


def _grouped(given: list[Block], sets: list[tuple[str, Array, int]], shift: int) -> list[Block]:
    """The blocks of one body with their groups, and a block for each side in a surface."""
    blocks = [Block(block.shape, block.nodes + shift, block.numbers) for block in given]
    starts = np.cumsum([0, *(len(block.nodes) for block in given)])
    index = Index(np.concatenate([block.numbers for block in given]), "element")
    for name, labels, side in sets:
        rows = index.rows(labels)
        rows = rows[rows >= 0]  # Gmsh lists elements that it did not save
        for i, chosen in groups_by_tag(np.searchsorted(starts, rows, "right") - 1).items():
            block, local = blocks[i], rows[chosen] - starts[i]
            if not side:
                block.groups[name] = np.r_[block.groups.get(name, local[:0]), local]
            elif block.shape in SIMPLICES[2:] and side <= block.dim + 1 <= block.nodes.shape[1]:
                corners = block.nodes[local][:, _SIDES[block.dim][side - 1]]
                patch = {name: np.arange(len(local))}
                blocks.append(Block(SIMPLICES[block.dim - 1], corners, block.numbers[local], patch))
    return blocks
