"""Where numba keeps the compiled kernels."""

from __future__ import annotations

import os
import sys
from functools import cache
from pathlib import Path

PLUGIN = Path(__file__).parent


@cache
def cache_folder() -> Path | None:
    """numba finds a folder with `tempfile`, which on Windows retries for hours where writing is denied."""
    named = os.environ.get("NUMBA_CACHE_DIR")
    home = Path(os.path.expanduser("~"), "Library/Caches" if sys.platform == "darwin" else ".cache")
    own = Path(os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or home, "pipeplan")
    return next((folder for folder in (Path(named or PLUGIN), PLUGIN, own) if _can_write(folder)), None)


def describe_cache() -> str:
    if (folder := cache_folder()) is None:
        return "none, as no folder can be written. Kernels are compiled at each start. Set NUMBA_CACHE_DIR."
    sizes = [path.stat().st_size for path in folder.rglob("*.nbc")]
    return f"{folder}, with {len(sizes)} kernels in {sum(sizes) / 2**20:.0f} MiB"


def _can_write(folder: Path) -> bool:
    trial = folder / f".trial{os.getpid()}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True
