"""How the best route and its cost answer to other costs and another available pressure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError, present
from ...hydraulics.flow import Flow
from ...pricing.pricer import Pricer
from ...pricing.route import Route
from ...progress import Progress
from ...terrain.raster import Surface
from ..astar.engine import AStar
from ..astar.grid import Grid
from ..planning import Plan
from ..problem import RouteProblem
from .corridor import cropped
from .nearness import distances, evenly
from .repricing import Ledger, amounts_of, by_class, items_of, scaled
from .study import Study, conduct, require_cost_objective

PRESSURE = "pressure"  # in place of an item of cost
_ROUNDING = 1e-6
_TRACE_PIXELS = 0.05  # a route that clips less of a cell may not be counted there


@dataclass(frozen=True)
class Doubts:
    cost_spread: float = 0.2  # each cost may be this share lower or higher
    pressure_spread: float = 0.05  # likewise, the available drop
    scenarios: int = 30
    seed: int = 1

    def __post_init__(self) -> None:
        if not (0 <= self.cost_spread < 1 and 0 <= self.pressure_spread < 1):
            raise InputError("A spread must be at least 0 and below 100%.")


@dataclass(frozen=True)
class Variant:
    factors: Mapping[str, float]
    route: Route | None = None  # the best under these factors, and priced by them
    unmoved: Route | None = None  # the given problem's route, priced and evaluated by them
    gap: float | None = None
    reason: str | None = None  # why there is no route
    moves: np.ndarray = field(default_factory=lambda: np.zeros(1))  # from each piece of it to the unmoved one


@dataclass(frozen=True)
class Sensitivity:
    plan: Plan
    single_run: float  # the objective that a single run finds; a varied case may find the plan a better route
    singles: list[Variant]  # one factor at a time
    scenarios: list[Variant]
    usage: Surface  # the share of the scenarios' routes that pass each cell


class _Solved(NamedTuple):
    factors: Mapping[str, float]
    route: Route | None  # priced and evaluated by the given terms
    gap: float | None
    reason: str | None


class _Pool(NamedTuple):
    routes: list[Route]
    amounts: dict[str, np.ndarray]  # of each item, in each route's objective


def find_sensitivity(
    problem: RouteProblem,
    engine: AStar,
    doubts: Doubts,
    straighten: bool = True,
    progress: Progress | None = None,
) -> Sensitivity:
    require_cost_objective(problem, "The sensitivity study")
    spread, flow = doubts.cost_spread, problem.terms.flow

    def work(study: Study, progress: Progress) -> Sensitivity:
        plan = study.plan(progress.part(0, 0.05))
        items = items_of(study.pricer) if spread else []
        drawn_items = by_class(study.pricer, items) if doubts.scenarios else []
        all_items = list(dict.fromkeys(items + drawn_items))
        ledger = Ledger(study.grid, all_items, progress)
        singles = [{item: 1 + side * spread} for item in items for side in (-1, 1)]
        if flow and flow.p_in is not None and doubts.pressure_spread:
            singles += [{PRESSURE: 1 + side * doubts.pressure_spread} for side in (-1, 1)]
        scenarios = random_factors(drawn_items, doubts)

        def solve(factors: Mapping[str, float], progress: Progress) -> _Solved:
            def grid() -> Grid:
                return (
                    study.grid.evaluated_by(_pricer(study, factors))
                    if PRESSURE in factors
                    else ledger.grid(factors)
                )

            # The window's spare already holds the best route under any of the costs.
            case = study.case(grid, progress, claim=PRESSURE in factors)
            if case.plan is None:
                return _Solved(factors, None, None, case.reason)
            return _Solved(factors, study.pricer.route(case.plan.route.profile.xy), case.plan.gap, None)

        solved = study.each(solve, singles + scenarios, progress.part(0.05, 0.95))
        routes = [plan.route, *(each.route for each in solved if each.route)]
        pool = _Pool(routes, dict(zip(all_items, amounts_of(routes, study.pricer, all_items).T)))
        best = min((route for route in routes if route.feasible), key=lambda route: route.objective)
        searched = plan.route.objective
        if best.objective < searched * (1 - _ROUNDING):
            plan = replace(plan, route=best)
        variants = study.each(
            lambda each, _: _best_of(study, each, pool, plan.route), solved, progress.part(0.95, 1)
        )
        drawn = variants[len(singles) :]
        usage = _usage(study.grid, [variant.route for variant in drawn if variant.route])
        return Sensitivity(plan, searched, variants[: len(singles)], drawn, usage)

    return conduct(problem, engine, straighten, work, progress or Progress(), 2 * spread / (1 - spread))


def random_factors(items: list[str], doubts: Doubts) -> list[dict[str, float]]:
    """A Latin hypercube: each item's range is cut into as many slices as there are scenarios, and each is used once."""
    count, rng = doubts.scenarios if items else 0, np.random.default_rng(doubts.seed)
    shares = [(rng.permutation(count) + rng.random(count)) / max(count, 1) for _ in items]
    return [dict(zip(items, row)) for row in (1 + doubts.cost_spread * (2 * np.array(shares).T - 1)).tolist()]


def _pricer(study: Study, factors: Mapping[str, float]) -> Pricer:
    flow = study.pricer.terms.flow
    if flow and PRESSURE in factors:
        return study.pricer.with_terms(flow=_with_drop(flow, factors[PRESSURE]))
    return scaled(study.pricer, factors)


def _best_of(study: Study, solved: _Solved, pool: _Pool, given: Route) -> Variant:
    """Every case may take every route found, so that luck in straightening does not pass for sensitivity."""
    if solved.route is None:
        return Variant(solved.factors, reason=solved.reason)
    factors, pricer = solved.factors, _pricer(study, solved.factors)
    flow = pricer.terms.flow

    if flow and PRESSURE in factors:
        marches = [flow.march(route.profile.lengths, route.profile.rises) for route in pool.routes]
        objectives = [
            route.cost + pricer.terms.pressure_cost * pricer.terms.paid_drop(march)
            if march.shortfall <= 0
            else np.inf
            for route, march in zip(pool.routes, marches)
        ]
    else:
        objectives = np.array([route.objective if route.feasible else np.inf for route in pool.routes])
        objectives += sum((factor - 1) * pool.amounts[item] for item, factor in factors.items())
    try:
        lines = given, solved.route, pool.routes[int(np.argmin(objectives))]
        unmoved, *others = (pricer.route(route.profile.xy) for route in lines)
        best = min(others, key=lambda route: (not route.feasible, route.objective))
        if unmoved.feasible and unmoved.objective <= best.objective * (1 + _ROUNDING):
            return Variant(factors, unmoved, unmoved, solved.gap)
        return Variant(factors, best, unmoved, solved.gap, None, distances(best, given))
    except InputError as error:  # a saving outweighs the costs, on a strip too narrow for the grid to show
        return Variant(factors, reason=str(error))


def _with_drop(flow: Flow, factor: float) -> Flow:
    """The outlet pressure gives way, unless the minimum pressure on the way holds it."""
    inlet, more = present(flow.p_in), abs(flow.available) * (factor - 1)
    outlet = inlet - flow.available - more
    return replace(flow, p_out=outlet) if outlet >= flow.p_min else replace(flow, p_in=inlet + more)


def _usage(grid: Grid, routes: list[Route]) -> Surface:
    counts = np.zeros(grid.window.size, np.float32)
    for route in routes:
        line = evenly(grid.ground.to_pixels(route.profile.xy), _TRACE_PIXELS)
        cells = np.unique(grid.window.numbers(*np.floor(line + 0.5).T))
        counts[cells[cells >= 0]] += 1
    return cropped(grid.ground, np.where(counts > 0, counts / max(len(routes), 1), np.nan))
