"""What a plan leaves between its stations, for the field `passed`."""

from __future__ import annotations

from collections import Counter
from itertools import zip_longest
from typing import Any

from ..passed import NOTE, packed
from .plan import PumpPlan


def site_fields(plan: PumpPlan) -> list[dict[str, Any]]:
    """A record for each station; then notes, where there are no stations or too few to hold all that is passed."""
    usual_diameter = Counter(float(choice.inner_diameters[0]) for choice in plan.choices).most_common(1)[0][0]
    records = []
    for station, passed in zip_longest(plan.stations, packed(_passed(plan, usual_diameter))):
        own: dict[str, Any] = {"kind": NOTE}
        if station is not None:
            site, home = plan.system.sites[station.site], station.discretised.stops[station.stop].home
            own = {"cost_index": site.cost_index, "flow_add": site.flow_add if home else 0.0}
            own |= {"p_min": site.p_min, "p_max": site.p_max} if home or station.running else {}
        records.append({"usual_mm": usual_diameter, **own, "passed": passed})
    return records or [{"usual_mm": usual_diameter, "kind": NOTE}]


def _passed(plan: PumpPlan, usual_diameter: float) -> list[tuple[float | None, ...]]:
    """Sites without a station that have limits or a side flow, and inner diameters that no station names."""
    taken = {station.site for station in plan.stations if station.discretised.stops[station.stop].home}
    rows: list[tuple[float | None, ...]] = [
        (site.line + 1, site.at, site.p_min, site.p_max, site.flow_add or None)
        for index, site in enumerate(plan.system.sites)
        if index not in taken and (site.p_min or site.p_max or site.flow_add)
    ]
    first_diameters = {
        station.discretised.index: station.inner_diameter for station in reversed(plan.stations)
    }
    for index, choice in enumerate(plan.choices):
        if choice.inner_diameters[0] != first_diameters.get(index, usual_diameter):
            rows.append((index + 1, 0.0, None, None, None, float(choice.inner_diameters[0])))
    return rows
