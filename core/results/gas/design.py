"""A compressor design, beside the best with each other pipe."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ...errors import present
from ...inputs import units
from ...progress import Progress
from ...stations.compressors.design import Option, equip
from ...stations.compressors.problem import CompressorPlan, CompressorProblem
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..totals import add_design_totals, size_at_an_end
from .stations import compressor_outcome, point_record


def compressor_design_outcome(options: Sequence[Option], progress: Progress) -> Outcome:
    best = min(options, key=lambda option: option.cost)
    found = present(best.found)
    outcome = compressor_outcome(
        best.discretised.problem, found, _listed(found.plan, best.discretised.problem), progress
    )
    bill = outcome.pipelines[0].bill
    outcome.layers["OPTIONS"] = Rows.from_records([_option_record(option) for option in options])
    if (pipe := best.discretised.problem.pipe).rating < math.inf:
        outcome.summary[:0] = [Figure("Pipe", pipe.name), Figure("MAOP", pipe.rating, units.KPA, 0)]
    outcome.headline({"BEST_DIAMETER": Figure("Best inner diameter", best.inner_diameter, units.MM, 1)})
    add_design_totals(outcome, bill)
    feasible = [option for option in options if option.found]
    if len(feasible) > 1:
        series = Series(
            "Best design",
            [option.inner_diameter for option in feasible],
            [option.cost for option in feasible],
        )
        outcome.charts.append(
            Chart("Cost by diameter", Axis("Inner diameter", units.MM), Axis("Cost a year"), [series])
        )
    if warning := size_at_an_end(
        best.size.inner_diameter, [own.size.inner_diameter for own in options], "INNER_DIAMETERS"
    ):
        progress.warn(warning)
    return outcome


def add_gap(outcome: Outcome, bound: float, coldest: float) -> None:
    if bound > 0:
        gap = outcome.numbers["GAP"] = outcome.pipelines[0].bill.annual_cost / bound - 1
        outcome.quality += (
            f" It costs at most {units.PERCENT.show(gap, 1)} more than any design with these sites and pipes whose gas "
            f"stays above {units.CELSIUS.show(coldest, 0)}."
        )


def _listed(plan: CompressorPlan, problem: CompressorProblem) -> dict[int, dict[str, Any]]:
    """The stations built, and the sites that a later run must know of. One is always listed, to carry the line."""

    listed: dict[int, dict[str, Any]] = {}
    built, passages = 0, problem.pipeline(plan).assess().passages
    for index, setting in enumerate(plan.settings):
        station = setting.station
        if setting.configuration is not None:
            count = problem.sizing.unit_count(setting.power)
            unit = equip(passages[index], count, problem.sizing, problem.line.gas.table)
            built += 1
            listed[index] = {"name": f"CS{built}", "running": count, **point_record(unit)}
        elif not station.tentative and (station.draw or station.p_min or station.p_max):
            listed[index] = {}
    return listed or {next(i for i, s in enumerate(plan.settings) if not s.station.tentative): {}}


def _option_record(option: Option) -> dict[str, Any]:
    if option.found is None:
        return {"bore_mm": option.inner_diameter, "feasible": False}
    problem, plan = option.discretised.problem, option.found.plan
    bill, stations = problem.pipeline(plan).bill, problem.economics.bill((), problem.pipeline(plan).stations)
    return {
        "bore_mm": option.inner_diameter,
        "feasible": True,
        "stations": len(plan.running),
        "power_kw": sum(setting.power for setting in plan.running),
        "c_line": bill.annual_cost - stations.annual_cost,
        "c_stations": stations.annual_cost - bill.energy,
        "c_energy": bill.energy,
        "cost_yr": bill.annual_cost,
    }
