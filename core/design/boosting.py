"""The work and the present cost of a station, for pumps and compressors alike."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..fluids.lookup import enthalpy_at, isentropic_head
from ..hydraulics.heads import Heads
from ..model.costs import CostModel
from ..model.duty import Duty, Limits
from ..model.station import Station
from ..stations.compressors.problem import CompressorSizing

# Where a book prices a station by its power alone, a token one would be a cheap way to cut the shut-in pressure.
LEAST_BOOST = 0.05  # of the ceiling on MAOP; an assumption
_MOST_PUMPS, _MORE_UNITS = 12, 3
_SUCTIONS, _POWERS, _LIFTS = 24, 300, 1024


class Boosting:
    """A lift is the head that a station adds, and a share is what is left of the inflow after fuel."""

    def __init__(
        self, duty: Duty, limits: Limits, heads: Heads, costs: CostModel, sizing: CompressorSizing
    ) -> None:
        self._duty, self._heads, self._costs, self._sizing = duty, heads, costs, sizing
        self.compresses, self.loss, self.rate = not duty.is_liquid, sizing.loss or 0.0, duty.rate or 0.0
        self._price = costs.station_price(self.compresses, not sizing.burns_gas)
        low, self._high = heads.of([limits.p_min, limits.p_max]).tolist()
        self.span = self._high - low  # the most that any station adds or takes away
        self.least_lift = self._high - float(heads.of(limits.p_max * (1 - LEAST_BOOST)))
        self.reducer = costs.present_value(costs.yearly_of_station(costs.reducer_cost))
        burns = self.compresses and sizing.burns_gas
        self.fuel_per_work = sizing.heat_per_work / duty.fluid.heating_value if burns else 0.0
        self._suctions = np.linspace(low, self._high, _SUCTIONS if self.compresses else 2)
        self._most_lifts, self._linear, self._square = np.array(
            [self._fitted(suction) for suction in self._suctions.tolist()]
        ).T
        self._powers = self._telling_powers()
        self._prices = np.array([self._present_cost(power) for power in self._powers.tolist()])

    def station(self, at: float, suction: float, discharge: float, mass_flow: float) -> Station:
        """The one that raises these pressures, as the assessment reckons it."""
        fluid, temperature, flange = self._duty.fluid, self._duty.temperature, discharge + self.loss
        if self.compresses:
            work = isentropic_head(fluid.table, suction, temperature, flange)
        else:
            work = (flange - suction) / fluid.held((suction + discharge) / 2, temperature).density
        return replace(self._running(mass_flow * work / self._sizing.efficiency), at=at, outlet=discharge)

    def work(self, suction: np.ndarray, discharge: np.ndarray) -> np.ndarray:
        """At the shaft, for a kg, from each head to each other. Infinite beyond what one station can do."""
        flange = self._heads.of(self._heads.pressure(discharge) + self.loss) if self.loss else discharge
        lift = flange - suction[:, None]
        if not self.compresses:
            return lift / self._sizing.efficiency
        most, linear, square = (
            np.interp(suction, self._suctions, own)[:, None]
            for own in (self._most_lifts, self._linear, self._square)
        )
        work = lift * (1 + lift * (linear + lift * square)) / self._sizing.efficiency
        return np.where(lift <= most, work, np.inf)

    def cost(self, power: Any) -> np.ndarray:
        return np.interp(power, self._powers, self._prices, right=np.inf)

    def least_costs(self, share: float) -> tuple[float, np.ndarray]:
        """A step of lift, and what a lift of at least so many steps costs at any suction."""
        lifts = np.linspace(0.0, self.span, _LIFTS + 1)
        flange = lifts + (self._heads.of(self._heads.pressure(self._high) + self.loss) - self._high)
        works = flange * (1 + flange * (self._linear[:, None] + flange * self._square[:, None]))
        works = np.where(flange <= self._most_lifts[:, None], works, np.inf).min(axis=0)
        costs = self.cost(max(share, 1e-300) * self.rate * works / self._sizing.efficiency)
        return float(lifts[1]), np.append(np.minimum.accumulate(costs[::-1])[::-1], np.inf)

    @property
    def price_of_lift(self) -> float:
        """In a station of a usual size, with its fixed cost spread over it."""
        power = self.rate * 0.7 * self.span / self._sizing.efficiency
        return float(self.cost(min(power, self._powers[-1]))) / (0.7 * self.span)

    def cost_of_burning(self, share: float) -> float:
        """The least that stations cost that burn this share of the gas."""
        if not self.fuel_per_work:
            return math.inf
        return share * self.rate / self.fuel_per_work * float((self._prices[1:] / self._powers[1:]).min())

    def least_share(self, budget: float) -> float:
        """No stations that cost no more than this leave less of the gas."""
        if not self.fuel_per_work:
            return 1.0
        return max(1 - max(budget, 0.0) / (self.cost_of_burning(1.0) or 1e-300), 0.0)

    def _running(self, power: float) -> Station:
        sizing = self._sizing
        if not self.compresses:
            return Station(0.0, None, self._units(power), power, power, sizing.efficiency, loss=self.loss)
        drawn, burns = power * sizing.heat_per_work, sizing.burns_gas
        fuel = power * self.fuel_per_work
        return Station(
            0.0, None, self._units(power), power, drawn, fuel=fuel, burnt=drawn * burns, burns_gas=burns
        )

    def _units(self, power: float) -> tuple[float, ...]:
        """Like units, as many as cost least with their standby."""
        fewest = max(math.ceil(power / self._largest_unit - 1e-9), 1)
        fewest = fewest if self.compresses else min(fewest, _MOST_PUMPS)
        counts = range(fewest, fewest + (_MORE_UNITS if self._sizing.standby else 0) + 1)
        return min(
            ((power / count,) * (count + self._sizing.standby) for count in counts), key=self._price.of
        )

    @property
    def _largest_unit(self) -> float:
        return self._sizing.largest_unit if self.compresses else self._price.largest

    def _present_cost(self, power: float) -> float:
        kind = "Compressor" if self.compresses else "Pump"
        return self._costs.bill((), [self._running(power)], kind).present_cost

    def _telling_powers(self) -> np.ndarray:
        """Up to the most that a station can take, and on both sides of each that needs one more unit."""
        lift = np.minimum(self._most_lifts, self.span + self._heads.of(self.loss) * (not self.compresses))
        work = (lift * (1 + lift * (self._linear + lift * self._square))).max()
        most = 1.1 * self.rate * work / self._sizing.efficiency
        steps = self._largest_unit * np.arange(1, min(most / self._largest_unit, _POWERS))
        return np.unique([0.0, *np.geomspace(most * 1e-5, most, _POWERS), *steps, *steps * (1 + 1e-6)])

    def _fitted(self, suction: float) -> tuple[float, float, float]:
        """The most lift from this head, and a and b of the isentropic work, lift (1 + a lift + b lift²)."""
        if not self.compresses:
            return math.inf, 0.0, 0.0
        table, temperature, sizing = self._duty.fluid.table, self._duty.temperature, self._sizing
        low = float(self._heads.pressure(suction))
        # A hair within the limit, since the search interpolates between suctions.
        high = min(
            low * sizing.most_ratio * 0.999, 1.2 * (float(self._heads.pressure(self._high)) + self.loss)
        )
        enthalpy = enthalpy_at(table, low, temperature)
        while high > 1.05 * low and enthalpy + isentropic_head(
            table, low, temperature, high
        ) / sizing.efficiency > enthalpy_at(table, high, sizing.hottest - 1.0):
            high *= 0.98
        pressures = math.sqrt(low * high), high
        near, far = (self._heads.of(pressures) - suction).tolist()
        first, second = (
            (isentropic_head(table, low, temperature, pressure) / lift - 1) / lift
            for pressure, lift in zip(pressures, (near, far))
        )
        square = (second - first) / (far - near)
        return far, first - square * near, square
