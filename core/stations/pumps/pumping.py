"""What the pumps of a station do together: in series or parallel, on their curves, at some speed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from ...errors import InputError, TooLargeError
from ...inputs.units import GRAVITY, KPA_DROP, KW, M, si
from .curves import PumpCurve

SLOWEST = 0.6  # of the full speed; an assumption
_SPEEDS = np.linspace(1.0, SLOWEST, 21).tolist()
_MOST_SETS = 4096
_SAME = 1e-7  # share by which a stored rate is rounded


class Running(tuple[float, ...]):
    """Pumps that run below their full speed."""

    speed = 1.0

    @classmethod
    def at(cls, pumps: Sequence[float], speed: float) -> Running:
        running = cls(pumps)
        running.speed = speed
        return running


def speed_of(pumps: Sequence[float]) -> float:
    return pumps.speed if isinstance(pumps, Running) else 1.0


class Rating(NamedTuple):
    """Of the pumps of a built station."""

    flow: float | None  # through each, at which it draws its listed power
    density: float
    parallel: bool = False


class PumpDuty(NamedTuple):
    boost: float  # net of the station's loss
    power: float  # at the shafts
    npshr: float  # m
    loads: tuple[float, ...] = ()  # each flow over that of the best efficiency, where that is known
    defect: float = 0.0  # taken off the boost, as a dense fluid's true density differs


@dataclass(frozen=True)
class Pumping:
    """How pump stations are equipped.

    Args:
        standby: Units in each new station beyond those that run, each like its largest.
        loss: In the piping of a station that pumps, as in "100 kPa".
        variable_speed: Whether pumps may slow down to 60% instead of being throttled.
        npshr: Of pumps whose curves give none, as in "6 m".
        parallel: Whether a new station's pumps share the flow, and so are alike. Else they are in series.
        like_margin: The share of the cost that mixed units must save. Left out, 0.01 with a price book and else 0.

    >>> Pumping(standby=1).installed([1500e3, 750e3])
    (1500000.0, 750000.0, 1500000.0)
    """

    standby: int = 0
    loss: float = 0.0
    variable_speed: bool = False
    npshr: float = 0.0
    parallel: bool = False
    like_margin: float | None = None
    like_only: bool = False
    curves: Mapping[float, PumpCurve] = field(default_factory=dict)  # by each pump's power
    ratings: Mapping[int, Rating] = field(default_factory=dict)  # by site

    def __post_init__(self) -> None:
        object.__setattr__(self, "loss", si(self.loss, KPA_DROP))
        object.__setattr__(self, "npshr", si(self.npshr, M))
        if min(self.standby, self.loss, self.npshr, self.like_margin or 0.0) < 0:
            raise InputError("STANDBY, STATION_LOSS, NPSHR and LIKE_MARGIN must be zero or more.")

    @property
    def adds_up(self) -> bool:
        """Whether what a pump gives and costs is the same whichever others run."""
        parallel = self.parallel or any(rating.parallel for rating in self.ratings.values())
        special = self.standby or self.loss or self.variable_speed or self.npshr or self.like_only
        return not (special or parallel or any(curve.npshr for curve in self.curves.values()))

    def installed(self, running: Sequence[float]) -> tuple[float, ...]:
        return (*running, *[max(running)] * self.standby) if running else ()

    def show(self, pumps: Sequence[float]) -> str:
        return "; ".join(
            self.curves[own].name if own in self.curves else f"{KW.from_si(own):.10g}"
            for own in sorted(pumps)
        )

    def named(self, name: str) -> float | None:
        """The power of the pump that has this name in PUMP_CURVES."""
        return next(
            (
                power
                for power, curve in self.curves.items()
                if curve.name.casefold() == name.strip().casefold()
            ),
            None,
        )

    def sets(self, pumps: Sequence[float]) -> Iterator[tuple[float, ...]]:
        """Each choice of some of these that may run together, at each speed that is tried."""
        counts = Counter(pumps)
        if self.like_only or self.parallel:
            chosen = [(power,) * number for power, most in counts.items() for number in range(1, most + 1)]
        elif math.prod(most + 1 for most in counts.values()) > _MOST_SETS:
            raise TooLargeError(
                f"These pumps can be combined in over {_MOST_SETS:,} ways. List fewer sizes (PUMPS)."
            )
        else:
            numbers = list(product(*(range(most + 1) for most in counts.values())))[1:]
            chosen = [
                tuple(power for power, number in zip(counts, own) for _ in range(number)) for own in numbers
            ]
        yield from chosen
        if self.variable_speed:
            yield from (Running.at(own, speed) for speed in _SPEEDS[1:] for own in chosen)

    def duty(
        self, rating: Rating | None, running: Sequence[float], flow: float, density: float, efficiency: float
    ) -> PumpDuty | None:
        """None if a pump is off its curve. At speed s, flow goes with s, head with s² and power with s³."""
        if not running or flow <= 0:
            return None if running else PumpDuty(0.0, 0.0, 0.0)
        speed = speed_of(running)
        if rating is None or rating.flow is None:  # then it is taken as rated for whatever it gets
            rating = Rating(None, density, rating.parallel if rating else self.parallel)
        own = flow / len(running) if rating.parallel else flow
        at_rating = math.isclose(rating.flow or own, own, rel_tol=_SAME) and math.isclose(
            rating.density, density, rel_tol=_SAME
        )
        if (
            at_rating
            and speed == 1
            and not self.curves.keys() & running
            and (not rating.parallel or len(set(running)) == 1)
        ):
            # Δp = η P / q (Bolkan 1991, Eqs. 3.2 and 3.7)
            return PumpDuty(efficiency * sum(running) / flow - self.loss, sum(running), self.npshr)
        rated = rating.flow or own
        curves = [
            self.curves.get(power)
            or PumpCurve((rated,), (efficiency * power / (rating.density * GRAVITY * rated),), (efficiency,))
            for power in running
        ]
        flows = _shared(curves, flow / speed) if rating.parallel else [flow / speed] * len(curves)
        pairs = list(zip(curves, flows))
        if not all(
            own > 0 and curve.reach[0] <= own * (1 + _SAME) and own <= curve.reach[1] * (1 + _SAME)
            for curve, own in pairs
        ):
            return None
        heads = [curve.head(own) for curve, own in pairs]
        needs = [
            speed**2 * float(np.interp(own, curve.flows, curve.npshr)) if curve.npshr else self.npshr
            for curve, own in pairs
        ]
        return PumpDuty(
            density * GRAVITY * speed**2 * (heads[0] if rating.parallel else sum(heads)) - self.loss,
            speed**3 * sum(curve.power(own, density) for curve, own in pairs),
            max(needs) if rating.parallel else min(needs),  # in series, the one that needs least goes first
            tuple(own / best for curve, own in pairs if (best := curve.best_flow)),
        )


def _shared(curves: Sequence[PumpCurve], flow: float) -> list[float]:
    """Each one's flow at the head that is common to pumps in parallel; zeros if there is none."""
    if len(set(curves)) == 1:
        return [flow / len(curves)] * len(curves)
    low = max(curve.head(curve.reach[1]) for curve in curves)
    high = min(curve.head(curve.reach[0]) for curve in curves)
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(curve.flow(middle) for curve in curves) > flow else (low, middle)
    flows = [curve.flow(low) for curve in curves]
    return flows if low <= high and math.isclose(sum(flows), flow, rel_tol=1e-6) else [0.0] * len(curves)
