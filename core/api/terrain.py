"""The land, and places on it, from what a notebook has at hand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..inputs import limits
from ..inputs.files import as_layer, source_path, with_any_geometry
from ..inputs.geometry import Place, places_in
from ..inputs.tiles import is_raster
from ..inputs.units import M, Quantity, si_or_none
from ..progress import Progress
from ..terrain.drilling import Drilling
from ..terrain.elevations import DemFile
from ..terrain.layer_rows import LayerTable, Source, read_layer_table
from ..terrain.line import RouteLayer
from ..terrain.raster import Dem, Raster
from ..terrain.site import Buildings, Costs, Follow, Site, Theme


class Terrain:
    """The ground, and what lies on it. docs/input-data.md describes the layers and tables.

    Args:
        dem: The path of a raster of elevations in any CRS, a folder or list of its tiles, or a `Dem`. Left out, the
            ground is level, on the grid of `raster` or `landcover`.
        layers: The table LAYERS of docs/layers.md. The paths in it count from its own folder.
        buildings: A layer of them for the location class, or `Buildings` to name its fields.
        search_cell: The search grid's cell. Left out, it is chosen from the layers' detail.
        drilling: A `Drilling`, for the shape of drills.
        avoid, corridor: Layers that no line may enter, and one that no line may leave.
        soil, trees: A `Theme` of polygons, priced by the metre.
        rivers, roads, railways: A `Theme` of lines, priced by the crossing.
        table: The prices of their classes, with the columns theme, class and cost.
        landcover, raster: Paths of a raster of classes, and of one of costs for a metre.
        follow: A `Follow`, for an existing ROW.

    >>> terrain = Terrain("field/dem.tif", rivers=Theme("field/rivers.geojson", cost=50_000))
    >>> crossings = evaluate_route(terrain, "field/sketch.geojson").crossings
    >>> set(crossings.cost)
    {50000.0}
    """

    def __init__(
        self,
        dem: Any = None,
        *,
        avoid: Sequence[Any] = (),
        corridor: Any = None,
        layers: Any = None,
        buildings: Any = None,
        search_cell: Quantity | None = None,
        drilling: Drilling | None = None,
        **costs: Any,
    ) -> None:
        for name, value in costs.items():
            if isinstance(value, (Theme, Follow)):
                costs[name] = replace(value, layer=as_layer(value.layer, name))
            elif value is not None and name in ("table", "landcover", "raster"):
                costs[name] = as_layer(value, "costs") if name == "table" else _raster(value)
            elif value is not None and name != "soil_gap":
                raise InputError(
                    f"Give {name} as Theme(layer, ...) or Follow(layer, ...). help(Terrain) lists the arguments."
                )
        closed = tuple(
            as_layer(layer, "avoid") for layer in (avoid if isinstance(avoid, (list, tuple)) else [avoid])
        )
        limits.LAYERS.check(len(closed), "The list of areas to avoid")
        self._site = Site(
            as_dem(dem) if dem is not None else _level(costs),
            Costs(0.0, **costs),
            None if corridor is None else as_layer(corridor, "corridor"),
            closed,
            None if layers is None else _layer_table(layers),
            None if buildings is None else _buildings(buildings),
            si_or_none(search_cell, M),
            drilling or Drilling(),
        )

    def site(self, pipe_cost: float) -> Site:
        return replace(self._site, costs=replace(self._site.costs, pipe=pipe_cost))

    def places(self, where: Any, progress: Progress) -> tuple[Place, ...]:
        from shapely.geometry import Point

        if isinstance(where, Place):
            return (where,)
        if isinstance(where, Point):
            where = where.x, where.y
        if not isinstance(where, (tuple, list, np.ndarray)):
            return places_in(as_layer(where, "points"), progress)
        if len(where) == 2 and np.isscalar(where[0]):
            return (Place(float(where[0]), float(where[1]), DemFile(self._site.dem, progress.quiet()).crs),)
        return tuple(place for each in where for place in self.places(each, progress))


def as_dem(dem: Any) -> Dem:
    return dem if isinstance(dem, Dem) else Dem(_raster(dem))


def as_route(route: Any) -> RouteLayer:
    if not isinstance(route, RouteLayer):
        route = RouteLayer(route)
    layer = as_layer(route.layer, "route")
    if (
        "engine" in layer.columns
        and "given" not in layer.columns["engine"]
        and len(set(layer.columns.get("route", ()))) > 1
    ):
        raise InputError(
            f"'{layer.name}' holds {len(layer)} rival routes. Select one and tick 'Selected features only'. "
            "In Python, pass one row."
        )
    return replace(route, layer=layer, dem=route.dem and as_dem(route.dem))


def as_source(address: str, folder: Path | None = None) -> Source:
    """A layer or a raster, from its path."""
    if (found := source_path(address, folder)) is None:
        raise InputError(f"there is no file '{address}'. Give its path, whole or from the table's folder.")
    return _raster(found) if is_raster(found) else with_any_geometry(as_layer(found))


def _layer_table(table: Any) -> LayerTable:
    if isinstance(table, LayerTable):
        return table
    folder = Path(str(table).partition("|")[0]).parent if isinstance(table, (str, Path)) else None
    return read_layer_table(as_layer(table, "layers"), lambda address: as_source(address, folder))


def _buildings(given: Any) -> Buildings:
    given = given if isinstance(given, Buildings) else Buildings(given)
    return replace(given, layer=with_any_geometry(as_layer(given.layer, "buildings")))


def _level(costs: dict[str, Any]) -> Dem:
    if (grid := costs.get("raster") or costs.get("landcover")) is None:
        raise InputError(
            "Pricing the ground needs a DEM, or else a cost raster (COST_RASTER) for level ground. Give one."
        )
    return Dem(grid, level=True)


def _raster(source: Any) -> Raster:
    if isinstance(source, Raster):
        return source
    first, *more = map(str, source if isinstance(source, (list, tuple)) else [source])
    return Raster(
        first, Path(first).parent.name if more or "*" in first else Path(first).stem, tiles=tuple(more)
    )
