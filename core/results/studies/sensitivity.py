from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...inputs.units import PERCENT, PLAIN, M
from ...pricing.route import cost_label
from ...progress import Progress
from ...routing.studies.repricing import ITEMS
from ...routing.studies.sensitivity import PRESSURE, Sensitivity, Variant
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..routes.objective import objective_axis
from ..routes.rows import plan_outcome, route_fields
from .common import extra_fields, how_proven, signed

_NAMES = {**ITEMS, PRESSURE: "Available drop"}


def sensitivity_outcome(study: Sensitivity, with_scenarios: bool, progress: Progress) -> Outcome:
    outcome, base = plan_outcome(study.plan), study.plan.route
    given = Variant({}, base, base, study.plan.gap)
    solved = [variant for variant in (given, *study.singles) if variant.route]
    numbers = {id(variant): number for number, variant in enumerate(solved, 1)}
    records = [
        {**_record(variant, study), "route": numbers.get(id(variant))} for variant in (given, *study.singles)
    ]
    outcome.layers = {
        "CASES": Rows.from_records(records),
        "OUTPUT": Rows.from_records([record for record in records if record["route"]], _lines(solved)),
    }
    for variant in study.singles:
        if variant.reason:
            progress.warn(f"{_name(variant)} leaves no route. {variant.reason}")
    outcome.charts[:0] = _single_charts(study)
    moved = [variant for variant in study.singles if variant.route]
    if moved:
        costliest = max(moved, key=lambda variant: variant.route.objective if variant.route else 0.0)
        outcome.summary += [
            Figure("Matters most", f"{_name(costliest)}: {signed(_record(costliest, study)['extra_pct'])}"),
            Figure("Furthest move", max(variant.moves.max() for variant in moved), M, 0),
        ]
    drawn = [variant for variant in study.scenarios if variant.route]
    outcome.rasters["USAGE"] = replace(
        study.usage, values=100 * study.usage.values, label="Scenarios that use the cell [%]"
    )
    if with_scenarios:
        rows = [{**_record(variant, study), "route": number} for number, variant in enumerate(drawn, 1)]
        outcome.layers["SCENARIO_ROUTES"] = Rows.from_records(rows, _lines(drawn))
    if failed := [variant.reason for variant in study.scenarios if variant.reason]:
        progress.warn(f"{len(failed)} of the scenarios have no route, and are left out. {failed[0]}")
    outcome.quality = f"Each case's route is {how_proven([variant.gap for variant in solved + drawn])}."
    if base.objective < study.single_run:
        outcome.quality += (
            f" A varied case found a route that is better as given, too, than a single run's "
            f"{PLAIN.show(study.single_run, 0)}. All changes are measured from it."
        )
    if drawn:
        _add_scenarios(outcome, study, drawn)
    return outcome


def _name(variant: Variant) -> str:
    changes = []
    for item, factor in variant.factors.items():
        theme, is_class, name = item.partition(":")
        which = f" ({name or 'no class'})" if is_class else ""
        title = _NAMES.get(theme) or cost_label(theme)
        changes.append(f"{title}{which} {signed(factor - 1, 0 if round(100 * factor, 6) % 1 == 0 else 1)}")
    return "; ".join(changes) or "As given"


def _lines(variants: list[Variant]) -> list[np.ndarray]:
    return [variant.route.profile.xyz for variant in variants if variant.route]


def _record(variant: Variant, study: Sensitivity) -> dict[str, Any]:
    record: dict[str, Any] = {"case": _name(variant), "feasible": False, "reason": variant.reason}
    if len(variant.factors) == 1:
        ((item, factor),) = variant.factors.items()
        record.update(item=item, change_pct=factor - 1)
    route, unmoved, terms = variant.route, variant.unmoved, study.plan.loaded.pricer.terms
    if route and unmoved:
        record.update(
            route_fields(route, terms),
            **extra_fields(route.objective, study.plan.route.objective, terms),
            move_m=variant.moves.max(),
            mean_m=variant.moves.mean(),
            saving=unmoved.objective - route.objective if unmoved.feasible else None,
            gap_pct=variant.gap,
            engine=study.plan.engine,
        )
    return record


def _single_charts(study: Sensitivity) -> list[Chart]:
    """The items in the order of their effect."""
    base, terms = study.plan.route.objective, study.plan.loaded.pricer.terms

    def change(variant: Variant) -> float:
        return variant.route.objective - base if variant.route else 0.0

    pairs = sorted(
        zip(study.singles[::2], study.singles[1::2]), key=lambda pair: -max(abs(change(v)) for v in pair)
    )
    names = [
        f"{_NAMES.get(item) or cost_label(item)} ±{PERCENT.show(factor - 1)}"
        for _, high in pairs
        for item, factor in high.factors.items()
    ]
    costs, moves = [], []
    for label, side in zip(("Lower", "Higher"), zip(*pairs)):
        notes = ["" if variant.route else "no route" for variant in side]
        costs.append(Series(label, names, [change(variant) for variant in side], "bars", notes=notes))
        moves.append(Series(label, names, [variant.moves.max() for variant in side], "bars", notes=notes))
    if not pairs:
        return []
    return [
        Chart("What each figure does to the cost", Axis(""), objective_axis(terms, "change in "), costs),
        Chart("How far the route moves", Axis(""), Axis("Furthest move", M), moves),
    ]


def _add_scenarios(outcome: Outcome, study: Sensitivity, drawn: list[Variant]) -> None:
    best, unmoved = np.array(
        [(v.route.objective, v.unmoved.objective) for v in drawn if v.route and v.unmoved]
    ).T
    low, high = np.quantile(best, (0.1, 0.9))
    outcome.numbers.update(COST_P10=low, COST_P90=high)
    outcome.summary += [
        Figure("Scenarios: 10th percentile", low, digits=0),
        Figure("Scenarios: 90th percentile", high, digits=0),
        Figure("Most lost by keeping the route", (unmoved - best).max(), digits=0),
    ]
    shares = np.arange(len(drawn) + 1) / len(drawn)
    series = [
        Series(label, np.sort(np.append(costs, costs.min())), shares, "steps")
        for label, costs in (("Best route of each scenario", best), ("The given case's route", unmoved))
    ]
    axis = objective_axis(study.plan.loaded.pricer.terms)
    outcome.charts.insert(
        -1, Chart("Cost over the scenarios", axis, Axis("Scenarios that cost no more", PERCENT), series)
    )
    outcome.quality += (
        f" A cell's use comes from {len(drawn)} random scenarios, so its standard error is up to "
        f"{50 / len(drawn) ** 0.5:.0f} percentage points."
    )
