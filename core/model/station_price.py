"""The CAPEX of a station, from the power of its units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

MEGAWATT = 1e6


class StationPrice(NamedTuple):
    """For n like units of power P: fixed + unit × (P / 1 MW) ^ size_exponent × n ^ count_exponent."""

    fixed: float
    unit: float
    size_exponent: float = 1.0
    count_exponent: float = 1.0
    minimum: float = 0.0  # for a watt of the whole station
    largest: float = math.inf  # a stronger unit is priced as several

    @property
    def is_linear(self) -> bool:
        return self.size_exponent == self.count_exponent == 1 and not self.minimum

    def scaled(self, on_fixed: float, on_units: float) -> StationPrice:
        return self._replace(
            fixed=self.fixed * on_fixed, unit=self.unit * on_units, minimum=self.minimum * on_units
        )

    def of(self, units: Sequence[float]) -> float:
        if not units:
            return 0.0
        counts = [max(math.ceil(power / self.largest - 1e-9), 1) for power in units]
        each = sum(
            count * (power / count / MEGAWATT) ** self.size_exponent for power, count in zip(units, counts)
        )
        return max(
            self.fixed + self.unit * each * sum(counts) ** (self.count_exponent - 1),
            self.minimum * sum(units),
        )
