"""The layer of stations: how designs and plans are written to it, and how the next algorithm reads it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...core import units
from ...core.layer import Layer
from ...core.outcome import Field, Figure, Geometry, Outcome, Rows, Schema
from ...core.progress import Progress
from ..flow import INNER_DIAMETER
from ..outputs import Number, Sink
from . import along
from .carried import CARRIED, Values

if TYPE_CHECKING:
    from ...core.hydraulics.gas.properties import Gas
    from ...core.stations.compressors.course import Course
    from ...core.stations.compressors.machines import DesignPoint
    from ...core.stations.compressors.problem import Plan, Setting, Station
    from ...core.stations.sites import Site
    from ...core.terrain.profile import Profile


def _hidden(name: str, label: str, unit: units.Unit = units.PLAIN, kind: type = float) -> Field:
    return Field(name, label, unit, kind, in_report=False)


_FIELDS = (
    Field("name", "Station", kind=str),
    Field("km", "Distance", units.KM, digits=1),
    Field("z_m", "Height", units.M, digits=0),
    Field("ps_kpa", "Suction", units.KPA, digits=0),
    Field("pd_kpa", "Discharge", units.KPA, digits=0),
    _hidden("thr_kpa", "Throttled", units.KPA_DROP),
    Field("power_kw", "Shaft power", units.KW, digits=0),
    Field("units", "Units installed, in kW", kind=str),
    Field("running", "Units running", kind=int),
    Field("fuel_kgs", "Fuel", units.KG_PER_S, digits=3),
    Field("cost_yr", "Cost a year", digits=0),
    Field("ts_c", "Gas in", units.CELSIUS, digits=1),
    Field("td_c", "Gas out", units.CELSIUS, digits=1),
    _hidden("m_kgs", "Mass flow", units.KG_PER_S),
    _hidden("eff_run", "Efficiency as run", units.PERCENT),
    _hidden("bore_mm", "Bore downstream", units.MM),
    _hidden("p_min", "Least suction", units.KPA),
    _hidden("p_max", "Greatest discharge", units.KPA),
    _hidden("cost_index", "Cost index"),
    _hidden("flow_add", "Side flow", units.SM3_PER_DAY),
    _hidden("t_cool", "Cooled to", units.CELSIUS),
    _hidden("flow", "A unit's design flow", units.ACTUAL_M3_PER_H),
    _hidden("head", "A unit's design head", units.KJ_PER_KG),
    _hidden("efficiency", "A unit's best efficiency", units.PERCENT),
    _hidden("drive", "Drive", kind=str),
    _hidden("drive_eff", "Drive's efficiency", units.PERCENT),
    _hidden("t_max", "Hottest discharge", units.CELSIUS),
    *CARRIED.values(),
)
OUTPUTS = (
    Sink(
        Schema("OUTPUT", "Compressor stations", Geometry.POINT_Z, _FIELDS, "stations"),
        "A point for each station, and for each site with a side flow or limits of its own. It also carries the "
        "gas, the pipe and the limits, so the other gas algorithms need only it and the route.",
    ),
    Sink(
        Schema("PROFILE", "Gas profile", Geometry.POINT_Z, along.FIELDS, "profile", in_report=False),
        "Pressure, temperature and speed along the line.",
    ),
    Number("STATION_COUNT", "Stations that run"),
    Number("POWER", "Shaft power", units.KW),
    Number("FUEL", "Fuel", units.SM3_PER_DAY),
)


def station_at(site: Site, gas: Gas, **more: Any) -> Station:
    from ...core.stations.compressors.problem import Station

    draw = -site.flow_add * gas.standard_density
    return Station(site.at, p_min=site.p_min, p_max=site.p_max, cost_index=site.cost_index, draw=draw, **more)


def read_stations(
    layer: Layer, values: Values, profile: Profile, gas: Gas, progress: Progress
) -> list[tuple[int, Station]]:
    """Each row and its station, without units, in the order of flow."""
    from ...core.stations.compressors.reading import text_in
    from ...core.stations.sites import read_sites
    from ...core.tables import Table

    table, result = Table(layer), []
    bores, coolers, distances = (
        table.amounts(name, unit)
        for name, unit in (("bore_mm", units.MM), ("t_cool", units.CELSIUS), ("km", units.KM))
    )
    bore = values.carried(INNER_DIAMETER)
    for site in read_sites(layer, [profile], units.SM3_PER_DAY, progress):
        row = site.row or 0
        # A point placed at an end comes back a hair off it.
        at = (
            site.at
            if (km := distances[row]) is None or abs(km - site.at) > 1
            else min(km, profile.chainage[-1])
        )
        if km is not None and abs(km - at) > 0.02 * profile.chainage[-1]:
            progress.warn(
                "The stations' km differ from their places on this route. Check the route, and REVERSE."
            )
        station = station_at(replace(site, at=at), gas, name=text_in(table, row, "name") or "")
        station = replace(station, cooled_to=coolers[row] or station.cooled_to)
        if bores[row] not in (None, bore):
            station, bore = replace(station, bore=bores[row]), bores[row]
        result.append((row, station))
    return result


def point_record(point: DesignPoint) -> dict[str, Any]:
    return {
        "flow": point.flow,
        "head": point.head,
        "efficiency": point.efficiency,
        "drive": "gas" if point.burns_gas else "electric",
        "drive_eff": point.drive_efficiency,
        "t_max": point.hottest,
    }


def units_text(powers: Sequence[float]) -> str:
    """Rounded up, so that the units that are read back are no weaker."""
    return "; ".join(
        units.KW.suggest(power - 1e-6, up=True, digits=0 if power > 1e5 else 2).split()[0] for power in powers
    )


def outcome_of(
    course: Course,
    plan: Plan,
    listed: Mapping[int, Mapping[str, Any]],
    profile: Profile,
    values: Values,
    quality: str,
    progress: Progress,
) -> Outcome:
    """`listed` has the indices of the stations to write, each with the fields that only the caller knows."""
    from ...core.stations.line import points_at

    problem, gas = course.problem, course.problem.line.gas
    records: list[dict[str, Any]] = []
    bore = problem.line.bore
    carried = {**values.used, CARRIED[INNER_DIAMETER.name].name: bore}
    places = points_at(profile, [plan.settings[index].station.at for index in listed])
    for index, setting in enumerate(plan.settings):
        bore = setting.station.bore or bore
        if index in listed:
            own = {"bore_mm": bore, "z_m": places[len(records), 2]}
            records.append({**carried, **_record(setting, gas), **own, **listed[index]})
    columns = _profile_columns(course, plan)
    along.warn_of_states(gas, columns, progress)
    power = sum(setting.power for setting in plan.settings)
    fuel = sum(setting.fuel for setting in plan.settings) / gas.standard_density
    return Outcome(
        profile.crs,
        quality + gas.doubt,
        {"OUTPUT": Rows.from_records(records, places), "PROFILE": along.rows_of(profile, columns)},
        numbers={"STATION_COUNT": len(plan.running), "POWER": power, "FUEL": fuel},
        summary=[
            Figure("Stations that run", len(plan.running), digits=0),
            Figure("Shaft power", power, units.KW, 0),
            Figure("Fuel", fuel, units.SM3_PER_DAY, 0),
            Figure("Delivered", plan.outlet[2] / gas.standard_density, units.SM3_PER_DAY),
            Figure("Arrives at", plan.outlet[0], units.KPA, 0),
            Figure("Gas properties", gas.method),
        ],
        charts=along.charts_of(columns),
    )


def _record(setting: Setting, gas: Gas) -> dict[str, Any]:
    from ...core.hydraulics.gas.lookup import HOTTEST, isentropic_head

    station, (suction, discharge) = setting.station, setting.pressures
    head = isentropic_head(gas.table, suction, setting.temperatures[0], discharge)
    return {
        "name": station.name or None,
        "km": station.at,
        "ps_kpa": suction,
        "pd_kpa": discharge,
        "thr_kpa": 0.0,
        "power_kw": setting.power,
        "running": 0,
        "fuel_kgs": setting.fuel,
        "cost_yr": setting.cost,
        "ts_c": setting.temperatures[0],
        "td_c": setting.temperatures[1],
        "m_kgs": setting.flows[0],
        "eff_run": min(setting.flows[0] * head / setting.power, 1.0) if setting.power else None,
        "p_min": station.p_min,
        "p_max": station.p_max,
        "cost_index": station.cost_index,
        "flow_add": 0.0 - station.draw / gas.standard_density,
        "t_cool": station.cooled_to if station.cooled_to < HOTTEST else None,
    }


def _profile_columns(course: Course, plan: Plan) -> along.Columns:
    from ...core.hydraulics.friction import bore_area
    from ...core.hydraulics.gas.line import BORE, HEIGHT
    from ...core.hydraulics.gas.lookup import densities
    from ...core.hydraulics.gas.validity import LOWEST_PRESSURE

    problem, (at, states) = course.problem, course.profile(plan)
    pressure, temperature, flow = states.T.copy()
    speed = flow / densities(problem.line.gas.table, pressure, temperature) / bore_area(course.grid[:, BORE])
    p_min = problem.p_min if problem.p_min > LOWEST_PRESSURE else None
    return {
        "km": at,
        "z_m": course.grid[:, HEIGHT],
        "p_kpa": pressure,
        "t_c": temperature,
        "v_m_s": speed,
        "m_kgs": flow,
        **along.limit_columns(len(at), p_min, problem.p_max),
    }
