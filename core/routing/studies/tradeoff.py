"""Routes from the cheapest to the one that drops least, of which none beats another on both counts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...errors import InfeasibleError, InputError
from ...pricing.pricer import Pricer
from ...pricing.route import Route
from ...pricing.terms import Objective
from ...progress import Progress
from ..astar.engine import AStar
from ..engine import FoundLine
from ..finishing import finish
from ..marching import Searched
from ..problem import RouteProblem
from .front import Front, FrontPoint
from .study import Study, conduct, require_cost_objective

_MOST_ROUNDS = 3  # straightening can leave a point beaten by its neighbour, and then another is sought
_USUAL_EXTRA = 0.2  # of the route that drops least; the first window is made for it
_EFFORT = 0.5  # of a single run's straightening, for routes that only outline the front
_SAME = 1e-6


@dataclass(frozen=True)
class TradeoffRoute:
    route: Route  # priced and evaluated by the problem's own terms
    gap: float | None  # proven among the grid's paths that drop no more


@dataclass(frozen=True)
class Tradeoff:
    pricer: Pricer
    choices: list[TradeoffRoute]  # the cheapest first
    best: int | None  # of those that keep the pressure limit
    reason: str | None  # why the problem as given has no route


def find_tradeoff(
    problem: RouteProblem,
    engine: AStar,
    count: int = 10,
    straighten: bool = True,
    progress: Progress | None = None,
) -> Tradeoff:
    require_cost_objective(problem, "The trade-off")
    flow = problem.terms.flow
    if flow is None:
        raise InputError("The trade-off is between cost and pressure drop. Choose a flow model (FLOW_MODEL).")

    def work(study: Study, progress: Progress) -> Tradeoff:
        front, searched = Front(study, flow, progress.part(0, 0.1)), study.searched
        reasons: dict[FrontPoint | None, str] = {}

        def written(point: FrontPoint | None, progress: Progress) -> TradeoffRoute | None:
            try:
                if point is None:
                    plan = study.plan(progress)
                    return TradeoffRoute(plan.route, plan.gap)
                return _written(study, front, point, progress)
            except InfeasibleError as error:
                reasons[point] = str(error)
                return None

        # None stands for the route that a single run gives, which is the front's point at the limit.
        points: list[FrontPoint | None] = [front.cheapest, front.lowest]
        if count > 2 and (searched.binding or problem.terms.pressure_cost or searched.route.shortfall > 0):
            points.append(None)
            front.hold_place(searched.found.vertices)
        choices: list[TradeoffRoute] = []
        for done in range(_MOST_ROUNDS):
            part = progress.part(1 - 0.9 * 0.15**done, 1 - 0.9 * 0.15 ** (done + 1))
            points += front.more(count - len(choices) - len(points), part.part(0, 0.4))
            choices = _undominated([*choices, *filter(None, study.each(written, points, part.part(0.4, 1)))])
            if len(choices) >= count or not points:
                break
            points = []
        if not choices:
            raise InfeasibleError(reasons[front.cheapest])
        feasible = [at for at, choice in enumerate(choices) if choice.route.feasible]
        best = min(feasible, key=lambda at: choices[at].route.objective, default=None)
        return Tradeoff(study.pricer, choices, best, reasons.get(None))

    return conduct(problem, engine, straighten, work, progress or Progress(), _USUAL_EXTRA)


def _written(study: Study, front: Front, point: FrontPoint, progress: Progress) -> TradeoffRoute:
    """Straightened for the minimum cost at no more drop. The ends of the front care for one of the two alone."""
    path, cap = point.path, np.inf
    if point not in (front.cheapest, front.lowest):
        drop = study.pricer.route_through(path.vertices).drop or 0.0
        cap = drop + 10 * _SAME * abs(drop)
    loaded = front.capped(cap).loaded
    if point is front.lowest:
        loaded = replace(loaded, pricer=loaded.pricer.with_terms(objective=Objective.PRESSURE_DROP))
    given = loaded.pricer.route_through(path.vertices)
    searched = Searched(FoundLine(path.vertices, path.stops, path.objective), given, None, False)
    effort = 1.0 if point is front.cheapest else _EFFORT
    route = study.pricer.route(finish(searched, loaded, study.straighten, progress, effort=effort).profile.xy)
    return TradeoffRoute(
        route, point.gap if study.pricer.gradients.exact or point is front.cheapest else None
    )


def _undominated(choices: list[TradeoffRoute]) -> list[TradeoffRoute]:
    kept: list[TradeoffRoute] = []
    for choice in sorted(choices, key=lambda choice: choice.route.cost):
        route = choice.route
        if kept:
            last = kept[-1].route
            drop, last_drop = route.drop or 0.0, last.drop or 0.0
            # A route that drops more may still be the only one that clears a summit.
            needed = route.feasible and not any(other.route.feasible for other in kept)
            if drop >= last_drop - _SAME * abs(last_drop) and not needed:
                continue
            if route.cost <= last.cost * (1 + _SAME):
                kept.pop()
        kept.append(choice)
    return kept
