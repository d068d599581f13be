"""What every flow model offers: a full march along a profile, and a linear form for searches."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError, present
from ..fluids.fluid import Fluid

# Sines of the slopes at which gradients are tabulated, with level ground in the middle.
SINES = np.linspace(-1.0, 1.0, 1025)


@dataclass(frozen=True)
class Gradients:
    """A flow as a sum over pieces of pipe: drop = Σ length · `drop`(sine) + `per_elevation` · net rise."""

    drop: np.ndarray  # Pa/m at each of SINES; never negative
    per_elevation: float = 0.0  # Pa for each metre of rise, and given back downhill
    inventory: np.ndarray | None = None  # m³ of liquid in a metre of pipe, at each of SINES
    exact: bool = True  # whether the march gives just this, so that a bound on it is a proof
    pressure: float | None = None  # about which a flow with gas is made linear


@dataclass(frozen=True)
class March:
    """The flow along one profile. Arrays have a value for each sample."""

    drops: np.ndarray  # from the inlet; finite even past a point where the pressure runs out
    shortfall: float  # Pa by which the worst limit is missed; zero or less when all are met
    starved_at: int | None = None  # the first sample where the pressure falls below the minimum allowed
    holdup: np.ndarray | None = None
    regime: tuple[str, ...] | None = None
    inventory: float | None = None  # m³ of liquid
    warnings: tuple[str, ...] = ()
    # The shortfall's two sides: of the pressures that must be reached, and of the one that must not be passed.
    deficit: float = -np.inf
    excess: float = -np.inf

    @property
    def drop(self) -> float:
        return float(self.drops[-1])


@dataclass(frozen=True)
class Flow:
    """A fluid in a pipe. Without an inlet pressure there is no limit, only a drop."""

    p_in: float | None = None
    p_out: float | None = None  # the minimum allowed at the outlet
    p_min: float = 0.0  # the minimum allowed anywhere
    p_max = (
        np.inf
    )  # the most allowed anywhere. Each model declares it last, where it upsets no script's arguments.

    def march(self, lengths: np.ndarray, rises: np.ndarray) -> March:
        """Follow the flow through consecutive pieces of pipe, their lengths taken along the slope."""
        raise NotImplementedError

    def gradients(self) -> Gradients:
        raise NotImplementedError

    def expecting(self, drop: float) -> Flow:
        """The same flow, with gradients that suit a line of about this drop."""
        return self

    def level_gradient(self, pressure: float) -> float:
        """Pa for a metre of level pipe, at this pressure."""
        return float(self.gradients().drop[len(SINES) // 2])

    def velocity_at(self, pressure: float) -> float:
        """Of all that flows, taken together. 0 for a model that knows no rates."""
        return 0.0

    @property
    def available(self) -> float:
        """The maximum drop from inlet to outlet."""
        return np.inf if self.p_in is None else self.p_in - max(self.p_out or 0.0, self.p_min)

    def checked(self, drops: np.ndarray) -> March:
        """A march with these drops, checked against the limits."""
        if self.p_in is None:
            return March(drops, -np.inf)
        below_minimum = drops - (self.p_in - self.p_min)
        starved = np.flatnonzero(below_minimum > 0)
        deficit = max(float(drops[-1]) - self.available, float(below_minimum.max()))
        # An inlet may stand right on the limit, so only samples that the pressure rises to count.
        excess = self.p_in - self.p_max - float(drops[1:][drops[1:] < drops[:-1]].min(initial=np.inf))
        first = int(starved[0]) if len(starved) else None
        return March(drops, max(deficit, excess), first, deficit=deficit, excess=excess)

    def phase(self) -> tuple[Fluid, float] | None:
        """The fluid of a flow that must stay one phase, and its temperature."""
        return None

    def working_inlet(self, lengths: np.ndarray, rises: np.ndarray) -> float | None:
        """The inlet pressure nearest to this one, in whole kPa, with which the profile keeps every limit."""
        up = self.march(lengths, rises).deficit > 0
        failing, working = present(self.p_in), min(self.p_max, 2e8) if up else max(self.p_min, 1e3)
        while abs(failing - working) > 100.0:
            middle = (failing * working) ** 0.5
            march = replace(self, p_in=middle).march(lengths, rises)
            failing, working = (
                (middle, working) if (march.deficit if up else march.excess) > 0 else (failing, middle)
            )
        inlet = 1e3 * (math.ceil if up else math.floor)(working / 1e3)
        return (
            inlet
            if inlet <= self.p_max and replace(self, p_in=inlet).march(lengths, rises).shortfall <= 0
            else None
        )

    def highest_outlet(self, lengths: np.ndarray, rises: np.ndarray) -> float | None:
        """The highest outlet pressure that this profile delivers, or None if it delivers none.

        Found by trial, because some models' gradients depend on the outlet pressure that is asked for.
        """
        if self.p_out is None:
            return None

        def delivers(p_out: float) -> bool:
            return replace(self, p_out=p_out).march(lengths, rises).shortfall <= 0

        failing = self.p_out
        for working in np.linspace(self.p_out, self.p_min, 41)[1:]:
            if delivers(working):
                while failing - working > 10.0:
                    middle = (failing + working) / 2
                    working, failing = (middle, failing) if delivers(middle) else (working, middle)
                return float(working)
            failing = working
        return None


def require_positive(flow: Flow, *names: str, or_zero: bool = False) -> None:
    """Refuse a value that no fluid or pipe can have. None passes."""
    for name in names:
        value = getattr(flow, name)
        if value is not None and not (0 < value < np.inf or (or_zero and value == 0)):
            bound = "zero or more" if or_zero else "more than zero"
            raise InputError(f"The flow's {name} is {value:g}. Give a value of {bound}.")
