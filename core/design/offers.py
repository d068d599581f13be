"""The walls of one size: what each holds, costs and loses to friction."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..hydraulics.friction import flow_area
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from .brief import Brief

_PRESSURES, _HEADS = 40, 512
_HOPELESS = 1e4  # J/kg for a metre, in place of a choked flow's loss
HEAD_ROUNDING = 1e-5  # J/kg by which a head may pass what its wall holds


class WallZone(NamedTuple):
    """What sets the design factor."""

    location_class: int = 1
    at_crossing: bool = False


class Ladder(NamedTuple):
    """A value for each wall, by rising MAOP. The arrays but `holds` end with one for a head that no wall holds."""

    pipes: list[Pipe]
    holds: np.ndarray  # the head of the MAOP
    price: np.ndarray  # the present cost of a metre
    drag: np.ndarray  # times `Offer.loss`
    floor: np.ndarray  # the least head that keeps the minimum pressure and the velocity


class Offer:
    """With several grades each rung has the best of all that hold as much, which serves for bounds alone."""

    def __init__(self, brief: Brief, size: Pipe, grades: Sequence[str]) -> None:
        self.brief, self.size, self.grades = brief, size, tuple(grades)
        self._ladders: dict[WallZone, Ladder] = {}
        limits, duty = brief.limits, brief.duty
        pressures = np.geomspace(limits.p_min, limits.p_max, 2 if duty.fluid.density else _PRESSURES)
        self._densities = duty.fluid.densities_at(pressures, duty.temperature)
        self._at = brief.heads.of(pressures)
        self._usual = Pipe(size.inner_diameter, roughness=size.roughness)
        flow = FlowModel().flow(duty, self._usual)
        losses = np.array([flow.level_gradient(pressure) for pressure in pressures]) / self._densities
        self._heads = np.linspace(self._at[0], self._at[-1], _HEADS)
        self._losses = np.exp(np.interp(self._heads, self._at, np.log(losses.clip(1e-30, _HOPELESS))))
        self.labour = brief.costs.line_items(size)["Labour"]
        self.compresses = not duty.fluid.density
        self.exponent = 2.0  # of the flow, in the loss
        if brief.boosting.fuel_per_work:
            self.exponent = math.log(self._relative(self._usual, 0.98)) / math.log(0.98)

    def loss(self, head: np.ndarray) -> np.ndarray:
        """In J/kg for a metre of the size's usual bore, at the full flow."""
        return np.interp(head, self._heads, self._losses) if self.compresses else self._losses[0]

    @cached_property
    def least_loss(self) -> float:
        """At the least flow that `Floors` reckons with."""
        return float(
            self._losses.min() * self.ladder(WallZone()).drag[0] * self.brief.floors.share**self.exponent
        )

    @cached_property
    def least_price(self) -> float:
        """Of a metre that can carry the flow at all. Infinite if none can."""
        ladder = self.ladder(WallZone())
        return float(ladder.price[:-1][ladder.holds >= ladder.floor[:-1]].min(initial=np.inf))

    def least_stations(self, start: Any, end: Any, place: Any, before: Any, after: Any) -> np.ndarray:
        """See `Floors.passing`."""
        lowest = min(float(self.ladder(WallZone()).floor[0]), float(self._at[-1]))
        return self.brief.floors.passing(self.least_loss, lowest, start, end, place, before, after)

    def ladder(self, zone: WallZone) -> Ladder:
        if zone not in self._ladders:
            self._ladders[zone] = self._ladder(zone) if len(self.grades) == 1 else self._best_of_grades(zone)
        return self._ladders[zone]

    def _ladder(self, zone: WallZone) -> Ladder:
        brief, limits, pipes = self.brief, self.brief.limits, []
        rules = brief.walls.in_class(zone.location_class)
        for pipe in rules.offered(replace(self.size, grade=self.grades[0]), brief.duty, zone.at_crossing):
            if pipe.rating > limits.p_min:
                pipes.append(replace(pipe, rating=min(pipe.rating, limits.p_max)))
            if pipe.rating >= limits.p_max:
                break
        return Ladder(
            pipes,
            brief.heads.of([pipe.rating for pipe in pipes]) + HEAD_ROUNDING,
            np.array([*(brief.costs.per_metre(pipe) * brief.with_upkeep for pipe in pipes), np.inf]),
            np.array([*map(self._relative, pipes), 1.0]),
            np.array([*map(self._floor, pipes), np.inf]),
        )

    def _best_of_grades(self, zone: WallZone) -> Ladder:
        ladders = [offer_of(self.brief, self.size, grade).ladder(zone) for grade in self.grades]
        holds, first = np.unique(np.concatenate([own.holds for own in ladders]), return_index=True)
        pipes, rungs = [pipe for own in ladders for pipe in own.pipes], np.append(holds, np.inf)
        picks = [(own, np.searchsorted(own.holds, rungs)) for own in ladders]
        price, drag, floor = (
            np.min([np.where(at < len(own.holds), own[column][at], np.inf) for own, at in picks], axis=0)
            for column in (2, 3, 4)
        )
        return Ladder([pipes[at] for at in first], holds, price, np.append(drag[:-1], 1.0), floor)

    def _relative(self, pipe: Pipe, share: float = 1.0) -> float:
        """The loss in this pipe at this share of the flow, over the usual one."""
        duty, top = self.brief.duty, self.brief.limits.p_max
        own = FlowModel().flow(replace(duty, rate=share * (duty.rate or 0.0)), pipe).level_gradient(top)
        return min(own / self._densities[-1], _HOPELESS) / self._losses[-1]

    def _floor(self, pipe: Pipe) -> float:
        velocity = (self.brief.duty.rate or 0.0) / self._densities / flow_area(pipe.inner_diameter)
        spare = np.log(self.brief.fastest(self._densities) / velocity)  # it rises with the pressure
        if spare[-1] < 0:
            return math.inf
        return float(self._at[0] if spare[0] >= 0 else np.interp(0.0, spare, self._at))


def offer_of(brief: Brief, size: Pipe, grade: str | None = None) -> Offer:
    """Without a grade, of them all."""
    key = size, (grade,) if grade else brief.grades
    if key not in brief.offers:
        brief.offers[key] = Offer(brief, *key)
    return brief.offers[key]
