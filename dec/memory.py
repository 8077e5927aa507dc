"""The refusal of work that cannot fit in memory."""

import os
from contextlib import suppress
from pathlib import Path

from dec.errors import DataError


def require_memory(size: float, what: str, remedy: str) -> None:
    """Refuse work that needs more bytes than this process can ever have."""
    if size > (limit := memory_limit()):
        raise DataError(
            f"{what} needs about {size / 1e9:.3g} GB of memory, and there are {limit / 1e9:.3g} "
            f"GB. {remedy}"
        )


def memory_limit() -> int:
    """The least of the machine's memory and the limits on the container and on the process."""
    limits = [2**40]  # for a system that tells none of them
    with suppress(AttributeError, ValueError, OSError):
        limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    with suppress(ValueError, OSError):
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if limit > 0), default=2**40)
