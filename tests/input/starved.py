"""Runs the plugin in a process that lacks something: `starved.py packages|memory FOLDER`. Prints what it said."""

import json
import os
import re
import resource
import sys
from pathlib import Path

from qgis.core import QgsApplication

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.running import RefusedError, run_algorithm

PACKAGES = ("pyproj", "shapely", "scipy")


def attempt(**values):
    try:
        return run_algorithm("routeastar", DEM=folder / "dem.tif", **values)["LENGTH"]
    except RefusedError as error:
        return str(error)


def without_packages():
    """The packages come back one by one, since an import cannot be undone. The others never do."""
    values = {"START": "5,5", "END": "95,5", "SMOOTHING": "10"}
    for package in PACKAGES:
        yield attempt(**values)
        del sys.modules[package]
    yield attempt(**values)


def under_a_cap():
    yield attempt(START="5,5", END="95,5")  # loads all the code
    used = int(re.search(r"VmSize:\s*(\d+)", Path("/proc/self/status").read_text()).group(1)) * 1024
    resource.setrlimit(resource.RLIMIT_AS, (used + 500 * 2**20,) * 2)
    values = {"START": "5,5", "END": "99995,99995"}
    refusal = attempt(**values)
    yield refusal
    yield attempt(**values, CELL_SIZE=re.search(r"CELL_SIZE of ([\d,]+ m)", refusal).group(1))


folder = Path(sys.argv[2])
if sys.argv[1] == "packages":
    sys.modules.update(dict.fromkeys((*PACKAGES, "geopandas", "matplotlib", "rasterio", "affine")))
application = QgsApplication([], False)
application.initQgis()
plugin = sys.modules["pipeplan"].classFactory(None)
plugin.initProcessing()
os.write(1, json.dumps(list(without_packages() if sys.argv[1] == "packages" else under_a_cap())).encode())
os._exit(0)  # QGIS may crash while Python takes it apart
