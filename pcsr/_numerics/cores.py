"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def core_count() -> int:
    """The cores that this process may use, within any container's quota of CPU time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min([cores or 1, *_quotas()]))


def _quotas() -> Iterator[float]:
    """The limits, in cores, of this process's Linux control groups and of those above them."""
    for folder in _group_folders():
        # Version 2 has both numbers in one file. With no limit, the quota is "max" or -1.
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):
                quota, period = " ".join((folder / name).read_text() for name in names).split()
                if int(quota) > 0:
                    yield int(quota) / int(period)


def _group_folders() -> Iterator[Path]:
    """The folder of each control group that limits this process's CPU time, and all above it.

    Inside a container, the group's own files are at the top, whatever its path says.
    """
    with suppress(OSError, ValueError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                top = _GROUPS / "cpu" if controllers else _GROUPS
                group = PurePosixPath(path.lstrip("/"))
                yield from (top / above for above in (group, *group.parents))
