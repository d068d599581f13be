"""What the search is asked: the courses, the inner diameters to choose from, the prices and the rules."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError
from ...inputs.units import KM
from ...model.costs import CostModel
from ...model.pipe import Pipe
from ...model.station_price import StationPrice
from .discretised import DiscretisedBranch

_FREE = StationPrice(0.0, 0.0)
_WATTS_THAT_OUTWEIGH_COST = 10.0
_TIE_BREAK = 1e-10  # share of the whole by which a needless station or valve loses


@dataclass(frozen=True)
class SearchPrices:
    """What the search adds up. For least cost these are yearly prices."""

    energy: float = 0.0  # for a watt, times the site's cost index
    power: float = 0.0  # for a watt
    station: float = 0.0
    valve: float = 0.0
    units: StationPrice = _FREE  # for what is installed
    pipes: Mapping[float, float] = field(default_factory=dict)  # for a metre, by the inner diameter

    @classmethod
    def of(cls, economics: CostModel, pipes: Sequence[Pipe]) -> SearchPrices:
        price, yearly = economics.station_price(), economics.yearly_of_station
        return cls(
            economics.watt_year,
            0.0,
            yearly(price.fixed),
            yearly(economics.reducer_cost),
            price.scaled(0.0, yearly(1.0)),
            {pipe.inner_diameter: economics.yearly_of_line(economics.per_metre(pipe)) for pipe in pipes},
        )

    def for_search(self, watts: float, length: float, minimum_energy: bool) -> SearchPrices:
        """With ties broken towards fewer stations; for minimum energy, with cost only breaking ties.

        `watts` gives the rough size of a station.
        """

        def size(weights: SearchPrices) -> float:
            station = (weights.energy + weights.power) * watts + weights.units.of([watts]) + weights.station
            return station + max(weights.pipes.values(), default=0.0) * length or 1.0

        objective = (
            replace(self, power=self.power + size(self) / _WATTS_THAT_OUTWEIGH_COST)
            if minimum_energy
            else self
        )
        nudge = _TIE_BREAK * size(objective)
        return replace(
            objective, station=max(objective.station, 2 * nudge), valve=max(objective.valve, nudge)
        )


@dataclass(frozen=True)
class StationRules:
    """On pump stations; reducing stations are exempt. Spacings hold within each branch."""

    min_spacing: float = 0.0
    max_spacing: float = math.inf  # also from each end of the branch
    most_stations: int | None = None
    diameter_changes: bool = False  # whether the inner diameter may change at a pump station

    def __post_init__(self) -> None:
        if self.min_spacing > self.max_spacing:
            raise InputError(
                f"MIN_SPACING is {KM.show(self.min_spacing)}, above MAX_SPACING of {KM.show(self.max_spacing)}. "
                "Swap them."
            )


@dataclass(frozen=True)
class PumpTask:
    discretised_lines: Sequence[DiscretisedBranch]
    options: Sequence[Sequence[np.ndarray]]  # for each branch and option, the inner diameter of each run
    weights: SearchPrices
    rules: StationRules = field(default_factory=StationRules)


@dataclass(frozen=True)
class BranchChoice:
    """What was decided for one branch."""

    inner_diameters: np.ndarray  # of each run
    running: dict[int, tuple[float, ...]]  # the pumps at each stop in use; none where it only throttles
