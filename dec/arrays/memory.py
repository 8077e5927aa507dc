"""The refusal of work that cannot fit in memory."""

from collections.abc import Iterator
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
    import psutil

    limits = [psutil.virtual_memory().total, *_group_limits(Path("/"))]
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def _group_limits(root: Path) -> Iterator[int]:
    """The limits of Linux on this process's control group, and on each group above that."""
    lines = ["0::/"]
    with suppress(OSError, ValueError):
        lines += (root / "proc/self/cgroup").read_text().splitlines()
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "memory" in controllers.split(","):
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            group = Path(path.lstrip("/"))
            for folder in group, *group.parents:
                with suppress(OSError, ValueError):  # "max" stands for no limit
                    yield int((root / "sys/fs/cgroup" / controllers / folder / name).read_text())
