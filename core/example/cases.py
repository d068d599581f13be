"""Parameter values that suit the example field. A file's name stands for that file of the field."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

from . import gas_line

GROUND = {
    "DEM": "dem.tif",
    "AVOID": ["protected.geojson"],
    "PIPE_COST": "220",
    "COSTS": "costs.csv",
    "SOIL": "soil.geojson",
    "SOIL_CLASS_FIELD": "soil",
    "TREES": "forest.geojson",
    "TREES_CLASS_FIELD": "cover",
    "RIVERS": "rivers.geojson",
    "RIVERS_CLASS_FIELD": "kind",
    "ROADS": "roads.geojson",
    "ROADS_CLASS_FIELD": "kind",
    "RAILWAYS": "railways.geojson",
    "RAILWAYS_CLASS_FIELD": "kind",
}
PLANT, TERMINAL = "483615,4806915 [EPSG:32613]", "499305,4808505 [EPSG:32613]"
ENDS = {"START": PLANT, "END": TERMINAL}
WET_GAS = {
    "FLOW_MODEL": 1,
    "INNER_DIAMETER": "NPS 12 sch 40",
    "P_IN": "6000",
    "P_OUT": "5200",
    "GAS_RATE": "1800000",
    "LIQUID_RATE": "90",
}
ROUTE = {**GROUND, **ENDS, **WET_GAS}
WELLS = {
    "WELLS": "wells.geojson",
    "PLANT": PLANT,
    "RATE_FIELD": "rate",
    "PIPES": "pipes.csv",
    "FLOW_MODEL": 3,
    "P_IN": "4200",
    "P_OUT": "3500",
}
PRICES = {"ENERGY_PRICE": "0.09", "POWER_COST": "1400", "STATION_COST": "400000", "LINE_COST": "24000"}
OIL = {
    "LIQUID_RATE": "9000",
    "LIQUID_DENSITY": "880",
    "LIQUID_VISCOSITY": "20",
    "P_MAX": "2500",
    "PUMPS": "40; 80; 80",
    "SITE_SPACING": "0.5",
    **PRICES,
}
DRY_GAS = {
    "GAS_RATE": "1800000",
    "P_IN": "3500",
    "P_OUT": "5200",
    "P_MAX": "7000",
    "INNER_DIAMETERS": "NPS 12 sch 40",
    "SITE_SPACING": "2",
    **PRICES,
    "ENERGY_PRICE": "0.025",
}


def _without(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name not in names}


# The same field, with widths, setbacks, bores and a drill.
WITH_LAYERS = {
    **{
        name: value
        for name, value in ROUTE.items()
        if not name.startswith(("AVOID", "RIVERS", "ROADS", "RAILWAYS"))
    },
    "LAYERS": "layers.csv",
    "BUILDINGS": "village.geojson",
    "DWELLINGS_FIELD": "dwellings",
    "ASSEMBLY_FIELD": "assembly",
    "MAX_CLASS": 2,
}

DESIGN = {
    "DEM": "dem.tif",
    **ENDS,
    "FLUID": "natural gas",
    "RATE": "6000000 Sm3/d",
    "P_IN": "4200",
    "P_OUT": "6000",
    **{name: WITH_LAYERS[name] for name in ("LAYERS", "BUILDINGS", "DWELLINGS_FIELD", "ASSEMBLY_FIELD")},
}
# By the algorithm's id. `ID.gpkg` stands for the main result of an earlier case.
CASES: dict[str, dict[str, Any]] = {
    "designpipeline": DESIGN,
    "routeastar": ROUTE,
    "routeshamir": ROUTE,
    "routegenetic": ROUTE,
    "evaluateroute": {**GROUND, **WET_GAS, "ROUTE": "sketch.geojson"},
    "draftlayers": {"INPUT": ["village.geojson", "powerlines.geojson", "roads.geojson"]},
    "exportprices": {"PRICE_BOOK": 1},
    "routealternatives": {**ROUTE, "SEPARATION": "400"},
    "routecorridor": {**GROUND, **ENDS},
    "routetradeoff": ROUTE,
    "routediameter": {**_without(ROUTE, "PIPE_COST", "INNER_DIAMETER"), "PIPES": "pipes.csv"},
    "routesensitivity": {**ROUTE, "SCENARIOS": 10},
    "trunkline": WELLS,
    "gatheringnetwork": {**_without(GROUND, "PIPE_COST"), **WELLS},
    "pumpdesign": {"ROUTE": "routeastar.gpkg", **OIL},
    "pumpoperation": {
        "ROUTE": "routeastar.gpkg",
        "STATIONS": "pumpdesign.gpkg",
        "LIQUID_RATE": "6500",
        **PRICES,
    },
    "compressordesign": {"ROUTE": "routeastar.gpkg", **DRY_GAS},
    "compressoroperation": gas_line.OPERATION,
    "gassimulation": {**gas_line.SIMULATION, "STATIONS": "compressoroperation.gpkg"},
    "routeandpumps": {**GROUND, **ENDS, **OIL},
    "routeandcompressors": {**GROUND, **ENDS, **DRY_GAS},
    "wellstoterminal": {
        **GROUND,
        **_without(WELLS, "FLOW_MODEL"),
        "END": TERMINAL,
        "INNER_DIAMETER": WET_GAS["INNER_DIAMETER"],
        "EXPORT_P_IN": WET_GAS["P_IN"],
        "EXPORT_P_OUT": WET_GAS["P_OUT"],
    },
}


def with_files(values: Mapping[str, Any], find: Callable[[str], Any]) -> dict[str, Any]:
    """The values, with each file's name replaced by what `find` gives for it."""

    def resolve(value: Any) -> Any:
        if isinstance(value, list):
            return [resolve(item) for item in value]
        return find(value) if str(value).endswith((".tif", ".geojson", ".csv", ".gpkg")) else value

    return {name: resolve(value) for name, value in values.items()}
