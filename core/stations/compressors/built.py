"""A layer of stations as sites, with the units that each holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError
from ...fluids.fluid import Fluid
from ...inputs import units
from ...inputs.layer import Layer
from ...inputs.tables import Table, class_key
from ...model.profile import Profile
from ...progress import Progress
from ..passed import passed_table, station_indices, without_notes
from ..sites import StationSite, placed_stations
from .gaslib import read_gaslib
from .machines import DesignPoint, Fleet
from .problem import CompressorSite
from .reading import design_point, installed, text_in


def station_at(site: StationSite, gas: Fluid, **more: Any) -> CompressorSite:
    draw = -site.flow_add * gas.standard_density
    return CompressorSite(
        site.at, p_min=site.p_min, p_max=site.p_max, cost_index=site.cost_index, draw=draw, **more
    )


def read_stations(
    layer: Layer, inner_diameter: float | None, profile: Profile, gas: Fluid, progress: Progress
) -> list[tuple[int | None, CompressorSite]]:
    """Each row and its station, without units, in the order of flow. `inner_diameter` is that of the design's inlet.

    A change of wall between stations has no row.
    """
    table = Table(layer)
    result: list[tuple[int | None, CompressorSite]] = []
    inner_diameters, coolers, distances = (
        table.amounts(name, unit)
        for name, unit in (("bore_mm", units.MM), ("t_cool", units.CELSIUS), ("km", units.KM))
    )
    passed = Table(passed_table(layer, needed=True))
    changes = sorted(zip(passed.amounts("km", units.KM), passed.amounts("bore_mm", units.MM)), reverse=True)
    rows = station_indices(layer)

    def change_before(at: float) -> None:
        nonlocal inner_diameter
        while changes and (changes[-1][0] or 0.0) < min(at, profile.chainage[-1]):
            place, inner_diameter = changes.pop()
            result.append((None, CompressorSite(place or 0.0, inner_diameter=inner_diameter)))

    for site in placed_stations(without_notes(layer), [profile], units.SM3_PER_DAY, progress) if rows else ():
        row = rows[site.row or 0]
        change_before(site.at)
        km = distances[row]
        if km is not None and abs(km - site.at) > 0.02 * profile.chainage[-1]:
            progress.warn(
                "The stations' km differ from their places on this route. Check the route, and REVERSE."
            )
        station = station_at(site, gas, name=text_in(table, row, "name") or "")
        station = replace(station, cooled_to=coolers[row] or station.cooled_to)
        if (own := inner_diameters[row]) is not None and not math.isclose(own, inner_diameter or 0.0):
            station, inner_diameter = (
                replace(station, inner_diameter=inner_diameters[row]),
                inner_diameters[row],
            )
        result.append((row, station))
    change_before(math.inf)
    return result


def equipped(
    layer: Layer,
    placed: Sequence[tuple[int | None, CompressorSite]],
    fleets: Sequence[Fleet | None],
    progress: Progress,
) -> tuple[list[CompressorSite], dict[int, DesignPoint]]:
    """The stations with these fleets, or else the units in their own rows; and the design point of each of those."""
    table, result, own = Table(layer), [], {}
    for index, ((row, station), fleet) in enumerate(zip(placed, fleets)):
        if fleet is None and row is not None and (powers := installed(table, row)):
            if text_in(table, row, "head") is None:
                raise InputError(
                    f"The units of {station.title} have no design point. Describe them in UNITS or GASLIB."
                )
            points = [design_point(table, row, power) for power in powers]
            fleet = Fleet.in_parallel([point.machine(f"Unit {n}") for n, point in enumerate(points, start=1)])
            own[index] = points[0]
        if fleet is None and station.name and not station.draw:
            progress.warn(
                f"{station.title} has no units, so it is bypassed. Describe them in UNITS or GASLIB."
            )
        result.append(replace(station, fleet=fleet))
    return result, own


def from_gaslib(
    path: str, air_temperature: float, bare: Sequence[CompressorSite], progress: Progress
) -> list[Fleet | None]:
    fleets = read_gaslib(path, air_temperature, progress)
    usable = {class_key(name): fleet for name, fleet in fleets.items() if fleet.configurations}
    found = [usable.get(class_key(station.name)) for station in bare]
    if not any(found):
        raise InputError(
            f"No station is named like one of the GasLib file. Set their name to: {', '.join(fleets)}."
        )
    return found
