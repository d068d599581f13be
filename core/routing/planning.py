"""From a problem to a route, by any engine."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Callable, cast

import numpy as np

from ..errors import InfeasibleError, TooLargeError, present
from ..hydraulics.flow import Flow
from ..inputs.units import KM, M
from ..jit import COMPILES
from ..memory import free_memory, show_memory
from ..pricing.pricer import Pricer
from ..pricing.route import Route
from ..progress import Progress
from ..terrain.land import Land
from ..terrain.survey import Survey
from ..terrain.window import Window
from .classes import ClassSteering, minds_classes
from .engine import Engine, LoadedProblem, Search, WalledOffError
from .finishing import ShortOfPressureError, finish
from .marching import Searched, linearised, search_within_limit
from .problem import RouteProblem
from .quality import proven
from .reach import Reach
from .search_cell import show_cell, split_for
from .stops import Stops, open_stops, place_stops
from .walls import walled_off

_QUICK_CELLS = 4_000_000  # searching a window of this size costs less than proving it needless
# Unless SEARCH_CELL is typed, a finer grid has at most so many cells; or the second number, if that finds no way.
_USUAL_PIXELS, _MOST_PIXELS = (4e6, 3e7) if COMPILES else (1e5, 1e6)

Claim = tuple[
    LoadedProblem, Search, float
]  # the window must hold every route of this setting up to this objective
Claims = Callable[[LoadedProblem, Search, Searched], Iterable[Claim]]


@dataclass(frozen=True)
class Plan:
    route: Route
    engine: str
    gap: float | None  # proven on the engine's own grid, before straightening
    quality: str  # the same in words
    loaded: LoadedProblem
    search: Search
    searched: Searched


def plan_route(
    problem: RouteProblem, engine: Engine, progress: Progress | None = None, straighten: bool = True
) -> Plan:
    try:
        return _planned(problem, engine, progress or Progress(), straighten)
    except InfeasibleError as error:
        if engine.name != "astar" and "A*" not in str(error):
            error.args = (f"{error} This engine tries only some lines, so try the A* engine before you do.",)
        raise


def _planned(problem: RouteProblem, engine: Engine, progress: Progress, straighten: bool) -> Plan:
    def plan(flow: Flow | None, progress: Progress) -> Plan:
        posed = replace(problem, terms=replace(problem.terms, flow=flow))
        return plan_of(
            *explore(posed, engine, progress.part(0, 0.85)), engine, straighten, progress.part(0.85, 1)
        )

    try:
        return plan(problem.terms.flow, progress)
    except ShortOfPressureError as error:
        refusal = error.with_traceback(None)  # lets go of the search
    progress.info("No route keeps the pressure limit. Looking for an outlet pressure that works.")
    raise refusal.with_working_outlet(lambda flow: plan(flow, progress.quiet()))


def plan_of(
    loaded: LoadedProblem,
    search: Search,
    searched: Searched,
    engine: Engine,
    straighten: bool,
    progress: Progress,
) -> Plan:
    steers, is_free = minds_classes(loaded.pricer), True

    def finished(searched: Searched, loaded: LoadedProblem, search: Search) -> Route:
        own = replace(searched, route=loaded.pricer.route(searched.route.profile.xy)) if steers else searched
        return finish(own, loaded, straighten, progress.part(0, 0) if steers else progress, search=search)

    if steers:
        route, is_free = ClassSteering(loaded, search, engine, finished, progress).run(searched)
    else:
        route = finished(searched, loaded, search)
    for warning in route.warnings:
        progress.warn(warning)
    gap = searched.gap if searched.route.shortfall <= 0 else None
    if searched.found.out_of_memory and COMPILES:
        progress.warn(
            "The memory budget ran out before the gap was closed. Raise it to narrow the gap further."
        )
    by_class = not is_free or (steers and route.costs["location"] > 0)
    return Plan(
        route, engine.name, *proven(gap, searched, route, loaded, search, by_class), loaded, search, searched
    )


def _own_claim(loaded: LoadedProblem, search: Search, searched: Searched) -> Iterable[Claim]:
    return [(loaded, search, searched.found.objective if searched.route.shortfall <= 0 else np.inf)]


def explore(
    problem: RouteProblem,
    engine: Engine,
    progress: Progress,
    claims: Claims = _own_claim,
) -> tuple[LoadedProblem, Search, Searched]:
    """Search a window of the DEM, and widen it until no better route can lie outside.

    A study, which needs more than the best route, makes its own `claims`. They are read up to the first unmet.
    """
    problem = engine.confined(problem, progress)
    survey = Survey(problem.site, progress)
    stops = place_stops(problem, survey, progress)
    reach, own_window = Reach(survey, stops), engine.window(survey, stops)
    cells = (reach.window(reach.first_slack) if own_window is None else own_window).size
    usual = split_for(survey, cells, min(_USUAL_PIXELS, free_memory() / 1000), progress)
    finest = split_for(survey, cells, min(_MOST_PIXELS, free_memory() / 200), progress)
    for split in [usual, finest][: 1 + (finest.prod() >= 2 * usual.prod())]:
        fine = survey.subdivided(split)
        if split.prod() > 1:
            progress.info(f"The search grid has cells of {show_cell(fine.dem.cell_size())}.")
        loaded, search, found = _in_windows(
            problem, engine, fine, tuple(map(fine.dem.from_cells, stops)), progress, claims
        )
        if isinstance(found, Searched):
            return loaded, search, found
    raise InfeasibleError(walled_off(cast(WalledOffError, found), loaded, search, progress.quiet()))


def _in_windows(
    problem: RouteProblem, engine: Engine, survey: Survey, stops: Stops, progress: Progress, claims: Claims
) -> tuple[LoadedProblem, Search, Searched | WalledOffError]:
    reach, own_window = Reach(survey, stops), engine.window(survey, stops)
    budget = _Budget(problem, engine, survey)
    slack = reach.first_slack + reach.slack_for_all * problem.weighs_every_stop
    slack = budget.most_slack(reach, slack) if own_window is None else np.inf
    window = reach.window(slack) if own_window is None else own_window.meet(survey.allowed)
    budget.insist(window)
    while True:
        loaded = _loaded(problem, survey, window, stops, progress.part(0, 0.1))
        search = engine.prepare(loaded, progress.part(0.1, 0.25))
        searched, walled_off = None, None
        try:
            searched = search_within_limit(search, loaded, progress.part(0.25, 1))
        except WalledOffError as error:
            walled_off = error.with_traceback(None)
        made = claims(loaded, search, searched) if searched else [(loaded, search, np.inf)]
        unmet = (_slack_lacking(claim, reach, slack, window, not searched, progress) for claim in made)
        if own_window is not None or not (needed := next(filter(None, unmet), 0.0)):
            break
        wider = budget.most_slack(reach, needed)
        if wider < min(needed, 1.2 * slack):
            progress.warn(
                f"Only routes up to {KM.show(reach.straight + slack)} long were searched, as more of the DEM does "
                "not fit in memory. A longer detour might be better: give a corridor, or a coarser CELL_SIZE."
            )
            break
        progress.info("A better route might lie further out, so more of the DEM is searched.")
        slack, window = wider, reach.window(wider)
        del loaded, search, made, unmet
    return loaded, search, searched or present(walled_off)


def _slack_lacking(
    claim: Claim, reach: Reach, slack: float, window: Window, walled_off: bool, progress: Progress
) -> float:
    """The slack to search next, or 0 if the window meets the claim."""
    loaded, search, objective = claim
    needed = np.inf if walled_off else reach.slack_needed(loaded, objective)
    if needed <= slack or reach.window(needed).size <= window.size:
        return 0.0
    if reach.window(needed).size <= max(_QUICK_CELLS, 3 * window.size):
        return needed
    return 0.0 if search.bound_on_leaving(progress.part(1, 1)) >= objective else min(needed, 3 * slack)


def _loaded(
    problem: RouteProblem, survey: Survey, window: Window, stops: Stops, progress: Progress
) -> LoadedProblem:
    pricer = Pricer(Land(survey, window, progress), problem.terms)
    # A candidate beyond the window waits for a wider one.
    inside = [
        window.numbers(*np.round(own).clip(0, (survey.dem.width - 1, survey.dem.height - 1)).T) >= 0
        for own in stops
    ]
    stops = tuple(own[within] if within.any() else own for own, within in zip(stops, inside))
    return linearised(LoadedProblem(pricer, open_stops(stops, pricer, progress)))


class _Budget:
    """How many cells fit in memory."""

    def __init__(self, problem: RouteProblem, engine: Engine, survey: Survey) -> None:
        self._engine, self._free, self._legs = engine, 0.9 * free_memory(), len(problem.via) + 1
        self._limited = problem.terms.flow is not None and problem.terms.flow.p_in is not None
        self._side_slope = problem.terms.rules.max_side_slope is not None
        self._parameter = survey.dem.cell_parameter
        self._cell = float(np.sqrt(survey.dem.cell_size().prod()))
        rasters = [source.file for source in survey.rasters]
        self._costs = sum(5 * self._cell**2 / raster.cell_size().prod() for raster in rasters)

    def need(self, window: Window) -> float:
        search = self._engine.bytes_per_cell(window.size, self._legs, self._limited, self._side_slope)
        return window.size * (4 + self._costs + search)

    def most_slack(self, reach: Reach, wanted: float) -> float:
        """As much of the wanted slack as fits, but never so little that the window is a mere line."""
        slack, minimum = wanted, reach.first_slack / 30
        while slack > minimum and self.need(reach.window(slack)) > self._free:
            slack = min(slack, 3e6) * 0.8
        return slack

    def insist(self, window: Window) -> None:
        need = self.need(window)
        if need <= self._free and window.size < 2**31 - 2**24:
            return
        for_costs = window.size * self._costs  # CELL_SIZE leaves the cost rasters as they are
        cure = "resample the land cover or cost raster to coarser cells"
        if for_costs < 0.8 * self._free:
            excess = max((need - for_costs) / (self._free - for_costs), window.size / 2e9)
            cure = f"a {self._parameter} of {M.show(math.ceil(self._cell * math.sqrt(excess) * 1.1))}"
        raise TooLargeError(
            f"The search would cover {window.size:,} cells and need {show_memory(need)}, but only "
            f"{show_memory(self._free)} is free. Give a narrower CORRIDOR, or {cure}."
        )
