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

_SAME_PLACE = 0.05  # m


def station_at(site: StationSite, gas: Fluid, **more: Any) -> CompressorSite:
    draw = -site.flow_add * gas.standard_density
    return CompressorSite(
        site.at, p_min=site.p_min, p_max=site.p_max, cost_index=site.cost_index, draw=draw, **more
    )


def read_stations(
    layer: Layer,
    inner_diameter: float | None,
    profile: Profile,
    gas: Fluid,
    progress: Progress,
    as_laid: bool = True,
) -> list[tuple[int | None, CompressorSite]]:
    """Each row and its station, without units, in the order of flow. `inner_diameter` is that of the design's inlet.

    A change of wall between stations has no row. It is left out unless the pipe is `as_laid`.
    """
    table, passed = Table(layer), Table(passed_table(layer, needed=True))
    result: list[tuple[int | None, CompressorSite]] = []
    inner_diameters, coolers, distances = (
        table.amounts(name, unit)
        for name, unit in (("bore_mm", units.MM), ("t_cool", units.CELSIUS), ("km", units.KM))
    )
    walls = [
        CompressorSite(at or 0.0, p_max=maop, inner_diameter=bore, maop=maop or math.inf)
        for at, maop, bore in zip(
            *map(passed.amounts, ("km", "p_max", "bore_mm"), (units.KM, units.KPA, units.MM))
        )
    ]
    walls.sort(key=lambda wall: -wall.at)
    rows = station_indices(layer)

    def change_before(at: float) -> None:
        nonlocal inner_diameter
        while walls and walls[-1].at < min(at, profile.chainage[-1]):
            inner_diameter = (wall := walls.pop()).inner_diameter
            result.extend([(None, wall)] * as_laid)

    for site in placed_stations(without_notes(layer), [profile], units.SM3_PER_DAY, progress) if rows else ():
        row = rows[site.row or 0]
        change_before(site.at + _SAME_PLACE)
        km = distances[row]
        if km is not None and abs(km - site.at) > 0.02 * profile.chainage[-1]:
            progress.warn(
                "The stations' km differ from their places on this route. Check the route, and REVERSE."
            )
        station = station_at(site, gas, name=text_in(table, row, "name") or "")
        station = replace(station, cooled_to=coolers[row] or station.cooled_to)
        if result and result[-1][0] is None and (wall := result[-1][1]).at > site.at - _SAME_PLACE:
            station = replace(station, p_max=station.p_max or wall.p_max, maop=wall.maop)
            station = replace(station, inner_diameter=result.pop()[1].inner_diameter)
        if (own := inner_diameters[row]) is not None and not math.isclose(own, inner_diameter or 0.0):
            station, inner_diameter = replace(station, inner_diameter=own, maop=math.inf), own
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
