"""Prices, and capital spread over the years."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..errors import InputError
from ..units import YEAR


def capital_recovery(rate: float, years: float) -> float:
    """The yearly payment whose present worth is 1: i / (1 − (1 + i)^−n), and 1/n when i = 0.

    `rate` is a fraction a year, above −1. Payments fall at the end of each year.
    """
    return 1.0 / years if rate == 0 else rate / -math.expm1(-years * math.log1p(rate))


@dataclass(frozen=True)
class Money:
    energy_price: float = 0.0  # for a joule
    power_cost: float = 0.0  # capital, for a watt installed
    station_cost: float = 0.0  # capital, for a station
    reducer_cost: float = 0.0  # capital, for a pressure-reducing station
    line_cost: float = 0.0  # capital, for a metre of pipe and a metre of its bore
    discount_rate: float = 0.0  # a fraction
    life_years: float = 1.0

    def __post_init__(self) -> None:
        if min(vars(self).values()) < 0 or self.life_years == 0:
            raise InputError(
                "Prices and the discount rate cannot be negative, and the life must be above zero."
            )

    def yearly(self, capital: float) -> float:
        return capital * capital_recovery(self.discount_rate, self.life_years)

    def present_worth(self, yearly: float) -> float:
        return yearly / capital_recovery(self.discount_rate, self.life_years)

    @property
    def watt_year(self) -> float:
        """The price of one watt, drawn all year."""
        return self.energy_price * YEAR
