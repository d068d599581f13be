"""The one `CostModel`: prices, CAPEX and OPEX by item, and discounting."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from ..errors import InputError, present
from ..inputs.files import as_layer
from ..inputs.units import MONEY, PER_KM_INCH, PER_KW, PER_KWH, PER_M, PERCENT, YEAR, YEARS, si_or_none
from ..progress import Progress
from .pipe import Pipe
from .price_book import FOLDER, USUAL_LENGTH, VALVES, PriceBook, book_file, read_edits, unreadable_book
from .station import Station
from .station_price import MEGAWATT, StationPrice
from .walls import WallRules

UPKEEP = "Upkeep"
USUAL_MAOP = 10e6  # for the wall of a pipe of which nothing more is known
_UNITS = {
    "energy_price": PER_KWH,
    "fuel_price": PER_KWH,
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
        energy_price: As in "0.08 /kWh", of the electricity that stations draw, and of fuel without a `fuel_price`.
        power_cost: CAPEX of installed power, as in "1500 /kW".
        station_cost, reducer_cost: CAPEX of a station that pumps or compresses, and of one that throttles.
        line_cost, pipe_cost: CAPEX of laid pipe, as in "35000 /km/in" of inner diameter and "220 /m". They add up.
        discount_rate, life_years: As in "8 %" and 25. Payments fall at the end of each year.
        catalogue: Pairs of a `Pipe` and its price for a metre, narrowest first; or see `read_pipes`.
        currency, year, source: Where the prices come from.

    `CostModel.read("united_states")` and `CostModel.read("europe")` give the price books of docs/costs.md.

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
    fuel_price: float | None = None  # for a joule of heating value
    book: PriceBook | None = None
    own: frozenset[str] = frozenset()  # with a book: the prices above that were given in place of its own
    length: float = USUAL_LENGTH  # of the line, by which a book scales its prices
    priced: tuple[str, ...] = ()  # the book's items that `ground_cost` replaces
    usual_pipe: Pipe | None = None  # that a book prices where none is given
    times: tuple[float, ...] = (1.0, 1.0, 1.0)  # on the line, a station's fixed part, and its units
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
                si_or_none(getattr(self, name), _UNITS.get(name, YEARS if name == "life_years" else MONEY)),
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
    def read(
        cls, book: str | Path, prices: Any = None, progress: Progress | None = None, **own: Any
    ) -> CostModel:
        """A price book, by the name of a shipped one or the path of its file.

        Args:
            prices: A table of `item` and `value`, or a dict in SI, that overrides its items.
            own: Arguments of `CostModel` that win over the book.

        >>> round(CostModel.read("europe").per_metre(Pipe(0.32, 0.007, "X80")) - 9.2)  # Knoope's case 1, and valves
        516
        """
        path, content = book_file(book)
        try:
            if "items" not in content:
                return cls(
                    **{**content["prices"], **own},
                    **{key: content[key] for key in ("currency", "year", "source")},
                )
            found = PriceBook.of(path.stem if path.parent == FOLDER else str(path.resolve()), content)
        except (ValueError, KeyError, TypeError) as error:
            raise unreadable_book(path, error) from None
        if prices is not None:
            edits = (
                prices
                if isinstance(prices, Mapping)
                else read_edits(as_layer(prices, "prices"), found.key, progress or Progress())
            )
            found = found.edited(edits)
        return cls.of_book(found, **own)

    @classmethod
    def of_book(cls, book: PriceBook, **own: Any) -> CostModel:
        """Without a `fuel_price` of its own, fuel has the book's price even where electricity has another."""
        items = {
            "energy_price": "power_price",
            **{name: name for name in ("fuel_price", "discount_rate", "life_years")},
        }
        usual = {name: book[item] for name, item in items.items()}
        usual["reducer_cost"] = book["reducing_station"] * book["escalation"]
        facts = {"currency": book.currency, "year": book.year, "source": book.source}
        return cls(**{**usual, **facts, **own}, book=book, own=frozenset(own))  # type: ignore[arg-type]

    @property
    def books_line(self) -> bool:
        """Whether the book prices the line."""
        return self.book is not None and not self.own & {"line_cost", "pipe_cost", "catalogue"}

    @property
    def books_catalogue(self) -> bool:
        """Whether the book is yet to price the pipes on offer."""
        return bool(self.book and self.catalogue) and not any(price for _, price in self.catalogue)

    @property
    def provenance(self) -> str:
        """Of a book's prices, in a sentence or two."""
        book = present(self.book)
        own = [*book.edits, *sorted("PIPES" if name == "catalogue" else name.upper() for name in self.own)]
        escalated = f", with CAPEX escalated by {book['escalation']:g}" * (book["escalation"] != 1)
        given = f" Your own values replace its {', '.join(own)}." * bool(own)
        return (
            f"Prices are those of the book {book.title}, in {book.currency} of {book.year}{escalated}.{given}"
        )

    def scaled(self, price: str, factor: float) -> CostModel:
        """With the energy_price, line_cost, station_cost or power_cost, or what a book has for that, multiplied."""
        names = ("line_cost", "station_cost", "power_cost")
        if price not in names:
            return replace(self, energy_price=self.energy_price * factor)
        return replace(
            self, times=tuple(own * (factor if name == price else 1) for name, own in zip(names, self.times))
        )

    def yearly(self, capital: float) -> float:
        return capital * capital_recovery(self.discount_rate, self.life_years)

    def present_value(self, yearly: float) -> float:
        return yearly / capital_recovery(self.discount_rate, self.life_years)

    @property
    def watt_year(self) -> float:
        """The price of one watt, drawn all year."""
        return self.energy_price * YEAR

    @property
    def fuel_watt_year(self) -> float:
        return self.watt_year if self.fuel_price is None else self.fuel_price * YEAR

    def line_upkeep(self, capex: float) -> float:
        return capex * self.book["upkeep_line"] if self.book else 0.0

    def station_upkeep(self, capex: float) -> float:
        """With the saving up for new stations, where they last less long than the line."""
        if self.book is None:
            return 0.0
        renewal = capital_recovery(self.discount_rate, min(self.book["station_life_years"], self.life_years))
        return capex * (self.book["upkeep_stations"] + renewal) - self.yearly(capex)

    def yearly_of_line(self, capex: float) -> float:
        return self.yearly(capex) + self.line_upkeep(capex)

    def yearly_of_station(self, capex: float) -> float:
        return self.yearly(capex) + self.station_upkeep(capex)

    def per_metre(self, pipe: Pipe | None) -> float:
        """Of laid pipe, without the ground."""
        return sum(self.line_items(pipe).values())

    def line_items(self, pipe: Pipe | None) -> dict[str, float]:
        """For a metre."""
        pipe = pipe or self.usual_pipe
        if pipe is None and (self.books_line or (self.line_cost and not self.pipe_cost)):
            raise InputError(
                "A price for each inch needs a pipe. Give its size (INNER_DIAMETER), or a price for a metre."
            )
        if pipe is None:
            return {"Line": self.pipe_cost * self.times[0]}
        if self.book and self.books_line:
            items = self.book.line(
                pipe if pipe.wall else WallRules().laid(pipe, None, USUAL_MAOP), self.length
            )
            return {item: cost * self.times[0] for item, cost in items.items() if item not in self.priced}
        listed = (price for own, price in self.catalogue if own.inner_diameter == pipe.inner_diameter)
        return {"Line": next(listed, self.pipe_cost + self.line_cost * pipe.inner_diameter) * self.times[0]}

    def labour_share(self, pipe: Pipe | None) -> float:
        """Of the price of a metre, where a book sets that."""
        items = self.line_items(pipe)
        return items["Labour"] / (sum(items.values()) or 1.0)

    def valve_price(self, pipe: Pipe) -> float:
        return self.book.valve(pipe) * self.times[0] if self.book else 0.0

    def bill_of(self, item: str, capex: float) -> Bill:
        """For pipe whose cost is known."""
        return Bill({item: capex}, {UPKEEP: self.line_upkeep(capex)}, self)

    def station_price(self, compresses: bool = False, electric: bool = True) -> StationPrice:
        price = StationPrice(self.station_cost, self.power_cost * MEGAWATT)
        if self.book:
            booked = self.book.station(compresses, electric)
            fixed = price.fixed if "station_cost" in self.own else booked.fixed
            price = (price if "power_cost" in self.own else booked)._replace(fixed=fixed)
        return price.scaled(*self.times[1:])

    def bill(
        self,
        laid: Iterable[tuple[Pipe | None, float]],
        stations: Sequence[Station],
        kind: str = "Pump",
        valves: float = 0.0,
    ) -> Bill:
        """For these metres of each pipe, and these stations, whose units are pumps or compressors.

        `valves` is the CAPEX of those that are counted one by one.
        """
        laid, powered = list(laid), [station for station in stations if station.units]
        prices = [self.station_price(kind != "Pump", not station.burns_gas) for station in powered]
        fixed = sum(price.fixed for price in prices)
        capex = {
            f"{kind}s": sum(price.of(station.units) for price, station in zip(prices, powered)) - fixed,
            f"{kind} stations": fixed,
            "Reducing stations": self.reducer_cost
            * (sum(station.is_built for station in stations) - len(powered)),
        }
        equipment = sum(capex.values())
        for pipe, metres in laid:
            for item, price in self.line_items(pipe).items():
                capex[item] = capex.get(item, 0.0) + price * metres
        capex.update({VALVES: valves} if valves else {})
        capex["Ground and crossings"] = self.ground_cost * sum(metres for _, metres in laid)
        burnt = sum(station.burnt * station.cost_index for station in stations) * (
            self.fuel_price is not None
        )
        opex = {
            "Energy": self.watt_year
            * (sum(station.drawn * station.cost_index for station in stations) - burnt),
            "Fuel": self.fuel_watt_year * burnt,
            UPKEEP: self.line_upkeep(sum(capex.values()) - equipment) + self.station_upkeep(equipment),
        }
        return Bill(capex, {item: cost for item, cost in opex.items() if cost or item == "Energy"}, self)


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
    def energy(self) -> float:
        """The OPEX for electricity and fuel."""
        return self.opex - self.opex_items.get(UPKEEP, 0.0)

    @property
    def range(self) -> tuple[Bill, ...]:
        """At P10 and at P90, if its prices come from a book. Upkeep follows the CAPEX."""
        return tuple(
            Bill(
                {item: cost * times for item, cost in self.capex_items.items()},
                {item: cost * (times if item == UPKEEP else 1) for item, cost in self.opex_items.items()},
                self.costs,
            )
            for times in ([self.costs.book["p10"], self.costs.book["p90"]] if self.costs.book else ())
        )

    @property
    def annual_items(self) -> dict[str, float]:
        spread = {item: self.costs.yearly(capex) for item, capex in self.capex_items.items()}
        return {item: cost for item, cost in {**self.opex_items, **spread}.items() if cost}


ASSUMED_PRICES = CostModel.read("assumed")
