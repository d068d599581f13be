"""The examples and the Wake case through qgis_process, with and without rasterio, affine, numba and pyaga8."""

import sys
import tempfile
import time
from pathlib import Path

from ..core.example import cases
from .tables import heading, row
from .terrains import DATA

ROOT = Path(__file__).resolve().parents[1]


def main():
    sys.path.append(str(ROOT / "tests"))
    from support import running, wake

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        full, bare = (running.QgisProcess(folder / "profile") for _ in range(2))
        bare.environment["PYTHONPATH"] = running.hiding(folder, "rasterio", "affine", "numba", "pyaga8")
        bare("exampledata", FOLDER=folder)
        runs = [(key, key, cases.with_files(case, folder.joinpath)) for key, case in cases.CASES.items()]
        if DATA.is_dir():
            runs.append(("Wake", "routeastar", {**wake.site(DATA), **wake.ENDS, **wake.FLOW}))
        heading("Case", "With numba", "Without", "Result")
        for title, key, values in runs:
            if key in (
                "routeandpumps",
                "routeandcompressors",
                "wellstoterminal",
                "draftlayers",
                "exportprices",
            ):
                continue
            times, figures = [], []
            for program in (full, bare):
                started = time.perf_counter()
                found = program(
                    key, **values, OUTPUT=folder / f"{title}.{'tif' if key == 'routecorridor' else 'gpkg'}"
                )
                times.append(f"{time.perf_counter() - started:.0f} s")
                figures.append(
                    next(
                        found[name]
                        for name in ("COST", "ANNUAL_COST", "OUTLET_PRESSURE", "PRESENT_COST")
                        if name in found
                    )
                )
            row(title, *times, f"{figures[1] / figures[0] - 1:+.2%}")


if __name__ == "__main__":
    main()
