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
from .plan import TOLERANCE, PumpPlan
from .system import LiquidSystem

T = TypeVar("T")

_MOST_ROUNDS = 10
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
        pipelines = plan.pipelines(CostModel(), partial(Pipe, roughness=system.roughness))
        assessed = [pipeline.assess() for pipeline in pipelines]
        along = Along.joined([assessment.along for assessment in assessed])
        pressure = np.nan_to_num(along.pressure)
        mean = duty.fluid.held(
            float(np.average(pressure[1:] + pressure[:-1], weights=np.diff(along.kp).clip(0))) / 2,
            duty.temperature,
        )
        if done < 2 and abs(mean.density / present(system.stand_in).density - 1) > _SETTLED:
            system = replace(system, stand_in=mean)
            continue
        undelivered = [
            ((p.duty and p.duty.p_out) or 0.0) - np.nan_to_num(a.along.pressure[-1])
            for p, a in zip(pipelines, assessed)
        ]
        discharges = [
            p.discharge - min(plan.system.limits.p_max, p.station.p_max or np.inf)
            for a in assessed
            for p in a.passages
        ]
        misses = (
            max([(along.p_min - pressure).max(), *undelivered]),
            max([(pressure - along.p_max).max(), *discharges]),
        )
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


def caveat(system: LiquidSystem) -> str:
    """What a proof is worth for it, with a space before."""
    if system.stand_in is None:
        return ""
    return (
        f" That holds with the density fixed at {KG_PER_M3.show(system.stand_in.density)}. The pressures come from a "
        "full march with the true density, and keep every limit."
    )
