"""The search beside scikit-image, GRASS and pyorps, from rasters in memory to a path.

The peers know no elevations, so the ground is flat where costs are compared. Pipeplan does the same work on
flat ground as on hills, and the runs under a pressure limit have hills. Each time is the best of three.
"""

import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio
from skimage.graph import route_through_array

from ..core.pricing.pricer import Pricer
from . import terrains
from .routing_runs import best_time, binding_drop, corner_to_corner, in_memory, limited_to, search
from .tables import heading, row

SIZE = 2000
PYORPS = "pyorps==0.4.0"
LIMIT_SHARES = (0.5, 0.2)


def surfaces():
    """Name, DEM and cost raster."""
    shape = (SIZE, SIZE)
    hills, rates = terrains.country(SIZE)
    yield "pipeline-like", hills, rates
    yield "high contrast", hills, terrains.raster("contrast", shape, terrains.high_contrast(SIZE))
    tiles = sorted((terrains.DATA / "dems").glob("*.hgt*")) + sorted(terrains.DATA.glob("scotland/*.hgt*"))
    for tile in tiles:
        name = tile.name.split(".")[0]
        z, rates = terrains.srtm(tile, SIZE)
        dem, rates = terrains.raster(name, z.shape, z), terrains.raster(f"{name}-rates", z.shape, rates)
        yield f"SRTM {name}", dem, rates


def with_skimage(rates, neighbours, ends):
    if neighbours != 8:
        return None
    with rasterio.open(rates) as source:
        costs = np.nan_to_num(source.read(1).astype(float), nan=-1)
    seconds, (_, cost) = best_time(lambda: route_through_array(costs, *ends))
    return seconds, cost * terrains.CELL


def with_grass(rates, neighbours, ends):
    """r.cost alone is timed. It reads and writes GRASS's own files, and stops at the end point."""
    with rasterio.open(rates) as source:
        start, end = (",".join(map(str, terrains.centre(cell, source.shape))) for cell in ends)
    commands = f"""set -e
        r.in.gdal -o --quiet input="$1" output=rates; g.region raster=rates; date +%s.%N
        for run in 1 2 3; do
            r.cost {"-k" * (neighbours == 16)} --quiet --overwrite input=rates output=total memory=4000 \
                start_coordinates={start} stop_coordinates={end}
            date +%s.%N
        done
        r.what map=total coordinates={end}"""
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "route.sh"
        script.write_text(commands)
        lines = output_of("grass", "-c", "XY", Path(folder) / "site", "--exec", "sh", script, rates).split()
    return np.diff(np.array(lines[:4], float)).min(), float(lines[4].split("|")[-1]) * terrains.CELL


def with_pyorps(rates, neighbours, ends, loaded):
    """Its steps weigh cells in a way of its own, so its path is priced by ours."""
    venv = terrains.FOLDER / "pyorps"
    if not (venv / "ready").exists():
        output_of(sys.executable, "-m", "venv", "--clear", venv)
        output_of(venv / "bin/python", "-m", "pip", "install", "-q", PYORPS)
        (venv / "ready").touch()
    peer = Path(__file__).with_name("pyorps_peer.py")
    found = json.loads(output_of(venv / "bin/python", "-I", peer, rates, neighbours, *ends[0], *ends[1]))
    path = np.array(found["path"], float)[:, ::-1]
    cost = loaded.pricer.objectives(loaded.pricer.segments(np.hstack([path[:-1], path[1:]]))).sum()
    return found["seconds"], cost, found["algorithm"]


def output_of(*command):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True).stdout


def shown(result):
    return "" if result is None else "; ".join([f"{result[0]:.2f} s", f"{result[1]:,.0f}", *result[2:]])


def main():
    limited = []
    heading("Surface", "Neighbours", "Pipeplan", "scikit-image", "r.cost", "pyorps", "Times the fastest")
    for name, dem, rates in surfaces():
        with rasterio.open(rates) as source:
            shape = source.shape
        flat = terrains.raster(f"flat{shape[0]}", shape, np.zeros(shape))
        loaded, ends = in_memory(corner_to_corner(flat, rates)), terrains.corners(shape)
        for neighbours in (8, 16):
            peers = [peer(rates, neighbours, ends) for peer in (with_skimage, with_grass)]
            peers.append(with_pyorps(rates, neighbours, ends, loaded))
            fastest = min(peer[0] for peer in peers if peer)
            seconds, found = best_time(lambda: search(loaded, neighbours))  # noqa: B023
            speed = f"{fastest / seconds:.1f}"
            row(
                f"{name}, {shape[0]}²",
                neighbours,
                shown((seconds, found.objective)),
                *map(shown, peers),
                speed,
            )
        limited.append((name, dem, rates, fastest))
    under_limit(limited)


def under_limit(cases):
    heading("Surface", "Limit", "Pipeplan", "Cost", "Proven gap", "Fastest peer, no limit", "Times that")
    for name, dem, rates, fastest in cases:
        loaded = in_memory(corner_to_corner(dem, rates))
        for share, drop in zip(LIMIT_SHARES, binding_drop(loaded, np.array(LIMIT_SHARES))):
            bound = replace(loaded, pricer=Pricer(loaded.pricer.land, limited_to(float(drop))))
            seconds, found = best_time(lambda: search(bound, 16))  # noqa: B023
            gap = f"{found.objective / found.bound - 1:.3%}"
            speed = f"{fastest / seconds:.1f}"
            row(
                name,
                f"{share:.0%}",
                f"{seconds:.2f} s",
                f"{found.objective:,.0f}",
                gap,
                f"{fastest:.2f} s",
                speed,
            )


if __name__ == "__main__":
    main()
