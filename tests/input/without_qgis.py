"""Writes the example into a folder, routes it with `pipeplan.core` alone, and prints the length."""

import sys
from pathlib import Path

from pipeplan.core.example.field import write_field
from pipeplan.core.inputs.geometry import places_in
from pipeplan.core.inputs.layer import Layer
from pipeplan.core.progress import Progress
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.problem import RouteProblem
from pipeplan.core.terrain.raster import Dem, Raster
from pipeplan.core.terrain.site import Costs, Site, Theme

folder = Path(sys.argv[1])
write_field(folder, Progress())
soil, rivers, reserve, plant, terminal = (
    Layer.read(folder / f"{name}.geojson") for name in ("soil", "rivers", "protected", "plant", "terminal")
)
costs = Costs(180, Theme(soil, "soil"), rivers=Theme(rivers, "kind"), table=Layer.read(folder / "costs.csv"))
site = Site(Dem(Raster(str(folder / "dem.tif"))), costs, avoid=(reserve,))
plan = plan_route(RouteProblem(site, places_in(plant, Progress()), places_in(terminal, Progress())), AStar())
assert "qgis" not in sys.modules
sys.stdout.write(str(plan.route.length))
