from __future__ import annotations

import math
from dataclasses import replace

from ...inputs.units import HECTARES, PERCENT
from ...routing.studies.corridor import CorridorMap
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..routes.objective import objective_axis
from ..routes.rows import plan_outcome


def corridor_outcome(corridor: CorridorMap) -> Outcome:
    outcome, zones = plan_outcome(corridor.plan), corridor.zones[::-1]  # the narrowest is drawn last, on top
    axis = objective_axis(corridor.plan.loaded.pricer.terms, "extra ")
    records = [
        {
            "within_pct": zone.share,
            "extra": axis.unit.from_si(zone.extra),
            "area_ha": zone.area,
            "proven_pct": zone.confirmed,
        }
        for zone in zones
    ]
    outcome.layers = {
        "ZONES": Rows.from_records(records, [zone.outline for zone in zones]),
        "ROUTE": outcome.layers["OUTPUT"],
    }
    values = axis.unit.from_si(corridor.extra.values)
    outcome.rasters["OUTPUT"] = replace(corridor.extra, values=values, label=axis.unit.heading(axis.label))
    outcome.summary[:0] = [
        Figure(f"Area within {PERCENT.show(zone.share)}", zone.area, HECTARES, 0) for zone in corridor.zones
    ]
    series = [
        Series("Area", *corridor.areas),
        Series("Zones", [zone.share for zone in zones], [zone.area for zone in zones], "points"),
    ]
    outcome.charts.insert(0, Chart("Room to move", Axis(axis.label, PERCENT), Axis("Area", HECTARES), series))
    outcome.quality = f"{_how_good(corridor)} The route: {corridor.plan.quality}"
    return outcome


def _how_good(corridor: CorridorMap) -> str:
    loaded = corridor.plan.loaded
    text = (
        "Each cell compares paths on the search grid, before straightening and without the rules for bends."
    )
    if loaded.pricer.limits().valley > -math.inf or loaded.pricer.summit_price.per_pascal:
        return f"{text} The values leave out P_MAX and the price of a summit, so they are lower bounds."
    if loaded.pricer.limits().outlet == float("inf"):
        return f"{text} On that grid its value is exact. No pressure limit applies."
    shares = [zone.confirmed for zone in corridor.zones if zone.confirmed is not None]
    if not loaded.pricer.gradients.exact:
        return f"{text} The pressure limit enters by a linear form of this flow, so the values are estimates."
    if not corridor.limited and shares and min(shares) == 1:
        return f"{text} The best path through every cell keeps the pressure limit, so the values are exact."
    text += (
        " Under the pressure limit the values are lower bounds: no cell outside a zone is within its share."
    )
    if shares:
        minimum = PERCENT.suggest(min(shares), up=False)
        text += f" A route within its share and the limit was found through at least {minimum} of each zone."
    return text
