"""A gas line with its stations, built or possible, and what a plan for them looks like."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...fluids.lookup import HOTTEST, densities
from ...hydraulics.friction import flow_area
from ...hydraulics.gas.line import GasLine, Joint
from ...hydraulics.gas.validity import LOWEST_PRESSURE, check_given
from ...inputs.units import CELSIUS, KPA, show_kp
from ...model.costs import CostModel
from ...model.duty import Duty, Limits, with_margin
from ...model.flow_model import FlowModel
from ...model.pipe import Pipe
from ...model.pipeline import Pipeline
from ...model.profile import Profile
from ...model.station import Station
from ...model.station_price import StationPrice
from .machines import IDLE_HEAT, DesignPoint, Fleet

USUAL_LOSS = 100e3  # Pa in a station, with a price book; an assumption
POOREST_FUEL = 4e6  # J/kg
_BELOW_DEW = 0.9  # share of the dew pressure up to which a gas is compressed; an assumption


@dataclass(frozen=True)
class CompressorSite:
    """A place with limits, a side flow or units. Its limits hold whether it runs or not."""

    at: float
    name: str = ""
    p_min: float | None = None  # on suction
    p_max: float | None = None  # on discharge
    cost_index: float = 1.0
    draw: float = 0.0  # kg/s, taken out on the suction side; a supply is negative
    inner_diameter: float | None = None  # downstream, where it changes
    fleet: Fleet | None = None  # what is installed
    cooled_to: float = HOTTEST  # by the aftercooler
    buildable: bool = False
    site: int | None = None  # of the places that share this number, at most one is built
    tentative: bool = False  # whether its limits hold only if it is built
    maop: float = math.inf  # of the pipe that starts here

    def pipe(self, roughness: float) -> Pipe | None:
        """That which starts here."""
        return (
            Pipe(self.inner_diameter, roughness=roughness, rating=self.maop) if self.inner_diameter else None
        )

    @property
    def title(self) -> str:
        return f"{self.name} ({show_kp(self.at)})" if self.name else f"the station at {show_kp(self.at)}"


@dataclass(frozen=True)
class CompressorSizing:
    """How a new station is equipped."""

    efficiency: float = DesignPoint.efficiency
    drive_efficiency: float = DesignPoint.drive_efficiency
    burns_gas: bool = True
    hottest: float = DesignPoint.hottest
    most_ratio: float = 2.0
    reserve: float = 0.0  # power installed beyond the duty, as a share of it
    largest_unit: float = 30e6
    most_power: float = math.inf  # installed in one station, without its standby
    standby: int = 0  # units
    loss: float | None = (
        None  # Pa, in a running station's piping and coolers; with a price book, 100 kPa by default
    )
    least_ratio: float = 1.0
    min_spacing: float = 0.0
    most_stations: int | None = None
    most_velocity: float = math.inf  # in the line

    def __post_init__(self) -> None:
        if not (0 < self.efficiency <= 1 and 0 < self.drive_efficiency <= 1 and self.most_ratio > 1):
            raise InputError("Efficiencies must be within 0 to 100%, and the maximum pressure ratio above 1.")
        if not 1 <= self.least_ratio < self.most_ratio:
            raise InputError(f"MIN_RATIO must be from 1 to below MAX_RATIO, which is {self.most_ratio:g}.")
        if (
            min(self.standby, self.loss or 0, self.min_spacing, self.most_stations or 0) < 0
            or self.most_velocity <= 0
        ):
            raise InputError(
                "The standby, loss, spacing and count must not be negative, nor the velocity zero."
            )
        if self.reserve < 0 or not min(self.largest_unit, self.most_power) > 0:
            raise InputError("The reserve must not be negative, and the powers must be above 0.")

    def unit_count(self, power: float) -> int:
        return math.ceil(power * (1 + self.reserve) / self.largest_unit)

    @property
    def heat_per_work(self) -> float:
        """A turbine with power in reserve runs at part load, and so below its rated efficiency."""
        return (1 + IDLE_HEAT * self.reserve * self.burns_gas) / self.drive_efficiency


def gas_limits(duty: Duty, ambient: float) -> Limits:
    """Also those that keep the phase, at the inlet's temperature and at the ground's."""
    limits, fluid = duty.limits._replace(p_min=duty.minimum or LOWEST_PRESSURE), duty.fluid
    coldest, warmest = sorted((duty.temperature, ambient))
    if fluid.dense:
        if (
            duty.p_min is not None
            or (saturation := fluid.saturation(warmest) or fluid.saturation(coldest)) is None
        ):
            return limits
        boiling = saturation[1] if fluid.saturation(warmest) else fluid.critical[0]
        return limits._replace(p_min=min(max(limits.p_min, with_margin(boiling)), limits.p_in))
    if (saturation := fluid.saturation(coldest)) is None:
        return limits
    if max(limits.p_in, limits.p_out) >= saturation[0]:
        raise InputError(
            f"The {fluid.title} enters as a gas, and at {CELSIUS.show(coldest)} would condense above "
            f"{KPA.show(saturation[0])}. Keep P_IN and P_OUT below that, or let it enter dense, above "
            f"{KPA.suggest(with_margin(fluid.critical[0]), up=True)}."
        )
    return limits._replace(
        p_max=min(limits.p_max, max(_BELOW_DEW * saturation[0], limits.p_in, limits.p_out * 1.01))
    )


@dataclass(frozen=True)
class CompressorProblem:
    profile: Profile
    pipe: Pipe  # at the inlet
    duty: Duty
    stations: tuple[CompressorSite, ...]  # in order
    economics: CostModel = field(default_factory=lambda: CostModel(energy_price=1e-8))
    model: FlowModel = field(default_factory=lambda: FlowModel("thermal"))
    sizing: CompressorSizing = field(default_factory=CompressorSizing)
    margin: float = 0.0  # Pa kept above the minimum pressures

    def __post_init__(self) -> None:
        for pressure in (self.duty.limits.p_in, self.limits.p_max):
            check_given(self.line.gas, pressure, self.duty.temperature)
        if not self.inflow > 0:
            raise InputError("The gas rate must be more than 0.")
        for one, other in zip(self.stations, self.stations[1:]):
            if other.at <= one.at:
                raise InputError(f"Two sites lie at {show_kp(other.at)}. Merge them, or move one.")

    @cached_property
    def line(self) -> GasLine:
        joints = tuple(Joint(station.at, station.draw, station.inner_diameter) for station in self.stations)
        return replace(self.model.gas_line(self.profile, self.duty, self.pipe), joints=joints)

    @cached_property
    def limits(self) -> Limits:
        return gas_limits(self.duty, self.line.ambient)

    @cached_property
    def slow_enough(self) -> float:
        """The pressure above which the highest flow keeps the limit on velocity, however warm the gas is."""
        flow = self.inflow - min(np.cumsum([0.0, *(station.draw for station in self.stations)]))
        density = flow / flow_area(self.pipe.inner_diameter) / self.sizing.most_velocity
        if not density:
            return 0.0
        pressures = np.linspace(LOWEST_PRESSURE, self.limits.p_max, 200)
        cooled = [min(site.cooled_to, self.sizing.hottest) for site in self.stations if self.line.soil]
        warmest = np.full(200, max(self.duty.temperature, self.line.ambient, *cooled))
        return float(np.interp(density, densities(self.line.gas.table, pressures, warmest), pressures))

    @cached_property
    def yearly_price(self) -> StationPrice:
        """Of a new station. A dense fluid gets pumps."""
        price = self.economics.station_price(not self.duty.is_liquid, not self.sizing.burns_gas)
        share = self.economics.yearly_of_station(1.0)
        return price.scaled(share, share)

    @property
    def inflow(self) -> float:
        return self.duty.rate or 0.0

    def pipeline(self, plan: CompressorPlan) -> Pipeline:
        """A station without a fleet gets the units that its duty needs."""
        stations = []
        for setting in plan.settings:
            site, runs = setting.station, setting.configuration is not None
            count = self.sizing.unit_count(setting.power)
            sized = [setting.power * (1 + self.sizing.reserve) / max(count, 1)] * (
                count + self.sizing.standby * runs
            )
            applies = runs or not site.tentative
            stations.append(
                Station(
                    site.at,
                    setting.pressures[1] if runs else None,
                    tuple([machine.rating for machine in site.fleet.machines] if site.fleet else sized),
                    setting.power,
                    setting.taken,
                    fuel=setting.fuel,
                    cooled_to=site.cooled_to,
                    side_flow=-site.draw,
                    pipe=site.pipe(self.pipe.roughness),
                    p_min=site.p_min if applies else None,
                    p_max=site.p_max if applies else None,
                    cost_index=site.cost_index,
                    name=site.name,
                    burnt=setting.fuel * self.line.gas.heating_value,
                    burns_gas=any(own.burns_gas for own in site.fleet.machines)
                    if site.fleet
                    else self.sizing.burns_gas,
                )
            )
        return Pipeline(self.profile, self.pipe, self.duty, tuple(stations), self.economics, self.model)


@dataclass(frozen=True)
class CompressorSetting:
    """What one station does. Pressures, temperatures and flows are those of the suction and the discharge."""

    station: CompressorSite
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
class CompressorPlan:
    settings: tuple[CompressorSetting, ...]  # one for each station
    outlet: tuple[float, float, float]  # pressure, temperature and flow

    @property
    def cost(self) -> float:
        return sum(setting.cost for setting in self.settings)

    @property
    def running(self) -> list[CompressorSetting]:
        return [setting for setting in self.settings if setting.configuration is not None]

    @property
    def discharges(self) -> list[np.ndarray]:
        """For each station its discharge pressure, or nothing for a bypass."""
        return [np.array(s.pressures[1:] if s.configuration is not None else ()) for s in self.settings]
