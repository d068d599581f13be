"""A plan as rows of stations, profile points and pipe, and as a chart of the hydraulic grade line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ...inputs.units import ATMOSPHERE, GRAVITY, KM, M
from ...model.flow_model import FlowModel
from ...model.pipe import Pipe
from ...model.pipeline import Assessment, Passage, Pipeline
from ...model.walls import standard_wall
from ...stations.pumps.network import inflow, inlets, outlets
from ...stations.pumps.passed import site_fields
from ...stations.pumps.plan import PumpPlan, PumpSetting
from ...stations.pumps.pumping import Pumping, Rating, speed_of
from ..basis import DesignBasis, pipes_text, price_values
from ..basis_fields import PUMP_COLUMNS
from ..outcome import Axis, Chart, Rows, Series
from ..profile import Columns, columns_of


def station_rows(
    plan: PumpPlan,
    pipelines: Sequence[Pipeline],
    assessed: Sequence[Assessment],
    own: Sequence[dict[str, Any]],
) -> Rows:
    """`own` holds each station's number and yearly cost. Every row holds the design basis."""
    passages = [
        (branch, passage)
        for branch, each in enumerate(assessed)
        for passage in each.passages
        if passage.station.is_built
    ]
    records, points, sites, pumping = [], [], site_fields(plan), plan.system.pumping
    for setting, (branch, passage), fields, site in zip(plan.stations, passages, own, sites):
        points.append(pipelines[branch].profile.points_at([passage.station.at])[0])
        records.append(
            {
                **site,
                **fields,
                **pump_record(passage, setting.running, plan.system.fluid.density, pumping),
                "branch": branch + 1,
                "z_m": points[-1][2],
                **_rating_fields(setting, passage.mass_flow),
            }
        )
    system, notes = plan.system, sites[len(records) :]
    duty = replace(system.duty, rate=inflow(system.branches) * system.fluid.density)
    if not duty.vapour_pressure:  # else it follows the fluid
        duty = replace(duty, p_min=system.limits.p_min)
    more = {
        "ROUGHNESS": system.roughness,
        "EFFICIENCY": system.efficiency,
        "FRICTION_MODEL": int(system.miller),
        "STATION_LOSS": pumping.loss or None,
        "VARIABLE_SPEED": int(pumping.variable_speed) or None,
        "NPSHR": pumping.npshr or None,
        "PIPES": pipes_text(pipe for pipeline in pipelines for pipe, _ in pipeline.sections),
    }
    basis = DesignBasis.of(
        duty, None, FlowModel(), REVERSE=int(system.reverse), **more, **price_values(pipelines[0].costs)
    )
    return Rows.from_records(records + notes, [*points, *[None] * len(notes)]).each_with(
        basis.record(PUMP_COLUMNS)
    )


def pump_record(
    passage: Passage, running: Sequence[float], density: float, pumping: Pumping
) -> dict[str, Any]:
    station = passage.station
    return {
        "kind": "pump" if station.units else "reducer",
        "km": station.at,
        "ps_kpa": passage.suction,
        "pd_kpa": passage.discharge,
        "thr_kpa": round(passage.discharge - passage.leaving, 1),
        "power_kw": station.power,
        "units": pumping.show(station.units),
        "running": pumping.show(running),
        "bore_mm": passage.pipe.inner_diameter,
        "flow_m3d": passage.mass_flow / density,
    }


def _rating_fields(setting: PumpSetting, mass_flow: float) -> dict[str, Any]:
    """A new station is rated for its duty."""
    system = setting.discretised.system
    pumping, density, running = system.pumping, system.fluid.density, setting.running
    rating = pumping.ratings.get(setting.site)
    if rating is None and running:
        rating = Rating(
            mass_flow / density / (len(running) if pumping.parallel else 1), density, pumping.parallel
        )
    if rating is None:
        return {}
    return {
        "rated_flow": rating.flow or 0.0,
        "rated_rho": rating.density,
        "arranged": "parallel" if rating.parallel else "series",
        "speed_pct": speed_of(running) if running else None,
    }


def samples_of(
    plan: PumpPlan, pipelines: Sequence[Pipeline], assessed: Sequence[Assessment]
) -> list[Columns]:
    """The state of the pipe at each sample of each branch."""
    samples = []
    for branch, assessment in enumerate(assessed):
        along, weight = assessment.along, assessment.along.density * GRAVITY
        departures = [passage.arrival + 1 for passage in assessment.passages if passage.station.is_built]
        more = {
            "branch": np.full(len(weight), branch + 1),
            "head_m": along.elevation + (along.pressure - ATMOSPHERE) / weight,
            "limit_m": along.elevation + (plan.system.limits.p_max - ATMOSPHERE) / weight,
            "flow_m3d": along.mass_flow / plan.system.fluid.density,
            "section": np.searchsorted(departures, np.arange(len(weight)), "right"),
        }
        samples.append(columns_of(along) | more)
        duty = pipelines[branch].duty
        samples[-1]["pmin_kpa"] = np.append(
            along.p_min[:-1], max(along.p_min[-1], (duty and duty.p_out) or 0.0)
        )
    return samples


def profile_rows(plan: PumpPlan, samples: Sequence[Columns]) -> Rows:
    columns = {name: np.concatenate([own[name] for own in samples]) for name in samples[0]}
    points = [branch.line.points_at(own["km"]) for branch, own in zip(plan.system.branches, samples)]
    return Rows(columns, np.concatenate(points))


def section_rows(plan: PumpPlan, samples: Sequence[Columns], pipe_of: Callable[[float], Pipe]) -> Rows:
    """The pipe from each station or junction to the next."""
    records, lines = [], []
    for branch, own in zip(plan.system.branches, samples):
        points = branch.line.points_at(own["km"])
        for part in np.split(np.arange(len(points)), np.flatnonzero(np.diff(own["section"])) + 1):
            if len(part) > 1 and not branch.stub:
                lines.append(points[part])
                pipe, needed = pipe_of(own["bore_mm"][part[-1]]), own["wall_mm"][part].max()
                records.append(
                    {
                        **{name: own[name][part[-1]] for name in ("branch", "bore_mm")},
                        "from_km": own["km"][part[0]],
                        "to_km": own["km"][part[-1]],
                        "flow_m3d": own["flow_m3d"][part[0]],
                        "phigh_kpa": own["p_kpa"][part].max(),
                        "plow_kpa": own["p_kpa"][part].min(),
                        "wall_mm": needed,
                        "laid_mm": pipe.wall
                        if pipe.rating < np.inf
                        else standard_wall(needed, pipe.inner_diameter),
                        "grade": pipe.grade,
                        "maop_kpa": pipe.rating if pipe.rating < np.inf else None,
                    }
                )
    return Rows.from_records(records, lines)


def main_path(plan: PumpPlan, samples: Sequence[Columns]) -> Columns:
    """The samples along the longest way from an inlet to an outlet, with `km` counted along it."""
    branches = plan.system.branches
    ways: dict[int, tuple[float, list[int]]] = {node: (0.0, []) for node in inlets(branches)}
    waiting = list(ways)
    while waiting:
        node = waiting.pop()
        for index, branch in enumerate(branches):
            length = ways[node][0] + branch.length
            if branch.start == node and length > ways.get(branch.end, (0.0, []))[0]:
                ways[branch.end] = (length, [*ways[node][1], index])
                waiting.append(branch.end)
    _, way = max(ways[node] for node in outlets(branches))
    offsets = np.cumsum([0.0, *(branches[index].length for index in way)])
    parts = [samples[index] | {"km": samples[index]["km"] + offset} for index, offset in zip(way, offsets)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def grade_line_chart(plan: PumpPlan, path: Columns, numbers: Sequence[int]) -> Chart:
    on_path = set(path["branch"].tolist())
    arrivals = np.flatnonzero((np.diff(path["section"]) != 0) & (np.diff(path["branch"]) == 0))
    order = {branch: rank for rank, branch in enumerate(dict.fromkeys(path["branch"].tolist()))}
    shown = sorted(
        (order[station.discretised.index + 1], station.stop, str(number))
        for station, number in zip(plan.stations, numbers)
        if station.discretised.index + 1 in on_path
    )
    series = [
        Series("Ground", path["km"], path["z_m"], "ground"),
        Series("Hydraulic grade line", path["km"], path["head_m"]),
        Series("Maximum pressure", path["km"], path["limit_m"], "limit"),
    ]
    if shown:
        notes = [number for _, _, number in shown]
        series.append(
            Series("Stations", path["km"][arrivals], path["head_m"][arrivals], "points", notes=notes)
        )
    title = "Hydraulic grade line" + (
        ", along the longest way through the tree" if plan.system.is_tree else ""
    )
    return Chart(title, Axis("KP", KM), Axis("Head", M), series)
