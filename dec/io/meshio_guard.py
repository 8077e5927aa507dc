"""Calls into meshio, which prints, exits and raises exceptions of every type."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

from dec.errors import Error, MeshError, unknown


def format_of(path: Path) -> str:
    """meshio's name for the format that a file's extension stands for."""
    from meshio import extension_to_filetypes

    for extension in ("".join(path.suffixes[-2:]).lower(), path.suffix.lower()):
        if extension in extension_to_filetypes:
            return str(extension_to_filetypes[extension][0])
    raise MeshError(unknown("mesh format with the extension", path.suffix, extension_to_filetypes))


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
            f'this format needs {error.name}. Install it with: pip install "{error.name}"'
        ) from None
    except (Exception, SystemExit) as error:
        reason = " ".join(
            (said.getvalue() if isinstance(error, SystemExit) else str(error)).split()
        )
        raise MeshError(
            f"{failure} ({type(error).__name__}: {reason[:200]}). Use Gmsh's .msh format, or .vtu."
        ) from None
