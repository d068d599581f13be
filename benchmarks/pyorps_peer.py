"""Runs in pyorps's own venv: `pyorps_peer.py RASTER NEIGHBOURS ROW COLUMN ROW COLUMN`.

Times each of its algorithms from an array in memory to a path, and prints the fastest as JSON.
"""

import json
import sys
import time

import numpy as np
import rasterio
from pyorps.graph.api.cython_api import CythonAPI
from pyorps.utils.neighborhood import get_neighborhood_steps

CLOSED = 65535


def main(path, neighbours, *ends):
    with rasterio.open(path) as source:
        rates = np.nan_to_num(source.read(1), nan=CLOSED).astype(np.uint16)
    steps = get_neighborhood_steps("r1" if neighbours == "8" else "r2", directed=True)
    start, end = (int(row) * rates.shape[1] + int(column) for row, column in (ends[:2], ends[2:]))

    def timed(options):
        started = time.perf_counter()
        cells = CythonAPI(rates, steps).shortest_path(start, end, **options)
        return time.perf_counter() - started, options, cells

    usual = float(np.median(rates))
    trials = [{"algorithm": "dijkstra"}]
    trials += [{"algorithm": "delta-stepping", "delta": delta} for delta in {100, usual}]
    first = min(map(timed, trials), key=lambda run: run[0])
    seconds, options, cells = min(first, timed(first[1]), timed(first[1]), key=lambda run: run[0])
    path_cells = [divmod(int(cell), rates.shape[1]) for cell in cells]
    print(json.dumps({"seconds": seconds, "algorithm": options["algorithm"], "path": path_cells}))


if __name__ == "__main__":
    main(*sys.argv[1:])
