"""The section $Periodic of a Gmsh file."""

from collections import defaultdict

import numpy as np

from dec.arrays.tables import Array
from dec.io.gmsh_sections import Numbers, TextNumbers

_AFFINE = 1e308  # stands for the word "Affine" among the numbers


def periodic_text(data: bytes, start: int, end: int) -> Numbers:
    """The numbers of the section where it is text, as it is even in binary files of version 2."""
    body = b"\n" * data.count(b"\n", 0, start) + data[start:end].replace(b"Affine", b"%r" % _AFFINE)
    return TextNumbers("Periodic", body, 0, len(body))


def read_links(numbers: Numbers, version: float) -> list[Array]:
    """Rows (node, its image), as one array for each motion or, lacking that, master entity."""
    size = "s" if version > 4 else "i"
    links = defaultdict(list)
    for _ in range(numbers.integers(size)[0]):
        dim, _, master = numbers.integers("iii")
        if version > 4:
            entries = numbers.integers("s")[0]
        else:  # in binary, a negative count announces the matrix of a motion
            mark = ("d", _AFFINE) if isinstance(numbers, TextNumbers) else ("s", -1)
            entries = 16 if numbers.skips(*mark) else 0
        motion, count = numbers.take("d", entries), numbers.integers("s")[0]
        links[tuple(motion) or (dim, master)].append(numbers.records(count, (size, 2))[0])
    numbers.finish()
    return [np.concatenate(parts) for parts in links.values()]
