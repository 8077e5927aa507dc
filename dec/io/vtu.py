"""VTK's XML format for unstructured grids, in one piece or several."""

import base64
import binascii
import re
import zlib
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from dec.arrays.tables import Array, distinct_rows
from dec.errors import MeshError, counted
from dec.io.cell_arrays import is_wanted_in_vtk, link_seam, vtk_blocks
from dec.io.files import ALWAYS_UNPACKED, MOST_SWELLING, as_utf8, refuse_swelling
from dec.io.listing import Listing
from dec.io.text import binary, damaged, numbers, whole, xml_root

_TYPES = {
    f"{name}{8 * n}": f"{name[0].lower()}{n}" for name in ("Int", "UInt") for n in (1, 2, 4, 8)
}
_TYPES |= {"Float32": "f4", "Float64": "f8"}


def read_vtu(data: bytes) -> Listing:
    """The contents of a VTU file. Pieces are joined at the points that they repeat exactly."""
    file = _File(as_utf8(data))
    pieces = [file.piece(piece) for piece in file.root.iterfind("UnstructuredGrid/Piece")]
    if not pieces:
        raise MeshError("the file holds no piece of an unstructured grid. Save it as one.")
    if len(pieces) == 1:
        return pieces[0]
    points = np.concatenate([piece.points for piece in pieces])
    starts = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    owner = np.repeat(np.arange(len(pieces)), np.diff(starts))
    first, place = distinct_rows(points)
    # Points that coincide within a piece are a crack, which stays.
    same = np.where(owner[first[place]] == owner, np.arange(len(points)), first[place])
    blocks, cells = [], 0
    for piece, start in zip(pieces, starts, strict=False):
        blocks += [
            replace(b, nodes=same[b.nodes + start], numbers=b.numbers + cells) for b in piece.blocks
        ]
        cells += max((block.numbers.max() + 1 for block in piece.blocks), default=0)
    contents = Listing(points, blocks, 0)
    if merged := int((same != np.arange(len(points))).sum()):
        contents.doubts.append(
            f"the file's {len(pieces)} pieces repeat {counted(merged, 'point')}, and are joined "
            "there. Save the mesh as one piece to silence this."
        )
    return contents


class _File:
    def __init__(self, data: bytes) -> None:
        self._data, self._appended, self._is_raw, self._unpacked = data, b"", False, 0
        if opening := re.search(rb"<AppendedData([^>]*)>\s*_", data):  # raw data is not XML
            self._appended = data[opening.end() : max(data.rfind(b"</AppendedData>"), 0)]
            self._is_raw, data = b"raw" in opening[1], data[: opening.start()] + b"</VTKFile>"
        self.root = xml_root(data)
        self._order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self._size = np.dtype(
            self._order + ("u8" if self.root.get("header_type") == "UInt64" else "u4")
        )

    def piece(self, piece: Element) -> Listing:
        points, nodes, ends, types = (
            np.zeros(0, int) if (element := piece.find(path)) is None else self._values(element)
            for path in (
                "Points/DataArray",
                *(
                    f"Cells/DataArray[@Name='{name}']"
                    for name in ("connectivity", "offsets", "types")
                ),
            )
        )
        counts = [piece.get(key, "").strip() for key in ("NumberOfPoints", "NumberOfCells")]
        width = 2 if piece.find("Points/DataArray[@NumberOfComponents='2']") is not None else 3
        if counts != [f"{len(points) / width:.15g}", str(len(types))]:
            raise damaged("a piece does not hold the points and cells that it announces")
        on_cells, on_points = (
            {
                element.get("Name", ""): self._values(element)
                for element in piece.iterfind(f"{owner}/DataArray")
                if is_wanted_in_vtk(element.get("Name", ""))
                and element.get("NumberOfComponents") in (None, "", "1")
            }
            for owner in ("CellData", "PointData")
        )
        sizes = np.diff(whole(ends), prepend=0)
        blocks = vtk_blocks(whole(types), whole(ends) - sizes, sizes, whole(nodes), on_cells)
        points = np.pad(points.reshape(-1, width), ((0, 0), (0, 3 - width)))
        return link_seam(Listing(points, blocks, 0), on_points)

    def _values(self, element: Element) -> Array:
        kind, form = _TYPES.get(element.get("type", "")), element.get("format", "ascii")
        offset = element.get("offset", "0").strip()
        if not kind or not re.fullmatch("[0-9]{1,18}", offset):
            raise damaged(f"the array {element.get('Name')!r} has no known type or place")
        text = "".join([element.text or "", *(child.tail or "" for child in element)]).encode()
        if form == "ascii":
            return numbers(
                text,
                float if kind[0] == "f" else int,
                self._data,
                max(self._data.find(text[:200]), 0),
            )
        source = self._appended[int(offset) :] if form == "appended" else b"".join(text.split())
        data = self._unpack(_Stream(source, form == "appended" and self._is_raw))
        return binary(data, self._order + kind, len(data) // int(kind[1]), 0)

    def _unpack(self, stream: "_Stream") -> bytes:
        def sizes(count: int) -> list[int]:
            return list(
                map(int, np.frombuffer(stream.read(count * self._size.itemsize), self._size))
            )

        if not (compressor := self.root.get("compressor")):
            return stream.read(*sizes(1))
        if "ZLib" not in compressor and "LZMA" not in compressor:
            raise MeshError(f"{compressor} is not read. Save with the compressor ZLib, or none.")
        import lzma

        count, full, _ = sizes(3)
        refuse_swelling(len(self._data), (count - 1) * full)
        parts = []
        for size in sizes(count):
            unpacker = zlib.decompressobj() if "ZLib" in compressor else lzma.LZMADecompressor()
            room = MOST_SWELLING * len(self._data) + ALWAYS_UNPACKED - self._unpacked
            try:
                parts.append(unpacker.decompress(stream.read(size), min(full, room) + 1))
            except (zlib.error, lzma.LZMAError) as error:
                raise damaged(f"an array cannot be unpacked ({error})") from None
            self._unpacked += len(parts[-1])
            refuse_swelling(len(self._data), self._unpacked)
            if not unpacker.eof:
                raise damaged("a block of an array does not have the size that is announced")
        return b"".join(parts)


class _Stream:
    """Bytes that are raw or in base64. A header may be encoded apart from its data, and padded."""

    def __init__(self, source: bytes, is_raw: bool) -> None:
        self._source, self._at, self._is_raw, self._ahead = source, 0, is_raw, b""

    def read(self, size: int) -> bytes:
        while len(self._ahead) < size:
            lacking = size - len(self._ahead)
            length = lacking if self._is_raw else 4 * -(-lacking // 3)
            part, self._at = self._source[self._at : self._at + length], self._at + length
            if len(part) < length:
                raise damaged(f"an array announces {size:,} bytes, more than the file holds")
            try:
                self._ahead += part if self._is_raw else base64.b64decode(part, validate=True)
            except binascii.Error as error:
                raise damaged(f"an array is not in base64 ({error})") from None
        data, self._ahead = self._ahead[:size], self._ahead[size:]
        return data
