"""Says why no plan exists: which limit fails, where, and what rate would work."""

from __future__ import annotations

import numpy as np

from ...errors import present
from ...hydraulics.gas.scheme import P
from ...hydraulics.gas.settling import show_rate, suggest_rate
from ...hydraulics.gas.stepping import NO_FLOW, TOO_COLD, TOO_HIGH, TOO_LOW
from ...hydraulics.gas.validity import RANGE
from ...inputs.units import KPA, show_kp
from ...progress import Progress
from .discretised import DiscretisedLine
from .envelope import limit_names
from .stages import BYPASS, SETUP
from .sweep import DELIVERY_LOW, DISCHARGE_HIGH, SUCTION_LOW, DeadEnd, PressureSweep, sweep


def explain(discretised: DiscretisedLine, levels: int, progress: Progress) -> str:
    problem, failed = discretised.problem, sweep(discretised, progress, levels)
    gas, stop = problem.line.gas, present(failed.stop)
    text = f"No plan carries {show_rate(gas, problem.inflow)}: at best, {describe(discretised, stop)}."
    if stop.fate in (TOO_LOW, SUCTION_LOW, DELIVERY_LOW):
        text += _held_back(discretised, failed)
    sizing = problem.sizing
    rules = {
        "MAX_STATIONS": sizing.most_stations is not None,
        "MIN_SPACING": sizing.min_spacing,
        "MIN_RATIO": sizing.least_ratio > 1,
        "MAX_VELOCITY": problem.slow_enough > problem.limits.p_min,
    }
    if named := ", ".join(name for name, holds in rules.items() if holds):
        text += f" That is under {named}, which you may ease."
    if stop.fate == DELIVERY_LOW:
        text += f" A delivery pressure of {KPA.suggest(stop.pressure - problem.margin, up=False)} would work."
    rate = _nearest_rate(discretised, levels, progress)
    if rate is None:
        return f"{text} No other rate was found to work. Change the limits, the stations or the diameter."
    if rate < problem.inflow:
        return f"{text} The most that the line can carry, up to this rate, is {suggest_rate(gas, rate)}."
    return f"{text} A higher rate of {suggest_rate(gas, rate)} would work."


def describe(discretised: DiscretisedLine, stop: DeadEnd) -> str:
    problem, place, pressure = discretised.problem, show_kp(stop.at), KPA.show(stop.pressure)
    if stop.fate in (SUCTION_LOW, DISCHARGE_HIGH):
        station = problem.stations[stop.station]
        side, limit = (
            ("below", station.p_min) if stop.fate == SUCTION_LOW else ("above", discretised.ceiling(station))
        )
        return f"{pressure} reach {station.title}, {side} its limit of {KPA.show(limit or 0.0)}"
    if stop.fate == TOO_LOW and problem.slow_enough > problem.limits.p_min:
        return (
            f"the gas may pass MAX_VELOCITY by {place}, as it falls below {KPA.show(problem.slow_enough, 0)}"
        )
    return {
        TOO_LOW: f"the pressure falls below {KPA.show(problem.limits.p_min)} by {place}",
        TOO_HIGH: f"the pressure rises above {KPA.show(problem.limits.p_max)} by {place}",
        NO_FLOW: f"offtakes and fuel leave no gas at {place}",
        TOO_COLD: f"the gas leaves the range of its equations ({RANGE}) by {place}",
        DELIVERY_LOW: f"{pressure} reach the outlet, which needs {KPA.show(problem.limits.p_out)}",
    }[stop.fate]


def _held_back(discretised: DiscretisedLine, failed: PressureSweep) -> str:
    """What keeps the last station before the failure from giving more."""
    for station, step in reversed(list(zip(discretised.problem.stations, failed.steps))):
        if not (station.fleet or station.buildable):
            continue
        raised = step.leaving[step.leaving[:, SETUP] != BYPASS, P]
        ceiling, best = discretised.ceiling(station), step.arriving[[step.arriving[:, P].argmax()]]
        if raised.max(initial=best[0, P] * 1.001) >= ceiling:
            return f" Before that, {station.title} already gives the maximum pressure, {KPA.show(ceiling)}."
        target = min(1.01 * raised.max() if len(raised) else 1.25 * best[0, P], ceiling)
        limits = limit_names(int(discretised.boost(station, best, np.array([target]))[1][0]))
        can = f"gives at most {KPA.show(raised.max())}" if len(raised) else "cannot run"
        return f" Before that, {station.title} {can}" + (f" (limit: {limits})." if limits else ".")
    return ""


def _nearest_rate(discretised: DiscretisedLine, levels: int, progress: Progress) -> float | None:
    """Surge makes gaps in the rates that work, so a scan comes before the bisection."""

    def works(rate: float) -> bool:
        return bool(sweep(discretised, progress, levels, inflow=rate).plans)

    bad = inflow = discretised.problem.inflow
    for good in inflow * np.concatenate([0.93 ** np.arange(1, 16), 0.3 * 0.6 ** np.arange(12)]):
        if works(good):
            for _ in range(9):
                middle = (good + bad) / 2
                good, bad = (middle, bad) if works(middle) else (good, middle)
            return float(good)
        bad = good
    return next((float(rate) for rate in inflow * 1.15 ** np.arange(1, 16) if works(rate)), None)
