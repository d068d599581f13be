"""A whole pipeline, and the one assessment from which its figures come."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..hydraulics.heads import Heads
from ..inputs.units import GRAVITY
from .assessment import Along, Breach, pressure_breaches
from .costs import Bill, CostModel
from .duty import Duty
from .flow_model import FlowModel
from .pipe import Pipe, as_pipe
from .profile import Profile
from .station import Station
from .stretches import FlowState, Stretches, ThermalStretches


class Passage(NamedTuple):
    """How the flow passes a station."""

    station: Station
    arrival: int  # its sample in `Along`
    suction: float
    discharge: float  # before any throttle
    leaving: float
    mass_flow: float  # on suction, with the side flow
    temperatures: tuple[float, float]
    pipe: Pipe  # downstream


@dataclass(frozen=True)
class Assessment:
    along: Along
    passages: tuple[Passage, ...]  # of each station at which something happens
    breaches: tuple[Breach, ...]
    bill: Bill

    def shut_in(self, heads: Heads) -> np.ndarray:
        """The pressure at each sample when the flow stops, and the inlet and each station hold theirs."""
        firsts = np.array([0, *(own.arrival + 1 for own in self.passages if own.station.is_built)])
        heights = GRAVITY * self.along.elevation
        held = heads.of(self.along.pressure[firsts]) + heights[firsts]
        return heads.pressure(held[np.searchsorted(firsts, np.arange(len(heights)), "right") - 1] - heights)


@dataclass(frozen=True)
class Pipeline:
    """A line with its pipe, duty, stations and prices. Each result's figures are those of its `pipeline`.

    Args:
        profile: The ground along it.
        pipe: At the inlet. A `Station` may change it.
        stations: In the order of flow.

    `assess()` gives the state `along` it, its `breaches` of the pressure limits, and its `bill`.

    >>> duty = Duty("CO2", "150 kg/s", p_in="150 bar", p_out="130 bar", temperature="25 °C")
    >>> assessed = Pipeline(Profile.surveyed([0, 100e3], [0, 0]), Pipe.named("400 mm"), duty).assess()
    >>> round(assessed.along.pressure[-1] / 1e5), assessed.breaches[0].rule  # 124 bar by CoolProp and Colebrook
    (124, 'P_OUT')
    """

    profile: Profile
    pipe: Pipe | None  # at the inlet
    duty: Duty | None = None
    stations: tuple[Station, ...] = ()  # in the order of flow
    costs: CostModel = field(default_factory=CostModel)
    model: FlowModel = field(default_factory=FlowModel)
    valves: tuple[
        float, ...
    ] = ()  # the KPs of block valves, where they are counted and not priced by the metre

    def __post_init__(self) -> None:
        if self.pipe is not None:
            object.__setattr__(self, "pipe", as_pipe(self.pipe))

    @property
    def sections(self) -> list[tuple[Pipe | None, float]]:
        """Each pipe with its length, in the order of flow."""
        changes = [station for station in self.stations if station.pipe is not None]
        ends = np.diff([0.0, *(station.at for station in changes), self.profile.chainage[-1]]).tolist()
        return list(zip([self.pipe, *(station.pipe for station in changes)], ends))

    def ratings_at(self, kp: np.ndarray) -> np.ndarray:
        """The MAOP of the pipe; where that changes, of the stronger one."""
        ratings = np.array([pipe.rating if pipe else np.inf for pipe, _ in self.sections])
        changes = [station.at for station in self.stations if station.pipe is not None]
        return np.maximum(*(ratings[np.searchsorted(changes, kp + side)] for side in (-1e-3, 1e-3)))

    @cached_property
    def bill(self) -> Bill:
        compresses = self.model.name == "thermal" and not (self.duty and self.duty.is_liquid)
        valves = len(self.valves) * self.costs.valve_price(self.pipe) if self.valves and self.pipe else 0.0
        return self.costs.bill(self.sections, self.stations, "Compressor" if compresses else "Pump", valves)

    def assess(self) -> Assessment:
        """Follow the flow from the inlet through every station, check the limits, and add up the cost."""
        duty, pipe = self.duty, self.pipe
        if duty is None or pipe is None:
            raise InputError("A pipeline needs a duty and a pipe to be assessed. Give both.")
        stretches = (ThermalStretches if self.model.name == "thermal" else Stretches)(self, duty, pipe)
        state = FlowState(np.nan if duty.p_in is None else duty.p_in, duty.temperature, duty.rate or 0.0)
        parts, ratings, passages, samples, repeats = [], [], [], 0, True
        for index, station in enumerate((*stretches.stations, None)):
            part, state = stretches.follow(index, state, pipe)
            is_supply = station is not None and station.is_built and station.at == 0  # and so in no pipe
            ratings.append(np.full(len(part.kp) - (not repeats), np.inf if is_supply else pipe.rating))
            parts.append(part if repeats else part[1:])
            samples += len(parts[-1].kp)
            if station is not None:
                discharge, leaving = stretches.through(station, state)
                pipe, pressures = station.pipe or pipe, (state.pressure, discharge, leaving.pressure)
                temperatures = state.temperature, leaving.temperature
                passages.append(
                    Passage(station, samples - 1, *pressures, state.mass_flow, temperatures, pipe)
                )
                state, repeats = leaving, stretches.repeats(station)
        along = Along.joined(parts)
        along.p_min[:], along.p_max[:] = (
            duty.minimum,
            duty.maximum if self.model.name != "thermal" else duty.p_max or np.inf,
        )
        np.minimum(along.p_max, np.concatenate(ratings), out=along.p_max)
        for station in self.stations:
            if station.p_min or station.p_max:
                here = slice(
                    np.searchsorted(along.kp, station.at), np.searchsorted(along.kp, station.at, "right")
                )
                along.p_min[here.start] = max(along.p_min[here.start], station.p_min or 0.0)
                along.p_max[here] = np.minimum(along.p_max[here], station.p_max or np.inf)
        breaches = (
            []
            if duty.p_in is None
            else pressure_breaches(along, duty.p_out, self.profile, (duty.fluid, duty.temperature))
        )
        return Assessment(along, tuple(passages), tuple(breaches), self.bill)
