"""The Costs parameters, and the site that they describe together with Terrain and Where."""

from __future__ import annotations

from typing import Any, NamedTuple

from .. import core
from ..core import units
from .inputs import Inputs
from .layers import DRILLING, LAYERS, layers_of
from .parameters import Parameter
from .prices import BOOK
from .quantities import Amount, PipePrice
from .rasters import RasterInput
from .sources import LINES, POLYGONS, FieldName, Vector
from .terrain import AVOID, CORRIDOR, dem_of


class ThemeParameters(NamedTuple):
    layer: Vector
    class_field: FieldName
    cost_field: FieldName
    cost: Amount

    def read(self, given: Inputs) -> core.Theme | None:
        layer = given.get(self.layer)
        if layer is None:
            return None
        return core.Theme(
            layer, given.get(self.class_field), given.get(self.cost_field), given.get(self.cost)
        )


def _theme(name: str, label: str, holds: Any, help: str, advanced: bool = False) -> ThemeParameters:
    per, unit = ("per metre", units.PER_M) if holds == POLYGONS else ("per crossing", units.MONEY)
    return ThemeParameters(
        Vector(name, label, help, advanced=advanced, holds=holds),
        FieldName(
            f"{name}_CLASS_FIELD",
            f"{label}: class field",
            "The field whose classes are priced in the cost table.",
            advanced=advanced,
            parent=name,
        ),
        FieldName(
            f"{name}_COST_FIELD",
            f"{label}: cost field",
            f"A field that holds each feature's cost {per}, or the word avoid. Use it instead of a class field.",
            advanced=True,
            parent=name,
        ),
        Amount(
            f"{name}_COST",
            f"{label}: cost {per}",
            "For features without a value, or for all of them when no field is chosen.",
            advanced=advanced,
            unit=unit,
        ),
    )


PIPE_COST = PipePrice(
    "PIPE_COST",
    "Pipe cost",
    "The cost of a metre of laid pipe on any ground, measured along the slope; or as in $90,000 per inch-mile of inner "
    "diameter. Empty: the price book's, or else 100, with a warning.",
    unit=units.PER_M,
)
COST_TABLE = Vector(
    "COSTS",
    "Cost table",
    "A table with the columns theme, class and cost. Themes are soil, trees, landcover, rivers, roads, "
    "railways, slope and location. The cost 'avoid' forbids a class.",
)
THEMES = {
    "soil": _theme("SOIL", "Soils", POLYGONS, "Polygons that add the cost of the ditch to each metre."),
    "trees": _theme("TREES", "Trees", POLYGONS, "Polygons that add the cost of clearing to each metre."),
    "rivers": _theme("RIVERS", "Rivers", LINES, "Each crossing is charged. Running beside a river is free."),
    "roads": _theme("ROADS", "Roads", LINES, "Each crossing is charged.", advanced=True),
    "railways": _theme("RAILWAYS", "Railways", LINES, "Each crossing is charged.", advanced=True),
}
SOIL_GAP_COST = Amount(
    "SOIL_GAP_COST",
    "Soil cost outside all soil polygons",
    "Without it such ground is free, and a route that uses it gets a warning.",
    advanced=True,
    unit=units.PER_M,
)
LANDCOVER = RasterInput(
    "LANDCOVER",
    "Land cover",
    "A raster of classes on any grid, priced per metre in the cost table. Cells without data cannot be crossed.",
    advanced=True,
)
COST_RASTER = RasterInput(
    "COST_RASTER",
    "Cost raster [/m]",
    "A raster on any grid whose values are added to each metre. Cells without data cannot be crossed. Without a "
    "DEM, the ground is level.",
    advanced=True,
)
FOLLOW = Vector(
    "FOLLOW",
    "Rights-of-way to follow",
    "Lines beside which a pipe is cheaper to lay.",
    advanced=True,
    holds=LINES,
)
FOLLOW_WIDTH = Amount(
    "FOLLOW_WIDTH",
    "Width of a right-of-way",
    "The whole width of the strip, which is centred on the line.",
    advanced=True,
    unit=units.M,
    positive=True,
)
FOLLOW_SAVING = Amount(
    "FOLLOW_SAVING",
    "Saving in a right-of-way",
    "Taken off each metre in the strip.",
    advanced=True,
    unit=units.PER_M,
)

GROUND_COSTS: tuple[Parameter[Any], ...] = (
    COST_TABLE,
    *(parameter for theme in THEMES.values() for parameter in theme),
    SOIL_GAP_COST,
    LANDCOVER,
    LANDCOVER.band,
    COST_RASTER,
    COST_RASTER.band,
    LAYERS,
    *DRILLING,
)
COSTS = (*BOOK, PIPE_COST, *GROUND_COSTS)
RIGHT_OF_WAY = (FOLLOW, FOLLOW_WIDTH, FOLLOW_SAVING)


def costs_of(given: Inputs, own: core.CostModel | None = None) -> core.CostModel | None:
    """PIPE_COST, or else `own`, wins over the book's price of the line."""
    if cost := given.get(PIPE_COST) if own is None else None:
        own = core.CostModel(line_cost=cost[0]) if cost[1] else core.CostModel(pipe_cost=cost[0])
    return core.booked_costs(core.Specification(given.typed), own, given.progress) or own


def terrain_of(given: Inputs) -> core.Terrain:
    themes: dict[str, Any] = {name: parameters.read(given) for name, parameters in THEMES.items()}
    follow, who = given.get(FOLLOW), "Following a right-of-way"
    cover, raster = LANDCOVER.in_band(given.get), COST_RASTER.in_band(given.get)
    return core.Terrain(
        dem_of(given, level_on=raster or cover),
        avoid=given.get(AVOID) or (),
        corridor=given.get(CORRIDOR),
        soil_gap=given.get(SOIL_GAP_COST) if themes["soil"] else None,
        landcover=cover,
        raster=raster,
        table=given.get(COST_TABLE),
        follow=None
        if follow is None
        else core.Follow(follow, given.need(FOLLOW_WIDTH, who), given.need(FOLLOW_SAVING, who)),
        **layers_of(given),
        **themes,
    )
