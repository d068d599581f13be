"""How much memory a job may take."""

from __future__ import annotations

import contextlib
import os
import re
from pathlib import Path

_ASSUMED = 8 * 2**30


def free_memory() -> int:
    """Bytes that this process can still allocate."""
    with contextlib.suppress(OSError):
        if found := re.search(r"MemAvailable:\s*(\d+) kB", Path("/proc/meminfo").read_text()):
            return int(found.group(1)) * 1024
    with contextlib.suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * 3 // 4
    return _ASSUMED


def show_memory(size: float) -> str:
    return f"{size / 2**30:,.1f} GiB" if size >= 2**30 else f"{size / 2**20:,.0f} MiB"
