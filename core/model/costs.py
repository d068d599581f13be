"""The one `CostModel`: prices, CAPEX and OPEX by item, and discounting."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..errors import InputError
from ..inputs.layer import Layer
from ..inputs.tables import Table
from ..inputs.units import INCH, MM, PER_M, YEAR
from .pipe import Pipe
from .sizes import is_catalogue_size, plausible_bore
from .station import Station


def capital_recovery(rate: float, years: float) -> float:
    """The yearly payment whose present worth is 1: i / (1 − (1 + i)^−n), and 1/n when i = 0.

    `rate` is a fraction a year, above −1. Payments fall at the end of each year.
    """
    return 1.0 / years if rate == 0 else rate / -math.expm1(-years * math.log1p(rate))


@dataclass(frozen=True)
class CostModel:
    energy_price: float = 0.0  # for a joule
    power_cost: float = 0.0  # for a watt installed
    station_cost: float = 0.0
    reducer_cost: float = 0.0  # for a pressure-reducing station
    line_cost: float = 0.0  # for a metre of pipe and a metre of its inner diameter
    discount_rate: float = 0.0  # a fraction
    life_years: float = 1.0
    pipe_cost: float = 0.0  # for a metre of pipe of any size
    ground_cost: float = 0.0  # the mean for a metre of ground and crossings, on a route that has been priced
    catalogue: tuple[
        tuple[Pipe, float], ...
    ] = ()  # pipes on offer, narrowest first, with the price of a metre

    def __post_init__(self) -> None:
        # The ground may save more than it costs, on a right-of-way.
        prices = [
            v for name, v in vars(self).items() if isinstance(v, (int, float)) and name != "ground_cost"
        ]
        if not all(0 <= price < math.inf for price in prices) or self.life_years == 0:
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

    def per_metre(self, pipe: Pipe | None) -> float:
        """Of laid pipe, without the ground."""
        if pipe is None:
            return self.pipe_cost
        listed = (price for own, price in self.catalogue if own.inner_diameter == pipe.inner_diameter)
        return next(listed, self.pipe_cost + self.line_cost * pipe.inner_diameter)

    def bill(
        self, laid: Iterable[tuple[Pipe | None, float]], stations: Sequence[Station], kind: str = "Pump"
    ) -> Bill:
        """For these metres of each pipe, and these stations, whose units are pumps or compressors."""
        laid, powered = list(laid), sum(bool(station.units) for station in stations)
        capex = {
            f"{kind}s": self.power_cost * sum(sum(station.units) for station in stations),
            f"{kind} stations": self.station_cost * powered,
            "Reducing stations": self.reducer_cost
            * (sum(station.is_built for station in stations) - powered),
            "Line": sum(self.per_metre(pipe) * metres for pipe, metres in laid),
            "Ground and crossings": self.ground_cost * sum(metres for _, metres in laid),
        }
        drawn = sum(station.drawn * station.cost_index for station in stations)
        return Bill(capex, {"Energy": self.watt_year * drawn}, self)


@dataclass(frozen=True)
class Bill:
    capex_items: dict[str, float]
    opex_items: dict[str, float]  # a year
    costs: CostModel

    @property
    def capex(self) -> float:
        return sum(self.capex_items.values())

    @property
    def opex(self) -> float:
        return sum(self.opex_items.values())

    @property
    def annual_cost(self) -> float:
        """OPEX, and CAPEX spread over the life."""
        return self.opex + self.costs.yearly(self.capex)

    @property
    def present_cost(self) -> float:
        """CAPEX and the NPV of OPEX."""
        return self.capex + self.costs.present_worth(self.opex)

    @property
    def annual_items(self) -> dict[str, float]:
        spread = {item: self.costs.yearly(capex) for item, capex in self.capex_items.items()}
        return {item: cost for item, cost in {**self.opex_items, **spread}.items() if cost}


ASSUMED_PRICES = CostModel(0.08 / 3.6e6, 1.5, 3e6, 0.0, 35 / INCH, 0.08, 25.0)


def read_pipes(layer: Layer) -> tuple[tuple[Pipe, float], ...]:
    """The rows of a table with `diameter` and `cost`, narrowest first. Of equal bores the cheapest is kept."""
    table = Table(layer, required=("diameter", "cost"))
    by_bore: dict[float, tuple[Pipe, float]] = {}
    for row, (size, price) in enumerate(zip(table.texts("diameter"), table.texts("cost"))):
        if size is None and price is None:
            continue
        pipe, cost = _read_pipe(table, row, size or "")
        if cost < by_bore.get(pipe.inner_diameter, (pipe, math.inf))[1]:
            by_bore[pipe.inner_diameter] = pipe, cost
    if not by_bore:
        raise InputError(f"'{layer.name}' lists no pipes. Add a row with a diameter and a cost for each.")
    return tuple(by_bore[bore] for bore in sorted(by_bore))


def _read_pipe(table: Table, row: int, size: str) -> tuple[Pipe, float]:
    cost = table.amount("cost", row, PER_M, required=True) or 0.0
    given = None if is_catalogue_size(size) else table.amount("diameter", row, MM, required=True)
    try:
        if cost <= 0:
            raise InputError(f"the cost is {PER_M.show(cost)}. Give one above zero.")
        return Pipe.named(size) if given is None else Pipe(plausible_bore(given), name=MM.show(given)), cost
    except InputError as error:
        raise InputError(f"In {table.layer.describe(row)}: {error}") from None
