"""Moves each vertex of a designed line of 20 km through Bayreuth's layers, as the study panel follows it."""

import time

import numpy as np
from shapely.geometry import LineString

from ..core import CostModel, Duty, Layer, Repricer, Terrain, WallRules, design_pipeline, evaluate_route
from .design import DEM
from .tables import heading, row

FOLDER = DEM.parents[1] / "bayreuth"
ENDS, VIA = [(11.49, 49.98), (11.60, 50.04)], [(11.485, 50.045), (11.565, 50.0)]
DUTIES = {"Gas": Duty("natural gas", "9e6 Sm3/d", "40 bar", "60 bar"), "Crude": Duty("crude", "40000 m3/d")}


def main():
    if not FOLDER.exists():
        print(f"Skipped: there is no {FOLDER}.")
        return
    houses = f"{FOLDER}/osm.gpkg|layername=buildings"
    terrain = Terrain(FOLDER / "dem.tif", layers=FOLDER / "layers.csv", buildings=houses)
    costs, random = CostModel.read("united_states"), np.random.default_rng(1)
    heading("Fluid", "km", "Vertices", "To prepare, s", "Median, ms", "Slowest, ms", "From `evaluateroute`")
    for name, duty in DUTIES.items():
        design = design_pipeline(terrain, *ENDS, duty, via=VIA, sizes=["NPS 20"])
        line, own, seconds = np.array(design.alignment.geometry[0].coords), design.pipeline, []
        began = time.perf_counter()
        repricer = Repricer(terrain, duty, line, "NPS 20", own.pipe, own.stations, costs)
        prepared = time.perf_counter() - began
        for at in range(1, len(line) - 1):
            edited = line.copy()
            edited[at] += random.uniform(-0.003, 0.003, 2)
            began = time.perf_counter()
            live = repricer.priced(edited)
            seconds.append(time.perf_counter() - began)
        held, drawn = Duty(duty.fluid, duty.rate, repricer.p_max, p_max=repricer.p_max), [LineString(edited)]
        lines, walls = Layer.from_shapes("line", drawn, "EPSG:4326"), WallRules(own.pipe.grade)
        priced = evaluate_route(terrain, lines, held, "NPS 20", costs=costs, walls=walls)
        times = (f"{1e3 * each:.0f}" for each in (np.median(seconds), max(seconds)))
        row(
            name,
            f"{design.length / 1e3:.1f}",
            len(line),
            f"{prepared:.1f}",
            *times,
            f"{abs(live.route.cost / priced.cost - 1):.0e}",
        )


if __name__ == "__main__":
    main()
