"""Parameter values that suit the example field. A file's name stands for that file of the field."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

GROUND = {
    "DEM": "dem.tif",
    "AVOID": ["protected.geojson"],
    "PIPE_COST": "180",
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


def with_files(values: Mapping[str, Any], find: Callable[[str], Any]) -> dict[str, Any]:
    """The values, with each file's name replaced by what `find` gives for it."""

    def resolve(value: Any) -> Any:
        if isinstance(value, list):
            return [resolve(item) for item in value]
        return find(value) if str(value).endswith((".tif", ".geojson", ".csv")) else value

    return {name: resolve(value) for name, value in values.items()}
