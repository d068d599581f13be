"""The parameters for LAYERS, drills, buildings and the search grid's cell."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing

from .. import core
from ..core import units
from .inputs import Inputs
from .layer_table import AnyFeatures, LayerTableInput
from .parameters import Count
from .quantities import Amount
from .sources import FieldName

LAYERS = LayerTableInput(
    "LAYERS",
    "Layer table",
    "Any number of point, line, polygon and class-raster layers, with a row for each class: its role, width, "
    "setback, costs and way of crossing. 'Draft a layer table' writes a start.",
)
SEARCH_CELL = Amount(
    "SEARCH_CELL",
    "Cell of the search grid",
    "It may be finer than the DEM's, and changes no price. Empty: the DEM's own cells, or with a layer table as "
    "fine as its detail and the memory call for.",
    advanced=True,
    unit=units.M,
    positive=True,
)


def _of_drills(name: str, label: str, help: str, default: str | None, unit: units.Unit) -> Amount:
    return Amount(f"DRILL_{name}", f"Drills: {label}", help, default, advanced=True, unit=unit, positive=True)


DRILLING = (
    _of_drills("ANGLE", "entry and exit angle", "Against the level.", "10", units.DEGREES),
    _of_drills("COVER", "depth of cover", "Under the whole footprint of what is crossed.", "15", units.M),
    _of_drills("MAX_LENGTH", "maximum length", "From entry to exit.", "2000", units.M),
    _of_drills(
        "DIAMETER",
        "outside diameter",
        "It sets the radius of the curves, and so the reach. Empty: that of the pipe, or else 24 in with a warning.",
        None,
        units.MM,
    ),
)
BUILDINGS = AnyFeatures(
    "BUILDINGS",
    "Buildings",
    "Points or polygons, for the location class by 49 CFR 192.5. To keep a distance from them, list them in the "
    "layer table too.",
    holds=QgsProcessing.SourceType.TypeVectorAnyGeometry,
)
BUILDING_FIELDS = tuple(
    FieldName(f"{name}_FIELD", f"Buildings: {label}", help, advanced=True, parent=BUILDINGS.name)
    for name, label, help in (
        ("DWELLINGS", "field of dwellings", "How many each holds; 0 leaves a shed out. Empty: one each."),
        ("ASSEMBLY", "field of assembly", "Any value but 0, no or false marks a place of public assembly."),
        ("STOREYS", "field of storeys", "A mile in which most buildings have four or more is of class 4."),
    )
)
MAX_CLASS = Count(
    "MAX_CLASS",
    "Highest location class",
    "The route may enter no higher one. The theme location in the cost table prices a class by the metre.",
    advanced=True,
    minimum=1,
    most=4,
)
LOCATION = (BUILDINGS, *BUILDING_FIELDS, MAX_CLASS)


def layers_of(given: Inputs) -> dict[str, Any]:
    """Arguments of `Terrain`."""
    layers, buildings = given.get(LAYERS), given.get(BUILDINGS)
    return {
        "layers": layers,
        "drilling": None if layers is None else core.Drilling(*map(given.get, DRILLING)),  # type: ignore[arg-type]
        "buildings": None
        if buildings is None
        else core.Buildings(buildings, *map(given.get, BUILDING_FIELDS)),
        "search_cell": given.get(SEARCH_CELL),
    }
