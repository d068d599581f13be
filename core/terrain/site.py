"""What the user knows of the land: elevations, costs, and where a pipe may not go."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..errors import InputError
from ..inputs.layer import Layer
from .drilling import Drilling
from .layer_rows import LayerTable
from .raster import Dem, Raster

AREA_THEMES = ("soil", "trees")
LINE_THEMES = ("rivers", "roads", "railways")


@dataclass(frozen=True)
class Theme:
    """Polygons priced by the metre, or lines priced by the crossing."""

    layer: Layer
    class_field: str | None = None  # its classes are priced in the cost table
    cost_field: str | None = None
    cost: float | None = None  # for features without a value, or for all if no field is chosen


@dataclass(frozen=True)
class Follow:
    """An existing right-of-way: a strip centred on lines, in which each metre is cheaper."""

    layer: Layer
    width: float
    saving: float


@dataclass(frozen=True)
class Buildings:
    """Points or polygons, for the location class."""

    layer: Layer
    dwellings_field: str | None = None  # without it each building is one dwelling; 0 leaves one out
    assembly_field: str | None = None  # marks places of public assembly
    storeys_field: str | None = None


@dataclass(frozen=True)
class Costs:
    pipe: float  # per metre
    soil: Theme | None = None
    trees: Theme | None = None
    rivers: Theme | None = None
    roads: Theme | None = None
    railways: Theme | None = None
    soil_gap: float | None = None  # per metre under no soil polygon
    landcover: Raster | None = None  # of classes, priced in the table
    raster: Raster | None = None  # of costs per metre
    table: Layer | None = None  # with the columns theme, class and cost
    follow: Follow | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.pipe < float("inf"):
            raise InputError(f"The pipe cost is {self.pipe}. Give zero or more.")
        for name in (*AREA_THEMES, *LINE_THEMES):
            theme, key = getattr(self, name), name.upper()
            if theme is None:
                continue
            if theme.class_field and theme.cost_field:
                raise InputError(f"Both {key}_CLASS_FIELD and {key}_COST_FIELD are given. Choose one.")
            if theme.class_field and self.table is None:
                raise InputError(f"The classes of '{theme.layer.name}' need a cost table (COSTS). Give one.")
            if not (theme.class_field or theme.cost_field) and theme.cost is None:
                raise InputError(
                    f"'{theme.layer.name}' has no cost. Give {key}_COST, {key}_COST_FIELD or {key}_CLASS_FIELD."
                )
        if self.landcover and self.table is None:
            raise InputError(f"The classes of '{self.landcover.name}' need a cost table (COSTS). Give one.")


@dataclass(frozen=True)
class Site:
    dem: Dem
    costs: Costs = field(default_factory=lambda: Costs(1.0))
    corridor: Layer | None = None
    avoid: tuple[Layer, ...] = ()
    layers: LayerTable | None = None
    buildings: Buildings | None = None
    search_cell: float | None = None  # m; None chooses it from the layers' detail
    drilling: Drilling = field(default_factory=Drilling)
