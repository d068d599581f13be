"""What the genetic engine adds to a route's outputs."""

from __future__ import annotations

from typing import cast

import numpy as np

from ...errors import present
from ...inputs.units import KPA_DROP
from ...routing.genetic.engine import Population
from ...routing.planning import Plan
from ...routing.sections.engine import SectionSearch
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from .objective import objective_axis

_SETTLED = 0.001  # of the last objective


def add_convergence(outcome: Outcome, plan: Plan) -> None:
    population = cast(Population, cast(SectionSearch, plan.search).searched[0])
    best, drop, mean, feasible = np.array(present(population.evolution).history).T
    terms, generations = plan.loaded.pricer.terms, np.arange(len(best))
    axis = objective_axis(terms)
    outcome.layers["CONVERGENCE"] = Rows(
        {
            "generation": generations,
            "best": axis.unit.from_si(best),
            "dp_kpa": drop if terms.flow else [None] * len(drop),
            "mean": axis.unit.from_si(mean),
            "within_pct": feasible,
        }
    )
    series = [
        Series("Mean of the population", generations, mean),
        Series("Best route, limits first", generations, best, "steps"),
        Series("Route as written", generations[[0, -1]], [plan.route.objective] * 2, "limit"),
    ]
    right = None
    if np.isfinite(
        plan.loaded.pricer.limits().outlet
    ):  # shows why the best gets costlier: it is brought within the limit
        series.append(Series("Best route's drop", generations, drop, "steps", on_right=True))
        right = Axis("Pressure drop", KPA_DROP)
    outcome.charts.append(Chart("Convergence", Axis("Generation"), axis, series, right))
    settled = np.flatnonzero(np.abs(best - best[-1]) > _SETTLED * abs(best[-1])).max(initial=-1) + 1
    outcome.summary.append(Figure("Settled to 0.1% in generation", f"{settled} of {generations[-1]}"))
