"""One pass of the dynamic program over discharge pressure (Duan et al., section 3.2).

A state carries its exact temperature and flow. A bypassed station passes its states on as they are, so
nothing is rounded, and every plan found can be run exactly as it was priced.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...hydraulics.gas.line import AT
from ...hydraulics.gas.scheme import FLOW, P, T
from ...progress import Progress
from .discretised import DiscretisedLine
from .problem import CompressorPlan, CompressorSetting, CompressorSite
from .stages import BYPASS, COST, SETUP, SHAFT, TAKEN, keep_falling_costs

SUCTION_LOW, DISCHARGE_HIGH, DELIVERY_LOW = range(5, 8)  # fates, after those of `march_states`
# Cooler gas is cheaper to move. Beside the cheapest way to each pressure, those are kept that would be the
# cheapest if a kelvin cost these shares of the station's own cost.
_VALUE_OF_A_KELVIN = (0.0, 0.004, 0.015)
# A state's past: the site that it last built on, how many it has built if they are counted, and where it may again.
_SITE, _COUNT, _FREE_FROM = range(3)
_MOST_SOURCES, _MOST_PASSING = 192, 24  # the second for each pressure that a station tries
_NEAR, _BAND = 1e-3, 100e3  # m and Pa


class DeadEnd(NamedTuple):
    """Why the most promising state got no further."""

    fate: int
    at: float
    pressure: float
    station: int  # the index of the next station


class Stage(NamedTuple):
    station: int
    arriving: np.ndarray
    origins: np.ndarray  # of each arriving state, among those that left the station before
    leaving: np.ndarray
    parents: np.ndarray  # of each leaving state, among the arriving ones


@dataclass
class PressureSweep:
    plans: list[CompressorPlan] = field(default_factory=list)  # the cheapest of a few unlike choices of units
    stop: DeadEnd | None = None
    steps: list[Stage] = field(default_factory=list)


def sweep(
    discretised: DiscretisedLine,
    progress: Progress,
    levels: int = 0,
    extra: Sequence[np.ndarray] | None = None,
    inflow: float | None = None,
    variants: int = 1,
) -> PressureSweep:
    """Each station may discharge at `levels` pressures over its whole range, and at its `extra` ones."""
    problem, result = discretised.problem, PressureSweep()
    states, pasts, sizing = discretised.start(inflow), np.array([[-1.0, 0.0, 0.0]]), problem.sizing
    for index, station in enumerate((*problem.stations, None)):
        own = () if extra is None or station is None else extra[index]
        if station and discretised.plain[index] and not levels and len(own) == 0:
            continue
        progress.check()
        if levels:
            progress.advance(index / (len(problem.stations) + 1))
        since = result.steps[-1].station + 1 if result.steps else 0
        arriving, fates, _ = discretised.march(index, states, since)
        minimum = (
            problem.limits.p_out + problem.margin
            if station is None
            else discretised.floor(station) * (not station.tentative)
        )
        most = math.inf if station is None or station.tentative else discretised.ceiling(station)
        fate = fates[:, 0]
        fate[(fate == 0) & (arriving[:, P] < minimum)] = SUCTION_LOW if station else DELIVERY_LOW
        fate[(fate == 0) & (arriving[:, P] > most)] = DISCHARGE_HIGH
        alive = np.flatnonzero(fate == 0)
        if len(alive) == 0:
            best = np.lexsort((states[:, P], fates[:, 1]))[-1]
            at = discretised.nodes(index, since)[fates[best, 1], AT]
            result.stop = DeadEnd(int(fate[best]), at, arriving[best, P], index)
            return result
        arriving = arriving[alive]
        if station is None:
            result.plans = _best_plans(discretised, result.steps, arriving, alive, variants)
            return result
        targets = _targets(discretised, station, arriving, levels, own)
        states, parents = _by_past(discretised, station, arriving, pasts[alive], targets, levels)
        pasts, built = pasts[alive][parents], states[:, SETUP] != BYPASS
        pasts[built, _SITE], pasts[built, _FREE_FROM] = (
            _site_of(station),
            station.at + sizing.min_spacing - _NEAR,
        )
        pasts[built, _COUNT] += sizing.most_stations is not None
        result.steps.append(Stage(index, arriving, alive, states, parents))
    raise AssertionError("the outlet ends the loop")


def _site_of(station: CompressorSite) -> int:
    return -2 if station.site is None else station.site


def _targets(
    discretised: DiscretisedLine,
    station: CompressorSite,
    arriving: np.ndarray,
    levels: int,
    extra: np.ndarray | tuple[()],
) -> np.ndarray:
    if not (station.fleet or station.buildable) or not (levels or len(extra)):
        return np.empty(0)
    ceiling = discretised.ceiling(station)
    even = ceiling - (ceiling - arriving[:, P].min()) / max(levels, 1) * np.arange(levels)[::-1]
    return (
        np.unique(np.minimum(np.concatenate([even, extra]), ceiling))
        if len(extra)
        else np.minimum(even, ceiling)
    )


def _by_past(
    discretised: DiscretisedLine,
    station: CompressorSite,
    arriving: np.ndarray,
    pasts: np.ndarray,
    targets: np.ndarray,
    levels: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Like `_through`. States compete only if they have built as many stations, and are free to build here."""
    sizing = discretised.problem.sizing
    if sizing.most_stations is None and not sizing.min_spacing:
        return _through(discretised, station, arriving, pasts[:, _SITE], targets, levels)
    free, spent = pasts[:, _FREE_FROM] <= station.at, pasts[:, _COUNT] == sizing.most_stations
    last = np.flatnonzero(spent)
    passing = np.append(np.flatnonzero(~free & ~spent), last[undominated(arriving[last], _BAND)])
    states, parents = [bypassed(arriving[passing])], [passing]
    for count in np.unique(pasts[free & ~spent, _COUNT]):
        rows = np.flatnonzero(free & (pasts[:, _COUNT] == count))
        leaving, own = _through(discretised, station, arriving[rows], pasts[rows, _SITE], targets, levels)
        states.append(leaving)
        parents.append(rows[own])
    return np.concatenate(states), np.concatenate(parents)


def _through(
    discretised: DiscretisedLine,
    station: CompressorSite,
    arriving: np.ndarray,
    sites: np.ndarray,
    targets: np.ndarray,
    levels: int,
) -> tuple[np.ndarray, np.ndarray]:
    """The states that leave a station, bypassing it or not, and the parent of each."""
    passed, kept = bypassed(arriving), np.arange(len(arriving))
    if len(targets) == 0:
        return passed, kept
    if len(kept) > 4 * len(targets):
        kept = undominated(arriving, 2 * (targets[-1] - targets[0]) / len(targets))
        kept = kept[_spread(arriving[kept], _MOST_PASSING * len(targets))]
    able = arriving[:, P] >= discretised.floor(station)
    sources = np.flatnonzero(able & (sites != station.site))
    if station.fleet is None:  # a station that is sized to fit always gains from a higher suction
        band = (
            _BAND if discretised.problem.sizing.least_ratio > 1 else math.inf
        )  # unless its ratio gets too low
        sources = sources[undominated(arriving[sources], band)]
        sources = sources[_spread(arriving[sources], _MOST_SOURCES)]
    raised, parents = _raise(discretised, station, arriving[sources], targets)
    if levels and len(raised) and raised[:, P].max() < targets[-1]:
        # Near the line's capacity, what lies between the last level reached and the next decides.
        top = raised[:, P].max()
        finer = np.linspace(top, targets[targets > top][0], 32, endpoint=False)[1:]
        more, more_parents = _raise(discretised, station, arriving[sources], finer)
        highest = more[:, P] == more[:, P].max(initial=0.0)
        raised, parents = (
            np.concatenate([raised, more[highest]]),
            np.concatenate([parents, more_parents[highest]]),
        )
    return np.concatenate([passed[kept], raised]), np.concatenate([kept, sources[parents]])


def _raise(
    discretised: DiscretisedLine, station: CompressorSite, states: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The best few ways to each target, and their parents."""
    results = discretised.boost(station, states, targets)[0]
    costs = results[..., COST]
    reached = np.isfinite(costs)
    if not reached.any():
        return states[:0], np.empty(0, int)
    own = np.median((costs - states[:, COST, None])[reached]) if station.fleet else 0.0
    chosen = np.zeros_like(reached)
    for value in _VALUE_OF_A_KELVIN if own else (0.0,):
        chosen[(costs + value * own * results[..., T]).argmin(axis=0), np.arange(len(targets))] = True
    rows, columns = np.nonzero(chosen & reached)
    return results[rows, columns], rows


def undominated(states: np.ndarray, band: float) -> np.ndarray:
    """The states that no other in their band of pressure beats in both pressure and cost."""
    order = np.lexsort((states[:, COST], -states[:, P]))
    return order[: keep_falling_costs(states, max(band, 1.0), order)]


def _spread(states: np.ndarray, most: int) -> np.ndarray:
    """Of too many states whose pressures fall: in each of some bands, the highest and the cheapest.

    Each site adds states, so without this the work would grow as the square of the sites.
    """
    if len(states) <= most:
        return np.arange(len(states))
    bands = ((states[0, P] - states[:, P]) * (most // 2) / (np.ptp(states[:, P]) or 1.0)).astype(int)
    firsts = np.flatnonzero(np.diff(bands, prepend=-1))
    return np.union1d(firsts, np.lexsort((states[:, COST], bands))[firsts])


def _best_plans(
    discretised: DiscretisedLine, steps: list[Stage], ends: np.ndarray, origins: np.ndarray, variants: int
) -> list[CompressorPlan]:
    order = np.argsort(ends[:, COST], kind="stable")[: 1 if variants == 1 else None]
    rows, paths = origins[order], []
    for step in reversed(steps):
        paths.append(rows)
        rows = step.origins[step.parents[rows]]
    paths.reverse()
    setups = np.array(
        [np.zeros(len(order)), *(step.leaving[path, SETUP] for step, path in zip(steps, paths))]
    )
    firsts = np.sort(np.unique(setups, axis=1, return_index=True)[1])[:variants] if variants > 1 else [0]
    return [
        _plan_of(discretised, {step.station: step.leaving[path[[first]]] for step, path in zip(steps, paths)})
        for first in firsts
    ]


def _plan_of(discretised: DiscretisedLine, leaving: Mapping[int, np.ndarray]) -> CompressorPlan:
    """From the state that leaves each station, by its index. The others are plain pipe."""
    stations, state, settings = discretised.problem.stations, discretised.start(), list[CompressorSetting]()
    for index in (*leaving, len(stations)):
        arriving, _, trace = discretised.march(index, state, since := len(settings))
        passing = np.repeat(bypassed(state), index - since, axis=0)
        passing[:, :COST] = trace[discretised.leg_ends(since, index)]
        settings += map(setting_of, stations[since:index], passing, passing)
        if index in leaving:
            state = leaving[index]
            settings.append(setting_of(stations[index], arriving[0], state[0]))
    return CompressorPlan(tuple(settings), tuple(arriving[0, :COST].tolist()))


def bypassed(arriving: np.ndarray) -> np.ndarray:
    leaving = arriving.copy()
    leaving[:, SHAFT:] = 0.0, 0.0, BYPASS
    return leaving


def setting_of(station: CompressorSite, arriving: np.ndarray, leaving: np.ndarray) -> CompressorSetting:
    before, after = arriving.tolist(), leaving.tolist()
    return CompressorSetting(
        station,
        (before[P], after[P]),
        (before[T], after[T]),
        (before[FLOW], after[FLOW]),
        None if after[SETUP] == BYPASS else int(after[SETUP]),
        after[SHAFT],
        after[TAKEN],
        after[COST] - before[COST],
    )
