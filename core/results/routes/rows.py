"""Routes as an `Outcome`: layers, figures and charts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ...inputs.crs import full_turn
from ...inputs.layer import Layer
from ...inputs.units import KM, KPA, KPA_DROP, M3, PLAIN, M, show_kp
from ...model.costs import CostModel
from ...model.pipeline import Pipeline
from ...pricing.pricer import Pricer
from ...pricing.route import Crossing, Route, cost_label
from ...pricing.terms import Objective, Terms
from ...progress import Progress
from ...routing.planning import Plan
from ...terrain.features import label_of
from ..basis import KM_INCH, DesignBasis, pipes_text, price_values
from ..outcome import Chart, Figure, Outcome, Rows, Series
from ..profile import columns_of, profile_chart
from ..totals import add_totals
from .location import location_figures

MAP_CELLS = 700
_MOST_CHARTED = 6
_NAME_FIELDS = (
    "name",
    "title",
    "label",
    "option",
    "variant",
    "alternative",
    "route",
    "route_name",
    "line",
    "pipeline",
)
_OWN_FIELDS = ("pipe", "soil", "trees", "cover", "crossings")


def plan_outcome(plan: Plan) -> Outcome:
    outcome = routes_outcome(
        [plan.route], plan.loaded.pricer, plan.quality, [{"gap_pct": plan.gap, "engine": plan.engine}]
    )
    outcome.numbers["GAP"] = plan.gap
    return outcome


def routes_outcome(
    routes: Sequence[Route], pricer: Pricer, quality: str, extras: Sequence[dict[str, Any]], headline: int = 0
) -> Outcome:
    """`extras` are further fields of each route. The numbers and the summary are those of route `headline`."""
    terms, main = pricer.terms, routes[headline]
    numbered = list(enumerate(routes, 1))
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
        **line_layers(
            routes,
            [pricer.ground.to_world(route.corners) for route in routes],
            lambda route, at: next(iter(_walls(route, terms, [at], True) or ()), None),
        ),
        "BREACHES": Rows.from_records(
            [
                {"route": n, "km": b.chainage, "rule": b.rule, "reason": b.reason, "length_m": b.length}
                for n, b in breaches
            ],
            [breach.xy for _, breach in breaches],
        ),
    }
    by_location = location_figures(main, pricer)
    outcome = Outcome(
        pricer.ground.crs,
        quality,
        layers,
        numbers={
            "COST": main.cost,
            "LENGTH": main.length,
            "UPS": main.profile.ups,
            "PRESSURE_DROP": main.drop,
            **{name: float(figure.value) for name, figure in by_location.items()},
        },
        summary=[
            *_summary(main, terms),
            *(own for name, own in by_location.items() if own.value or name[:5] != "CLASS"),
        ],
        costs={
            cost_label(item): cost for item, cost in main.costs.items() if abs(cost) > 1e-9 * abs(main.cost)
        },
        charts=[
            route_chart(route, terms, "Profile" if len(routes) == 1 else f"Profile of route {number}")
            for number, route in numbered[:_MOST_CHARTED]
        ],
        ground=pricer.ground.surface(most_across=MAP_CELLS),
        pipelines=[pipeline_of(route, terms) for route in (main, *(r for r in routes if r is not main))],
    )
    add_totals(outcome, outcome.pipelines[0].bill, leading=False)
    return outcome


def line_layers(
    routes: Sequence[Route], corners: Sequence[np.ndarray], wall_at: Callable[[Route, float], float | None]
) -> dict[str, Rows]:
    """Crossings, bends and alignments. `corners` are on the map, and `wall_at` gives the wall of a crossing."""
    numbered = list(enumerate(routes, 1))
    crossings = [(number, crossing) for number, route in numbered for crossing in route.crossings]
    bends = [
        (number, bend, route.profile, at)
        for number, route in numbered
        for at in [route.profile.chainage]
        for bend in route.bends
    ]
    crs = routes[0].profile.crs
    decimals = 7 if bends and full_turn(crs) else 2  # about a centimetre
    return {
        "CROSSINGS": Rows.from_records(
            [
                {
                    "route": n,
                    **_crossing_fields(crossing),
                    "wall_mm": wall_at(routes[n - 1], crossing.chainage),
                }
                for n, crossing in crossings
            ],
            [crossing.xy for _, crossing in crossings],
        ),
        "BENDS": Rows.from_records(
            [
                {
                    "route": n,
                    "km": at[bend.sample],
                    "angle_deg": bend.angle,
                    "turn": "left" if bend.to_left else "right",
                    "coords": ", ".join(f"{axis:.{decimals}f}" for axis in profile.xy[bend.sample]),
                }
                for n, bend, profile, at in bends
            ],
            [profile.xy[bend.sample] for _, bend, profile, _ in bends],
        ),
        "ALIGNMENT": Rows.from_records(
            [{"route": number} for number, _ in numbered],
            corners,
        ),
    }


def _crossing_fields(crossing: Crossing) -> dict[str, Any]:
    return {
        "km": crossing.chainage,
        "theme": label_of(crossing.theme),
        "class": crossing.name,
        "angle_deg": crossing.angle,
        "cost": crossing.cost,
        "layer": crossing.layer,
        "name": crossing.feature,
        "method": crossing.method.name.lower(),
        "length_m": crossing.end - crossing.start,
        "km_from": crossing.start,
        "km_to": crossing.end,
        "also": "; ".join(crossing.others) or None,
    }


def route_fields(route: Route, terms: Terms) -> dict[str, Any]:
    costs = route.costs
    return {
        "objective": (KPA_DROP if terms.objective == Objective.PRESSURE_DROP else PLAIN).from_si(
            route.objective
        ),
        "cost": route.cost,
        **{f"c_{item}": costs[item] for item in ("pipe", "soil", "trees", "cover")},
        "c_cross": costs["crossings"],
        "c_other": sum(cost for item, cost in costs.items() if item not in _OWN_FIELDS),
        "length_m": route.length,
        "plan_m": route.profile.plan.sum(),
        "ups_m": route.profile.ups,
        "dp_kpa": route.drop,
        "lift_kpa": route.march and terms.paid_drop(route.march),
        "p_low_kpa": np.fmin.reduce(pressure := route.along(terms.flow).pressure),
        "p_high_kpa": np.fmax.reduce(pressure),
        "liquid_m3": route.march and route.march.inventory,
        "feasible": route.feasible,
        "crossings": len(route.crossings),
        "bends": len(route.bends),
        **_basis(route, terms).record(),
    }


def _profiles(routes: Sequence[Route], terms: Terms) -> Rows:
    columns: dict[str, list[Any]] = {}
    for number, route in enumerate(routes, 1):
        count, march = len(route.profile.z), route.march
        for name, values in {
            "route": [number] * count,
            **columns_of(route.along(terms.flow)),
            "pmin_kpa": [terms.flow and terms.flow.p_out] * count,
            "cost": route.running_cost,
            "holdup": march and march.holdup,
            "loc_class": route.location and route.location.at(route.profile.chainage).tolist(),
            "wall_mm": _walls(route, terms, route.profile.chainage),
            "regime": march and march.regime,
        }.items():
            columns.setdefault(name, []).extend([None] * count if values is None else values)  # type: ignore[arg-type]
    return Rows(columns, np.vstack([route.profile.xyz for route in routes]))


def _summary(route: Route, terms: Terms) -> list[Figure]:
    figures = [
        Figure("Cost", route.cost, digits=0),
        Figure("Length", route.length, KM, 2),
        Figure("Total ascent", route.profile.ups, M, 0),
    ]
    if terms.walls:
        figures.append(Figure("Pipe", terms.walls[0][0].name))
    if terms.flow and route.march:
        figures.append(Figure("Pressure drop", route.march.drop, KPA_DROP, 1))
        if terms.flow.p_in is not None:
            figures.append(Figure("Drop available", terms.flow.available, KPA_DROP, 1))
            pressure = route.along(terms.flow).pressure
            figures += [
                Figure("Lowest pressure", np.nanmin(pressure), KPA, 0),
                Figure("Highest pressure", np.nanmax(pressure), KPA, 0),
            ]
        if (paid := terms.paid_drop(route.march)) > route.march.drop + 1.0:
            figures.append(Figure("Pressure to supply, with the summit", paid, KPA_DROP, 1))
        if route.march.inventory is not None:
            figures.append(Figure("Liquid inventory", route.march.inventory, M3))
        if terms.pressure_cost:
            figures.append(Figure("Cost with the drop's", route.objective, digits=0))
    return [*figures, Figure("Crossings", len(route.crossings)), Figure("Bends", len(route.bends))]


def route_chart(route: Route, terms: Terms, title: str) -> Chart:
    crossings, outlet = (
        [(label_of(crossing.theme), crossing.chainage) for crossing in route.crossings],
        terms.flow and terms.flow.p_out,
    )
    required = (
        [Series("Required at the outlet", [0.0, route.length], [outlet] * 2, "limit")] if outlet else []
    )
    return profile_chart(title, columns_of(route.along(terms.flow)), crossings, required)


def pipeline_of(route: Route, terms: Terms) -> Pipeline:
    metres, given = route.length or 1.0, terms.costs
    costs = given if given and given.book else CostModel()
    if not costs.books_line:
        costs = replace(costs, pipe_cost=route.costs["pipe"] / metres, line_cost=0.0, catalogue=())
    costs = replace(costs, ground_cost=(route.cost - route.costs["pipe"]) / metres)
    return Pipeline(route.profile, terms.pipe, terms.duty, (), costs, terms.model)


def _basis(route: Route, terms: Terms) -> DesignBasis:
    """A book is handed on, and a price where it is known which pipe it buys."""
    costs = pipeline_of(route, terms).costs
    prices = {**price_values(costs), "PIPES": pipes_text([terms.pipe])} if costs.book else {}
    if terms.costs is not None and terms.pipe is not None and not costs.books_line:
        prices.update(
            LINE_COST=costs.pipe_cost / terms.pipe.inner_diameter * KM_INCH, GROUND_COST=costs.ground_cost
        )
    return DesignBasis.of(terms.duty, terms.pipe, terms.model, **prices)


def _walls(route: Route, terms: Terms, chainage: Any, at_crossing: bool = False) -> list[float] | None:
    classes = route.location.at(chainage) if route.location else np.ones(len(chainage), int)
    return [terms.walls[number - 1][at_crossing].wall for number in classes] if terms.walls else None


def priced_outcome(lines: Layer, pricer: Pricer, priced: Mapping[int, Route], progress: Progress) -> Outcome:
    """Of given lines, by their index in the layer."""
    routes, names = list(priced.values()), _names(lines, list(priced))
    for number, (route, name) in enumerate(zip(routes, names), 1):
        prefix = (f"'{name}': " if name else f"Route {number}: ") * (len(routes) > 1)
        for warning in route.warnings:
            progress.warn(prefix + warning)
        if route.breaches:
            first, more = route.breaches[0], len(route.breaches) - 1
            rest = f" BREACHES lists {more} more." if more else ""
            flow, cure = pricer.terms.flow, ""
            if (
                flow
                and route.shortfall > 0
                and (inlet := flow.working_inlet(route.profile.lengths, route.profile.rises))
            ):
                cure = (
                    f" A P_IN of {KPA.suggest(inlet, up=route.deficit > 0)} would keep the pressure limits."
                )
            progress.warn(f"{prefix}Not feasible. {first.reason}, at {show_kp(first.chainage)}.{cure}{rest}")
    best = min(range(len(routes)), key=lambda at: (not routes[at].feasible, routes[at].objective))
    extras = [
        {"engine": "given", "source_id": lines.ids[at] if lines.ids else at + 1, "name": name}
        for at, name in zip(priced, names)
    ]
    outcome = routes_outcome(routes, pricer, "Priced exactly as drawn; nothing was optimised.", extras, best)
    outcome.dem = pricer.land.survey.site.dem
    if len(routes) > 1:
        outcome.summary.insert(0, Figure("Best route", names[best] or f"{best + 1} of {len(routes)}"))
        outcome.charts = [
            replace(chart, title=f"Profile of {name}") if name and names.count(name) == 1 else chart
            for chart, name in zip(outcome.charts, names)
        ]
    return outcome


def _names(lines: Layer, features: Sequence[int]) -> list[str | None]:
    """From the first field that is meant for names and holds any."""
    fields = {name.strip().casefold(): values for name, values in lines.columns.items()}
    for values in filter(None, map(fields.get, _NAME_FIELDS)):
        if any(
            names := [values[at].strip() or None if isinstance(values[at], str) else None for at in features]
        ):
            return names
    return [None] * len(features)
