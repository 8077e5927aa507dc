"""Calls into meshio and its back ends, which print, exit and raise exceptions of every type."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import AnyStr

from dec.errors import Error, MeshError


def format_of(path: Path) -> str:
    """meshio's name for the format that a file's extension stands for."""
    from meshio import extension_to_filetypes

    for extension in ("".join(path.suffixes[-2:]).lower(), path.suffix.lower()):
        if extension in extension_to_filetypes:
            return str(extension_to_filetypes[extension][0])
    raise MeshError(
        f"no mesh format that can be used has the extension {path.suffix!r}. Use .msh, .vtu, .vtk, "
        ".xdmf, .mesh, .inp, .med, .stl, .obj, .off, .ply, or another of meshio's."
    )


class _Finite:
    """A file that fails where a reader keeps asking for more past its end, as meshio's would."""

    _overruns = 0

    def _counted(self, part: AnyStr) -> AnyStr:
        self._overruns += not part
        if self._overruns > 100:
            raise MeshError("the file is cut off. Save the mesh again.")
        return part


class FiniteText(_Finite, io.StringIO):
    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        return self._counted(super().readline(size))


class FiniteBytes(_Finite, io.BufferedReader):
    def readline(self, size: int | None = -1, /) -> bytes:
        return self._counted(super().readline(size))

    def read(self, size: int | None = -1, /) -> bytes:
        return self._counted(super().read(size))


@contextmanager
def guarded(failure: str) -> Iterator[None]:
    """Keep meshio quiet, and turn its failures into a `MeshError` that starts with `failure`."""
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Error:
        raise
    except ModuleNotFoundError as error:
        raise MeshError(
            f"this format needs {error.name}. Install it with: pip install {error.name}"
        ) from None
    except MemoryError:
        raise MeshError(f"{failure}: its counts ask for more memory than there is.") from None
    except (Exception, SystemExit) as error:
        if missing := isinstance(error, FileNotFoundError) and re.search("'(.+?)'", str(error)):
            raise MeshError(f"{failure} without {missing[1]!r}. Copy that file too.") from None
        reason = " ".join(
            (said.getvalue() if isinstance(error, SystemExit) else str(error)).split()
        )
        raise MeshError(
            f"{failure} ({type(error).__name__}: {reason[:200]}). Use Gmsh's .msh format, or .vtu."
        ) from None
