"""Calls into meshio and its back ends, which print, exit and raise exceptions of every type."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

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


class FiniteText(io.StringIO):
    """Text that fails where a reader keeps asking for lines past its end, as meshio's would."""

    _overruns = 0

    def readline(self, size: int = -1, /) -> str:  # type: ignore[override]
        line = super().readline(size)
        self._overruns += not line
        if self._overruns > 100:
            raise MeshError("the file is cut off. Save the mesh again.")
        return line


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
