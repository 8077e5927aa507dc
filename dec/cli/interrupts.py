"""Ctrl-C during a long call into compiled code, such as a factorisation.

Python raises `KeyboardInterrupt` only when such a call has returned, which may take minutes.
"""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from dec.io.staging import discard_unfinished

_GRACE = 2.0
"""Seconds in which a command may end in good order, and remove its unfinished files."""

_SHOW_CURSOR = "\x1b[?25h"


@contextmanager
def interruptible() -> Iterator[None]:
    """End the process from a second thread, if Ctrl-C has not ended the block in time."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # signals are another's business
        return
    (reader, writer), has_ended = socket.socketpair(), threading.Event()

    def watch() -> None:
        with reader:
            while signals := reader.recv(64):
                if signal.SIGINT in signals and not has_ended.wait(_GRACE):
                    os.write(2, f"{_SHOW_CURSOR}\n".encode() if sys.stderr.isatty() else b"")
                    discard_unfinished()
                    os._exit(130)

    with writer:
        writer.setblocking(False)
        previous = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            has_ended.set()
            signal.set_wakeup_fd(previous)
