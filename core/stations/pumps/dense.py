"""A fluid that compresses. The search holds its density, and the assessment, which does not, has the last word."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable, TypeVar

import numpy as np

from ...errors import InfeasibleError, present
from ...inputs.units import KG_PER_M3
from ...model.assessment import Along
from ...model.costs import CostModel
from ...model.pipe import Pipe
from ...model.pipeline import Assessment, Pipeline
from .plan import TOLERANCE, PumpPlan
from .system import Defects, LiquidSystem

T = TypeVar("T")

_MOST_ROUNDS = 10
_LEEWAY = 0.05  # of the maximum pressure
_SETTLED = 0.002  # of the density


def checked_in_full(
    system: LiquidSystem, solve: Callable[[LiquidSystem], tuple[T, PumpPlan]]
) -> tuple[T, PumpPlan]:
    """Solve at the plan's mean pressure, with ever wider margins until the plan keeps its limits."""
    duty, limits = system.duty, system.limits
    if duty.fluid.density or system.batches:
        return solve(system)
    system = replace(
        system,
        stand_in=duty.fluid.held((limits.p_min + limits.p_max) / 2, duty.temperature),
        margins=(0.0, 0.0),
    )
    for done in range(_MOST_ROUNDS):
        result, plan = solve(system)
        pipelines, assessed = _assessed(plan)
        along = Along.joined([assessment.along for assessment in assessed])
        pressure = np.nan_to_num(along.pressure)
        mean = duty.fluid.held(
            float(np.average(pressure[1:] + pressure[:-1], weights=np.diff(along.kp).clip(0))) / 2,
            duty.temperature,
        )
        if done < 2 and abs(mean.density / present(system.stand_in).density - 1) > _SETTLED:
            system = replace(system, stand_in=mean)
            continue
        misses = _misses(plan, pipelines, assessed)
        if max(misses) <= TOLERANCE:
            return result, plan
        low, high = (
            margin + (1.2 * miss + 1e3 * 2**done) * (miss > TOLERANCE)
            for margin, miss in zip(system.margins, misses)
        )
        system = replace(system, margins=(low, high))
    raise InfeasibleError(
        f"The density of the {duty.fluid.title} changes too much between P_MIN and P_MAX to plan pumps for it. "
        "Raise P_MIN, or plan compressors."
    )


def run_in_full(
    system: LiquidSystem, solve: Callable[[LiquidSystem], tuple[T, PumpPlan]]
) -> tuple[T, PumpPlan]:
    """Like `checked_in_full`, for a built line, which may be so tight that one density cannot tell whether it works.

    Then a plan with lower limits that are too lax shows what that density gets wrong, and the next is corrected by it.
    """
    try:
        return checked_in_full(system, solve)
    except InfeasibleError:
        if system.duty.fluid.density or system.batches:
            raise
        limits = system.limits
        held, leeway = (
            system.duty.fluid.held((limits.p_min + limits.p_max) / 2, system.duty.temperature),
            _LEEWAY * limits.p_max,
        )
        system = replace(system, stand_in=held)
        for _ in range(2 * _MOST_ROUNDS):
            try:
                result, plan = solve(replace(system, margins=(-leeway, -leeway * (not system.defects))))
            except InfeasibleError:
                if (leeway := 3 * leeway) > _LEEWAY * limits.p_max:
                    break
                continue
            pipelines, assessed = _assessed(plan)
            if max(_misses(plan, pipelines, assessed)) <= TOLERANCE:
                return result, plan
            defects = tuple(_defect(plan, branch, own) for branch, own in enumerate(assessed))
            system, leeway = replace(system, defects=defects), leeway / 10
        raise


def _assessed(plan: PumpPlan) -> tuple[list[Pipeline], list[Assessment]]:
    pipelines = plan.pipelines(CostModel(), partial(Pipe, roughness=plan.system.roughness))
    return pipelines, [pipeline.assess() for pipeline in pipelines]


def _misses(plan: PumpPlan, pipelines: list[Pipeline], assessed: list[Assessment]) -> tuple[float, float]:
    """Of the lower limits, and of the upper."""
    along = Along.joined([assessment.along for assessment in assessed])
    pressure = np.nan_to_num(along.pressure)
    undelivered = [
        ((p.duty and p.duty.p_out) or 0.0) - np.nan_to_num(a.along.pressure[-1])
        for p, a in zip(pipelines, assessed)
    ]
    discharges = [
        p.discharge - min(plan.system.limits.p_max, p.station.p_max or np.inf)
        for a in assessed
        for p in a.passages
    ]
    return (
        max([(along.p_min - pressure).max(), *undelivered]),
        max([(pressure - along.p_max).max(), *discharges]),
    )


def _defect(plan: PumpPlan, branch: int, assessment: Assessment) -> Defects:
    line, along = plan.discretised_lines[branch], assessment.along
    lost = np.cumsum(np.append(0.0, -np.nan_to_num(np.diff(along.pressure)) * (np.diff(along.kp) > 0)))
    lost = np.interp(line.at, along.kp, lost) - line.losses(plan.choices[branch].inner_diameters)
    lost += np.interp(line.at, *line.defects[:2]) if line.defects else 0.0
    held = {own.at: own.duty.boost + own.duty.defect for own in plan.pumping if own.discretised is line}
    boosts = {
        own.station.at: (own.discharge - own.suction) / held[own.station.at]
        for own in assessment.passages
        if own.station.power and own.suction > 0
    }
    return Defects(line.at, lost, boosts)


def caveat(system: LiquidSystem) -> str:
    """What a proof is worth for it, with a space before."""
    if system.stand_in is None:
        return ""
    return (
        f" That holds with the density fixed at {KG_PER_M3.show(system.stand_in.density)}. The pressures come from a "
        "full march with the true density, and keep every limit."
    )
