"""For each family of algorithms, a small job that calls the kernels of a usual one."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
from shapely.geometry import LineString, Point, box

from ..inputs.layer import Layer
from ..model.costs import CostModel
from ..model.duty import Duty
from ..progress import Progress
from ..routing.astar.engine import AStar
from ..stations.sites import Siting
from ..terrain.georeference import Georeference
from ..terrain.raster import Surface
from ..terrain.site import Theme
from ..terrain.writing import as_geotiff
from .design import design_pipeline
from .gas import design_compressors
from .gathering import lay_out_network, place_trunklines
from .pumps import design_pumps
from .routing import find_route
from .simulation import simulate_gas
from .terrain import Terrain

_CRS, _ENDS, _PIPE = "EPSG:3857", ((150.0, 1450.0), (2850.0, 1550.0)), "NPS 12"
_GAS = Duty("natural gas", rate="3e6 Sm3/d", p_in="40 bar", p_out="50 bar", p_max="70 bar")
_OIL = Duty("crude", rate="9000 m3/d", p_in="3 bar", p_out="3 bar", p_max="50 bar")


def rehearse(family: str, progress: Progress) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _JOBS.get(family, _route)(_terrain(Path(folder)), progress)


def _route(terrain: Terrain, progress: Progress) -> None:
    """Under a limit that binds."""
    costs, engine = CostModel(pipe_cost=100.0), AStar(tolerance=0.0)
    duty = Duty("natural gas", rate="3e6 Sm3/d", p_in="40 bar")
    drop = find_route(terrain, *_ENDS, duty, _PIPE, costs=costs, progress=progress).pressure_drop
    duty = Duty("natural gas", rate="3e6 Sm3/d", p_in=40e5, p_out=40e5 - 0.93 * drop)
    find_route(terrain, *_ENDS, duty, _PIPE, costs=costs, engine=engine, progress=progress)


def _design(terrain: Terrain, progress: Progress) -> None:
    for duty in (_GAS, _OIL):
        design_pipeline(terrain, *_ENDS, duty, sizes=[_PIPE], site_spacing=1000.0, progress=progress)


def _gather(terrain: Terrain, progress: Progress) -> None:
    wells = Layer.from_shapes("wells", [Point(at) for at in (*_ENDS, (900, 2500), (2100, 300))], _CRS)
    lay_out_network(wells, terrain=terrain, lateral_cost=100.0, effort=0.1, progress=progress)
    place_trunklines(wells, effort=0.1, progress=progress)


def _pump(terrain: Terrain, progress: Progress) -> None:
    design_pumps(_line(), _OIL, [_PIPE], siting=Siting(spacing=1000.0), progress=progress)


def _compress(terrain: Terrain, progress: Progress) -> None:
    design = design_compressors(_line(), _GAS, [_PIPE], siting=Siting(spacing=1000.0), progress=progress)
    simulate_gas(_line(), design, duration="1 h", progress=progress)


_JOBS = {"design": _design, "gathering": _gather, "pumps": _pump, "gas": _compress}


def _line() -> Layer:
    return Layer.from_shapes("line", [LineString([(*end, 10) for end in _ENDS])], _CRS)


def _terrain(folder: Path) -> Terrain:
    """A wood to go round, and a road to cross."""
    hills = Surface(np.sin(np.arange(900.0)).reshape(30, 30), Georeference(100, 0, 0, 0, -100, 3000))
    (dem := folder / "dem.tif").write_bytes(as_geotiff(hills, _CRS))
    wood, road = box(1000, 700, 2000, 2300), LineString([(2400, -100), (2500, 3100)])
    return Terrain(
        str(dem),
        trees=Theme(Layer.from_shapes("wood", [wood], _CRS), cost=300.0),
        roads=Theme(Layer.from_shapes("road", [road], _CRS), cost=1000.0),
        avoid=[Layer.from_shapes("pond", [box(500, 1400, 600, 1600)], _CRS)],
    )
