"""Repeats the dynamic program on finer grids of pressure until the answer stops moving."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...inputs.units import KPA_DROP, PERCENT
from ...progress import Progress
from .discretised import DiscretisedLine
from .problem import CompressorPlan
from .sweep import sweep

_SETTLED = 1e-5  # a gain in cost below this share counts as none
_SETTLED_DESIGN = 2e-4  # where many sites are nearly as good, each grid finds a hair more
_MANY_STATIONS = 20  # other units at one of so many change the whole too little to be worth a polish
_FINEST = 20.0  # Pa
_WINDOW = np.linspace(-1.0, 1.0, 9)
_NEAR_THE_BEST = 1.04  # a choice of units that is costlier than this on a grid is not polished


@dataclass(frozen=True)
class FoundPlan:
    plan: CompressorPlan
    levels: int  # of the finest grid over the whole range of pressure
    last_gain: float  # the share of the cost that this grid saved over the one before

    @property
    def quality(self) -> str:
        moved = (
            "did not move"
            if self.last_gain < _SETTLED
            else f"still fell by {PERCENT.show(self.last_gain, 3)}"
        )
        return (
            f"The best plan found by dynamic programming on up to {self.levels} discharge pressures a station, "
            f"then refined to {KPA_DROP.show(_FINEST)}. Its cost {moved} at the last doubling of the grid."
        )


def optimise(
    discretised: DiscretisedLine,
    progress: Progress,
    grids: Sequence[int],
    minimum_grids: int,
    hint: Sequence[np.ndarray] | None = None,
) -> FoundPlan | None:
    """Tries the numbers of levels in `grids`, at least the first `minimum_grids`. `hint` adds pressures to try."""
    best: CompressorPlan | None = None
    gain, levels = 1.0, 0
    is_design = any(station.buildable for station in discretised.problem.stations)
    variants, settled = (1, _SETTLED_DESIGN) if is_design else (4, _SETTLED)
    variants = 1 if len(discretised.problem.stations) > _MANY_STATIONS else variants
    polished = set()
    for count, levels in enumerate(grids, start=1):
        before = best
        part = progress.part((count - 1) / len(grids), count / len(grids))
        for plan in sweep(discretised, part, levels, hint, variants=variants).plans:
            choice = tuple(setting.configuration for setting in plan.settings)
            if best is None or plan.cost < best.cost * (1 if choice in polished else _NEAR_THE_BEST):
                polished.add(choice)
                plan = polish(discretised, plan, levels, progress)
                best = plan if best is None or plan.cost < best.cost else best
        progress.advance(count / len(grids))
        if best is not None and before is not None:
            gain = 1 - best.cost / before.cost if before.cost else 0.0
            if gain < settled and count >= minimum_grids:
                break
    return None if best is None else FoundPlan(best, levels, gain)


def polish(
    discretised: DiscretisedLine, plan: CompressorPlan, levels: int, progress: Progress
) -> CompressorPlan:
    """Search corridors round the plan's pressures, which narrow once the plan stays inside them."""
    width = (discretised.problem.limits.p_max - discretised.problem.limits.p_min) / levels
    for _ in range(60):
        if width / 4 < _FINEST / 3 or not plan.running:
            break
        centres = _with_neighbours(plan)
        plans = sweep(
            discretised,
            progress,
            extra=[(c[:, None] + width * _WINDOW).ravel() if len(c) else c for c in centres],
        ).plans
        moved = 0.0
        if plans and plans[0].cost < plan.cost:
            if plans[0].cost < plan.cost * (1 - _SETTLED / 10):
                moved = max(
                    abs(a.pressures[1] - b.pressures[1]) for a, b in zip(plan.settings, plans[0].settings)
                )
            plan = plans[0]
        if moved < 0.7 * width:
            width /= 3
    return plan


def _with_neighbours(plan: CompressorPlan) -> list[np.ndarray]:
    """The plan's discharge pressures. A new station may also move to the site before or after its own."""
    own = plan.discharges
    near = np.convolve(list(map(len, own)), np.ones(3))[1:-1]
    return [
        np.unique(np.concatenate(own[max(i - 1, 0) : i + 2]))
        if setting.station.buildable and near[i]
        else own[i]
        for i, setting in enumerate(plan.settings)
    ]
