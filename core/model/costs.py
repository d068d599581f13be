"""The one `CostModel`: prices, CAPEX and OPEX by item, and discounting."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..inputs import limits
from ..inputs.files import as_layer
from ..inputs.tables import Table
from ..inputs.units import MONEY, PER_KM_INCH, PER_KW, PER_KWH, PER_M, PERCENT, YEAR, YEARS, si
from ..progress import Progress
from .pipe import Pipe, pipe_in
from .station import Station

_BOOK_VERSION, _BOOKS = 1, Path(__file__).with_name("data") / "prices"
_UNITS = {
    "energy_price": PER_KWH,
    "power_cost": PER_KW,
    "line_cost": PER_KM_INCH,
    "discount_rate": PERCENT,
    "pipe_cost": PER_M,
    "ground_cost": PER_M,
}


def capital_recovery(rate: float, years: float) -> float:
    """The yearly payment whose present worth is 1: i / (1 − (1 + i)^−n), and 1/n when i = 0.

    `rate` is a fraction a year, above −1. Payments fall at the end of each year.
    """
    return 1.0 / years if rate == 0 else rate / -math.expm1(-years * math.log1p(rate))


@dataclass(frozen=True)
class CostModel:
    """Prices in one currency, each zero or more, and how they are discounted.

    Args:
        energy_price: As in "0.08 /kWh", of the electricity or fuel that stations draw.
        power_cost: CAPEX of installed power, as in "1500 /kW".
        station_cost, reducer_cost: CAPEX of a station that pumps or compresses, and of one that throttles.
        line_cost, pipe_cost: CAPEX of laid pipe, as in "35000 /km/in" of inner diameter and "220 /m". They add up.
        discount_rate, life_years: As in "8 %" and 25. Payments fall at the end of each year.
        catalogue: Pairs of a `Pipe` and its price for a metre, narrowest first; or see `read_pipes`.
        currency, year, source: Where the prices come from.

    Station design takes the prices that are left out from the design basis, or else assumes them and says so.

    >>> round(CostModel(discount_rate="8 %", life_years=25).present_value(1.0), 3)  # (1 - 1.08⁻²⁵) / 0.08
    10.675
    """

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
    currency: str = ""
    year: int | None = None  # of the prices
    source: str = ""
    named = frozenset[str]()  # the arguments that were given: station design fills in the others

    def __new__(cls, *values: Any, **named: Any) -> CostModel:
        made = super().__new__(cls)
        vars(made)["named"] = frozenset([*(own.name for own in fields(cls)[: len(values)]), *named])
        return made

    def __post_init__(self) -> None:
        for name in (*_UNITS, "station_cost", "reducer_cost", "life_years"):
            object.__setattr__(
                self,
                name,
                si(getattr(self, name), _UNITS.get(name, YEARS if name == "life_years" else MONEY)),
            )
        # The ground may save more than it costs, on a right-of-way.
        prices = [
            v for name, v in vars(self).items() if isinstance(v, (int, float)) and name != "ground_cost"
        ]
        if not all(0 <= price < math.inf for price in prices) or self.life_years == 0:
            raise InputError(
                "Prices and the discount rate cannot be negative, and the life must be above zero."
            )

    @classmethod
    def read(cls, book: str | Path) -> CostModel:
        """A price book, by the name of a shipped one or the path of its file."""
        path = Path(book) if str(book).lower().endswith(".json") else _BOOKS / f"{book}.json"
        try:
            content = json.loads(path.read_text(encoding="utf-8-sig"))
            if content["version"] > _BOOK_VERSION:
                raise InputError(f"The price book {path} is from a later version. Upgrade Pipeplan.")
            return cls(**content["prices"], **{key: content[key] for key in ("currency", "year", "source")})
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"Cannot read the price book {path} ({error!r}). Check the path and the format."
            ) from None

    def yearly(self, capital: float) -> float:
        return capital * capital_recovery(self.discount_rate, self.life_years)

    def present_value(self, yearly: float) -> float:
        return yearly / capital_recovery(self.discount_rate, self.life_years)

    @property
    def watt_year(self) -> float:
        """The price of one watt, drawn all year."""
        return self.energy_price * YEAR

    def per_metre(self, pipe: Pipe | None) -> float:
        """Of laid pipe, without the ground."""
        if pipe is None and self.line_cost and not self.pipe_cost:
            raise InputError(
                "A price for each inch needs a pipe. Give its size (INNER_DIAMETER), or a price for a metre."
            )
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
        return self.capex + self.costs.present_value(self.opex)

    @property
    def annual_items(self) -> dict[str, float]:
        spread = {item: self.costs.yearly(capex) for item, capex in self.capex_items.items()}
        return {item: cost for item, cost in {**self.opex_items, **spread}.items() if cost}


ASSUMED_PRICES = CostModel.read("assumed")


def read_pipes(source: Any, progress: Progress | None = None) -> tuple[tuple[Pipe, float], ...]:
    """The rows of a table with `diameter` and `cost`, narrowest first. Of equal inner diameters the cheapest is
    kept.
    """
    layer = as_layer(source, "pipes")
    table = Table(layer, required=("diameter", "cost"))
    limits.PIPE_SIZES.check(len(layer), f"'{layer.name}'")
    by_diameter: dict[float, tuple[Pipe, float]] = {}
    for row, (size, price) in enumerate(zip(table.texts("diameter"), table.texts("cost"))):
        if size is None and price is None:
            continue
        pipe, cost = _read_pipe(table, row)
        if cost < by_diameter.get(pipe.inner_diameter, (pipe, math.inf))[1]:
            by_diameter[pipe.inner_diameter] = pipe, cost
    table.account(progress or Progress())
    if not by_diameter:
        raise InputError(f"'{layer.name}' lists no pipes. Add a row with a diameter and a cost for each.")
    return tuple(by_diameter[inner_diameter] for inner_diameter in sorted(by_diameter))


def _read_pipe(table: Table, row: int) -> tuple[Pipe, float]:
    pipe = pipe_in(table, row)
    cost, unit = table.either("cost", row, (PER_M, PER_KM_INCH), required=True)
    if not cost or cost < 0:
        raise InputError(
            f"In {table.layer.describe(row)}: the cost is {PER_M.show(cost or 0.0)}. Give one above zero."
        )
    return pipe, cost * (pipe.inner_diameter if unit.kind == PER_KM_INCH.kind else 1.0)
