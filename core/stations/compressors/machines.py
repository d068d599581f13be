"""Compressor units, and the ways in which a station can combine them."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, TooLargeError

# The columns of a packed unit. Each map is a polynomial, lowest power first.
HEAD, EFFICIENCY, SURGE, CHOKE, POWER, HEAT = 0, 9, 18, 21, 24, 27
SLOWEST, FASTEST, HOTTEST, BURNS_GAS, FAN_LAW = range(30, 35)
IDLE_HEAT = 0.2  # a gas turbine's fuel at no load, as a share of that at full load
_HEAD_CURVE = (1.05, 0.35, -0.4)  # over the design head, in powers of the flow over the design flow
_EFFICIENCY_FALL = 0.7  # times the square of the relative distance from the design flow
_MOST_CONFIGURATIONS = 300

Configuration = tuple[tuple[int, ...], ...]  # one or two stages in series, each of units in parallel


@dataclass(frozen=True)
class Machine:
    """A centrifugal compressor and its drive, in SI, with Q the volume flow at suction and n the speed."""

    name: str
    head: tuple[float, ...]  # isentropic: the coefficient of Qⁱ nʲ is at 3i + j
    efficiency: tuple[float, ...]  # likewise; or three, in powers of Q/n
    surge: tuple[float, ...]  # the maximum head, in powers of Q
    choke: tuple[float, ...]  # the minimum head
    power: tuple[float, ...]  # the most that the drive gives, in powers of n
    heat: tuple[float, ...]  # what the drive takes, in powers of the shaft power
    speeds: tuple[float, float]
    hottest: float  # at discharge
    burns_gas: bool = True

    @property
    def rating(self) -> float:
        return float(np.polyval(self.power[::-1], np.linspace(*self.speeds, 50)).max())

    @property
    def packed(self) -> tuple[float, ...]:
        efficiency = (*self.efficiency, *[0.0] * 6)[:9]
        maps = (*self.head, *efficiency, *self.surge, *self.choke, *self.power, *self.heat)
        return (*maps, *self.speeds, self.hottest, self.burns_gas, len(self.efficiency) == 3)


@dataclass(frozen=True)
class DesignPoint:
    """A unit known by its best point and its limits. Speeds and the limits on flow are shares of the design's."""

    flow: float  # m³/s at suction
    head: float  # J/kg, isentropic
    power: float  # the drive's rating at the shaft
    efficiency: float = 0.82
    drive_efficiency: float = 0.35  # at full load
    burns_gas: bool = True
    speed_min: float = 0.65
    speed_max: float = 1.05
    surge: float = 0.65
    choke: float = 1.35
    hottest: float = 413.15

    def __post_init__(self) -> None:
        if not min(self.flow, self.head, self.power) > 0:
            raise InputError("flow, head and power must be more than 0.")
        if not all(1e-6 < value < 1e12 for value in (self.flow, self.head, self.power)):
            raise InputError("no compressor has such a flow, head or power. Check the units.")
        if not (0.2 <= self.efficiency <= 1 and 0.1 <= self.drive_efficiency <= 1):
            raise InputError("an efficiency is out of range. Give it in percent, as in 82.")
        if not 0.1 <= self.speed_min < self.speed_max <= 2:
            raise InputError(
                "the speeds are out of range. Give them in percent of the design's, as 65 and 105."
            )
        if not 0.45 <= self.surge < 1 < self.choke <= 1.8:
            raise InputError(
                "give surge as 45 to 99, and choke as 101 to 180, in percent of the design flow."
            )

    def machine(self, name: str) -> Machine:
        """A typical map by the fan laws, with x = Q / (n Q_design):

        H = H_design n² (1.05 + 0.35 x − 0.4 x²) and η = η_design (1 − 0.7 (x − 1)²).
        """
        a, b, c = (self.head * term / self.flow**i for i, term in enumerate(_HEAD_CURVE))
        fall = self.efficiency * _EFFICIENCY_FALL

        def limit(share: float) -> tuple[float, float, float]:
            flow = share * self.flow
            return 0.0, 0.0, a / flow**2 + b / flow + c

        idle = IDLE_HEAT if self.burns_gas else 0.0
        return Machine(
            name,
            head=(0.0, 0.0, a, 0.0, b, 0.0, c, 0.0, 0.0),
            efficiency=(self.efficiency - fall, 2 * fall / self.flow, -fall / self.flow**2),
            surge=limit(self.surge),
            choke=limit(self.choke),
            power=(self.power, 0.0, 0.0),
            heat=(idle * self.power / self.drive_efficiency, (1 - idle) / self.drive_efficiency, 0.0),
            speeds=(self.speed_min, self.speed_max),
            hottest=self.hottest,
            burns_gas=self.burns_gas,
        )


@dataclass(frozen=True)
class Fleet:
    """The units of one station, and the configurations in which they may run."""

    machines: tuple[Machine, ...]
    configurations: tuple[Configuration, ...]

    @classmethod
    def in_parallel(cls, machines: Sequence[Machine]) -> Fleet:
        """Any choice of the units, side by side. Like units are interchangeable."""
        kinds: dict[tuple[float, ...], list[int]] = {}
        for index, machine in enumerate(machines):
            kinds.setdefault(machine.packed, []).append(index)
        if math.prod(len(kind) + 1 for kind in kinds.values()) > _MOST_CONFIGURATIONS:
            raise TooLargeError(
                f"A station's units combine in over {_MOST_CONFIGURATIONS} ways. Describe like units alike."
            )
        choices = itertools.product(*([kind[:n] for n in range(len(kind) + 1)] for kind in kinds.values()))
        chosen = sorted((tuple(itertools.chain(*choice)) for choice in choices), key=len)
        return cls(tuple(machines), tuple((units,) for units in chosen[1:]))

    @functools.cached_property
    def packed(self) -> tuple[np.ndarray, np.ndarray]:
        """The units' rows, and for each configuration and stage their indices, ended by −1."""
        rows = [machine.packed for machine in self.machines]
        table = np.full((len(self.configurations), 2, len(rows) + 1), -1, np.int64)
        for index, configuration in enumerate(self.configurations):
            for stage, units in enumerate(configuration):
                table[index, stage, : len(units)] = [rows.index(rows[unit]) for unit in units]
        return np.array(rows, float), table

    def running(self, configuration: int) -> list[Machine]:
        return [self.machines[unit] for stage in self.configurations[configuration] for unit in stage]
