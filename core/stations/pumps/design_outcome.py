"""A design as layers, figures and charts."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ...progress import Progress
from ...units import KM, KPA, KW, MM
from . import layers, studies
from .cautions import cautions
from .design import Design, DesignProblem, Designs
from .handover import show_pumps
from .plan import station_capital
from .sizing import Steel


def design_outcome(
    problem: DesignProblem, design: Design, steel: Steel, reverse: bool, progress: Progress
) -> Outcome:
    plan, money = design.plan, problem.money
    for caution in cautions(plan).values():
        progress.warn(caution)
    if len(plan.stations) > len(plan.pumping) and money.reducer_cost == 0:
        progress.warn("The design has reducing stations, and they were taken as free. Give REDUCER_COST.")
    own = [
        {
            "station": index + 1,
            "units": show_pumps(station.running),
            "cost_yr": station.energy_cost(money) + money.yearly(station_capital(station.running, money)),
        }
        for index, station in enumerate(plan.stations)
    ]
    samples = [layers.samples_of(plan, branch, steel) for branch in range(len(plan.courses))]
    path = layers.main_path(plan, samples)
    walls = Series("Wall needed", path["km"], path["wall_mm"])
    return Outcome(
        plan.system.branches[0].line.crs,
        _quality(problem, design),
        layers={
            "OUTPUT": layers.station_rows(plan, own, money, reverse),
            "PROFILE": layers.profile_rows(plan, samples),
            "SECTIONS": layers.section_rows(plan, samples),
        },
        numbers={
            "ANNUAL_COST": design.cost,
            "BEST_DIAMETER": design.bore,
            "STATION_COUNT": len(plan.pumping),
            "POWER": plan.power,
        },
        summary=_summary(problem, design, samples),
        costs={f"{item}, a year": cost for item, cost in design.costs.items() if cost},
        charts=[
            layers.grade_line_chart(plan, path, range(1, len(own) + 1)),
            Chart("Wall thickness needed", Axis("Distance", KM), Axis("Wall", MM), [walls]),
        ],
    )


def add_runners_up(outcome: Outcome, problem: DesignProblem, designs: Designs, progress: Progress) -> None:
    by_bore = studies.by_bore(problem, designs, progress.part(0.0, 0.2))
    by_count = studies.by_station_count(problem, designs, progress.part(0.2, 1.0))
    records = [
        *(
            {"best_for": "bore", "bore_mm": bore, **_runner_up(d, designs.best)}
            for bore, d in by_bore.items()
        ),
        *({"best_for": "stations", **_runner_up(design, designs.best)} for design in by_count.values()),
    ]
    outcome.layers["RUNNERS_UP"] = Rows.from_records(records)
    feasible = {bore: design.cost for bore, design in by_bore.items() if design is not None}
    if len(feasible) > 1:
        series = Series("Best design", list(feasible), list(feasible.values()), "points")
        outcome.charts.append(Chart("Cost with each bore", Axis("Bore", MM), Axis("Yearly cost"), [series]))


def add_sensitivities(outcome: Outcome, problem: DesignProblem, best: Design, progress: Progress) -> None:
    outcome.layers["SENSITIVITY"] = Rows.from_records(
        [
            {
                "input": row.input,
                "change_pct": row.change,
                "feasible": row.cost is not None,
                "cost_yr": row.cost,
                "coeff": row.coefficient,
            }
            for row in studies.sensitivities(problem, best, progress)
        ]
    )


def _runner_up(design: Design | None, best: Design) -> dict[str, Any]:
    if design is None:
        return {"feasible": False}
    plan = design.plan
    return {
        "feasible": True,
        "bore_mm": design.bore,
        "stations": len(plan.pumping),
        "reducers": len(plan.stations) - len(plan.pumping),
        "power_kw": plan.power,
        "cost_yr": design.cost,
        "extra_pct": design.cost / best.cost - 1 if best.cost else None,
        "gap_pct": design.gap,
    }


def _summary(problem: DesignProblem, design: Design, samples: list[layers.Columns]) -> list[Figure]:
    plan, metres = design.plan, design.plan.metres_by_bore()
    capital = problem.money.present_worth(design.cost - design.costs["Energy"])
    reducers = len(plan.stations) - len(plan.pumping)
    return [
        Figure("Yearly cost", design.cost, digits=0),
        Figure("Bore" if len(metres) == 1 else f"Main bore, of {len(metres)}", design.bore, MM, 1),
        Figure("Pump stations", len(plan.pumping), digits=0),
        *([Figure("Reducing stations", reducers, digits=0)] if reducers else []),
        Figure("Power", plan.power, KW),
        Figure("Capital", capital, digits=0),
        Figure("Present worth of all costs", problem.money.present_worth(design.cost), digits=0),
        Figure("Length", sum(metres.values()), KM, 1),
        Figure("Highest pressure", float(max(np.max(own["p_kpa"]) for own in samples)), KPA, 0),
        Figure("Thickest wall needed", float(max(np.max(own["wall_mm"]) for own in samples)), MM, 1),
    ]


def _quality(problem: DesignProblem, design: Design) -> str:
    aim = "least energy" if problem.least_energy else "least yearly cost"
    claim = f"Proven within {design.gap:.2%} of the {aim}" if design.gap else f"Proven optimal: the {aim}"
    if problem.freedom:
        return (
            f"{claim} over a grid of places round each site, then fine-tuned. The best found for free sites."
        )
    return f"{claim} for these sites, bores and pumps."
