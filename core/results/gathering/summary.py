"""Designs as layers, figures and charts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...gathering.design import NetworkDesign
from ...gathering.layouts.network import Network
from ...gathering.layouts.trunk_search import BEARINGS, SEARCHES
from ...gathering.layouts.trunkline import Method, Trunklines, TrunkProblem
from ...gathering.problem import NetworkProblem
from ...gathering.tree import Role
from ...inputs.units import DEGREES, KM, KPA, PERCENT
from ...model.costs import CostModel
from ...model.duty import Duty
from ...model.flow_model import FlowModel
from ..basis import DesignBasis, price_values
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..totals import add_totals
from .rows import NetworkRows

_ITEMS = {Role.TRUNK: "Trunks", Role.LINK: "Links", Role.LATERAL: "Laterals", Role.FLOWLINE: "Flowlines"}
_SIZED = (
    "The best layout and sizes found, not proven optimal. Every well's pressure is checked by the flow model."
)


def trunk_outcome(problem: TrunkProblem, found: Trunklines) -> Outcome:
    design, wells, tree = found.design, problem.wells, found.design.layout.tree
    lines = NetworkRows(design, wells)
    outcome = _outcome(lines, _trunk_quality(problem, found))
    outcome.layers["OUTPUT"] = lines.rows(lines.trunk_runs())
    # Every terminal has a row that names its trunk, even where the trunk passes right by.
    laterals = (tree.role == Role.LATERAL) | ((tree.role == Role.FLOWLINE) & tree.has_line)
    outcome.layers["LATERALS"] = lines.rows([[line] for line in np.flatnonzero(laterals)])
    curves = {"cost_perp": found.perpendicular_costs, "cost_short": found.shortened_costs}
    outcome.layers["BEARINGS"] = Rows({"bearing": BEARINGS, **curves})  # type: ignore[dict-item]
    series = map(Series, ("Perpendicular", "Shortened ends"), (BEARINGS, BEARINGS), curves.values())
    title = "Cost of one straight trunk by its bearing"
    outcome.charts.insert(0, Chart(title, Axis("Bearing", DEGREES), Axis("Cost"), list(series)))
    if found.baseline.feasible:
        baseline = found.baseline.cost
        outcome.numbers["SAVING"] = saving = 1 - design.cost / baseline if baseline > 1e-6 else 0.0
        outcome.summary.append(Figure("Cost of one trunk by least squares", baseline, digits=0))
        outcome.summary.append(Figure("Saving over least squares", saving, PERCENT, 1))
    return outcome


def network_outcome(problem: NetworkProblem, found: Network) -> Outcome:
    design, tree = found.design, found.design.layout.tree
    lines = NetworkRows(design, problem.wells, with_elevations=True)
    quality = _SIZED if design.sizing else "The best network found; it is not proven optimal."
    outcome = _outcome(lines, quality)
    outcome.ground = found.ground
    laid = np.flatnonzero(tree.has_line)
    outcome.layers["OUTPUT"] = lines.rows([[line] for line in laid])
    outcome.layers["LATERALS"] = lines.rows([[line] for line in laid if tree.role[line] <= Role.LATERAL])
    outcome.summary.append(Figure("Minimum spanning tree, in plan", found.spanning_length, KM, 2))
    if found.first_cost is not None:
        outcome.summary.append(Figure("Cost of the shortest tree, sized", found.first_cost, digits=0))
    return outcome


def _outcome(lines: NetworkRows, quality: str) -> Outcome:
    design, layout = lines.design, lines.design.layout
    pipe, length = design.rates * layout.lengths, float(layout.lengths.sum())
    costs = {item: float(pipe[layout.tree.role == role].sum()) for role, item in _ITEMS.items()}
    costs.update({item: float(extra.sum()) for item, extra in layout.extras.items()})
    outcome = Outcome(layout.crs, quality, costs={item: cost for item, cost in costs.items() if cost})
    outcome.numbers = {"COST": design.cost, "LENGTH": length}
    for name, rates in (("TOTAL_GAS", design.duty.gas), ("TOTAL_LIQUID", design.duty.liquid)):
        outcome.numbers[name] = None if rates is None else float(rates.sum())
    outcome.layers["NODES"] = lines.nodes()
    outcome.summary = [
        Figure("Cost", design.cost, digits=0),
        Figure("Length of pipe", length, KM, 2),
        Figure("Wells", len(lines.wells), digits=0),
    ]
    if design.sizing is not None:
        pipes = design.sizing.pressures.hydraulics.pipes
        lengths = np.bincount(design.sizing.pipe, layout.lengths, len(pipes))
        bars = Series("Length", [pipe.name for pipe in pipes], lengths, "bars")
        outcome.charts.append(Chart("Pipe by size", Axis("Size"), Axis("Length", KM), [bars]))
        tightest = int(np.nanargmin(lines.spare))
        name = lines.wells.describe(tightest)
        outcome.summary.append(Figure("Well with the minimum pressure to spare", name))
        outcome.summary.append(Figure("Its pressure in the line", lines.pressures[tightest], KPA, 0))
    return outcome


def _trunk_quality(problem: TrunkProblem, found: Trunklines) -> str:
    if problem.method == Method.LEAST_SQUARES:
        return "Least squares is a baseline, not an optimum. It changes when the field is turned."
    if found.design.sizing:
        return _SIZED
    if found.agreeing is not None:
        return f"The best found; {found.agreeing} of {SEARCHES} independent searches ended within 0.1% of it."
    if problem.method == Method.PERPENDICULAR:
        return "Proven optimal for one straight trunk with perpendicular laterals."
    return "The best found, from the optimum at every whole degree of bearing."


def with_basis(
    outcome: Outcome,
    design: NetworkDesign,
    duty: Duty | None,
    model: FlowModel | None,
    costs: CostModel | None,
) -> Outcome:
    """Rates and pipes differ from line to line, so the basis has neither."""
    sizing = design.duty.hydraulics
    costs = costs or CostModel()
    add_totals(outcome, costs.bill_of("Pipe", design.cost), leading=False)
    book = price_values(replace(costs, priced=(), own=frozenset())) if costs.book else {}
    roughness = sizing.pipes[0].roughness if sizing else None
    basis = DesignBasis.of(
        duty and replace(duty, rate=None, liquid_rate=None),
        None,
        model or FlowModel(),
        ROUGHNESS=roughness,
        **book,
    )
    outcome.layers["OUTPUT"] = outcome.layers["OUTPUT"].each_with(basis.record())
    return outcome
