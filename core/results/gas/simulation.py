"""The outputs of a gas simulation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import present
from ...hydraulics.gas.line import GasLine
from ...hydraulics.gas.snapshot import Snapshot
from ...hydraulics.gas.steady import Steady
from ...hydraulics.gas.transient import Transient
from ...inputs import units
from ...model.assessment import Along
from ...model.pipeline import Pipeline
from ...progress import Progress
from ..basis import DesignBasis
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..profile import Columns, columns_of
from .fields import OVER_TIME
from .profile import gas_charts, warn_of_states


def steady_outcome(pipeline: Pipeline, line: GasLine, result: Steady, progress: Progress) -> Outcome:
    state = result.state
    quality = f"Converged on {len(state.at):,} nodes. A grid half as fine {_differs(result)}."
    outcome = _outcome(pipeline, line, [state], {}, quality, progress)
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
    outcome.layers["SERIES"] = Rows({field.name: [value] for field, value in zip(OVER_TIME, row)})
    return outcome


def transient_outcome(pipeline: Pipeline, line: GasLine, run: Transient, progress: Progress) -> Outcome:
    history = run.history
    series = dict(zip((field.name for field in OVER_TIME), history.series.values()))
    quality = (
        f"Converged at each of {len(series['hour']) - 1:,} steps on {len(history.lowest):,} nodes, with mass "
        f"balanced to {history.imbalance:.0e} of the throughput."
    )
    if run.pressure_error == run.pressure_error:
        quality += f" A run with cells and steps twice as long {_differs(run)}."
    extremes = {"p_low_kpa": history.lowest, "p_high_kpa": history.highest}
    outcome = _outcome(pipeline, line, history.snapshots, extremes, quality, progress)
    outcome.layers["SERIES"] = Rows(series)
    outcome.summary[:0] = [
        Figure("State shown at", series["hour"][-1], units.HOURS),
        Figure("Lowest outlet pressure", min(series["p_out_kpa"]), units.KPA, 0),
        Figure("Swing of the line pack", max(series["pack_kg"]) - min(series["pack_kg"]), units.KG, 0),
    ]

    def chart(title: str, unit: units.Unit, *names: str) -> Chart:
        lines = [
            Series(field.label, series["hour"], series[field.name])
            for field in OVER_TIME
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


def _outcome(
    pipeline: Pipeline,
    line: GasLine,
    states: list[Snapshot],
    extremes: Columns,
    quality: str,
    progress: Progress,
) -> Outcome:
    last, gas, duty = states[-1], line.gas, present(pipeline.duty)
    is_rated = pipeline.ratings_at(last.at).min() < np.inf
    alongs = [
        Along.of(
            s.at,
            s.elevations,
            s.pressure,
            duty.p_min,
            np.minimum(pipeline.ratings_at(s.at), duty.p_max or np.inf) if is_rated else duty.p_max,
            s.temperature,
            s.density,
            s.flow,
            s.inner_diameters,
        )
        for s in states
    ]
    columns = {**columns_of(alongs[-1]), **extremes}
    warn_of_states(gas, Along.joined([own.in_pipe for own in alongs]), progress)
    _warn_of_limits(line, states, columns, (alongs[-1].p_min, alongs[-1].p_max), progress)
    basis = DesignBasis.of(duty, pipeline.pipe, pipeline.model)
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
        Figure("Maximum speed", abs(columns["v_m_s"]).max(), units.M_PER_S, 1),
        *([Figure("Shaft power", last.power.sum(), units.KW, 0)] if last.power.any() else []),
        Figure("Gas properties", gas.method),
    ]
    return Outcome(
        pipeline.profile.crs,
        quality + gas.doubt,
        {"OUTPUT": Rows(columns, pipeline.profile.points_at(last.at)).each_with(basis.record())},
        numbers={name: float(figure.value) for name, figure in figures.items()},
        summary=summary,
        charts=gas_charts(columns, " at the end" if extremes else ""),
    )


def _warn_of_limits(
    line: GasLine,
    states: list[Snapshot],
    columns: Columns,
    limits: Sequence[np.ndarray],
    progress: Progress,
) -> None:
    at = columns["km"]
    for along, name, sign, verb in zip(limits, ("p_low_kpa", "p_high_kpa"), (-1, 1), ("falls", "rises")):
        pressure = columns.get(name, columns["p_kpa"])
        worst = np.nan_to_num(sign * (pressure - along), nan=-np.inf).argmax()
        if (limit := along[worst]) and sign * (pressure[worst] - limit) > 1e-4 * limit:
            progress.warn(
                f"The pressure {verb} to {units.KPA.show(pressure[worst])} at {units.show_kp(at[worst])}, past its "
                f"limit of {units.KPA.show(limit)}."
            )
    for joint in line.joints:
        node = at.searchsorted(joint.at)
        reached = min(state.pressure[node + 1] for state in states)
        if joint.booster and reached < 0.999 * joint.booster.discharge:
            progress.warn(
                f"The station at {units.show_kp(joint.at)} lacks the power to hold "
                f"{units.KPA.show(joint.booster.discharge)}, and falls to {units.KPA.show(reached)}."
            )
