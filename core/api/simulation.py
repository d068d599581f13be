"""Simulating a gas line."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from ..hydraulics.gas import steady, transient
from ..hydraulics.gas.ends import Ends
from ..hydraulics.gas.line import Joint
from ..inputs.files import as_layer
from ..inputs.layer import Layer
from ..inputs.tables import Table
from ..inputs.units import HOURS, KJ_PER_M3K, KPA, M, Quantity, si, si_or_none
from ..model.duty import Duty
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from ..model.pipeline import Pipeline
from ..model.station import Station
from ..progress import Progress
from ..results.basis_fields import GAS_COLUMNS
from ..results.gas import fields
from ..results.gas.simulation import steady_outcome, transient_outcome
from ..results.outcome import Outcome
from ..stations import gas_tables
from ..stations.compressors.built import read_stations
from ..stations.compressors.reading import booster_of
from ..stations.sites import places_of
from ..terrain.line import line_of
from .arguments import public
from .specification import NamedValues, specification
from .terrain import as_route

_ENDS = {"p_in": "P_IN", "inflow": "GAS_RATE", "p_out": "P_OUT"}


@public
def simulate_gas(
    route: Any,
    stations: Any = None,
    duty: Duty | None = None,
    pipe: Pipe | Quantity | None = None,
    *,
    model: FlowModel | None = None,
    offtakes: Any = None,
    diameters: Any = None,
    schedule: Any = None,
    duration: Quantity | None = None,
    soil_heat_capacity: Quantity = 0.0,
    cell_length: Quantity | None = None,
    time_step: Quantity | None = None,
    typed: NamedValues | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Pressure, temperature and flow along a gas line, steady or over time. docs/gas.md gives the equations.

    Args:
        route, stations: As for `operate_compressors`; the stations are optional.
        duty: Of its `p_in`, `rate` and `p_out`, the first two that are given are held.
        offtakes, diameters: Points or tables of side flows and changes of pipe.
        schedule, duration: A table of the ends over time, and how long to run, as in "48 h".
        soil_heat_capacity: As in "2000 kJ/m3K". Zero ignores the heat that the soil stores.
        cell_length, time_step: Left out, they are chosen to suit the line.

    Returns:
        An `Outcome` with `profile` and `series`, and `outlet_pressure`, `inflow` and `line_pack`.

    >>> line = RouteLayer("field/sketch.geojson", "field/dem.tif")
    >>> steady = simulate_gas(line, None, Duty("hydrogen", "5 kg/s", p_in="70 bar"), "NPS 12")
    >>> round(float(steady.profile.m_kgs.iloc[-1]), 6), bool(steady.outlet_pressure < 70e5)
    (5.0, True)
    """
    progress, route = progress or Progress(), as_route(route)
    built = None if stations is None else as_layer(stations, "stations")
    spec = specification(typed, "gas", progress, route.layer, built, GAS_COLUMNS)
    insisted = None if duty else [end for end, name in _ENDS.items() if name in spec.typed]
    size, model = spec.sized(pipe), model or spec.thermal_model(si(soil_heat_capacity, KJ_PER_M3K))
    duty, profile = spec.completed(duty, "gas"), line_of(route, progress)
    spec.tell(progress)
    duty.check_inlet()

    tables = [] if built is None else [built]

    def read(table: Any, name: str) -> tuple[Layer, list[tuple[int, float]]]:
        layer = as_layer(table, name)
        tables.append(layer)
        return layer, [(row, at) for row, _, at in places_of(layer, [profile], progress)]

    joints = [] if diameters is None else gas_tables.diameter_changes(*read(diameters, "diameters"))
    walls: list[Station] = []
    if built is not None:
        bore, as_laid = spec.stored.values.get("INNER_DIAMETER"), not (pipe or "INNER_DIAMETER" in spec.typed)
        placed = read_stations(built, bore, profile, duty.fluid, progress, as_laid)
        walls = [Station(s.at, pipe=s.pipe(size.roughness)) for _, s in placed if s.inner_diameter]
        joints[:0] = [
            Joint(
                s.at, s.draw, s.inner_diameter, None if row is None else booster_of(Table(built), row), s.name
            )
            for row, s in placed
        ]
    taps = [] if offtakes is None else gas_tables.offtakes(*read(offtakes, "offtakes"), duty.fluid)
    for layer in tables:
        Table(layer).account(progress)
    pipeline = Pipeline(profile, size, duty, tuple(walls), model=replace(model, name="thermal"))
    line, cells = (
        replace(model.gas_line(profile, duty, size), joints=gas_tables.merged([*taps, *joints])),
        si_or_none(cell_length, M),
    )
    rows = (
        None
        if schedule is None
        else gas_tables.ScheduleTable(as_layer(schedule, "schedule"), duty.fluid, taps, progress)
    )
    ends = _held(duty, insisted, rows.curves if rows else (), progress)
    if rows is None:
        result = steady.solve(line, Ends(**ends), progress, cells)
        outcome, lowest = steady_outcome(pipeline, line, result, progress), result.state.pressure[-1]
    else:
        drawing, draws = rows.joints(line.joints)
        line, timetable = (
            replace(line, joints=drawing),
            rows.schedule(ends, si_or_none(duration, HOURS) or rows.end, draws),
        )
        run = transient.solve(line, timetable, progress, cells, si_or_none(time_step, HOURS))
        outcome, lowest = transient_outcome(pipeline, line, run, progress), min(run.history.series["p_out"])
    if duty.p_out and lowest < 0.998 * duty.p_out:
        progress.warn(
            f"The outlet pressure falls to {KPA.show(lowest)}, below the {KPA.show(duty.p_out)} that the "
            "line was planned to deliver."
        )
    return outcome.declaring(fields.SIMULATION, progress.warnings)


def _held(
    duty: Duty, insisted: Sequence[str] | None, scheduled: Collection[str], progress: Progress
) -> dict[str, float]:
    """What is held at the ends beside the schedule's columns: what is `insisted` on, and then what is lacking."""
    rated = "gas_rate" in scheduled or "gas_in" in scheduled
    lacking = 2 - rated - len({"p_in", "p_out"} & set(scheduled))
    values = {"p_in": duty.p_in, "inflow": None if rated else duty.rate, "p_out": duty.p_out}
    offers = {end: value for end, value in values.items() if value is not None and end not in scheduled}
    chosen = [end for end in offers if lacking and end in (insisted or ())]
    spare = [end for end in offers if end not in chosen and (end != "p_out" or insisted is None)]
    for end in set(insisted or ()) - set(chosen):
        progress.warn(f"{_ENDS[end]} was given, but this run has no use for it: the schedule sets that end.")
    return {end: offers[end] for end in chosen + spare[: max(lacking - len(chosen), 0)]}
