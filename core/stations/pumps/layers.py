"""A plan as rows of stations, profile points and pipe, and as a chart of the hydraulic grade line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...outcome import Axis, Chart, Rows, Series
from ...units import ATMOSPHERE, GRAVITY, KM, M
from ..line import points_at
from ..money import Money
from .handover import carried_fields, show_pumps
from .network import inlets, outlets
from .plan import Plan
from .sizing import Steel

Columns = dict[str, np.ndarray]


def station_rows(plan: Plan, own: Sequence[dict[str, Any]], money: Money, reverse: bool) -> Rows:
    """`own` holds each station's number, installed pumps and yearly cost."""
    records, points, all_carried = [], [], carried_fields(plan, money, reverse)
    for station, fields, carried in zip(plan.stations, own, all_carried):
        points.append(points_at(station.course.branch.line, [station.at])[0])
        records.append(
            {
                **carried,
                **fields,
                "kind": "pump" if fields["units"] else "reducer",
                "branch": station.course.index + 1,
                "km": station.at,
                "z_m": points[-1][2],
                "ps_kpa": station.suction,
                "pd_kpa": station.discharge,
                "thr_kpa": max(round(station.discharge - station.leaving, 1), 0.0),
                "power_kw": station.power,
                "running": show_pumps(station.running),
                "bore_mm": station.bore,
                "flow_m3d": station.course.flows[station.stop + 1],
            }
        )
    notes = all_carried[len(records) :]
    return Rows.from_records(records + notes, [*points, *[None] * len(notes)])


def samples_of(plan: Plan, branch: int, steel: Steel | None = None) -> Columns:
    """The state of the pipe at each sample. A station has two: on arrival, and on leaving."""
    course, choice, limits = plan.courses[branch], plan.choices[branch], plan.system.limits
    losses, bounds = course.losses(choice.bores), course.bounds
    repeats_start = np.zeros(len(bounds) - 1, dtype=int)
    repeats_start[[0, *(stop + 1 for stop in choice.running)]] = 1
    counts = np.diff(bounds) + repeats_start
    run, ends = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - 1
    sample = bounds[run + 1] - (ends[run] - np.arange(len(run)))
    pressure = plan.starts[branch][run] - (losses[sample] - losses[bounds[run]])
    floor, ceiling = np.full(len(run), limits.p_min), np.full(len(run), limits.p_max)
    np.maximum.at(floor, ends, course.floors)
    np.minimum.at(ceiling, ends, course.ceilings)
    for stop, pumps in choice.running.items():
        if pumps or course.stops[stop].home:
            floor[ends[stop]] = max(floor[ends[stop]], course.suction[stop])
            ceiling[ends[stop] + 1] = min(ceiling[ends[stop] + 1], course.discharge[stop])
    weight = course.densities()[sample] * GRAVITY
    columns = {
        "branch": np.full(len(run), branch + 1),
        "km": course.at[sample],
        "z_m": course.z[sample],
        "p_kpa": pressure,
        "pmax_kpa": ceiling,
        "pmin_kpa": floor,
        "head_m": course.z[sample] + (pressure - ATMOSPHERE) / weight,
        "limit_m": course.z[sample] + (limits.p_max - ATMOSPHERE) / weight,
        "bore_mm": choice.bores[run],
        "flow_m3d": course.flows[run],
        "section": np.cumsum(repeats_start)[run],
    }
    return columns | ({"wall_mm": steel.wall(pressure, choice.bores[run])} if steel else {})


def profile_rows(plan: Plan, samples: Sequence[Columns]) -> Rows:
    columns = {name: np.concatenate([own[name] for own in samples]) for name in samples[0]}
    points = [points_at(branch.line, own["km"]) for branch, own in zip(plan.system.branches, samples)]
    return Rows(columns, np.concatenate(points))


def section_rows(plan: Plan, samples: Sequence[Columns]) -> Rows:
    """The pipe from each station or junction to the next."""
    records, lines = [], []
    for branch, own in zip(plan.system.branches, samples):
        points = points_at(branch.line, own["km"])
        for part in np.split(np.arange(len(points)), np.flatnonzero(np.diff(own["section"])) + 1):
            if len(part) > 1 and not branch.stub:
                lines.append(points[part])
                records.append(
                    {
                        **{name: own[name][part[-1]] for name in ("branch", "bore_mm")},
                        "from_km": own["km"][part[0]],
                        "to_km": own["km"][part[-1]],
                        "flow_m3d": own["flow_m3d"][part[0]],
                        "phigh_kpa": own["p_kpa"][part].max(),
                        "plow_kpa": own["p_kpa"][part].min(),
                        "wall_mm": own["wall_mm"][part].max() if "wall_mm" in own else None,
                    }
                )
    return Rows.from_records(records, lines)


def main_path(plan: Plan, samples: Sequence[Columns]) -> Columns:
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


def grade_line_chart(plan: Plan, path: Columns, numbers: Sequence[int]) -> Chart:
    on_path = set(path["branch"].tolist())
    arrivals = np.flatnonzero((np.diff(path["section"]) != 0) & (np.diff(path["branch"]) == 0))
    order = {branch: rank for rank, branch in enumerate(dict.fromkeys(path["branch"].tolist()))}
    shown = sorted(
        (order[station.course.index + 1], station.stop, str(number))
        for station, number in zip(plan.stations, numbers)
        if station.course.index + 1 in on_path
    )
    series = [
        Series("Ground", path["km"], path["z_m"], "ground"),
        Series("Hydraulic grade line", path["km"], path["head_m"]),
        Series("Greatest pressure", path["km"], path["limit_m"], "limit"),
    ]
    if shown:
        notes = [number for _, _, number in shown]
        series.append(
            Series("Stations", path["km"][arrivals], path["head_m"][arrivals], "points", notes=notes)
        )
    title = "Hydraulic grade line" + (
        ", along the longest way through the tree" if plan.system.is_tree else ""
    )
    return Chart(title, Axis("Distance", KM), Axis("Head", M), series)
