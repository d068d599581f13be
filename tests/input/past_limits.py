"""Tries each limit one past its value, with little memory and time: `past_limits.py FOLDER`. Prints the refusals."""

import contextlib
import json
import os
import re
import resource
import sqlite3
import struct
import sys
import zipfile
from pathlib import Path

import numpy as np
from qgis.core import QgsApplication

sys.path.insert(0, str(Path(__file__).parents[1]))
from pipeplan import core
from support.level import PUMPED, UTM, X, Y, at, geopackage, ground, line, square, write
from support.running import RefusedError, run_algorithm

folder = Path(sys.argv[1])
DEM = {"DEM": ground(folder / "dem.tif")}
ENDS = {**DEM, "START": at(0), "END": at(3000)}
LINE = {**DEM, "ROUTE": geopackage(folder / "route.gpkg", route=[line((0, 0), (3000, 0))])}


def rows(header, row, count):
    return write(
        folder / "table.csv",
        header + "\n" + "".join(row.format(n, X + n / 1e3, Y) + "\n" for n in range(count)),
    )


def listed(count):
    return ";".join(str(400 + n) for n in range(count))


def line_wkb(count):
    return struct.pack("<BII", 1, 2, count) + np.linspace((X, Y), (X + 3000, Y), count).tobytes()


def features(count):
    path = folder / "many.gpkg"
    geopackage(path, many=[square(500)])
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as database:
        for (trigger,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f'DROP TRIGGER "{trigger}"')
        database.execute(
            f"WITH n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < {count}) "
            "INSERT INTO many (fid) SELECT i FROM n"
        )
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", (count,))
    return str(path)


def tiles(count):
    (folder / "tiles").mkdir()
    for number in range(count):
        (folder / "tiles" / f"{number}.tif").touch()
    return folder / "tiles"


def archive(name, mib):
    """Its list of contents says so."""
    with zipfile.ZipFile(folder / name, "w") as file:
        file.writestr("doc.kml", "")
        file.getinfo("doc.kml").file_size = mib * 2**20
    return str(folder / name)


def long_file(mib):
    os.truncate(write(folder / "long.csv", "theme,class,cost\n"), mib * 2**20)
    return folder / "long.csv"


def pumps(**values):
    return run_algorithm("pumpdesign", **{**LINE, **PUMPED, **values})


def route(**values):
    return run_algorithm("routeastar", **{**ENDS, **values})


def with_roads(*lines):
    roads = core.Layer("roads", UTM, list(lines))
    terrain = core.Terrain(DEM["DEM"], roads=core.Theme(roads, cost=1.0))
    return core.find_route(terrain, (X, Y), (X + 3000, Y))


TRIALS = [
    ("FEATURES", lambda n: route(AVOID=[features(n)])),
    ("VERTICES", lambda n: with_roads(*[line_wkb(10**6)] * (n // 10**6 - 1), line_wkb(10**6 + n % 10**6))),
    ("ROUTE_VERTICES", lambda n: core.evaluate_route(DEM["DEM"], core.Layer("r", UTM, [line_wkb(n)]))),
    ("ROUTE_PIECES", lambda n: pumps(ROUTE=rows("wkt", '"LINESTRING ({1} {2}, {1} 0)"', n))),
    ("LAYERS", lambda n: route(AVOID=[str(LINE["ROUTE"])] * n)),
    ("TILES", lambda n: route(DEM=tiles(n))),
    ("TABLE_ROWS", lambda n: route(COSTS=rows("theme,class,cost", "soil,{0},1", n))),
    ("TABLE_COLUMNS", lambda n: route(COSTS=rows(",".join(f"c{i}" for i in range(n)), "1", 1))),
    ("TABLE_MIB", lambda n: route(COSTS=long_file(n))),
    ("TABLE_MIB", lambda n: route(COSTS=archive("a.xlsx", n))),
    ("ARCHIVE_MIB", lambda n: route(AVOID=[archive("a.kmz", n)])),
    ("STOPS", lambda n: route(VIA=rows("x,y", "{1},{2}", n))),
    ("WELLS", lambda n: run_algorithm("gatheringnetwork", **DEM, WELLS=rows("x,y", "{1},{2}", n))),
    ("SITES", lambda n: pumps(SITES=rows("km", "{0}e-5", n))),
    ("PUMP_SIZES", lambda n: pumps(PUMPS=listed(n))),
    ("PIPE_SIZES", lambda n: pumps(INNER_DIAMETERS=listed(n))),
    (
        "PIPE_SIZES",
        lambda n: run_algorithm(
            "routediameter",
            **ENDS,
            FLOW_MODEL=4,
            FLUID="water",
            LIQUID_RATE="9000",
            P_IN="900",
            P_OUT="200",
            PIPES=rows("diameter,cost", "4{0}e-1,5", n),
        ),
    ),
    ("VALUES", lambda n: run_algorithm("routecorridor", **ENDS, LEVELS=listed(n))),
    (
        "SCHEDULE_ROWS",
        lambda n: run_algorithm(
            "pumpoperation", **LINE, STATIONS=stations, SCHEDULE=rows("hour,liquid_rate", "{0},1", n)
        ),
    ),
    (
        "SCHEDULE_ROWS",
        lambda n: run_algorithm(
            "gassimulation",
            **LINE,
            INNER_DIAMETER="400",
            P_IN="5000",
            SCHEDULE=rows("hour,gas_rate", "{0},1", n),
        ),
    ),
]

application = QgsApplication([], False)
application.initQgis()
plugin = sys.modules["pipeplan"].classFactory(None)
plugin.initProcessing()
stations = pumps(OUTPUT=folder / "stations.gpkg")["OUTPUT"]  # loads the code, as does the next
route()
used = int(re.search(r"VmSize:\s*(\d+)", Path("/proc/self/status").read_text()).group(1)) * 1024
resource.setrlimit(resource.RLIMIT_AS, (used + 2**30,) * 2)
refusals = []
for name, trial in TRIALS:
    spent = sum(resource.getrusage(resource.RUSAGE_SELF)[:2])
    resource.setrlimit(resource.RLIMIT_CPU, (int(spent) + 60, resource.RLIM_INFINITY))
    try:
        trial(getattr(core.limits, name).most + 1)
        refusals.append((name, "It ran."))
    except (RefusedError, core.PipeplanError) as error:
        refusals.append((name, str(error)))
    sys.stderr.write(
        f"{name} {sum(resource.getrusage(resource.RUSAGE_SELF)[:2]) - spent:.1f} s: {refusals[-1][1][:150]}\n"
    )
os.write(1, json.dumps(refusals).encode())
os._exit(0)  # QGIS may crash while Python takes it apart
