from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...hydraulics.flow import Flow
from ...inputs.units import KPA_DROP, MM
from ...model.costs import CostModel
from ...model.pipe import Pipe
from ...progress import Progress
from ...routing.studies.study import Case
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..routes.objective import objective_axis
from ..routes.rows import pipeline_of, route_fields, routes_outcome
from ..totals import size_at_an_end
from .common import extra_fields, how_proven, signed, warn_of


def diameter_outcome(cases: Mapping[Pipe, Case], costs: CostModel, progress: Progress) -> Outcome:
    plans = {pipe: case.plan for pipe, case in cases.items() if case.plan}
    ranked = sorted(plans, key=lambda pipe: (plans[pipe].route.objective, plans[pipe].route.cost))
    winner = plans[ranked[0]]
    pricer, routes = winner.loaded.pricer, {pipe: plans[pipe].route for pipe in ranked}
    records: dict[Pipe, dict[str, Any]] = {}
    for pipe, case in cases.items():
        records[pipe] = {
            "pipe": pipe.name,
            "diam_mm": pipe.inner_diameter,
            "pipe_cost": costs.per_metre(pipe),
            "feasible": False,
        }
        if case.plan is None:
            records[pipe].update(reason=case.reason, dp_kpa=case.minimum_drop)
            progress.info(f"{pipe.name} fails. {case.reason}")
            continue
        records[pipe].update(
            route_fields(case.plan.route, case.plan.loaded.pricer.terms),
            **extra_fields(case.plan.route.objective, winner.route.objective, pricer.terms),
            route=ranked.index(pipe) + 1,
            gap_pct=case.plan.gap,
            engine=case.plan.engine,
        )
    warn_of(((pipe.name, route) for pipe, route in routes.items()), progress)
    quality = f"Each pipe's route is {how_proven([plan.gap for plan in plans.values()])}."
    if len(ranked) > 1:
        lead = records[ranked[1]]["extra_pct"]
        quality += f" The runner-up, {ranked[1].name}, is at {signed(lead, 2)}."
    if warning := size_at_an_end(ranked[0].inner_diameter, [pipe.inner_diameter for pipe in cases], "PIPES"):
        progress.warn(warning)
    outcome = routes_outcome(list(routes.values()), pricer, quality, [records[pipe] for pipe in ranked])
    outcome.pipelines = [pipeline_of(routes[pipe], plans[pipe].loaded.pricer.terms) for pipe in ranked]
    outcome.layers["DIAMETERS"] = Rows.from_records(list(records.values()))
    outcome.numbers.update(GAP=winner.gap, BEST_DIAMETER=ranked[0].inner_diameter)
    outcome.summary[:0] = [
        Figure("Best pipe", ranked[0].name),
        Figure("Inner diameter", ranked[0].inner_diameter, MM, 1),
        Figure("Feasible pipes", f"{len(plans)} of {len(cases)}"),
    ]
    names = [pipe.name + ("" if pipe in plans else " (fails)") for pipe in cases]
    notes = ["best" if pipe == ranked[0] else signed(records[pipe].get("extra_pct")) for pipe in cases]
    objectives = [routes[pipe].objective if pipe in plans else 0.0 for pipe in cases]
    outcome.charts = [
        Chart(
            "Each pipe on its best route",
            Axis("Pipe"),
            objective_axis(pricer.terms),
            [Series("Pipes", names, objectives, "bars", notes=notes)],
        ),
        _drop_chart(records, pricer.terms.flow),
        outcome.charts[0],
    ]
    return outcome


def _drop_chart(records: Mapping[Pipe, dict[str, Any]], flow: Flow | None) -> Chart:
    drops = {pipe: record["dp_kpa"] for pipe, record in records.items() if record.get("dp_kpa") is not None}
    series = []
    for label, feasible in (("On its best route", True), ("Minimum found, and too much", False)):
        if pipes := [pipe for pipe in drops if records[pipe]["feasible"] == feasible]:
            inner_diameters, names = [pipe.inner_diameter for pipe in pipes], [pipe.name for pipe in pipes]
            series.append(
                Series(label, inner_diameters, [drops[pipe] for pipe in pipes], "points", notes=names)
            )
    if flow and flow.p_in is not None:
        inner_diameters = [pipe.inner_diameter for pipe in drops]
        series.append(
            Series(
                "Drop available",
                [0.97 * inner_diameters[0], 1.03 * inner_diameters[-1]],
                [flow.available] * 2,
                "limit",
            )
        )
    return Chart(
        "Pressure drop by inner diameter", Axis("Inner diameter", MM), Axis("Pressure drop", KPA_DROP), series
    )
