"""A lower bound on the yearly cost of any design at these sites. docs/gas.md gives the argument."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...fluids.lookup import HIGHEST_PRESSURE
from ...hydraulics.gas.scheme import P
from ...hydraulics.gas.stepping import NO_FLOW, TOO_COLD
from ...jit import COMPILES
from ...model.station_price import MEGAWATT
from ...progress import Progress
from .discretised import DiscretisedLine
from .problem import CompressorProblem
from .stages import COST
from .sweep import undominated

_LEVELS = (10, 40) if COMPILES else (8,)


def lower_bound(
    problems: Sequence[CompressorProblem], best: float, coldest: float, progress: Progress
) -> float:
    """Over the pipe of each problem. `best` is the cost of a known design, and no gas is taken as below `coldest`."""
    bounds = {}
    for index, problem in enumerate(problems):
        bounds[index] = problem.economics.bill([(problem.pipe, problem.line.length)], ()).annual_cost
    lines, stage = dict(bounds), dict.fromkeys(bounds, 0)
    # Only the lowest bound needs to be sharpened.
    while stage[index := min(bounds, key=bounds.__getitem__)] < len(_LEVELS) and bounds[index] < best:
        try:
            relaxed = _relaxed(problems[index], best - lines[index], coldest)
            stations = _cheapest(relaxed, _LEVELS[stage[index]], best - lines[index], progress)
        except InputError:  # so cold, the fluid would change its phase
            stations = 0.0
        bounds[index], stage[index] = max(bounds[index], lines[index] + stations), stage[index] + 1
    return min(best, bounds[index])


def _relaxed(problem: CompressorProblem, budget: float, coldest: float) -> DiscretisedLine:
    """Cold, without the rules on stations, and lighter by all the fuel that the budget could pay for."""
    sizing, price, economics = problem.sizing, problem.yearly_price, problem.economics
    fuel = 0.0
    if sizing.burns_gas:
        index = min(site.cost_index for site in problem.stations)
        capital = max(
            price.minimum, price.unit / MEGAWATT * (price.size_exponent == price.count_exponent == 1)
        )
        yearly = (
            economics.fuel_watt_year * index + capital / sizing.heat_per_work
        ) * problem.line.gas.heating_value
        fuel = min(budget / yearly if yearly else math.inf, 0.9 * problem.inflow)
    discretised = DiscretisedLine(
        replace(
            problem,
            duty=replace(
                problem.duty, temperature=coldest, rate=problem.inflow - fuel, p_min=problem.limits.p_min
            ),
            model=replace(problem.model, soil=None),
            sizing=replace(sizing, least_ratio=1.0, most_velocity=math.inf),
            margin=0.0,
        )
    )
    discretised.highest, discretised.any_more_units = HIGHEST_PRESSURE, True
    return discretised


def _cheapest(discretised: DiscretisedLine, levels: int, budget: float, progress: Progress) -> float:
    """A station pays for the foot of a cell of pressure, and discharges at its top."""
    problem, states = discretised.problem, discretised.start()
    for index, station in enumerate((*problem.stations, None)):
        progress.check()
        states, fates, _ = discretised.march(index, states)
        if np.isin(fates[:, 0], (NO_FLOW, TOO_COLD)).any() and (fates[:, 0] != 0).all():
            return 0.0
        floor = discretised.floor(station) if station else problem.limits.p_out
        states = states[(fates[:, 0] == 0) & (states[:, P] >= floor) & (states[:, COST] < budget)]
        if not len(states):
            return budget
        states = states[undominated(states, math.inf)]
        ceiling = discretised.ceiling(station) if station else 0.0
        if station and station.buildable and states[-1, P] < ceiling:
            edges = ceiling - (ceiling - states[-1, P]) * np.linspace(1.0, 0.0, levels + 1) ** 2
            sources = _thinned(states, levels)
            results = discretised.boost(station, sources, edges[:-1])[0]
            # From within a cell or above it, only the fixed price is certain.
            within = sources[:, P, None] * 1.001 >= edges[:-1]
            costs = np.where(within, sources[:, COST, None] + problem.yearly_price.fixed, results[..., COST])
            raised = np.repeat(states[:1], levels, axis=0)
            raised[:, P], raised[:, COST] = edges[1:], costs.min(axis=0)
            states = np.concatenate([states, raised[raised[:, COST] < budget]])
    return float(states[:, COST].min())


def _thinned(states: np.ndarray, levels: int) -> np.ndarray:
    """Of states whose pressures and costs both fall: in each band, the highest pressure at the lowest cost."""
    bands = ((states[0, P] - states[:, P]) * 2 * levels / (np.ptp(states[:, P]) or 1.0)).astype(int)
    firsts = np.unique(bands, return_index=True)[1]
    thinned = states[firsts]
    thinned[:, COST] = np.minimum.reduceat(states[:, COST], firsts)
    return thinned
