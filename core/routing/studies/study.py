"""What all studies share: the prepared terrain, and cases that run on all cores."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Callable, TypeVar, cast

from ...errors import InfeasibleError, InputError
from ...memory import free_memory
from ...parallel import map_on_cores
from ...pricing.terms import Objective
from ...progress import Progress
from ..astar.engine import AStar, GridSearch
from ..astar.grid import Grid
from ..engine import LoadedProblem, Search
from ..finishing import ShortOfPressureError
from ..marching import Searched, search_within_limit
from ..planning import Claim, Plan, explore, plan_of
from ..problem import RouteProblem

Job = TypeVar("Job")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Case:
    """One variant of the problem, solved."""

    plan: Plan | None
    reason: str | None = None  # why there is no plan
    minimum_drop: float | None = None  # if the flow arrives, but with too little pressure


class Study:
    """The problem as given, searched on terrain that its variants share."""

    def __init__(self, search: GridSearch, searched: Searched, straighten: bool) -> None:
        self.search, self.searched, self.straighten = search, searched, straighten
        self.loaded, self.grid, self.pricer = search.loaded, search.grid, search.loaded.pricer
        # Pixels times this are metres: near enough to search by, but not to report.
        self.plane = self.grid.ground.plane(searched.found.vertices.mean(axis=0))
        self.claims: list[Claim] = []

    def claim(self, search: GridSearch, objective: float) -> None:
        """The result holds only if the window has every route of this search up to this objective."""
        self.claims.append((search.loaded, search, objective))

    def plan(self, progress: Progress) -> Plan:
        """What a single run would give."""
        return plan_of(
            self.loaded, self.search, self.searched, self.search.options, self.straighten, progress
        )

    def search_on(self, grid: Grid) -> GridSearch:
        return GridSearch(self.search.options, replace(self.loaded, pricer=grid.pricer), grid)

    def case(self, make_grid: Callable[[], Grid], progress: Progress, claim: bool = True) -> Case:
        """A variant's own search. Its numbers may be ones that no route, or no flow model, can work with."""
        try:
            grid = make_grid()
            search, searched = self.search, self.searched
            if grid is not self.grid:
                search = self.search_on(grid)
                searched = search_within_limit(search, search.loaded, progress)
            if claim:
                self.claim(search, objective_to_beat(searched))
            return Case(plan_of(search.loaded, search, searched, search.options, self.straighten, progress))
        except ShortOfPressureError as error:
            march = error.minimum.march
            return Case(None, str(error), march.drop if march and march.starved_at is None else None)
        except (InfeasibleError, InputError) as error:
            return Case(None, str(error))

    def each(
        self, work: Callable[[Job, Progress], Result], jobs: Sequence[Job], progress: Progress
    ) -> list[Result]:
        """On all cores, or on as many as have the memory for a search of their own."""
        cells, options = self.grid.window.size, self.search.options
        need = cells * options.bytes_per_cell(cells, len(self.loaded.stops) - 1, True)
        room = threading.Semaphore(
            max(1, int(0.8 * free_memory() / (need + min(options.memory, 1000 * cells))))
        )
        done = itertools.count(1)

        def run(job: Job) -> Result:
            with room:
                progress.check()
                result = work(job, progress.quiet())
            progress.advance(next(done) / len(jobs))
            return result

        return map_on_cores(run, jobs)


def conduct(
    problem: RouteProblem,
    engine: AStar,
    straighten: bool,
    work: Callable[[Study, Progress], Result],
    progress: Progress,
    spare: float = 0.0,
) -> Result:
    """Do the work in a window that holds every route within `spare` of the best, and all that the work claims."""
    results: list[Result] = []

    def study_of(search: Search, searched: Searched) -> Study:
        return Study(cast(GridSearch, search), searched, straighten)

    def claims(loaded: LoadedProblem, search: Search, searched: Searched) -> Iterator[Claim]:
        results.clear()
        yield loaded, search, costlier(objective_to_beat(searched), spare)
        study = study_of(search, searched)
        results.append(work(study, progress.part(0.2, 1)))
        yield from study.claims

    _, search, searched = explore(problem, engine, progress.part(0, 0.2), claims)
    if results:
        return results[0]
    return work(study_of(search, searched), progress.part(0.2, 1))  # a wider window did not fit in memory


def objective_to_beat(searched: Searched) -> float:
    return searched.found.objective if searched.route.shortfall <= 0 else float("inf")


def costlier(objective: float, share: float) -> float:
    return objective + abs(objective) * share if share else objective


def require_cost_objective(problem: RouteProblem, study: str) -> None:
    if problem.terms.objective != Objective.COST:
        raise InputError(f"{study} compares costs, so it needs the objective cost. Change OBJECTIVE.")
