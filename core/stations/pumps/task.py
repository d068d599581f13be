"""What the search is asked: the courses, the inner diameters to choose from, the prices and the rules."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import InputError
from ...inputs.units import KM
from ...model.costs import CostModel
from .discretised import DiscretisedBranch

_WATTS_THAT_OUTWEIGH_COST = 10.0
_TIE_BREAK = 1e-10  # share of the whole by which a needless station or valve loses


@dataclass(frozen=True)
class SearchPrices:
    """What the search adds up. For least cost these are yearly prices."""

    energy: float = 0.0  # for a watt, times the site's cost index
    power: float = 0.0  # for a watt
    station: float = 0.0
    valve: float = 0.0
    pipe: float = 0.0  # for a metre, and a metre of inner diameter

    @classmethod
    def of(cls, economics: CostModel) -> SearchPrices:
        capital = (economics.power_cost, economics.station_cost, economics.reducer_cost, economics.line_cost)
        return cls(economics.watt_year, *map(economics.yearly, capital))

    def for_search(self, watts: float, diameter_metres: float, minimum_energy: bool) -> SearchPrices:
        """With ties broken towards fewer stations; for minimum energy, with cost only breaking ties.

        `watts` and `diameter_metres` give the rough size of a station and of the line.
        """

        def size(weights: SearchPrices) -> float:
            return (
                weights.energy + weights.power
            ) * watts + weights.station + weights.pipe * diameter_metres or 1.0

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
