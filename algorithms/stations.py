"""The Line, Sites and Money parameters, which pumps and compressors share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Callable

from ..core.errors import InputError
from ..core.progress import Progress
from ..core.units import FOOT, INCH, KM, KPA, PER_KW, PER_KWH, PERCENT, Unit
from . import terrain
from .inputs import Inputs
from .parameters import Amount, Switch
from .pipes import Diameters
from .sources import LINES, Vector

if TYPE_CHECKING:
    from ..core.stations.avoid import Avoid
    from ..core.stations.line import Route
    from ..core.stations.money import Money
    from ..core.stations.sites import Site
    from ..core.terrain.profile import Profile

ROUTE = Vector(
    "ROUTE",
    "Route",
    "The line, drawn in the direction of flow. Pieces that touch are joined. Heights come from its Z values, "
    "or from the DEM if one is given.",
    required=True,
    holds=LINES,
)
DEM = replace(
    terrain.OPTIONAL_DEM,
    help="Ground heights, in any CRS. Needed when the route has no Z values, and used in their place if given.",
)
REVERSE = Switch(
    "REVERSE", "Reverse the direction of flow", "Flow from the route's last vertex to its first."
)
LINE = (ROUTE, DEM, REVERSE, *terrain.DEM_OPTIONS)

# Each fluid has its own defaults for these: use `dataclasses.replace`.
P_IN = Amount("P_IN", "Inlet pressure", "Absolute, ahead of the first station.", unit=KPA, positive=True)
P_OUT = Amount(
    "P_OUT", "Delivery pressure", "The least absolute pressure at the outlet.", unit=KPA, positive=True
)
P_MIN = Amount("P_MIN", "Least pressure", "Absolute. It holds everywhere along the line.", unit=KPA)
P_MAX = Amount(
    "P_MAX", "Greatest pressure", "Absolute. It holds everywhere along the line.", unit=KPA, positive=True
)
INNER_DIAMETERS = Diameters(
    "INNER_DIAMETERS",
    "Bores to choose from",
    "Separated by semicolons, as lengths or catalogue sizes: 500; 24 in; NPS 30 STD.",
)

SITES = Vector(
    "SITES",
    "Possible sites",
    "Points near the route, or a table with km. Optional columns: p_min (on suction) and p_max (on discharge), "
    "which hold whether a station is built or not; cost_index, which multiplies the price of energy; and "
    "flow_add, a side feed or, if negative, an offtake.",
)
SITE_SPACING = Amount(
    "SITE_SPACING",
    "Spacing of possible sites",
    "Without a layer of sites, a station may stand at the inlet and at every such distance from it. "
    "Empty: a round distance that gives one or two hundred sites.",
    unit=KM,
    positive=True,
)
SITE_FREEDOM = Amount(
    "SITE_FREEDOM",
    "Freedom of each site",
    "How far a station may move along the line, either way, from its site.",
    advanced=True,
    unit=KM,
)
AVOID = replace(terrain.AVOID, help="Polygon layers in which no station may stand.", advanced=True)
SITING = (SITES, SITE_SPACING, SITE_FREEDOM, AVOID)

ENERGY_PRICE = Amount(
    "ENERGY_PRICE", "Price of energy", "For what the drivers take, 8,760 hours a year.", "0.08", unit=PER_KWH
)
POWER_COST = Amount(
    "POWER_COST", "Capital cost of power", "For each unit of power installed.", "1500", unit=PER_KW
)
STATION_COST = Amount(
    "STATION_COST", "Capital cost of a station", "What a station costs whatever its power.", "3000000"
)
REDUCER_COST = Amount(
    "REDUCER_COST",
    "Capital cost of a reducing station",
    "For a station that only lowers the pressure, as a long descent may need.",
    "0",
    advanced=True,
)
LINE_COST = Amount(
    "LINE_COST", "Capital cost of the line, per km and inch", "Laid, for each km and inch of bore.", "35000"
)
DISCOUNT_RATE = Amount(
    "DISCOUNT_RATE",
    "Discount rate",
    "Capital is spread into equal yearly payments of the same present worth, at this rate a year.",
    "8",
    unit=PERCENT,
    most=100,
)
LIFE_YEARS = Amount(
    "LIFE_YEARS",
    "Life in years",
    "The years over which capital is spread. With 1, and a rate of 0, the capital costs are yearly ones.",
    "25",
    positive=True,
)
MONEY = (ENERGY_PRICE, POWER_COST, STATION_COST, LINE_COST, DISCOUNT_RATE, LIFE_YEARS)


def route_of(given: Inputs) -> Route:
    """The Line group. `core.stations.line.line_of` makes one profile of it."""
    from ..core.stations.line import Route

    z_unit = FOOT if given.get(terrain.Z_UNIT) == 2 else 1.0
    return Route(given[ROUTE], terrain.dem_of(given), given[REVERSE], z_unit)


def avoid_of(given: Inputs, crs: str, progress: Progress) -> Avoid:
    from ..core.stations.avoid import Avoid

    layers = given.get(AVOID)
    return Avoid(layers or (), crs, progress)


def sites_of(
    given: Inputs,
    lines: Sequence[Profile],
    avoid: Avoid,
    flow_unit: Unit,
    progress: Progress,
    most: int = 250,
) -> list[Site]:
    """The sites in the order of flow. A bare `flow_add` is in `flow_unit`. `most` bounds the default spacing."""
    from ..core.stations.sites import kept_out, read_sites, spaced_sites

    layer = given.get(SITES)
    if layer is None:
        spacing = given.get(SITE_SPACING) or _round_spacing(sum(line.chainage[-1] for line in lines), most)
        sites = spaced_sites(lines, spacing)
        progress.info(f"Trying {len(sites):,} sites, one every {KM.show(spacing)}.")
    else:
        sites = read_sites(layer, lines, flow_unit, progress)
        if not sites:
            raise InputError(f"'{layer.name}' holds no sites. Add some, or leave it out and give a spacing.")
    sites = kept_out(sites, lines, avoid)
    barred = sum(not site.buildable for site in sites)
    if barred:
        progress.info(f"{barred:,} of the {len(sites):,} sites lie in areas to avoid.")
    return sites


def money_of(
    given: Inputs, progress: Progress, value: Callable[[Amount], float | None] | None = None
) -> Money:
    """The Money group. A price that the algorithm lacks is zero. `value` may look further than the parameters."""
    from ..core.stations.money import Money

    value = value or given.get
    prices = (ENERGY_PRICE, POWER_COST, STATION_COST, LINE_COST)
    guessed = [f"{p.name} = {p.default}" for p in prices if value(p) == p.fallback()]
    if guessed:
        progress.warn(f"These prices are only the defaults: {', '.join(guessed)}. Give your own.")
    return Money(
        energy_price=value(ENERGY_PRICE) or 0.0,
        power_cost=value(POWER_COST) or 0.0,
        station_cost=value(STATION_COST) or 0.0,
        reducer_cost=value(REDUCER_COST) or 0.0,
        line_cost=(value(LINE_COST) or 0.0) / (KM.to_si(1.0) * INCH),
        discount_rate=value(DISCOUNT_RATE) or 0.0,
        life_years=value(LIFE_YEARS) or 1.0,
    )


def _round_spacing(length: float, most: int) -> float:
    spacings = (step * 10.0**power for power in range(2, 7) for step in (1, 2, 5))
    return next(spacing for spacing in spacings if length / spacing <= most)
