"""Every algorithm at a usual size and at ten times that, through Processing, each in a process of its own.

`python -m pipeplan.benchmarks.tenfold WORD` runs the cases whose names hold that word.
"""

import contextlib
import subprocess
import sys
import time

import numpy as np

from . import terrains
from .processes import in_fresh_process, peak_memory
from .tables import heading, row

WET_GAS = {"FLOW_MODEL": 5, "DP_LENGTH": "0.02745", "DP_UPS": "1.2741", "P_IN": "30000"}
GAS = {"FLUID": "natural gas", "GAS_RATE": "30e6", "P_IN": "7000", "P_OUT": "5000", "P_MAX": "8500"}
OIL = {
    "FLUID": "crude",
    "LIQUID_RATE": "46000",
    "P_MAX": "8000",
    "INNER_DIAMETERS": "NPS 20; NPS 24; NPS 28; NPS 30",
}
PRICES = {"ENERGY_PRICE": "0.08", "POWER_COST": "1200", "STATION_COST": "2e6", "LINE_COST": "40000"}
PUMPS = (733, 1409, 2237, 3061, 3989, 517, 1103, 1861, 2609, 3457, 311, 947, 1627, 2843, 4421)  # kW


def land(cells):
    size = round(cells**0.5)
    dem, rates = terrains.country(size, on_earth=True)
    start, end = (
        terrains.centre(cell, (size, size), terrains.UTM_ORIGIN) for cell in terrains.corners((size, size))
    )
    return {
        "DEM": dem,
        "COST_RASTER": rates,
        "PIPE_COST": "1",
        "START": "{},{}".format(*start),
        "END": "{},{}".format(*end),
    }


def limited(cells):
    """To a drop a little below that of the cheapest route."""
    return {**land(cells), **WET_GAS, "P_OUT": str(30000 - 2.05 * cells**0.5)}


def without(values, *names):
    return {name: value for name, value in values.items() if name not in names}


def table(name, header, rows):
    terrains.FOLDER.mkdir(parents=True, exist_ok=True)
    (path := terrains.FOLDER / f"{name}.csv").write_text(
        "\n".join([header, *(",".join(map(str, own)) for own in rows)])
    )
    return str(path)


def layer(name, shapes, **columns):
    import geopandas

    if not (path := terrains.FOLDER / f"{name}.gpkg").exists():
        geopandas.GeoDataFrame(columns, geometry=shapes, crs=terrains.UTM).to_file(path)
    return str(path)


def points(count, side):
    from shapely.geometry import Point

    random = np.random.default_rng(count)
    xy = random.uniform(600, side - 600, (count, 2)) + terrains.UTM_ORIGIN
    kinds = random.choice(["house", "shed", "school"], count)
    return layer(
        f"points{count}-{side}", list(map(Point, xy)), rate=random.lognormal(9, 0.5, count), building=kinds
    )


def wells(count, side=30_000):
    return {"WELLS": points(count, side), "PLANT": "{},{}".format(*np.add(terrains.UTM_ORIGIN, side / 2))}


def sized(count):
    pipes = table(
        "gathering", "diameter,cost", [(size, 60 + size) for size in (50, 80, 100, 150, 200, 300, 400)]
    )
    return {
        **wells(count),
        "RATE_FIELD": "rate",
        "FLOW_MODEL": 3,
        "P_IN": "4500",
        "P_OUT": "3500",
        "PIPES": pipes,
    }


def lines(count):
    from shapely.geometry import LineString

    xy = np.random.default_rng(count).uniform(600, 29_400, (count, 4, 2)) + terrains.UTM_ORIGIN
    return {
        **without(land(1e6), "START", "END"),
        "ROUTE": layer(f"lines{count}", list(map(LineString, xy))),
        "JOIN": False,
    }


def hills(km):
    at = np.arange(0, km + 0.1, 0.25)
    z = 900 + sum(height * np.sin(at / wave + wave) for height, wave in ((500, 90), (200, 17), (40, 2)))
    return {"ROUTE": table(f"hills{km}", "km,elevation", zip(at, z.round(1)))}


def pumps(km, sizes=5, powers=PUMPS):
    return {**hills(km), **OIL, **PRICES, "SITE_SPACING": "1", "PUMPS": ";".join(map(str, powers[:sizes]))}


def compressors(km, spacing):
    return {
        **hills(km),
        **GAS,
        **PRICES,
        "INNER_DIAMETERS": "NPS 30; NPS 36; NPS 40",
        "SITE_SPACING": str(spacing),
    }


def built(key, values, **more):
    """With the stations of a design."""
    path = terrains.FOLDER / "stations.gpkg"
    path.unlink(missing_ok=True)
    run(key, {**values, "OUTPUT": str(path)})
    return {"ROUTE": values["ROUTE"], "STATIONS": str(path), **more}


def design(cells):
    return {**without(land(cells), "PIPE_COST"), "FLUID": "crude", "RATE": "100000 bbl/d"}


# For each: the algorithm, what grows, its usual amount, and the inputs for an amount.
CASES = {
    "No limit": ("routeastar", "cells", 1e6, land),
    "Under a limit": ("routeastar", "cells", 1e6, limited),
    "Shamir": ("routeshamir", "cells", 1e6, limited),
    "Genetic": ("routegenetic", "cells", 1e6, limited),
    "Given lines": ("evaluateroute", "lines", 20, lines),
    "Alternatives": ("routealternatives", "cells", 1e6, land),
    "Corridor": ("routecorridor", "cells", 1e6, land),
    "Trade-off": ("routetradeoff", "cells", 1e6, limited),
    "Diameter": (
        "routediameter",
        "cells",
        1e6,
        lambda n: {
            **without(land(n), "PIPE_COST"),
            **GAS,
            "PIPES": table("pipes", "diameter,cost", [(800, 1100), (900, 1300), (1100, 1700)]),
        },
    ),
    "Sensitivity": ("routesensitivity", "cells", 1e6, lambda n: {**land(n), "SCENARIOS": 10}),
    "Draft": ("draftlayers", "features", 20_000, lambda n: {"INPUT": [points(n, 30_000)]}),
    "Trunkline": ("trunkline", "wells", 2000, lambda n: {**wells(n), "TRUNKS": 2}),
    "Flat network": ("gatheringnetwork", "wells", 5000, wells),
    "Flat network, sized": ("gatheringnetwork", "wells", 100, sized),
    "Network on terrain": (
        "gatheringnetwork",
        "wells",
        50,
        lambda n: {**wells(n), **without(land(1e6), "START", "END")},
    ),
    "Network on terrain, sized": (
        "gatheringnetwork",
        "wells",
        50,
        lambda n: {**sized(n), **without(land(1e6), "START", "END", "PIPE_COST")},
    ),
    "Pumps, by length": ("pumpdesign", "km", 300, pumps),
    "Pumps of round sizes": ("pumpdesign", "sizes", (5, 15), lambda n: pumps(1000, n, np.round(PUMPS, -2))),
    "Pumps of odd sizes": ("pumpdesign", "sizes", (5, 15), lambda n: pumps(1000, n)),
    "Running pumps": (
        "pumpoperation",
        "km",
        300,
        lambda n: built("pumpdesign", pumps(n), LIQUID_RATE="38000"),
    ),
    "Compressors, by sites": ("compressordesign", "sites", 210, lambda n: compressors(1050, 1050 / n)),
    "Compressors, by length": ("compressordesign", "km", 300, lambda n: compressors(n, 5)),
    "Running compressors": (
        "compressoroperation",
        "km",
        600,
        lambda n: built("compressordesign", compressors(n, 25), GAS_RATE="27e6"),
    ),
    "Transient": (
        "gassimulation",
        "hours",
        24,
        lambda n: {
            **hills(100),
            **without(GAS, "P_OUT", "P_MAX", "GAS_RATE"),
            "INNER_DIAMETER": "NPS 40",
            "SCHEDULE": table(
                "demand", "hour,gas_rate", [(h, 25e6 + 5e6 * np.sin(h / 4)) for h in range(n + 1)]
            ),
        },
    ),
    "Design": ("designpipeline", "cells", 1e6, design),
}


def run(key, values):
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"pipeplan:{key}")
    values = {"OUTPUT": "TEMPORARY_OUTPUT", **values}
    return algorithm.run(values, QgsProcessingContext(), QgsProcessingFeedback(), {}, False)[0]


def amounts(name):
    usual = CASES[name][2]
    return usual if isinstance(usual, tuple) else (usual, 10 * usual)


def measured(name):
    """For each amount the seconds, the peak memory so far and the gap. A first run loads the kernels."""
    from qgis.core import QgsApplication

    from .. import classFactory
    from ..core import forget_inputs

    application = QgsApplication([], False)
    application.initQgis()
    (plugin := classFactory(None)).initProcessing()
    key, figures = CASES[name][0], []
    for amount in (amounts(name)[0], *amounts(name)):
        values = CASES[name][3](amount)
        forget_inputs()
        began = time.perf_counter()
        results = run(key, values)
        figures.append((time.perf_counter() - began, peak_memory(), results.get("GAP")))
    plugin.unload()
    return figures[1:]


def main(word=""):
    heading("Case", "Algorithm", "From", "Seconds", "Ten times: seconds", "Ratio", "GiB", "Gap, %")
    for name, (key, what, _, _) in CASES.items():
        with contextlib.suppress(subprocess.CalledProcessError):
            if word in name:
                (first, _, _), (second, memory, gap) = in_fresh_process(measured, name)
                times = f"{first:.2f}", f"{second:.1f}", f"{second / first:.1f}"
                shown = "" if gap is None else f"{gap:.2f}"
                row(
                    name,
                    f"`{key}`",
                    f"{amounts(name)[0]:,.0f} {what}",
                    *times,
                    f"{memory / 2**30:.1f}",
                    shown,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
