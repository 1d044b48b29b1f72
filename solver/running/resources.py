"""The cores and memory that this process may use: the machine's, or less under a container's cgroup."""

import contextlib
import functools
import math
import os
from pathlib import Path

import psutil

_ROOT = Path("/")


def usable_cores() -> int:
    """Returns the number of cores that this process may keep busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups(_ROOT, "cpu"):
        quota = _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        if len(quota) == 2 and quota[0] > 0:
            cores = min(cores, math.ceil(quota[0] / quota[1]))
    return cores


def total_memory() -> int:
    """Returns the memory that this process could have at most, in bytes."""
    return min([psutil.virtual_memory().total, *(limit for _, limit in _memory_limits(_ROOT))])


def available_memory() -> int:
    """Returns the memory that is free for this process now, in bytes."""
    available: int = psutil.virtual_memory().available
    for group, limit in _memory_limits(_ROOT):
        used = sum(_numbers(group, "memory.current", "memory.usage_in_bytes"))
        with contextlib.suppress(OSError, ValueError):  # files in the cache give way
            counts = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
            for kind in ("active_file", "inactive_file"):
                used -= int(counts.get(f"total_{kind}") or counts.get(kind, "0"))
        available = min(available, max(0, limit - used))
    return available


@functools.cache
def _memory_limits(root: Path) -> list[tuple[Path, int]]:
    limits = ((group, _numbers(group, "memory.max", "memory.limit_in_bytes")) for group in _groups(root, "memory"))
    return [(group, limit[0]) for group, limit in limits if limit and limit[0] < psutil.virtual_memory().total]


def _groups(root: Path, controller: str) -> list[Path]:
    """This process's groups of either version, and those above them, whose limits hold too."""
    groups = []
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                mount, own = root / "sys/fs/cgroup" / (controller if controllers else ""), Path(path.lstrip("/"))
                groups += [mount / each for each in (own, *own.parents)]
    return groups


def _numbers(group: Path, *names: str) -> list[int]:
    """Those in the group's files of these names. It has only one version's files, and "max" gives none."""
    numbers = []
    for name in names:
        with contextlib.suppress(OSError, ValueError):
            numbers += [int(word) for word in (group / name).read_text().split()]
    return numbers
