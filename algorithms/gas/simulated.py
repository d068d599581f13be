"""The outputs of a gas simulation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Optional

from ...core import units
from ...core.outcome import Axis, Chart, Field, Figure, Geometry, Outcome, Rows, Schema, Series
from ...core.progress import Progress
from ..outputs import Number, Sink
from . import along

if TYPE_CHECKING:
    from ...core.hydraulics.gas.line import GasLine
    from ...core.hydraulics.gas.snapshot import Snapshot
    from ...core.hydraulics.gas.steady import Steady
    from ...core.hydraulics.gas.transient import Transient
    from ...core.terrain.profile import Profile

Limits = tuple[Optional[float], Optional[float]]

_EXTREMES = (
    Field("p_low_kpa", "Lowest reached", units.KPA, digits=0),
    Field("p_high_kpa", "Highest reached", units.KPA, digits=0),
)
# In the order of `transient.SERIES`.
_SERIES = (
    Field("hour", "Time", units.HOURS),
    Field("p_in_kpa", "Inlet pressure", units.KPA),
    Field("p_out_kpa", "Outlet pressure", units.KPA),
    Field("t_out_c", "Outlet temperature", units.CELSIUS),
    Field("m_in_kgs", "Inflow", units.KG_PER_S),
    Field("m_out_kgs", "Delivery", units.KG_PER_S),
    Field("m_side_kgs", "Offtakes and fuel", units.KG_PER_S),
    Field("pack_kg", "Line pack", units.KG),
    Field("in_kg", "Entered so far", units.KG),
    Field("out_kg", "Delivered so far", units.KG),
    Field("side_kg", "Offtakes and fuel so far", units.KG),
)
OUTPUTS = (
    Sink(
        Schema(
            "OUTPUT", "Gas profile", Geometry.POINT_Z, (*along.FIELDS, *_EXTREMES), "profile", in_report=False
        ),
        "The gas at each node: steady, or at the end of the schedule with the extremes of the whole run.",
    ),
    Sink(
        Schema("SERIES", "Gas flow over time", Geometry.NONE, _SERIES, in_report=False),
        "Both ends and the line pack at each time step. A steady run has one row.",
    ),
    Number("OUTLET_PRESSURE", "Outlet pressure", units.KPA),
    Number("OUTLET_TEMPERATURE", "Outlet temperature", units.CELSIUS),
    Number("INLET_PRESSURE", "Inlet pressure", units.KPA),
    Number("INFLOW", "Inflow", units.SM3_PER_DAY),
    Number("LINE_PACK", "Line pack", units.KG),
)


def steady_outcome(
    line: GasLine, result: Steady, profile: Profile, limits: Limits, progress: Progress
) -> Outcome:
    state = result.state
    quality = f"Converged on {len(state.at):,} nodes. A grid half as fine {_differs(result)}."
    outcome = _outcome(line, [state], {}, profile, limits, quality, progress)
    inflow, delivery = state.flow[[0, -1]]
    row = (
        0,
        *state.pressure[[0, -1]],
        state.temperature[-1],
        inflow,
        delivery,
        inflow - delivery,
        state.line_pack,
        0,
        0,
        0,
    )
    outcome.layers["SERIES"] = Rows({field.name: [value] for field, value in zip(_SERIES, row)})
    return outcome


def transient_outcome(
    line: GasLine, run: Transient, profile: Profile, limits: Limits, progress: Progress
) -> Outcome:
    history = run.history
    series = dict(zip((field.name for field in _SERIES), history.series.values()))
    quality = (
        f"Converged at each of {len(series['hour']) - 1:,} steps on {len(history.lowest):,} nodes, with mass "
        f"balanced to {history.imbalance:.0e} of the throughput."
    )
    if run.pressure_error == run.pressure_error:
        quality += f" A run with cells and steps twice as long {_differs(run)}."
    extremes = {"p_low_kpa": history.lowest, "p_high_kpa": history.highest}
    outcome = _outcome(line, history.snapshots, extremes, profile, limits, quality, progress)
    outcome.layers["SERIES"] = Rows(series)
    outcome.summary[:0] = [
        Figure("State shown at", series["hour"][-1], units.HOURS),
        Figure("Lowest outlet pressure", min(series["p_out_kpa"]), units.KPA, 0),
        Figure("Swing of the line pack", max(series["pack_kg"]) - min(series["pack_kg"]), units.KG, 0),
    ]

    def chart(title: str, unit: units.Unit, *names: str) -> Chart:
        lines = [
            Series(field.label, series["hour"], series[field.name])
            for field in _SERIES
            if field.name in names
        ]
        return Chart(f"{title} over time", Axis("Time", units.HOURS), Axis(title, unit), lines)

    outcome.charts[:0] = [
        chart("Pressure", units.KPA, "p_in_kpa", "p_out_kpa"),
        chart("Flow", units.KG_PER_S, "m_in_kgs", "m_out_kgs"),
        chart("Line pack", units.KG, "pack_kg"),
    ]
    return outcome


def _differs(result: Steady | Transient) -> str:
    return f"differs by at most {units.KPA_DROP.show(result.pressure_error, 2)} and {result.temperature_error:.2f} K"


def _columns(states: list[Snapshot]) -> along.Columns:
    import numpy as np

    names = ("at", "heights", "pressure", "temperature", "speed", "flow")
    return {
        field.name: np.concatenate([getattr(state, name) for state in states])
        for field, name in zip(along.FIELDS, names)
    }


def _outcome(
    line: GasLine,
    states: list[Snapshot],
    extremes: along.Columns,
    profile: Profile,
    limits: Limits,
    quality: str,
    progress: Progress,
) -> Outcome:
    last, gas = states[-1], line.gas
    columns = {**_columns([last]), **extremes, **along.limit_columns(len(last.at), *limits)}
    along.warn_of_states(gas, _columns(states), progress)
    _warn_of_limits(line, states, columns, limits, progress)
    figures = {
        "OUTLET_PRESSURE": Figure("Outlet pressure", last.pressure[-1], units.KPA, 0),
        "OUTLET_TEMPERATURE": Figure("Outlet temperature", last.temperature[-1], units.CELSIUS, 1),
        "INLET_PRESSURE": Figure("Inlet pressure", last.pressure[0], units.KPA, 0),
        "INFLOW": Figure("Inflow", last.flow[0] / gas.standard_density, units.SM3_PER_DAY, 0),
        "LINE_PACK": Figure("Line pack", last.line_pack, units.KG, 0),
    }
    summary = [
        *figures.values(),
        Figure("Delivery", last.flow[-1] / gas.standard_density, units.SM3_PER_DAY, 0),
        Figure("Greatest speed", abs(last.speed).max(), units.M_PER_S, 1),
        *([Figure("Shaft power", last.power.sum(), units.KW, 0)] if last.power.any() else []),
        Figure("Gas properties", gas.method),
    ]
    return Outcome(
        profile.crs,
        quality + gas.doubt,
        {"OUTPUT": along.rows_of(profile, columns)},
        numbers={name: float(figure.value) for name, figure in figures.items()},
        summary=summary,
        charts=along.charts_of(columns, " at the end" if extremes else ""),
    )


def _warn_of_limits(
    line: GasLine, states: list[Snapshot], columns: along.Columns, limits: Limits, progress: Progress
) -> None:
    at = columns["km"]
    for limit, name, sign, verb in zip(limits, ("p_low_kpa", "p_high_kpa"), (-1, 1), ("falls", "rises")):
        pressure = columns.get(name, columns["p_kpa"])
        worst = (sign * pressure).argmax()
        if limit and sign * (pressure[worst] - limit) > 1e-4 * limit:
            progress.warn(
                f"The pressure {verb} to {units.KPA.show(pressure[worst])} at {units.KM.show(at[worst])}, past its "
                f"limit of {units.KPA.show(limit)}."
            )
    for joint in line.joints:
        node = at.searchsorted(joint.at)
        reached = min(state.pressure[node + 1] for state in states)
        if joint.booster and reached < 0.999 * joint.booster.discharge:
            progress.warn(
                f"The station at {units.KM.show(joint.at)} lacks the power to hold "
                f"{units.KPA.show(joint.booster.discharge)}, and falls to {units.KPA.show(reached)}."
            )
