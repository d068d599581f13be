"""The stops of a design: its sites, and the places to which they may move.

A site moves at most half way to its neighbour, so stations keep their order. Its own place is always
among those tried, and each finer set holds the last design's, so neither step can cost more.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .plan import PumpPlan
from .system import Stop

if TYPE_CHECKING:
    from .design import PumpProblem

_PLACES = 1000  # tried at first, for all sites together
_REFINEMENT = 4  # each tuning divides the step by this
_APART = 0.01  # m between the reaches of two sites


def first_stops(problem: PumpProblem) -> list[Stop]:
    count = _steps_each_way(problem) if problem.freedom else 0
    shares = np.arange(-count, count + 1) / max(count, 1)
    moves = {}
    for index, site in enumerate(problem.system.sites if count else ()):
        back, forth = _reach(problem, index)
        moves[index] = site.at + shares * np.where(shares < 0, site.at - back, forth - site.at)
    return _stops(problem, moves)


def finer_stops(problem: PumpProblem, plan: PumpPlan, tuning: int) -> list[Stop]:
    """Closely spaced round the stations of a design."""
    offsets = (
        np.arange(-2 * _REFINEMENT, 2 * _REFINEMENT + 1) / _REFINEMENT**tuning / _steps_each_way(problem)
    )
    moves: dict[int, np.ndarray] = {}
    for station in plan.stations:
        back, forth = _reach(problem, station.site)
        near = np.append(np.clip(station.at + offsets * (forth - back) / 2, back, forth), station.at)
        moves[station.site] = np.append(moves.get(station.site, []), near)
    return _stops(problem, moves)


def _steps_each_way(problem: PumpProblem) -> int:
    return int(np.clip(_PLACES // (2 * max(len(problem.system.sites), 1)), 1, 24))


def _reach(problem: PumpProblem, index: int) -> tuple[float, float]:
    sites = problem.system.sites
    site = sites[index]
    back = max(site.at - problem.freedom, 0.0)
    forth = min(site.at + problem.freedom, problem.system.branches[site.line].length)
    if index > 0 and sites[index - 1].line == site.line:
        back = max(back, (sites[index - 1].at + site.at) / 2 + _APART)
    if index + 1 < len(sites) and sites[index + 1].line == site.line:
        forth = min(forth, (site.at + sites[index + 1].at) / 2 - _APART)
    return min(back, site.at), max(forth, site.at)


def _stops(problem: PumpProblem, moves: dict[int, np.ndarray]) -> list[Stop]:
    sites = problem.system.sites
    stops = [
        Stop(index, site.at, problem.pumps_on(site.line) if site.buildable else (), site.buildable)
        for index, site in enumerate(sites)
    ]
    moved: dict[int, list[Stop]] = {}
    for index, places in moves.items():
        others = [at for at in np.unique(places).tolist() if at != sites[index].at]
        moved.setdefault(sites[index].line, []).extend(
            Stop(index, at, problem.pumps_on(sites[index].line), True, False) for at in others
        )
    for branch, own in moved.items():
        xy = problem.system.branches[branch].line.points_at([stop.at for stop in own])[:, :2]
        barred = problem.avoid.covers(xy) if problem.avoid else np.zeros(len(own), dtype=bool)
        stops.extend(stop for stop, out in zip(own, barred) if not out)
    return sorted(stops, key=lambda stop: (stop.site, stop.at))
