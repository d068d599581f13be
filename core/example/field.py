"""Writes the example field: the same files on every run."""

from __future__ import annotations

import contextlib
import filecmp
import tempfile
from pathlib import Path

import numpy as np
from shapely.affinity import translate
from shapely.geometry import Point

from ..errors import InputError
from ..files import Replacements, failing_to_write
from ..progress import Progress
from ..terrain.drivers import driver
from ..terrain.raster import Surface
from ..terrain.writing import as_geotiff
from . import features, gas_line, landscape
from .files import write_features, write_table

_SEED = 7
_COSTS = {
    "soil": {"alluvium": 35, "loam": 40, "clay": 55, "rock": 95, "marsh": 180},
    "trees": {"aspen": 20, "pine": 30},
    "rivers": {"creek": 15_000, "river": 220_000},
    "roads": {"gravel": 8_000, "highway": 60_000},
    "railways": {"main line": 90_000},
}
_LAYERS = """layer,role,field,class,width,setback,cost_m,cost_each,method,min_angle,version
village.geojson,avoid,building,school,,150,,,,,1
village.geojson,avoid,building,shed,,10,,,,,1
village.geojson,avoid,,,,40,,,,,1
protected.geojson,avoid,,,,20,,,,,1
water.geojson,crossing,,,,,900,120000,drill,,1
rivers.geojson,ignore,kind,river,,,,,,,1
rivers.geojson,crossing,,,6,,400,12000,cut,,1
roads.geojson,crossing,kind,highway,24,,1200,40000,bore,70,1
roads.geojson,crossing,,,8,,300,6000,cut,,1
railways.geojson,crossing,,,20,,1500,60000,bore,70,1
powerlines.geojson,crossing,,,30,,100,8000,cut,45,1
"""
_PIPES = {"NPS 3": 60, "NPS 4": 75, "NPS 6": 105, "NPS 8": 140, "NPS 10": 180, "NPS 12": 220, "NPS 16": 310}


def write_field(folder: str | Path, progress: Progress | None = None) -> list[str]:
    """Fill the folder, and return the files' names. A file that holds anything else is never replaced."""
    folder, progress = Path(folder), progress or Progress()
    with tempfile.TemporaryDirectory() as scratch:
        with failing_to_write(Path(scratch)):
            _write_all(Path(scratch), progress)
        made = sorted(Path(scratch).iterdir())
        for path in made:
            if (folder / path.name).exists() and not _is_same(path, folder / path.name):
                raise InputError(f"{folder / path.name} exists and would be lost. Choose an empty folder.")
        progress.check()
        with Replacements() as files:
            for path in made:
                if not (folder / path.name).exists():
                    files.add(folder / path.name, path.read_bytes())
    return [path.name for path in made]


def _is_same(ours: Path, theirs: Path) -> bool:
    """Each version of GDAL packs the same cells into other bytes."""
    if filecmp.cmp(ours, theirs, shallow=False):
        return True
    if ours.suffix != ".tif":
        return False
    with (
        contextlib.suppress(OSError),
        driver().opened(str(ours)) as one,
        driver().opened(str(theirs)) as other,
    ):
        whole = (0, 0, one.width, one.height)
        return one.grid == other.grid and np.array_equal(one.read(1, whole), other.read(1, whole), True)
    return False


def _write_all(folder: Path, progress: Progress) -> None:
    random = np.random.RandomState(_SEED)  # unlike Generator, its numbers are the same in every numpy
    land = landscape.carve(random)
    progress.advance(0.6)
    (folder / "dem.tif").write_bytes(
        as_geotiff(Surface(land.elevations, landscape.TRANSFORM), landscape.CRS, "metre")
    )
    layers = {
        "soil": features.soil(land, random),
        "forest": features.forest(land, random),
        "wells": features.wells(random),
        "rivers": features.rivers(land),
        "roads": features.roads(),
        "railways": features.railways(),
        "protected": features.protected(),
        "village": features.village(random),
        "powerlines": features.powerlines(),
        "water": features.water(land),
        "sketch": features.sketch(land),
        "plant": [(Point(features.PLANT), {"name": "Plant"})],
        "terminal": [(Point(features.TERMINAL), {"name": "Terminal"})],
    }
    progress.advance(0.9)
    for name, layer in layers.items():
        placed = [(translate(shape, *landscape.CORNER), attributes) for shape, attributes in layer]
        write_features(folder / f"{name}.geojson", placed, landscape.CRS)
    costs = [(theme, *row) for theme, classes in _COSTS.items() for row in classes.items()]
    write_table(folder / "costs.csv", [("theme", "class", "cost"), *costs])
    pipes = [(f"{size} sch 40", cost) for size, cost in _PIPES.items()]
    write_table(folder / "pipes.csv", [("diameter", "cost"), *pipes])
    write_table(folder / "layers.csv", (row.split(",") for row in _LAYERS.split()))
    gas_line.write(folder)
