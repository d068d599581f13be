"""Chooses the route together with the design: distinct corridors, each designed in full, and the best straightened."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from ..errors import InfeasibleError
from ..hydraulics.coefficients import GivenCoefficients
from ..inputs.units import GRAVITY
from ..jit import COMPILES
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from ..pricing.pricer import Pricer
from ..progress import Progress
from ..routing.astar.engine import AStar, GridSearch
from ..routing.astar.leg import GridPath
from ..routing.classes import minds_classes
from ..routing.engine import FoundLine
from ..routing.finishing import finish
from ..routing.marching import Searched, search_within_limit
from ..routing.planning import explore, plan_of
from ..routing.problem import RouteProblem
from ..routing.studies.repricing import Ledger
from .brief import Brief
from .building import Design, built
from .corridors import BY_LENGTH, Corridors
from .every_path import paths_below
from .grounds import Grounds, site_for
from .offers import WallZone, offer_of
from .on_line import Candidate, Draft
from .refusal import refusal
from .unaided import unaided_flow

_CONTENDER, _FINALIST = 1.02, 1.01  # times the best cost
_BY_CLIMB, _DEARER = GivenCoefficients(per_length=1.0, per_ascent=50.0), 1.2
_MOST_CONTENDERS, _MOST_FINISHED, _NEIGHBOURS = 3, 3, 3
_MOST_UNAIDED, _CELLS_FOR_UNAIDED = 3, 10_000_000  # sizes; or more, up to so many cells searched in all
_MOST_LISTED, _CELLS_TO_LIST = 400, 8000  # paths, and cells over all of them, that are designed one by one


@dataclass(frozen=True)
class Designed:
    best: Design
    options: dict[Pipe, Design | None]  # on the same line, narrowest first
    bound: float  # on the present cost
    first_routed: float | None = None  # the present cost on the route that is cheapest to build
    pricer: Pricer | None = None
    grid: str = ""  # the one that the bound holds for, unless the line was given


def design_on(line: Candidate, lists_all: bool, progress: Progress) -> Designed:
    """On a line that was given."""
    _in_full(line, progress.part(0, 0.5))
    if line.best is None:
        raise InfeasibleError(refusal(line, progress))
    best, options = _with_options(line, lists_all, progress.part(0.5, 0.7))
    return Designed(best, options, min(line.bound(size, best.cost, progress) for size in line.brief.sizes))


def likely_size(brief: Brief) -> Pipe:
    """For level ground, by the bounds alone."""
    level, length = (0.0, 0.0), brief.costs.length

    def cost(size: Pipe) -> float:
        if (offer := offer_of(brief, size)).least_price == np.inf:
            return np.inf
        return offer.least_price * length + float(offer.least_stations(level, level, level, 0.0, length))

    return min(reversed(brief.sizes), key=cost)


class JointSearch:
    def __init__(
        self, brief: Brief, problem: RouteProblem, engine: AStar, straighten: bool, progress: Progress
    ) -> None:
        self._brief, self._engine, self._straighten, self._progress = brief, engine, straighten, progress
        guess = likely_size(brief)
        posed = replace(
            problem,
            site=site_for(problem.site, brief, guess),
            terms=replace(problem.terms, pipe=guess),
            weighs_every_stop=True,
        )
        loaded, search, searched = explore(posed, engine, progress.part(0, 0.15))
        self._first, self._grounds = cast(GridSearch, search), Grounds(brief, loaded.pricer, guess)
        self._ledger = Ledger(self._first.grid, (), progress.quiet())
        self._searches: dict[Pipe, GridSearch] = {}
        # A path of the grid shows the size and the grade well enough, even where it breaks a rule.
        self._trial = self._grounds.through(searched.found.vertices, is_given=True)
        self._trial.design(brief.sizes, brief.grades[::-1], progress, _CONTENDER)
        self._lines: list[Candidate] = []

    def run(self, lists_all: bool) -> Designed:
        brief, progress = self._brief, self._progress
        sizes = (
            _contenders(self._trial)
            or [size for size in brief.sizes if self._trial.floor(size) < np.inf][-1:]
        )
        if not sizes:
            raise InfeasibleError(refusal(self._trial, progress))
        corridors = Corridors(self._grounds, self._search(sizes[0]), sizes[0], progress)
        first = self._add(self._finished(corridors.cheapest, sizes[0], self._search(sizes[0]).loaded.pricer))
        _in_full(first, progress.part(0.25, 0.35))
        paths = [corridors.cheapest, *corridors.capped(sizes[0], min(first.cost, self._trial.cost))]
        if (model := self._trial.best) and (more := _worth_of_length(model)) > 0.01 * model.offer.least_price:
            paths.append(corridors.weighted(more))
        progress.info(f"Designing on {len(paths)} corridor{'s' * (len(paths) > 1)}.")
        self._follow(paths, progress.part(0.5, 0.8))
        most = max(_MOST_UNAIDED, _CELLS_FOR_UNAIDED * COMPILES // self._first.grid.window.size)
        for size in [own for own in corridors.sizes if corridors.may_go_unaided(own, self._best.cost)][:most]:
            if corridors.may_go_unaided(size, self._best.cost):
                self._without_stations(corridors, first, size)
        if self._best.best is None:  # a gentler line may need less of each station
            search = self._search(sizes[0])
            gentle = self._on(search.grid, search.loaded.pricer.with_terms(flow=_BY_CLIMB))
            self._follow([gentle.weighted(0.0, 1.0, progress.quiet())], progress.quiet())
        ceiling = self._best.cost if self._best.best else _DEARER * first.floor(sizes[0])
        while (
            (bound := self._among_all(corridors, ceiling))
            == ceiling
            < min(self._best.cost, 5 * first.floor(sizes[0]))
        ):
            ceiling = min(_DEARER * ceiling, self._best.cost)
        if self._best.best is None:
            raise InfeasibleError(refusal(first, progress))
        _in_full(self._best, progress.part(0.8, 0.85))
        best, options = _with_options(line := self._best, lists_all, progress.part(0.85, 0.9))
        first_routed = None if first.best is None else best if first is line else built(first.best, progress)
        if first_routed and first_routed.cost < best.cost:  # by less than the search can tell
            best, options = _with_options(first, lists_all, progress)
            first_routed = best
        return Designed(
            best,
            options,
            corridors.bound(best.cost) if bound is None else bound,
            first_routed.cost if first_routed else None,
            self._grounds.pricer(best.size),
            self._first.describe(),
        )

    @property
    def _best(self) -> Candidate:
        return min(self._lines, key=lambda line: line.cost)

    def _add(self, line: Candidate) -> Candidate:
        self._lines.append(line)
        return line

    def _search(self, size: Pipe) -> GridSearch:
        if size not in self._searches:
            grid = self._ledger.grid({"pipe": self._grounds.labour(size)})
            self._searches[size] = self._on(grid, grid.pricer.with_terms(pipe=size, flow=BY_LENGTH))
        return self._searches[size]

    def _on(self, grid: Any, pricer: Pricer) -> GridSearch:
        return GridSearch(self._engine, replace(self._first.loaded, pricer=pricer), grid.evaluated_by(pricer))

    def _follow(self, paths: list[GridPath], progress: Progress) -> None:
        """Design on each path, and finish the most promising ones."""
        brief, model, drafts = self._brief, self._trial.best, []
        sizes, grades = (
            (_beside(brief, model.offer.size, 2), model.offer.grades)
            if model
            else (brief.sizes, brief.grades[-1:])
        )
        for done, path in enumerate({path.vertices.tobytes(): path for path in paths}.values()):
            progress.advance(0.3 * done / len(paths))
            line = self._grounds.through(path.vertices, is_given=True)
            line.design(sizes, grades, progress)
            drafts += [(line.best, path)] if line.best else []
        drafts.sort(key=lambda pair: pair[0].cost)
        for done, (draft, path) in enumerate(drafts[:_MOST_FINISHED]):
            progress.advance(0.3 + 0.7 * done / _MOST_FINISHED)
            if draft.cost > _FINALIST * drafts[0][0].cost:
                break
            sizes = tuple(_contenders(draft.line))
            with contextlib.suppress(InfeasibleError):
                line = self._add(self._finished(path, draft.offer.size, self._steering(draft, not done)))
                line.design(sizes, grades, progress)
            # The grid's own path has a bend every few cells, so it must save more than a trifle.
            needed = _FINALIST if self._straighten else 1.0
            if needed * draft.cost < self._best.cost and not draft.laying.route.broken_rules:
                self._add(self._grounds.through(path.vertices)).design(sizes, grades, progress)
        for line in sorted(self._lines, key=lambda line: line.cost):
            if line.cost <= _FINALIST * self._best.cost:
                line.design(_contenders(line), brief.grades[::-1], progress)
                line.refine(progress)

    def _without_stations(self, corridors: Corridors, first: Candidate, size: Pipe) -> None:
        """Search under the pressure limit, if the cheapest route needs a station with this size."""
        brief, quiet, own = self._brief, self._progress.quiet(), corridors.search
        if (kindest := unaided_flow(brief, size)) is None:
            return
        pricer, profile = own.loaded.pricer.with_terms(flow=kindest), first.laying(size).route.profile
        fall = GRAVITY * (profile.z[0] - profile.z.min()) * brief.duty.is_liquid
        if (flow := unaided_flow(brief, size, brief.heads.of(brief.limits.p_in) + fall)) is None:
            return
        if flow.march(profile.lengths, profile.rises).shortfall <= 0:
            return
        if pricer.gradients.exact:
            found = self._on(own.grid, pricer).run(0.0, quiet)
            if found.bound is not None or not (found.within_limit or found.out_of_memory):
                corridors.learn_unaided(size, np.inf if found.bound is None else found.bound)
            if not found.within_limit:
                return
        search = self._on(own.grid, pricer.with_terms(flow=flow, pipe=size))
        if (searched := search_within_limit(search, search.loaded, quiet)).route.shortfall <= 0:
            with contextlib.suppress(InfeasibleError):
                route = finish(searched, search.loaded, self._straighten, quiet, search=search)
                line = self._add(self._grounds.candidate(route.profile.xy))
                line.design([size], brief.grades[::-1], self._progress)
                line.refine(self._progress)

    def _steering(self, draft: Draft, by_class: bool) -> Pricer:
        """One that charges a line for its length, its summit and its location classes, as this design would."""
        brief, pricer = self._brief, self._search(draft.offer.size).loaded.pricer
        duty, top = brief.duty, _highest(draft)
        ladders = [draft.offer.ladder(WallZone(number)) for number in (1, 2, 3, 4)]
        pipes = [
            own.pipes[min(int(np.searchsorted(own.holds, top)), len(own.pipes) - 1)]
            for own in ladders
            if own.pipes
        ]
        terms: dict[str, Any] = (
            {"costs": brief.costs, "walls": tuple(zip(pipes, pipes))} if by_class and pipes[3:] else {}
        )
        if not duty.is_liquid or not draft.set_points:
            return pricer.with_terms(pressure_cost=_worth_of_length(draft) / brief.with_upkeep, **terms)
        fluid = duty.fluid.held(brief.limits.p_max, duty.temperature)
        flow = FlowModel().flow(
            replace(duty, fluid=fluid, p_in=None, p_out=None, p_min=None, p_max=None), pipes[0]
        )
        per_pascal = brief.boosting.price_of_lift / fluid.density / brief.with_upkeep
        return pricer.with_terms(flow=flow, pressure_cost=per_pascal, **terms)

    def _finished(self, path: GridPath, size: Pipe, pricer: Pricer) -> Candidate:
        """Straightened, within every rule."""
        search, quiet = self._on(self._search(size).grid, pricer), self._progress.quiet()
        found = FoundLine(path.vertices, path.stops, path.objective)
        searched = Searched(found, pricer.route_through(path.vertices), None, False)
        if minds_classes(pricer):
            route = plan_of(search.loaded, search, searched, self._engine, self._straighten, quiet).route
        else:
            route = finish(searched, search.loaded, self._straighten, quiet)
        return self._grounds.candidate(route.profile.xy)

    def _among_all(self, corridors: Corridors, bound: float) -> float | None:
        """Where few paths may cost less than `bound`, design on each. Returns the bound that this proves."""
        brief, progress = self._brief, self._progress
        most = int(min(_CELLS_TO_LIST * brief.spacing / corridors.shortest, _MOST_LISTED))
        if (paths := paths_below(corridors, bound, most, progress)) is None:
            return None
        lines: dict[bytes, Candidate] = {}
        for floor, vertices, size in paths:
            if floor >= (ceiling := self._best.cost):
                break
            line = lines.setdefault(vertices.tobytes(), self._grounds.through(vertices))
            bound = min(bound, own := line.bound(size, ceiling, progress))
            if own < ceiling:
                line.design([size], brief.grades, progress, np.inf)
                line.refine(progress)
                self._lines += [line] * (line not in self._lines)
        return min(bound, self._best.cost)


def _in_full(line: Candidate, progress: Progress) -> None:
    line.design(line.brief.sizes, line.brief.grades[::-1], progress)
    progress.advance(0.7)
    line.refine(progress)


def _with_options(
    line: Candidate, lists_all: bool, progress: Progress
) -> tuple[Design, dict[Pipe, Design | None]]:
    """The best design, and that of each size beside it."""
    brief, draft = line.brief, cast(Draft, line.best)
    sizes = brief.sizes if lists_all else _beside(brief, draft.offer.size, _NEIGHBOURS)
    line.design(sizes, brief.grades[::-1], progress, np.inf)
    options: dict[Pipe, Design | None] = dict.fromkeys(sizes)
    for size in (size for size in sizes if size in line.drafts):
        try:
            options[size] = built(line.drafts[size], progress)
        except InfeasibleError:
            if size == draft.offer.size:
                raise
    lawful = [own for size, own in options.items() if own and line.drafts[size].is_lawful]
    return min(lawful, key=lambda design: design.cost), options


def _beside(brief: Brief, size: Pipe, count: int) -> tuple[Pipe, ...]:
    at = brief.sizes.index(size)
    return brief.sizes[max(at - count, 0) : at + count + 1]


def _contenders(line: Candidate) -> list[Pipe]:
    """The sizes that may win on a line like this one, best first."""
    drafts = sorted(line.drafts.values(), key=lambda draft: draft.cost)[:_MOST_CONTENDERS]
    return [draft.offer.size for draft in drafts if draft.cost <= _CONTENDER * drafts[0].cost]


def _worth_of_length(draft: Draft) -> float:
    """The present cost of stations and heavier walls, for a metre."""
    return max(
        (draft.cost - draft.laying.fixed) / draft.laying.cells.marks[-1] - draft.offer.least_price, 0.0
    )


def _highest(draft: Draft) -> float:
    """The head that the walls must hold, in the mean."""
    return float(np.average(draft.to_hold, weights=np.diff(draft.laying.cells.marks)))
