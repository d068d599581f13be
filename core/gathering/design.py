"""A layout with its pipes and its price, and the messages about what is wrong with one."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..errors import InfeasibleError, present
from ..hydraulics.wording import ceiling_of
from ..inputs.units import KPA, KPA_DROP, M_PER_S, show_kp
from ..progress import Progress
from .flows import WellFlows
from .sizing import PipeSizing, size
from .tree import Layout
from .wells import Wells


@dataclass(frozen=True)
class NetworkDesign:
    layout: Layout
    duty: WellFlows
    sizing: PipeSizing | None = None

    @classmethod
    def of(cls, layout: Layout, duty: WellFlows, progress: Progress) -> NetworkDesign:
        return cls(layout, duty, size(layout, duty, duty.hydraulics, progress) if duty.hydraulics else None)

    @property
    def rates(self) -> np.ndarray:
        """The cost of a metre of each line's pipe."""
        if self.sizing is None:
            return self.layout.tree.factor
        return self.layout.tree.factor * self.sizing.pressures.hydraulics.prices[self.sizing.pipe]

    @property
    def costs(self) -> np.ndarray:
        return self.rates * self.layout.lengths + sum(self.layout.extras.values())

    @property
    def cost(self) -> float:
        return float(self.costs.sum())

    @property
    def feasible(self) -> bool:
        return self.sizing is None or self.sizing.feasible

    @property
    def rank(self) -> tuple[int, float]:
        """Less is better: the number of limits that fail, then the cost."""
        return 0 if self.sizing is None else self.sizing.failures, self.cost

    @property
    def pressures(self) -> np.ndarray:
        """At each node. A well's is that in its line, so a producer chokes away what it has beyond it."""
        if self.sizing is None:
            return np.full(len(self.layout.tree), np.nan)
        return self.sizing.pressures.pressure(self.sizing.levels)

    def vouch(self, wells: Wells, progress: Progress) -> None:
        """Refuse a design that fails, and warn of what is doubtful in one that works."""
        if self.sizing is not None:
            if not self.feasible:
                raise InfeasibleError(_failure(self.sizing, wells, progress))
            self._refuse_too_fast(self.sizing)
            self._warn(self.sizing, progress)

    def _refuse_too_fast(self, sizing: PipeSizing) -> None:
        """Only the widest pipe is ever chosen in spite of its velocity."""
        model, at, parent = sizing.pressures, self.pressures, self.layout.tree.parent
        limit, widest = model.hydraulics.max_velocity, len(model.hydraulics.pipes) - 1
        ends = {line: min(at[line], at[parent[line]]) for line in model.lines if sizing.pipe[line] == widest}
        velocity = max(
            (model.flow(line, widest, p, p).velocity_at(p) for line, p in ends.items()), default=0.0
        )
        if limit is not None and velocity > limit:
            raise InfeasibleError(
                f"Even in the widest pipe the flow reaches {M_PER_S.show(velocity, 2)}, above the "
                f"{M_PER_S.show(limit)} allowed. Raise MAX_SPEED, or offer a wider pipe."
            )

    def _warn(self, sizing: PipeSizing, progress: Progress) -> None:
        """The flow model's warnings, each kind once."""
        model, at, parent = sizing.pressures, self.pressures, self.layout.tree.parent
        kinds: dict[str, list[str]] = {}
        for line in model.lines:
            progress.check()
            inlet, outlet = at[[parent[line], line] if model.injection else [line, parent[line]]]
            march = model.march(line, sizing.pipe[line], inlet, outlet)
            slack = (_SLACK,) if inlet - march.drop > outlet + 1000 else ()
            for warning in (*march.warnings, *slack):
                kinds.setdefault(re.sub(r"[\d.,]+", "", warning)[:30], []).append(warning)
        for warnings in kinds.values():
            progress.warn(f"In {len(warnings)} of {len(model.lines)} lines, such as this one: {warnings[0]}")


_SLACK = (
    "A summit, or the fluid's vapour pressure, sets the pressure at the inlet, and more arrives than the next "
    "line needs. The line runs slack unless a valve at its outlet holds the pressure."
)


def _failure(sizing: PipeSizing, wells: Wells, progress: Progress) -> str:
    model, hydraulics = sizing.pressures, sizing.pressures.hydraulics
    if (sizing.excess <= 0).all():
        return _above_maximum(sizing, wells)
    excess = sizing.excess[: len(wells)]
    if hydraulics.trunk_pressure is not None:
        trunk = KPA.show(hydraulics.trunk_pressure)
        lateral = sizing.choices.levels(sizing.pipe)[: len(wells)] > model.limits
        if lateral.any():
            return (
                f"At a trunk pressure of {trunk}, no lateral serves {wells.describe_all(np.flatnonzero(lateral))}. "
                "Change TRUNK_PRESSURE, leave it empty, or offer a wider pipe."
            )
        if not (excess > 0).any() or (sizing.excess[len(wells) :] > 0).any():
            worst = float(model.pressure(sizing.levels[len(wells) + sizing.excess[len(wells) :].argmax()]))
            reaches = f" It reaches {KPA.show(worst)}." if np.isfinite(worst) else ""
            return (
                f"Even the widest pipe does not keep the trunk within {trunk}.{reaches} "
                "Change TRUNK_PRESSURE, leave it empty, or offer a wider pipe."
            )
    failing = np.flatnonzero(excess > 0)
    ranked = failing[np.argsort(-excess[failing], kind="stable")].tolist()
    worst, others = ranked[0], ranked[1:]
    own, line = KPA.show(hydraulics.well_pressures[worst]), float(model.pressure(sizing.levels[worst]))
    if model.injection:
        fault = f"cannot be supplied: it needs {own}, and "
        fault += f"{KPA.show(line)} arrives" if np.isfinite(line) else "the pressure runs out on the way"
    else:
        fault = f"cannot deliver: it has {own}, and needs "
        fault += KPA.show(line) if np.isfinite(line) else "far more"
    also = f" The same goes for {wells.describe_all(others)}." if others else ""
    name = wells.describe(int(worst))
    return (
        f"{name[0].upper()}{name[1:]} {fault} with the pipes that lose least.{also} {_cure(sizing, progress)}"
    )


def _above_maximum(sizing: PipeSizing, wells: Wells) -> str:
    model, line = sizing.pressures, int(np.nanargmax(sizing.peaks[0]))
    flow, (peak, at) = model.hydraulics.flow, sizing.peaks[:, line]
    well = int(model.tree.accumulate(np.arange(len(wells), dtype=float), np.minimum, np.inf)[line])
    profile, ceiling = present(model.layout.profiles[line]), ceiling_of(flow.phase(), flow.p_max)
    x, y, _ = profile.points_at(np.array([profile.chainage[-1] - at if model.injection else at]))[0]
    lower = f"lower {'P_IN' if model.injection else 'P_OUT'} by at least {KPA_DROP.suggest(peak - flow.p_max, up=True)}"
    cures = [f"raise P_MAX to {KPA.suggest(peak + 1e3, up=True)}"] * ("P_MAX" in ceiling) + [lower]
    return (
        f"No network was found that stays below {ceiling}. The pressure reaches {KPA.show(peak)} at {show_kp(at)} "
        f"({x:.7g}, {y:.7g}) of a line that serves {wells.describe(well)}. To keep the limit, {', or '.join(cures)}."
    )


def _cure(sizing: PipeSizing, progress: Progress) -> str:
    """A plant pressure at which these same pipes serve every well, if there is one."""
    model = sizing.pressures
    other = "offer a wider pipe, or correct or leave out such wells."
    failing = model.hydraulics.plant_pressure
    working = 2e8 if model.injection else max(model.hydraulics.flow.p_min, 1e4)

    def works(pressure: float) -> bool:
        return bool((sizing.at_plant_level(float(model.level(pressure)), progress).excess <= 0).all())

    if not works(working):
        return f"No pressure at the plant cures this: {other}"
    while abs(failing - working) > max(500.0, 1e-3 * working):
        middle = (failing * working) ** 0.5
        failing, working = (failing, middle) if works(middle) else (middle, working)
    change = "Raise P_IN" if model.injection else "Lower P_OUT"
    return f"{change} to {KPA.suggest(working, up=model.injection)}, {other}"
