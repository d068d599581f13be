from __future__ import annotations

from ...inputs.units import PERCENT, M
from ...progress import Progress
from ...routing.studies.alternatives import Alternatives
from ...routing.studies.nearness import distances
from ..outcome import Axis, Chart, Figure, Outcome, Series
from ..routes.objective import objective_axis
from ..routes.rows import routes_outcome
from .common import extra_fields, signed, warn_of


def alternatives_outcome(found: Alternatives, progress: Progress) -> Outcome:
    plan, routes, wishes = found.plan, found.routes, found.wishes
    pricer, best, separation = plan.loaded.pricer, routes[0], wishes.separation or 0.0
    terms, numbers = pricer.terms, [str(number + 1) for number in range(len(routes))]
    extras = []
    for route in routes:
        apart = distances(route, best)
        extras.append(
            {
                **extra_fields(route.objective, best.objective, terms),
                "overlap": (apart < separation).mean(),
                "apart_m": 0.0 if route is best else apart.max(),
                "gap_pct": plan.gap if route is plan.route else None,
                "engine": plan.engine,
            }
        )
    warn_of(((f"Route {number}", route) for number, route in zip(numbers, routes)), progress)
    rule = f"at most {PERCENT.show(wishes.most_overlap)} of one lies within {M.show(separation)} of another"
    if len(routes) < wishes.count:
        progress.warn(
            f"Only {len(routes)} of the {wishes.count} routes asked for could be found. Each must keep every limit, "
            f"be at most {PERCENT.show(wishes.most_extra)} worse than the best, and differ so that {rule}. "
            "Lower SEPARATION, or raise MAX_OVERLAP or MAX_EXTRA."
        )
    searched = next(number for number, route in zip(numbers, routes) if route is plan.route)
    quality = f"Route {searched}: {plan.quality}"
    if len(routes) > 1:
        quality += f" The others are the best found such that {rule}; better ones may exist."
    if searched != "1":
        quality += " Route 1 is worse on that grid, but gained more from straightening."
    outcome = routes_outcome(routes, pricer, quality, extras)
    outcome.numbers.update(GAP=plan.gap, FOUND=len(routes))
    outcome.summary[:0] = [
        Figure("Routes found", f"{len(routes)} of {wishes.count}"),
        Figure("Separation", separation, M),
    ]
    if len(routes) > 1:
        notes = [signed(extra["extra_pct"]) for extra in extras]
        outcome.summary.insert(1, Figure("Next best route", notes[1]))
        bars = Series(
            "Extra", numbers, [route.objective - best.objective for route in routes], "bars", notes=notes
        )
        outcome.charts.insert(
            0, Chart("Against the best route", Axis("Route"), objective_axis(terms, "extra "), [bars])
        )
    return outcome
