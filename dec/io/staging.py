"""Files that are written whole or not at all."""

import errno
import os
import shutil
import signal
import tempfile
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dec.errors import DataError
from dec.parallel import mpi

_unfinished: set[Path] = set()


def is_writer() -> bool:
    """Whether this process keeps what it writes. Of ranks that work together, the first does."""
    return mpi.is_spokesman()


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` once the block has ended without an error."""
    is_kept = is_writer()
    try:
        with _scratch(folder if is_kept else Path(tempfile.gettempdir())) as scratch:
            yield scratch
            moves = {file: folder / file.name for file in scratch.iterdir() if is_kept}
            for target in moves.values():
                if target.is_dir():
                    raise IsADirectoryError(errno.EISDIR, f"{target.name} is a folder")
            for file, target in moves.items():
                file.replace(target)
    except OSError as error:
        raise DataError(
            f"cannot write into {str(folder)!r}: {error.strerror or error}. Choose another."
        ) from None


def require_writable(folder: Path) -> None:
    """Refuse a folder for results before the work, so that a bad one costs no wait."""
    with staged(folder):
        pass


def discard_unfinished() -> None:
    """Remove all scratch folders, for a process that is about to end at once."""
    for scratch in list(_unfinished):
        shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    # On Windows, the files of a folder from `mkdtemp` would stay closed to other users.
    scratch = folder / f".dec-{uuid.uuid4().hex[:12]}"
    with _tidy_on_signals():
        _unfinished.add(scratch)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            scratch.mkdir()
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            _unfinished.discard(scratch)


@contextmanager
def _tidy_on_signals() -> Iterator[None]:
    """Signals that would end the process without a word still do, once the scratch is gone."""

    def end(number: int, _: object) -> None:
        discard_unfinished()
        signal.signal(number, signal.SIG_DFL)
        os.kill(os.getpid(), number)

    is_main = threading.current_thread() is threading.main_thread()
    known = (getattr(signal, name, None) for name in ("SIGTERM", "SIGHUP"))
    fatal = [n for n in known if is_main and n and signal.getsignal(n) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, end)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)
