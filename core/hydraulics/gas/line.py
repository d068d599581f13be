"""A gas line: the pipe, what is on it, and the grid of nodes on which it is calculated."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from shapely.geometry import LineString

from ...errors import InputError, TooLargeError
from ...fluids.fluid import Fluid
from ...fluids.lookup import COLDEST, HOTTEST
from ...inputs.units import CELSIUS, KM
from .friction_law import FrictionLaw
from .soil import Soil

# The columns of a grid. Those from DRAW on describe the joint between a node and the next at the same place.
(AT, ELEVATION, INNER_DIAMETER, ROUGHNESS, FRICTION_SCALE, FRICTION_POWER, CONDUCTANCE) = range(7)
(DRAW, SET_POINT, EFFICIENCY, COOLED_TO, FUEL_PER_WORK, MOST_POWER) = range(7, 13)
ELEVATION_TOLERANCE = 1.0  # m, which is under 1 kPa in a transmission line
_MOST_CELLS = 500_000


@dataclass(frozen=True)
class Booster:
    """A running compressor station that holds its discharge pressure, as far as its power allows."""

    discharge: float
    efficiency: float = 0.8  # isentropic
    cooled_to: float = HOTTEST
    fuel_per_work: float = 0.0  # kg of gas burnt for a joule at the shaft
    most_power: float = math.inf

    def __post_init__(self) -> None:
        if not (self.discharge > 0 and 0 < self.efficiency <= 1 and self.most_power > 0):
            raise InputError(
                "A station needs a positive discharge pressure and power, and an efficiency up to 100%."
            )


@dataclass(frozen=True)
class Joint:
    """A place where, in this order, gas leaves or joins, is compressed, and enters another inner diameter."""

    at: float
    draw: float = 0.0  # kg/s taken out; a supply is negative, and arrives at the ground's temperature
    inner_diameter: float | None = None
    booster: Booster | None = None
    name: str = ""


@dataclass(frozen=True)
class GasLine:
    chainage: np.ndarray  # metres along the pipe, from 0
    elevations: np.ndarray
    inner_diameter: float  # at the inlet
    gas: Fluid
    temperature: float = 288.15  # of the gas that enters, at either end
    soil: Soil | None = field(default_factory=Soil)  # None keeps the gas at `temperature` throughout
    friction: FrictionLaw = field(default_factory=FrictionLaw)
    joints: tuple[Joint, ...] = ()  # in order, each at a place of its own

    def __post_init__(self) -> None:
        if not (self.length > 0 and np.isfinite(self.elevations).all()):
            raise InputError("The line has no length, or lacks elevations. Check the route.")
        inner_diameters = [
            self.inner_diameter,
            *(joint.inner_diameter for joint in self.joints if joint.inner_diameter is not None),
        ]
        if not min(inner_diameters) > 10 * self.friction.roughness:
            raise InputError(
                "An inner diameter is less than ten times the roughness. Check the units of both."
            )
        places = [joint.at for joint in self.joints]
        if any(not 0 <= at <= self.length for at in places) or (np.diff(places) <= 0).any():
            raise InputError(f"Joints must be in order, apart, and within the line's {KM.show(self.length)}.")
        for temperature in (self.temperature, self.ambient):
            if not COLDEST < temperature < HOTTEST:
                span = f"{CELSIUS.show(COLDEST, 0)} to {CELSIUS.show(HOTTEST, 0)}"
                raise InputError(
                    f"{CELSIUS.show(temperature)} is outside the gas equations' range, {span}. Check the unit."
                )

    @property
    def length(self) -> float:
        return float(self.chainage[-1])

    @property
    def ambient(self) -> float:
        return self.soil.temperature if self.soil else self.temperature


def landmarks(line: GasLine, tolerance: float, most: int) -> np.ndarray:
    """The places of at most `most` summits and valleys that trace the profile, within `tolerance` if they can."""
    profile = LineString(np.column_stack([line.chainage, line.elevations]))
    while len((traced := profile.simplify(tolerance, preserve_topology=False)).coords) > most:
        tolerance *= 1.5
    return np.array(traced.coords)[:, 0]


def grid_of(line: GasLine, spacing: float, marks: np.ndarray, split: int = 1) -> np.ndarray:
    """A row for each node: at `marks`, twice at each joint, and at most `spacing` apart; then each cell is split."""
    if split * line.length / spacing > _MOST_CELLS:
        raise TooLargeError(f"That makes over {_MOST_CELLS:,} cells. Choose a longer CELL_LENGTH.")
    places = np.array([joint.at for joint in line.joints])
    fixed = np.unique([0.0, line.length, *places])
    after = np.searchsorted(fixed, marks).clip(1, len(fixed) - 1)
    clear = np.minimum(marks - fixed[after - 1], fixed[after] - marks) > 1e-3 * spacing
    fixed = np.union1d(fixed, marks[clear])
    counts = split * np.ceil(np.diff(fixed) / spacing * (1 - 1e-9)).astype(int)
    at = np.interp(np.arange(counts.sum() + 1), np.concatenate([[0], np.cumsum(counts)]), fixed)
    at = np.sort(np.concatenate([at, places]))
    grid = np.zeros((len(at), MOST_POWER + 1))
    grid[:, AT], grid[:, ELEVATION] = at, np.interp(at, line.chainage, line.elevations)
    grid[:, INNER_DIAMETER:DRAW] = _pipe(line, line.inner_diameter)
    for joint, node in zip(line.joints, joint_nodes(grid)):
        grid[node, DRAW] = joint.draw
        if joint.inner_diameter is not None:
            grid[node + 1 :, INNER_DIAMETER:DRAW] = _pipe(line, joint.inner_diameter)
        if (unit := joint.booster) is not None:
            cooled_to = min(unit.cooled_to, HOTTEST)
            grid[node, SET_POINT:] = (
                unit.discharge,
                unit.efficiency,
                cooled_to,
                unit.fuel_per_work,
                unit.most_power,
            )
    return grid


def joint_nodes(grid: np.ndarray) -> np.ndarray:
    """The node on the inlet's side of each joint."""
    return np.flatnonzero(np.diff(grid[:, AT]) == 0)


def _pipe(line: GasLine, inner_diameter: float) -> tuple[float, ...]:
    conductance = line.soil.conductance(inner_diameter) if line.soil else 0.0
    return (
        inner_diameter,
        line.friction.roughness,
        *line.friction.power_law(line.gas, inner_diameter),
        conductance,
    )
