"""Runs the named benchmarks, or all, one after the other, and prints Markdown."""

import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from ..core.parallel import core_count

ALL = (
    *("routing_peers", "routing_files", "routing_scale", "routing_start", "reading", "layers"),
    *(
        "straightening",
        "engines",
        "studies",
        "gathering",
        "pumps",
        "gas",
        "design",
        "repricing",
        "tenfold",
        "without_numba",
    ),
)


def main(names):
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "scikit-image"))
    print(f"{core_count()} cores of {processor[1] if processor else platform.machine()}; {libraries}")
    failed = []
    for name in names or ALL:
        print(f"\n## {name}", flush=True)
        if subprocess.run([sys.executable, "-m", f"{__package__}.{name}"]).returncode:
            failed.append(name)
    return f"Failed: {', '.join(failed)}" if failed else 0


sys.exit(main(sys.argv[1:]))
