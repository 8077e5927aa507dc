"""The exceptions and warnings of the library, and the phrases that their messages share."""

import difflib
import inspect
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager


class Error(Exception):
    """The root of every fault that the library reports."""


class MeshError(Error):
    """A mesh or a mesh file cannot be used. `cells` holds the cells at fault, where known."""

    def __init__(self, message: str, cells: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.cells = tuple(cells)


class DataError(Error):
    """An argument, a field or a condition cannot be used.

    Where it is known, `key` is the path to the fault: the argument's name, and then keys in it.
    """

    def __init__(self, *message: object, key: Iterable[str] = ()) -> None:
        super().__init__(*message)
        self.key = tuple(key)


@contextmanager
def about(*key: str, prefix: str = "") -> Iterator[None]:
    """A block whose `DataError` is about a key. A `prefix` to the message says so in words."""
    try:
        yield
    except DataError as error:
        error.key = key + error.key if prefix else error.key or key
        error.args = (f"{prefix}: {error}",) if prefix else error.args
        raise


class SolverError(Error):
    """A solve did not converge. `history` holds the relative residual of each step."""

    def __init__(self, message: str, history: Sequence[float] = ()) -> None:
        super().__init__(message)
        self.history = tuple(history)


class SingularError(SolverError):
    """A linear system does not determine its unknowns."""


class MeshWarning(UserWarning):
    """Input that can be used, but may not be what was meant."""


def warn(message: str) -> None:
    """Issue a `MeshWarning` that points at the caller's line, not at the library's."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARY:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, MeshWarning, stacklevel=level)


_LIBRARY = ("dec", "topology", "schemes", "functools")


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that does not exist, with the nearest one that does."""
    names = sorted(known)
    if not names:
        return f"there is no {kind} {name!r}, nor any other."
    by_case = {other.casefold(): other for other in names}
    nearest = difflib.get_close_matches(str(name).casefold(), by_case, n=1, cutoff=0.5)
    guess = f" Did you mean {by_case[nearest[0]]!r}?" if nearest else ""
    return f"there is no {kind} {name!r}.{guess} Choose from {listing(names)}."


def require_choice(what: str, given: object, known: Collection[str]) -> None:
    """Refuse a word that is not among the known ones."""
    if given not in known:
        raise DataError(unknown(what, given, known), key=what.split()[-1:])


def listing(names: Sequence[str], most: int = 24) -> str:
    """Quoted names, cut short where there are many."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + rest


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in '1 cell' and '2 cells'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def place(point: Iterable[float]) -> str:
    """A point, as messages print it."""
    return "(" + ", ".join(f"{x + 0.0:.8g}" for x in point) + ")"
