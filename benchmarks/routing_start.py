"""What the plugin adds to QGIS's start, the first compile, and the Wake case through qgis_process."""

import sys
import tempfile
import time
from pathlib import Path

from .processes import in_fresh_process
from .tables import heading, row

ROOT = Path(__file__).resolve().parents[1]


def plugin_start():
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    started = time.perf_counter()
    from .. import classFactory

    plugin = classFactory(None)
    plugin.initProcessing()
    return time.perf_counter() - started


def seconds_of(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main():
    from .routing_files import with_pipeplan
    from .terrains import DATA

    sys.path.append(str(ROOT / "tests"))
    from support import running, wake

    heading("Start", "Time")
    row("Loading the plugin", f"{min(in_fresh_process(plugin_start) for _ in range(5)):.3f} s")
    if not DATA.is_dir():
        return
    with tempfile.TemporaryDirectory() as folder:
        program = running.QgisProcess(Path(folder))
        program.environment["NUMBA_CACHE_DIR"] = cache = Path(folder) / "cache"
        values = {**wake.site(DATA), **wake.ENDS, **wake.FLOW, "OUTPUT": f"{folder}/route.gpkg"}
        trifle = ("run", "native:raisewarning", "--", "MESSAGE=none")
        start = min(seconds_of(lambda: program.command(*trifle)) for _ in range(3))
        first = seconds_of(lambda: program("routeastar", **values))
        compiled = set(cache.rglob("*.nbc"))
        later = min(seconds_of(lambda: program("routeastar", **values)) for _ in range(3))
        row("qgis_process on an algorithm that does nothing", f"{start:.2f} s")
        row("The Wake case, beyond that", f"{later - start:.2f} s")
        row(
            "The Wake case again, in a QGIS that stays open",
            f"{in_fresh_process(with_pipeplan, values)[1]:.2f} s",
        )
        row("Compiling, in the first run ever", f"{first - later:.1f} s")
        row("Kernels compiled by later runs", len(set(cache.rglob("*.nbc")) - compiled))


if __name__ == "__main__":
    main()
