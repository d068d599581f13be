"""Compares the results of a study's scenarios."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Callable

import numpy as np

from ..errors import InputError
from ..inputs.crs import transform
from ..progress import Progress
from ..results.comparison_fields import COMPARED
from ..results.design.fields import ROUTE
from ..results.outcome import Axis, Chart, Figure, Outcome, Rows, Series
from .file import StudyFile
from .fingerprint import differences
from .scenario import Scenario
from .stored import StoredRun

Changes = Mapping[int, Sequence[str]]  # for each scenario, the inputs that differ from those of its result


def compared_rows(
    runs: Sequence[tuple[Scenario, StoredRun]], changes: Changes, label: Callable[[str], str]
) -> list[dict[str, Any]]:
    """`label` gives that of an input. Costs in different money are not ranked."""
    rows: list[dict[str, Any]] = []
    for scenario, run in runs:
        numbers, figures = run.outcome.numbers, {own.label: own.value for own in run.outcome.summary}
        rows.append(
            {
                "route": scenario.number,
                "name": scenario.name,
                "capex": numbers["CAPEX"],
                "opex_yr": numbers["OPEX"],
                "present": numbers["PRESENT_COST"],
                "km": numbers["LENGTH"],
                "size": figures["Pipe"],
                "stations": numbers["STATION_COUNT"],
                "crossings": run.crossings,
                "gap_pct": numbers["GAP"],
                "prices": figures["Prices"],
                "differs": ", ".join(map(label, differences(runs[0][1].fingerprint, run.fingerprint)))
                or None,
                "stale": ", ".join(map(label, changes.get(scenario.number, ()))) or None,
                "colour": scenario.colour,
            }
        )
    for row in rows if _in_one_money(rows) else ():
        row["extra_pct"] = row["present"] / min(own["present"] for own in rows) - 1
    return rows


def comparison(
    study: StudyFile, changes: Changes, label: Callable[[str], str], progress: Progress
) -> Outcome:
    scenarios = study.scenarios()
    runs = [(own, run) for own in scenarios if (run := study.run(own.number))]
    if not runs:
        raise InputError("No scenario of the study has a result. Design one.")
    rows, crs, lines = compared_rows(runs, changes, label), str(runs[0][1].outcome.crs), []
    for scenario, run in runs:
        xyz = (route := study.layer(scenario.number, ROUTE)) and route.shapes[0]
        lines.append(
            np.column_stack([transform(xyz[:, :2], str(run.outcome.crs), crs), xyz[:, 2]]) if route else None  # type: ignore[index]
        )
    for row in rows:
        if row["stale"]:
            progress.warn(
                f"The result of '{row['name']}' is stale. Changed since its design: {row['stale']}."
            )
    for scenario in scenarios:
        if all(own is not scenario for own, _ in runs):
            progress.warn(f"'{scenario.name}' has no result yet, and is not compared.")
    summary, names = [Figure("Scenarios", len(rows))], [row["name"] for row in rows]
    if _in_one_money(rows):
        best = min(rows, key=lambda row: row["present"])
        summary += [Figure("Cheapest", best["name"]), Figure("Its present cost", best["present"], digits=0)]
    else:
        progress.warn("The scenarios are priced in different money, so their costs are not ranked.")
    series = [
        Series(title, names, [row[name] for row in rows], "bars")
        for name, title in (("capex", "CAPEX"), ("present", "Present cost"))
    ]
    return Outcome(
        crs,
        "Each is optimised for its own inputs. A difference smaller than the gaps may be due to the search.",
        {"OUTPUT": Rows.from_records(rows, lines)},
        summary=summary,
        charts=[Chart("Costs", Axis("Scenario"), Axis("Cost"), series, after="OUTPUT")],
    ).declaring([COMPARED], progress.warnings)


def _in_one_money(rows: Sequence[Mapping[str, Any]]) -> bool:
    return len({row["prices"].removesuffix(", edited") for row in rows}) == 1
