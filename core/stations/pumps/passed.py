"""How a layer of stations holds the sites and pipes that lie between them, in any format."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from ...errors import InputError
from ...inputs.layer import Layer
from ...inputs.tables import Table, class_key
from ...inputs.units import KM, KPA, M3_PER_DAY, MM, PLAIN
from .plan import PumpPlan

NOTE = "note"  # the kind of a row that is no station and has no place
# The field `passed` holds rows of these, for what lies between stations. Each text ends in its number and
# the count of all, so that a lost or shortened one is noticed.
_PASSED = {"branch": PLAIN, "km": KM, "p_min": KPA, "p_max": KPA, "flow_add": M3_PER_DAY, "bore_mm": MM}
_LONGEST_TEXT = 240  # a shapefile keeps 254 characters


def site_fields(plan: PumpPlan) -> list[dict[str, Any]]:
    """A record for each station; then notes, where there are no stations or too few to hold all that is passed."""
    usual_diameter = Counter(float(choice.inner_diameters[0]) for choice in plan.choices).most_common(1)[0][0]
    records = []
    for station, passed in zip_longest(plan.stations, _packed(_passed(plan, usual_diameter))):
        own: dict[str, Any] = {"kind": NOTE}
        if station is not None:
            site, home = plan.system.sites[station.site], station.discretised.stops[station.stop].home
            own = {"cost_index": site.cost_index, "flow_add": site.flow_add if home else 0.0}
            own |= {"p_min": site.p_min, "p_max": site.p_max} if home or station.running else {}
        records.append({"usual_mm": usual_diameter, **own, "passed": passed})
    return records or [{"usual_mm": usual_diameter, "kind": NOTE}]


def without_notes(layer: Layer) -> Layer:
    table = Table(layer)
    kinds = [class_key(kind) for kind in table.texts("kind", required=False)]
    if NOTE not in kinds:
        return layer
    rows = [row for row, kind in enumerate(kinds) if kind != NOTE]
    return replace(
        layer,
        wkb=[layer.wkb[row] for row in rows] if layer.wkb else (),
        columns={name: [cells[row] for row in rows] for name, cells in layer.columns.items()},
        ids=[row + 1 if layer.ids is None else layer.ids[row] for row in rows],
    )


def passed_table(layer: Layer, needed: bool) -> Layer:
    """The field `passed` of all rows, as a table of sites. Unless it is `needed`, it may be incomplete."""
    table, rows, marks = Table(layer), [], set()
    for text in filter(None, table.texts("passed", required=False)):
        *entries, mark = text.split(";")
        if mark not in marks:
            rows += [[*entry.split(","), *[""] * len(_PASSED)] for entry in entries]
        marks.add(mark)
    if needed and not all(re.fullmatch(rf"\d+ of {len(marks)}", mark) for mark in marks):
        raise InputError(
            f"Part of the field 'passed' is missing from '{layer.name}', and with it limits, side flows or inner "
            "diameters between the stations. Use every row of the design; to take a station out, use "
            "OUT_OF_SERVICE."
        )
    columns = {name: [row[index] for row in rows] for index, name in enumerate(_PASSED)}
    return Layer(f"{layer.name}, field passed", columns=columns)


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


def _packed(rows: Sequence[tuple[float | None, ...]]) -> list[str]:
    texts: list[str] = []
    for row in rows:
        cells = ("" if v is None else f"{unit.from_si(v):.13g}" for unit, v in zip(_PASSED.values(), row))
        entry = ",".join(cells).rstrip(",") + ";"
        if not texts or len(texts[-1]) + len(entry) > _LONGEST_TEXT:
            texts.append("")
        texts[-1] += entry
    return [f"{text}{number + 1} of {len(texts)}" for number, text in enumerate(texts)]
