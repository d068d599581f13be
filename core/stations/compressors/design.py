"""The diameter, and the number, sites and power of the stations, at the minimum yearly cost."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np

from ...errors import InfeasibleError, InputError
from ...fluids.lookup import density_at
from ...hydraulics.friction import flow_area
from ...inputs.units import MM
from ...jit import COMPILES
from ...model.pipe import Pipe, usual_pipes
from ...model.pipeline import Passage
from ...model.walls import WallRules
from ...progress import Progress
from .discretised import DiscretisedLine
from .machines import DesignPoint
from .problem import CompressorProblem, CompressorSite, CompressorSizing
from .search import FoundPlan, optimise, polish
from .shortfall import explain
from .sweep import sweep

_GRIDS = (16, 32, 64, 128) if COMPILES else (12, 24)
_CONTENDER = 1.03  # a diameter that is costlier than this on the first grid is not searched further
_FEW_STATIONS = 10
_MARGIN = 1e-4  # of the maximum pressure; lets a design hold when it is recalculated on another grid
_PLACES = np.linspace(-1.0, 1.0, 9)  # tried across a site's freedom
_CLOSE_ENOUGH = 50.0  # m

_USUAL_VELOCITY = 6.0  # m/s at the maximum pressure

Barred = Callable[[np.ndarray], np.ndarray]  # whether each distance along the line is closed to stations


@dataclass(frozen=True)
class Option:
    """The best design with one inner diameter."""

    discretised: DiscretisedLine
    found: FoundPlan | None  # None where nothing is feasible
    size: Pipe  # as it was offered

    @property
    def inner_diameter(self) -> float:
        return self.discretised.problem.pipe.inner_diameter

    @cached_property
    def cost(self) -> float:
        return self.discretised.problem.pipeline(self.found.plan).bill.annual_cost if self.found else math.inf


def solve(
    problem: CompressorProblem,
    pipes: Sequence[Pipe],
    progress: Progress,
    freedom: float = 0.0,
    barred: Barred | None = None,
    spare: Sequence[Pipe] = (),
    walls: WallRules | None = None,
) -> list[Option]:
    """An option for each inner diameter, narrowest first. Buildable stations may move `freedom` along the line.

    The `spare` inner diameters are added one by one, for as long as the best lies at an end of those tried.
    With `walls`, each size is tried in ever thinner walls for as long as its cost falls.
    """
    if not pipes:
        raise InputError("Give at least one inner diameter to choose from.")
    problem = replace(problem, margin=_MARGIN * problem.limits.p_max)
    mover = _Mover(problem, freedom, barred)
    spread = mover.spread({i: s.at for i, s in enumerate(problem.stations)}, freedom)
    screened: dict[float, Option] = {}
    by_diameter = {pipe.inner_diameter: pipe for pipe in (*spare, *pipes)}
    waiting, marks = sorted({pipe.inner_diameter for pipe in pipes}), None
    while waiting:
        inner_diameter = waiting.pop()
        part = progress.part(*(0.4 * min((len(screened) + more) / len(pipes), 1.0) for more in (0, 1)))
        for own in walled(replace(problem, pipe=by_diameter[inner_diameter], stations=spread), walls):
            discretised = DiscretisedLine(own, marks)
            option, marks = (
                Option(discretised, _screen(discretised, part), by_diameter[inner_diameter]),
                discretised.marks,
            )
            if inner_diameter in screened and not option.cost < screened[inner_diameter].cost:
                break
            screened[inner_diameter] = option
        waiting = waiting or _beyond(screened, list(by_diameter))
    inner_diameters = sorted(screened)
    options = [screened[inner_diameter] for inner_diameter in inner_diameters]
    minimum = min(option.cost for option in options)
    if minimum == math.inf:
        reason = explain(options[-1].discretised, _GRIDS[0], progress)
        raise InfeasibleError(
            f"No inner diameter works, not even the widest, {MM.show(inner_diameters[-1])}. {reason}"
        )
    for index, option in enumerate(options):
        if option.found and option.cost <= _CONTENDER * minimum:
            part = progress.part(
                0.4 + 0.6 * index / len(inner_diameters), 0.4 + 0.6 * (index + 1) / len(inner_diameters)
            )
            finer = optimise(option.discretised, part, _GRIDS, 2, option.found.plan.discharges)
            option = min(replace(option, found=finer), option, key=lambda each: each.cost)
            options[index] = mover.settle(option, progress.quiet())
    return options


def walled(problem: CompressorProblem, walls: WallRules | None) -> list[CompressorProblem]:
    """The problem for each wall of its size, thickest first."""
    if walls is None:
        return [problem]
    limits, duty = problem.limits, problem.duty
    lowest = max(limits.p_in, limits.p_out * 1.01, limits.p_min * 1.01)
    return [
        replace(problem, pipe=pipe, duty=replace(duty, p_max=min(limits.p_max, pipe.rating)))
        for pipe in walls.ladder(
            problem.pipe, duty, min(lowest, limits.p_max), limits.p_max, problem.economics.per_metre
        )
    ]


def likely_gas_pipes(problem: CompressorProblem) -> list[Pipe]:
    """The five standard sizes nearest to the one in which the gas has a usual speed."""
    flow = problem.inflow + sum(max(-station.draw, 0.0) for station in problem.stations)
    area = (
        flow
        / density_at(problem.line.gas.table, problem.limits.p_max, problem.line.temperature)
        / _USUAL_VELOCITY
    )
    return sorted(
        usual_pipes(problem.pipe, gas=True),
        key=lambda pipe: abs(math.log(flow_area(pipe.inner_diameter) / area)),
    )[:5]


def _beyond(screened: Mapping[float, Option], spare: Sequence[float]) -> list[float]:
    """The next inner diameter to try, if any. Where nothing is feasible, the widest counts as the best."""
    best = min(screened, key=lambda inner_diameter: (screened[inner_diameter].cost, -inner_diameter))
    wider = [inner_diameter for inner_diameter in spare if inner_diameter > best == max(screened)]
    narrower = [inner_diameter for inner_diameter in spare if inner_diameter < best == min(screened)]
    return sorted(wider)[:1] or sorted(narrower)[-1:]


def _screen(discretised: DiscretisedLine, progress: Progress) -> FoundPlan | None:
    """A first design. The grid costs it about one step of pressure, which tells only if the stations are few."""
    for plan in sweep(discretised, progress, _GRIDS[0]).plans:
        if len(plan.running) <= _FEW_STATIONS:
            plan = polish(discretised, plan, _GRIDS[0], progress)
        return FoundPlan(plan, _GRIDS[0], 1.0)
    return None


class _Mover:
    """Tries places within the sites' freedom. A site's limits and side flow stay where it is."""

    def __init__(self, problem: CompressorProblem, freedom: float, barred: Barred | None) -> None:
        self._sites, self._freedom, self._barred = problem.stations, freedom, barred
        at = np.array([site.at for site in self._sites])
        # Each place belongs to the nearest site.
        edges = np.concatenate([[0.0], (at[1:] + at[:-1]) / 2, [problem.line.length]])
        self._low, self._high = (
            np.maximum(at - freedom, edges[:-1]),
            np.minimum(at + freedom, edges[1:] - 1.0),
        )

    def spread(self, centres: dict[int, float], reach: float) -> tuple[CompressorSite, ...]:
        if reach == 0:
            return self._sites
        stations = {site.at: replace(site, site=index) for index, site in enumerate(self._sites)}
        for index, centre in centres.items():
            site = self._sites[index]
            places = np.clip(centre + reach * _PLACES, self._low[index], self._high[index])
            if self._barred is not None:
                places = places[~self._barred(places)]
            for at in places[np.abs(places - site.at) > 1.0].tolist():
                stations[at] = replace(site, at=at, draw=0.0, buildable=True, site=index, tentative=True)
        return tuple(stations[at] for at in sorted(stations))

    def settle(self, option: Option, progress: Progress) -> Option:
        """Close in on the places that `option` builds at."""
        reach = self._freedom / 4
        while option.found and reach > _CLOSE_ENOUGH:
            built = {setting.station.site or 0: setting for setting in option.found.plan.running}
            stations = self.spread({site: setting.station.at for site, setting in built.items()}, reach)
            discretised = DiscretisedLine(
                replace(option.discretised.problem, stations=stations), option.discretised.marks
            )
            hint = [np.array(built[s.site].pressures[1:] if s.site in built else ()) for s in stations]
            found = optimise(discretised, progress, _GRIDS[:1], 1, hint)
            if found and found.plan.cost < option.found.plan.cost:
                option = Option(discretised, replace(option.found, plan=found.plan), option.size)
            reach /= 4
        return option


def equip(passage: Passage, count: int, sizing: CompressorSizing, table: np.ndarray) -> DesignPoint:
    """The unit whose best point is this duty, where so many share it."""
    power, flow = passage.station.power, passage.mass_flow
    return DesignPoint(
        flow=flow / density_at(table, passage.suction, passage.temperatures[0]) / count,
        head=power * sizing.efficiency / flow,
        power=power * (1 + sizing.reserve) / count,
        efficiency=sizing.efficiency,
        drive_efficiency=sizing.drive_efficiency,
        burns_gas=sizing.burns_gas,
        hottest=sizing.hottest,
    )
