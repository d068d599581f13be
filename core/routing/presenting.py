"""Routes as an `Outcome`: layers, figures and charts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..units import KM, KPA, KPA_DROP, M3, PLAIN, M
from .planning import Plan
from .pricing import Pricer
from .problem import Objective, Terms
from .route import Route

COST_LABELS = {
    "pipe": "Pipe",
    "soil": "Soil",
    "trees": "Trees",
    "cover": "Land cover",
    "crossings": "Crossings",
    "raster": "Cost raster",
    "slope": "Slope",
    "bends": "Bends",
    "follow": "Right-of-way",
}
_MAP_CELLS = 700
_MOST_CHARTED = 6


def plan_outcome(plan: Plan) -> Outcome:
    outcome = routes_outcome(
        [plan.route], plan.setting.pricer, plan.quality, [{"gap_pct": plan.gap, "engine": plan.engine}]
    )
    outcome.numbers["GAP"] = plan.gap
    return outcome


def routes_outcome(
    routes: Sequence[Route], pricer: Pricer, quality: str, extras: Sequence[dict[str, Any]], headline: int = 0
) -> Outcome:
    """`extras` are further fields of each route. The numbers and the summary are those of route `headline`."""
    terms, main = pricer.terms, routes[headline]
    numbered = list(enumerate(routes, 1))
    crossings = [(number, crossing) for number, route in numbered for crossing in route.crossings]
    bends = [
        (number, bend, route.profile, at)
        for number, route in numbered
        for at in [route.profile.chainage]
        for bend in route.bends
    ]
    breaches = [(number, breach) for number, route in numbered for breach in route.breaches]
    layers = {
        "OUTPUT": Rows.from_records(
            [
                {"route": number, **route_fields(route, terms), **extra}
                for (number, route), extra in zip(numbered, extras)
            ],
            [route.profile.xyz for route in routes],
        ),
        "PROFILE": _profiles(routes, terms),
        "CROSSINGS": Rows.from_records(
            [
                {
                    "route": n,
                    "km": c.chainage,
                    "theme": c.theme,
                    "class": c.name,
                    "angle_deg": c.angle,
                    "cost": c.cost,
                }
                for n, c in crossings
            ],
            [crossing.xy for _, crossing in crossings],
        ),
        "BENDS": Rows.from_records(
            [{"route": n, "km": at[bend.sample], "angle_deg": bend.angle} for n, bend, _, at in bends],
            [profile.xy[bend.sample] for _, bend, profile, _ in bends],
        ),
        "BREACHES": Rows.from_records(
            [
                {"route": n, "km": b.chainage, "rule": b.rule, "reason": b.reason, "length_m": b.length}
                for n, b in breaches
            ],
            [breach.xy for _, breach in breaches],
        ),
    }
    return Outcome(
        pricer.ground.crs,
        quality,
        layers,
        numbers={
            "COST": main.cost,
            "LENGTH": main.length,
            "UPS": main.profile.ups,
            "PRESSURE_DROP": main.drop,
        },
        summary=_summary(main, terms),
        costs={label: main.costs[item] for item, label in COST_LABELS.items() if main.costs[item]},
        charts=[
            profile_chart(route, terms, "Profile" if len(routes) == 1 else f"Profile of route {number}")
            for number, route in numbered[:_MOST_CHARTED]
        ],
        ground=pricer.ground.surface(most_across=_MAP_CELLS),
    )


def route_fields(route: Route, terms: Terms) -> dict[str, Any]:
    costs = route.costs
    return {
        "objective": (KPA_DROP if terms.objective == Objective.PRESSURE_DROP else PLAIN).from_si(
            route.objective
        ),
        "cost": route.cost,
        **{f"c_{item}": costs[item] for item in ("pipe", "soil", "trees", "cover")},
        "c_cross": costs["crossings"],
        "c_other": costs["raster"] + costs["slope"] + costs["bends"] + costs["follow"],
        "length_m": route.length,
        "plan_m": route.profile.plan.sum(),
        "ups_m": route.profile.ups,
        "dp_kpa": route.drop,
        "liquid_m3": route.march and route.march.inventory,
        "feasible": route.feasible,
        "crossings": len(route.crossings),
        "bends": len(route.bends),
    }


def _pressures(route: Route, terms: Terms) -> np.ndarray:
    """NaN without an inlet pressure, and from where the pressure has run out."""
    if terms.flow is None or terms.flow.p_in is None or route.march is None:
        return np.full(len(route.profile.z), np.nan)
    pressures = terms.flow.p_in - route.march.drops
    return np.where(np.minimum.accumulate(pressures) >= 0, pressures, np.nan)


def _profiles(routes: Sequence[Route], terms: Terms) -> Rows:
    columns: dict[str, list[Any]] = {}
    for number, route in enumerate(routes, 1):
        count, march = len(route.profile.z), route.march
        for name, values in {
            "route": [number] * count,
            "km": route.profile.chainage,
            "z_m": route.profile.z,
            "p_kpa": _pressures(route, terms),
            "pmin_kpa": [terms.flow and terms.flow.p_out] * count,
            "cost": route.running_cost,
            "holdup": march and march.holdup,
            "regime": march and march.regime,
        }.items():
            columns.setdefault(name, []).extend([None] * count if values is None else values)  # type: ignore[arg-type]
    return Rows(columns, np.vstack([route.profile.xyz for route in routes]))


def _summary(route: Route, terms: Terms) -> list[Figure]:
    figures = [
        Figure("Cost", route.cost, digits=0),
        Figure("Length", route.length, KM, 2),
        Figure("Sum of ups", route.profile.ups, M, 0),
    ]
    if terms.flow and route.march:
        figures.append(Figure("Pressure drop", route.march.drop, KPA_DROP, 1))
        if terms.flow.p_in is not None:
            figures.append(Figure("Drop available", terms.flow.available, KPA_DROP, 1))
        if route.march.inventory is not None:
            figures.append(Figure("Liquid inventory", route.march.inventory, M3))
        if terms.pressure_cost:
            figures.append(Figure("Cost with the drop's", route.objective, digits=0))
    return [*figures, Figure("Crossings", len(route.crossings)), Figure("Bends", len(route.bends))]


def profile_chart(route: Route, terms: Terms, title: str) -> Chart:
    profile, chainage, pressures = route.profile, route.profile.chainage, _pressures(route, terms)
    series = [Series("Ground", chainage, profile.z, "ground")]
    for theme in dict.fromkeys(crossing.theme for crossing in route.crossings):
        at = [crossing.chainage for crossing in route.crossings if crossing.theme == theme]
        series.append(Series(theme, at, np.interp(at, chainage, profile.z), "points"))
    if np.isnan(pressures[0]):
        return Chart(title, Axis("Distance", KM), Axis("Height", M), series)
    series.append(Series("Pressure", chainage, pressures, on_right=True))
    if terms.flow and terms.flow.p_out:
        series.append(
            Series("Required at the outlet", chainage[[0, -1]], [terms.flow.p_out] * 2, "limit", True)
        )
    return Chart(title, Axis("Distance", KM), Axis("Height", M), series, Axis("Pressure", KPA))
