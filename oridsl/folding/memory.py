"""Running out of memory as an exception, before the operating system ends the process."""

from pathlib import Path

_TRIFLE = 2**20
_RESERVE = 64 * 2**20
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> int:
    """How many more bytes this process can use."""
    import psutil

    free = int(psutil.virtual_memory().available)
    for file in _CONTAINER_LIMITS:
        try:
            free = min(free, int(Path(file).read_text()) - psutil.Process().memory_info().rss)
        except (OSError, ValueError):  # no container, or no limit
            continue
    return free


def require(size: int) -> None:
    """Raise MemoryError unless `size` more bytes fit."""
    if size > _TRIFLE and size > (free := max(0, available() - _RESERVE)):
        raise MemoryError(f"the fold needs {size >> 20:,} MiB more, and {free >> 20:,} MiB is free")
