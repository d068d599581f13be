from __future__ import annotations

from ...inputs.units import KPA_DROP, PER_KPA
from ...progress import Progress
from ...routing.studies.tradeoff import Tradeoff
from ..outcome import Axis, Chart, Figure, Outcome, Series
from ..routes.rows import route_chart, routes_outcome
from .common import extra_fields, how_proven, warn_of


def tradeoff_outcome(tradeoff: Tradeoff, count: int, progress: Progress) -> Outcome:
    choices, terms = tradeoff.choices, tradeoff.pricer.terms
    routes = [choice.route for choice in choices]
    costs, drops = [route.cost for route in routes], [route.drop or 0.0 for route in routes]
    headline = len(routes) - 1 if tradeoff.best is None else tradeoff.best
    extras = [
        {
            **extra_fields(costs[at], costs[0], terms),
            "per_kpa": (costs[at] - costs[at - 1]) / saved
            if at and (saved := drops[at - 1] - drops[at]) > 0
            else None,
            "gap_pct": choice.gap,
            "engine": "astar",
        }
        for at, choice in enumerate(choices)
    ]
    if tradeoff.best is None:
        progress.warn(f"None of these routes keeps the pressure limit. {tradeoff.reason or ''}".strip())
    if len(routes) == 1:
        progress.warn(
            "One route is both the cheapest found and the one that drops least, so nothing can be traded."
        )
    elif len(routes) < count:
        progress.warn(
            f"The front has only {len(routes)} of the {count} routes asked for. "
            "All others found were beaten on both counts."
        )
    warn_of([(f"Route {headline + 1}", routes[headline])], progress)
    quality = (
        f"For its pressure drop, each route is {how_proven([choice.gap for choice in choices])}. None beats "
        "another on both counts, unless it breaks a limit that the other keeps. The figures above are those of "
        f"route {headline + 1}."
    )
    outcome = routes_outcome(routes, tradeoff.pricer, quality, extras, headline)
    outcome.numbers.update(GAP=choices[headline].gap, FOUND=len(routes))
    outcome.summary[:0] = [
        Figure(
            "Best route", "none is feasible" if tradeoff.best is None else f"{headline + 1} of {len(routes)}"
        )
    ]
    if headline and drops[0] > drops[headline]:
        price = (costs[headline] - costs[0]) / (drops[0] - drops[headline])
        outcome.summary.append(Figure("Paid for the drop saved", price, PER_KPA, 0 if price > 0.1 else None))
    series = [Series("Front", drops, costs)]
    for label, feasible in (("Misses the pressure limit", False), ("Feasible", True)):
        if some := [at for at, route in enumerate(routes) if route.feasible == feasible]:
            x, y, notes = zip(*((drops[at], costs[at], str(at + 1)) for at in some))
            series.append(Series(label, x, y, "points", notes=notes))
    available = terms.flow.available if terms.flow else float("inf")
    if available < 2 * max(drops) - min(drops):  # a limit further off would squeeze the front into a corner
        series.append(Series("Drop available", [available] * 2, [min(costs), max(costs)], "limit"))
    outcome.charts = [
        Chart("Cost against pressure drop", Axis("Pressure drop", KPA_DROP), Axis("Cost"), series),
        route_chart(routes[headline], terms, f"Profile of route {headline + 1}"),
    ]
    return outcome
