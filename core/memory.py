"""How much memory a job may take."""

from __future__ import annotations

import contextlib
import ctypes
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

_ASSUMED = 8 * 2**30
_RESERVED_LATER = (
    400 * 2**20
)  # address space that threads' stacks and heaps, and the compiler, will still take
# For each version of control groups: where it is mounted, the limit, the use, and the cache that can be dropped.
_GROUP_FILES = {
    "": ("sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"),
    "memory": (
        "sys/fs/cgroup/memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        "total_inactive_file",
    ),
}


def free_memory(root: Path = Path("/")) -> int:
    """Bytes that this process can still allocate: the minimum that the machine, a container or ulimit leaves."""
    return max(min(_on_machine(root), *_in_groups(root), *_under_ulimits(root), sys.maxsize), 2**20)


def show_memory(size: float) -> str:
    return f"{size / 2**30:,.1f} GiB" if size >= 2**30 else f"{size / 2**20:,.0f} MiB"


def _on_machine(root: Path) -> int:
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which opens with its own size
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            return int(min(status[2], status[4], status[6]))  # free: physical, to commit, address space
    available = _number(root / "proc/meminfo", "MemAvailable:")
    if available is not None:
        return available * 1024
    with contextlib.suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4
    return _ASSUMED


def _in_groups(root: Path) -> Iterator[int]:
    """What each control group round this process leaves."""
    for controller, name in re.findall(r"(?m)^\d+:(|memory):/(.*)$", _text(root / "proc/self/cgroup")):
        mount, limit_file, use_file, cache = _GROUP_FILES[controller]
        for group in (Path(name), *Path(name).parents):
            folder = root / mount / group
            limit, used = _number(folder / limit_file), _number(folder / use_file)
            if limit is not None and used is not None:
                yield limit - used + (_number(folder / "memory.stat", cache) or 0)


def _under_ulimits(root: Path) -> Iterator[int]:
    for limit_name, use_name in (("Max address space", "VmSize:"), ("Max data size", "VmData:")):
        limit = _number(root / "proc/self/limits", limit_name)
        if limit is not None:
            room = limit - 1024 * (_number(root / "proc/self/status", use_name) or 0)
            yield max(room - _RESERVED_LATER, room // 4)


def _number(path: Path, label: str = "") -> int | None:
    """The number after a label that opens a line. None also for 'max' and 'unlimited'."""
    found = re.search(rf"(?m)^{label}\s*(\d+)", _text(path))
    return int(found.group(1)) if found else None


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
