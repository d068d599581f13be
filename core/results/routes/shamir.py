"""What the dynamic program adds to a route's outputs."""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from ...inputs.units import PERCENT, M
from ...progress import Progress
from ...routing.planning import Plan
from ...routing.sections.engine import SectionSearch
from ...routing.shamir.engine import SectionGrid
from ...routing.shamir.forcing import objectives_through
from ...routing.shamir.resources import undominated
from ..outcome import Axis, Chart, Outcome, Rows, Series
from .objective import objective_axis
from .rows import route_fields


def _grids(plan: Plan) -> list[SectionGrid]:
    return cast("list[SectionGrid]", cast(SectionSearch, plan.search).searched)


def add_grid(outcome: Outcome, plan: Plan, progress: Progress) -> None:
    """Each point of the first grid, with the objective of the best feasible route through it."""
    pricer, found = plan.loaded.pricer, []
    if plan.loaded.pricer.limits().valley > -np.inf or pricer.summit_price.per_pascal:
        progress.info(
            "The grid points' prices leave out P_MAX and the price of a summit, so they are lower bounds."
        )
    for grid in _grids(plan):
        mesh = grid.mesh
        objectives, bounds = objectives_through(mesh, grid.limits, progress)
        if (line := grid.optimum.line).keeps(grid.limits):
            on_it = np.isin(mesh.points @ [1, 1j], line.vertices @ [1, 1j])
            objectives = np.where(on_it, np.minimum(objectives, line.objective), objectives)
        rows = np.repeat(np.arange(len(mesh.row_starts) - 1), np.diff(mesh.row_starts))
        found.append(np.column_stack([mesh.points, rows, objectives, bounds]))
    table = np.vstack(found)
    sections, objectives, bounds = table[:, 2:].T
    feasible = np.isfinite(objectives)
    if not feasible.any():
        progress.warn(
            "Only the refined route keeps the limits, so the grid points have no price. Give a finer "
            "SECTION_SPACING and POINT_SPACING."
        )
    elif (doubt := (objectives[feasible] - bounds[feasible]).max() / (abs(objectives.min()) or 1.0)) > 1e-9:
        progress.info(
            f"The grid points' prices are at most {PERCENT.suggest(doubt, up=True, digits=2)} too high."
        )
    shown = objective_axis(pricer.terms).unit.from_si(np.where(feasible, objectives, np.nan))
    columns = {
        "section": sections,
        "objective": shown,
        "extra": shown - np.fmin.reduce(shown),
        "feasible": feasible,
    }
    outcome.layers["GRID"] = Rows(columns, list(pricer.ground.to_world(table[:, :2])))


def add_resources(outcome: Outcome, plan: Plan, progress: Progress) -> None:
    """The undominated routes of the first grid, with its optimum under the limit."""
    pricer, grids = plan.loaded.pricer, _grids(plan)
    lines = [line for grid in grids for line in undominated(grid.mesh, progress)]
    lines += [grid.optimum.line for grid in grids if not grid.optimum.line.breach]
    records: list[dict[str, Any]] = []
    for line in {line.vertices.tobytes(): line for line in lines}.values():
        progress.check()
        route = pricer.route_through(line.vertices)
        fields = route_fields(route, pricer.terms)
        cost = route.cost - route.costs["bends"]
        records.append({**fields, "cost": cost, "feasible": route.shortfall <= 0, "line": line})
    figures = np.array([[row[name] for name in ("cost", "length_m", "ups_m")] for row in records]).reshape(
        -1, 3
    )
    beaten = ((figures[:, None] >= figures).all(axis=2) & (figures[:, None] > figures).any(axis=2)).any(
        axis=1
    )
    records = sorted((row for row, lost in zip(records, beaten) if not lost), key=lambda row: row["cost"])
    shapes = [pricer.ground.to_world(row.pop("line").vertices) for row in records]
    outcome.layers["RESOURCES"] = Rows.from_records(records, shapes)
    series = [
        Series(label, [row["ups_m"] for row in rows], [row["cost"] for row in rows], "points")
        for label, feasible in (("Within the pressure limit", True), ("Over it", False))
        if (rows := [row for row in records if row["feasible"] == feasible])
    ]
    if series:
        outcome.charts.append(
            Chart("Undominated routes of the grid", Axis("Total ascent", M), Axis("Cost"), series)
        )
