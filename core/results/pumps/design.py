"""A design as layers, figures and charts."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...inputs.units import KM, KPA, KW, MM, PERCENT
from ...model.walls import WallRules
from ...progress import Progress
from ...stations.pumps import studies
from ...stations.pumps.cautions import cautions
from ...stations.pumps.dense import caveat
from ...stations.pumps.design import PumpDesign, PumpDesigns, PumpProblem
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..profile import Columns
from ..totals import add_design_totals, size_at_an_end
from .rows import grade_line_chart, main_path, profile_rows, samples_of, section_rows, station_rows


def design_outcome(
    problem: PumpProblem, designs: PumpDesigns, walls: WallRules, progress: Progress
) -> Outcome:
    design = designs.best
    plan, economics, pipes = (
        design.plan,
        problem.economics,
        {pipe.inner_diameter: pipe for pipe in design.problem.pipes},
    )
    chosen = next((sizes for sizes, own in designs.by_diameters.items() if own and own.plan is plan), ())
    if len(chosen) == 1 and (
        warning := size_at_an_end(chosen[0], list(problem.inner_diameters), "INNER_DIAMETERS")
    ):
        progress.warn(warning)
    for caution in cautions(plan).values():
        progress.warn(caution)
    if len(plan.stations) > len(plan.pumping) and economics.reducer_cost == 0:
        progress.warn("The design has reducing stations, and they were taken as free. Give REDUCER_COST.")
    own = [
        {"station": number, "cost_yr": economics.bill((), [station.built()]).annual_cost}
        for number, station in enumerate(plan.stations, 1)
    ]
    pipelines = plan.pipelines(economics, pipes.__getitem__)
    assessed = [pipeline.assess() for pipeline in pipelines]
    samples = samples_of(plan, pipelines, assessed)
    for columns in samples:
        columns["wall_mm"] = np.zeros(len(columns["km"]))
        for inner_diameter, pipe in pipes.items():
            own_samples = columns["bore_mm"] == inner_diameter
            columns["wall_mm"][own_samples] = walls.needed(
                pipe, plan.system.duty, columns["p_kpa"][own_samples]
            )
    path = main_path(plan, samples)
    sections = section_rows(plan, samples, pipes.__getitem__)
    needed = Series("Wall needed", path["km"], path["wall_mm"])
    outcome = Outcome(
        plan.system.branches[0].line.crs,
        _quality(problem, design) + caveat(plan.system),
        layers={
            "OUTPUT": station_rows(plan, pipelines, assessed, own),
            "PROFILE": profile_rows(plan, samples),
            "SECTIONS": sections,
        },
        numbers={
            "BEST_DIAMETER": design.inner_diameter,
            "STATION_COUNT": len(plan.pumping),
            "POWER": plan.power,
        },
        summary=_summary(designs, samples, sections),
        charts=[
            grade_line_chart(plan, path, range(1, len(own) + 1)),
            Chart("Wall thickness needed", Axis("KP", KM), Axis("Wall", MM), [needed]),
        ],
        pipelines=pipelines,
    )
    add_design_totals(outcome, design.bill)
    return outcome


def add_runners_up(outcome: Outcome, problem: PumpProblem, designs: PumpDesigns, progress: Progress) -> None:
    by_diameter = studies.by_diameter(problem, designs, progress.part(0.0, 0.2))
    by_count = studies.by_station_count(problem, designs, progress.part(0.2, 1.0))
    records = [
        *(
            {"best_for": "bore", "bore_mm": inner_diameter, **_runner_up(d, designs.best)}
            for inner_diameter, d in by_diameter.items()
        ),
        *({"best_for": "stations", **_runner_up(design, designs.best)} for design in by_count.values()),
    ]
    outcome.layers["RUNNERS_UP"] = Rows.from_records(records)
    feasible = {design.inner_diameter: design.cost for design in by_diameter.values() if design is not None}
    if len(feasible) > 1:
        series = Series("Best design", list(feasible), list(feasible.values()), "points")
        outcome.charts.append(
            Chart("Cost with each inner diameter", Axis("Inner diameter", MM), Axis("Yearly cost"), [series])
        )


def add_sensitivities(outcome: Outcome, problem: PumpProblem, best: PumpDesign, progress: Progress) -> None:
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


def _runner_up(design: PumpDesign | None, best: PumpDesign) -> dict[str, Any]:
    if design is None:
        return {"feasible": False}
    plan = design.plan
    return {
        "feasible": True,
        "bore_mm": design.inner_diameter,
        "stations": len(plan.pumping),
        "reducers": len(plan.stations) - len(plan.pumping),
        "power_kw": plan.power,
        "cost_yr": design.cost,
        "extra_pct": design.cost / best.cost - 1 if best.cost else None,
        "gap_pct": design.gap,
    }


def _summary(designs: PumpDesigns, samples: list[Columns], sections: Rows) -> list[Figure]:
    design = designs.best
    plan, metres, pipe = (
        design.plan,
        design.plan.metres_by_diameter(),
        design.problem.pipe_of(design.inner_diameter),
    )
    odd = "Mixed units would save" if plan.system.pumping.like_only else "Mixed units save"
    reducers = len(plan.stations) - len(plan.pumping)
    return [
        Figure(
            "Inner diameter" if len(metres) == 1 else f"Main inner diameter, of {len(metres)}",
            design.inner_diameter,
            MM,
            1,
        ),
        Figure("Pump stations", len(plan.pumping), digits=0),
        *([Figure("Reducing stations", reducers, digits=0)] if reducers else []),
        Figure("Power", plan.power, KW),
        Figure("Length", sum(metres.values()), KM, 1),
        Figure("Highest pressure", float(max(np.max(own["p_kpa"]) for own in samples)), KPA, 0),
        *(
            [Figure("Pipe", pipe.name), Figure("MAOP", pipe.rating, KPA, 0)]
            if pipe.rating < np.inf
            else [Figure("Thickest wall to lay", float(max(sections.columns["laid_mm"])), MM, 1)]
        ),
        *([] if designs.odd_saving is None else [Figure(odd, designs.odd_saving, PERCENT, 2)]),
    ]


def _quality(problem: PumpProblem, design: PumpDesign) -> str:
    objective = "minimum energy" if problem.minimum_energy else "minimum yearly cost"
    claim = (
        f"Proven within {design.gap:.2%} of the {objective}"
        if design.gap
        else f"Proven optimal: the {objective}"
    )
    if problem.freedom:
        return (
            f"{claim} over a grid of places round each site, then fine-tuned. The best found for free sites."
        )
    pumping = design.plan.system.pumping
    return (
        f"{claim} for these sites, inner diameters{', the walls of one grade' * bool(problem.walls)} and pumps"
        f"{', with like units in each station' * pumping.like_only}"
        f"{', at speeds in steps of 2% that were then trimmed' * pumping.variable_speed}."
    )
