"""A gas line with its stations, built or possible, and what a plan for them looks like."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ...hydraulics.gas.line import GasLine
from ...hydraulics.gas.lookup import HOTTEST
from ...hydraulics.gas.validity import LOWEST_PRESSURE, check_given
from ...units import KM, KPA
from ..money import Money
from .machines import IDLE_HEAT, DesignPoint, Fleet


@dataclass(frozen=True)
class Station:
    """A place with limits, a side flow or units. Its limits hold whether it runs or not."""

    at: float
    name: str = ""
    p_min: float | None = None  # on suction
    p_max: float | None = None  # on discharge
    cost_index: float = 1.0
    draw: float = 0.0  # kg/s, taken out on the suction side; a supply is negative
    bore: float | None = None  # downstream, where it changes
    fleet: Fleet | None = None  # what is installed
    cooled_to: float = HOTTEST  # by the aftercooler
    buildable: bool = False
    site: int | None = None  # of the places that share this number, at most one is built
    tentative: bool = False  # whether its limits hold only if it is built

    @property
    def title(self) -> str:
        return f"{self.name} ({KM.show(self.at)})" if self.name else f"the station at {KM.show(self.at)}"


@dataclass(frozen=True)
class Sizing:
    """How a new station is equipped."""

    efficiency: float = DesignPoint.efficiency
    drive_efficiency: float = DesignPoint.drive_efficiency
    burns_gas: bool = True
    hottest: float = DesignPoint.hottest
    most_ratio: float = 2.0
    reserve: float = 0.0  # power installed beyond the duty, as a share of it
    largest_unit: float = 30e6
    most_power: float = math.inf  # installed in one station

    def __post_init__(self) -> None:
        if not (0 < self.efficiency <= 1 and 0 < self.drive_efficiency <= 1 and self.most_ratio > 1):
            raise InputError(
                "Efficiencies must be within 0 to 100%, and the greatest pressure ratio above 1."
            )
        if self.reserve < 0 or not min(self.largest_unit, self.most_power) > 0:
            raise InputError("The reserve must not be negative, and the powers must be above 0.")

    @property
    def heat_per_work(self) -> float:
        """A turbine with power in reserve runs at part load, and so below its rated efficiency."""
        return (1 + IDLE_HEAT * self.reserve * self.burns_gas) / self.drive_efficiency


@dataclass(frozen=True)
class Problem:
    line: GasLine  # its joints are made from the stations
    stations: tuple[Station, ...]  # in order
    inflow: float  # kg/s at the inlet
    p_in: float
    p_out: float  # the least that must arrive; more is throttled
    p_max: float
    p_min: float = LOWEST_PRESSURE
    money: Money = field(default_factory=lambda: Money(energy_price=1e-8))
    sizing: Sizing = field(default_factory=Sizing)
    margin: float = 0.0  # Pa kept above the least pressures

    def __post_init__(self) -> None:
        for pressure in (self.p_in, self.p_max):
            check_given(self.line.gas, pressure, self.line.temperature)
        if not self.inflow > 0:
            raise InputError("The gas rate must be more than 0.")
        if not self.p_min <= self.p_in <= self.p_max:
            raise InputError(
                f"The inlet pressure, {KPA.show(self.p_in)}, is outside the line's limits of "
                f"{KPA.show(self.p_min)} to {KPA.show(self.p_max)}. Change P_IN, P_MIN or P_MAX."
            )
        if self.p_out > self.p_max:
            raise InputError(
                f"The delivery pressure, {KPA.show(self.p_out)}, is above the line's greatest, "
                f"{KPA.show(self.p_max)}. Change P_OUT or P_MAX."
            )
        for one, other in zip(self.stations, self.stations[1:]):
            if other.at <= one.at:
                raise InputError(f"Two sites lie at {KM.show(other.at)}. Merge them, or move one.")


@dataclass(frozen=True)
class Setting:
    """What one station does. Pressures, temperatures and flows are those of the suction and the discharge."""

    station: Station
    pressures: tuple[float, float]
    temperatures: tuple[float, float]
    flows: tuple[float, float]  # they differ by the fuel
    configuration: int | None  # None for a bypass
    power: float  # at the shafts
    taken: float  # W of fuel or electricity
    cost: float  # a year

    @property
    def fuel(self) -> float:
        return self.flows[0] - self.flows[1]


@dataclass(frozen=True)
class Plan:
    settings: tuple[Setting, ...]  # one for each station
    outlet: tuple[float, float, float]  # pressure, temperature and flow

    @property
    def cost(self) -> float:
        return sum(setting.cost for setting in self.settings)

    @property
    def running(self) -> list[Setting]:
        return [setting for setting in self.settings if setting.configuration is not None]

    @property
    def discharges(self) -> list[np.ndarray]:
        """For each station its discharge pressure, or nothing for a bypass."""
        return [np.array(s.pressures[1:] if s.configuration is not None else ()) for s in self.settings]
