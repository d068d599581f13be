"""A price book: published figures brought to one currency and year, and what a line costs by them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..inputs.layer import Layer
from ..inputs.tables import Table, class_key
from ..inputs.units import INCH, MILE, parse
from ..progress import Progress
from .pipe import SMYS_KSI, Pipe
from .price_items import ITEMS, REGION, STEEL_GRADES
from .station_price import StationPrice

VERSION = 2
FOLDER = Path(__file__).with_name("data") / "prices"
VALVES = "Block valves"
MEAN = "mean"  # in place of a region
USUAL_LENGTH, _USUAL_DIAMETER = 100 * MILE, 24 * INCH
_ABOVE_ZERO = (
    "steel_density",
    "valve_spacing",
    "pump_largest",
    "life_years",
    "station_life_years",
    "escalation",
)
_NOTES = ("meaning", "source", "published", "currency", "year", "factor")  # columns of an export


class Origin(NamedTuple):
    source: str
    published: str  # as its source gives it
    currency: str = ""
    year: int | None = None
    factor: float | None = None  # from that currency and year to the book's


@dataclass(frozen=True, eq=False)
class PriceBook:
    """`values` are SI, by the names of ITEMS."""

    key: str  # what finds it again
    title: str
    currency: str
    year: int
    source: str
    values: Mapping[str, float]
    origins: Mapping[str, Origin]
    # By region and category: a, b and c of a × inches^b × miles^c for an inch-mile.
    regressions: Mapping[str, Mapping[str, list[float]]]
    region: str = MEAN
    edits: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, item: str) -> float:
        return self.values[item]

    @classmethod
    def of(cls, key: str, content: Mapping[str, Any]) -> PriceBook:
        values, origins, index = {}, {}, content.get("index", {})
        for item, (unit, _) in ITEMS.items():
            entry, factor = content["items"][item], None
            if "currency" in entry:
                factor = content.get("exchange", {}).get(f"{entry['currency']} {entry['year']}", 1.0)
                if entry["year"] != content["year"]:
                    factor *= index[str(content["year"])] / index[str(entry["year"])]
            values[item] = parse(str(entry["value"]), unit) * (factor or 1.0)
            origins[item] = Origin(
                entry["source"], str(entry["value"]), entry.get("currency", ""), entry.get("year"), factor
            )
        facts = (content[name] for name in ("title", "currency", "year", "source"))
        return cls(key, *facts, values, origins, content["regressions"])  # type: ignore[call-arg, arg-type]

    def edited(self, edits: Mapping[str, Any]) -> PriceBook:
        """With these values, in SI, for its own."""
        numbers = {item: float(value) for item, value in edits.items() if item != REGION}
        regions = {name.casefold(): name for name in (MEAN, *self.regressions)}
        if (region := regions.get(str(edits.get(REGION, self.region)).casefold())) is None:
            raise InputError(
                f"'{edits[REGION]}' is no region of this book. Use one of: {', '.join(regions.values())}."
            )
        for item, value in numbers.items():
            if item not in ITEMS or not (value > 0 if item in _ABOVE_ZERO else value >= 0):
                raise InputError(f"The item '{item}' cannot be {value:g}. {_cure(item)}")
        changed = {
            item: value for item, value in numbers.items() if not np.isclose(value, self[item], 1e-9, 0)
        }
        changed.update({REGION: region} if region != self.region else {})  # type: ignore[dict-item]
        book = replace(
            self, values={**self.values, **numbers}, region=region, edits={**self.edits, **changed}
        )
        if book["usual_ground"] + book["usual_crossings"] > 1:
            raise InputError("usual_ground and usual_crossings add up to more than 100%. Lower them.")
        if book["p10"] > book["p90"]:
            raise InputError(f"p10 is above p90, which is {book['p90']:g}. Lower it.")
        return book

    def regression(self, category: str, diameter: float, length: float, region: str = MEAN) -> float:
        """For a metre, as published: before any calibration."""
        inches, miles = diameter / INCH, max(length / MILE, 1.0)
        own = self.regressions.values() if region == MEAN else [self.regressions[region]]
        return (
            float(np.mean([a * inches ** (b + 1) * miles**c for a, b, c in (each[category] for each in own)]))
            / MILE
        )

    def steel(self, pipe: Pipe) -> float:
        """For a metre. A grade that the book lacks is priced between its neighbours."""
        prices = [self[f"steel_{grade.lower()}"] for grade in STEEL_GRADES]
        price = np.interp(SMYS_KSI[pipe.grade], [SMYS_KSI[grade] for grade in STEEL_GRADES], prices)
        return float(price * self["steel_density"] * pipe.steel_area * self["escalation"])

    def valve(self, pipe: Pipe) -> float:
        small, large = self["valve_dn300"], self["valve_dn600"]
        price = small + (large - small) * (pipe.outside_diameter - 0.3239) / (0.6096 - 0.3239)
        return max(price, 0.0) * self["escalation"]

    def line(self, pipe: Pipe, length: float) -> dict[str, float]:
        """By item, for a metre of a line of this length."""
        labour, right_of_way, miscellaneous = (
            self[item]
            * self["calibration"]
            * self["escalation"]
            * self.regression(item, pipe.outside_diameter, length, self.region)
            / self.regression(item, _USUAL_DIAMETER, USUAL_LENGTH)
            for item in ("labour", "right_of_way", "miscellaneous")
        )
        return {
            "Steel": self.steel(pipe),
            "Labour": labour * (1 - self["usual_ground"] - self["usual_crossings"]),
            "Usual ground": labour * self["usual_ground"],
            "Usual crossings": labour * self["usual_crossings"],
            "Right of way": right_of_way,
            "Miscellaneous": miscellaneous + self["miscellaneous_share"] * (self.steel(pipe) + labour),
            VALVES: self.valve(pipe) / self["valve_spacing"],
        }

    def station(self, compresses: bool, electric: bool) -> StationPrice:
        kind, times = "compressor" if compresses else "pump", self["escalation"]
        if compresses:
            times *= self["compressor_calibration"] * (self["electric_factor"] if electric else 1.0)
        return StationPrice(
            times * self[f"{kind}_station"],
            times * self[f"{kind}_unit"],
            self[f"{kind}_exponent"],
            self["count_exponent"],
            times * self["compressor_minimum"] * compresses,
            np.inf if compresses else self["pump_largest"],
        )


def book_file(book: str | Path) -> tuple[Path, dict[str, Any]]:
    """By the name of a shipped one, or the path of its file."""
    path = (
        Path(book)
        if str(book).lower().endswith(".json")
        else FOLDER / f"{str(book).lower().replace(' ', '_')}.json"
    )
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
        is_later = content["version"] > VERSION
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise unreadable_book(path, error) from None
    if is_later:
        raise InputError(f"The price book {path} is from a later version. Upgrade Pipeplan.")
    return path, content


def unreadable_book(path: Path, error: Exception) -> InputError:
    return InputError(f"Cannot read the price book {path} ({error!r}). Check the path and the format.")


def read_edits(layer: Layer, book: str, progress: Progress) -> dict[str, Any]:
    """The table PRICES, in SI."""
    table, edits = Table(layer, required=("item", "value")), dict[str, Any]()
    if max(filter(None, table.amounts("version")), default=1) > 1:
        raise InputError(f"'{layer.name}' has a format from a later version. Upgrade Pipeplan.")
    if other := next((own for own in table.texts("book", required=False) if own and own != book), None):
        raise InputError(
            f"'{layer.name}' comes from the book {other}, in other money. Choose that PRICE_BOOK."
        )
    list(map(table.has, _NOTES))
    for row in table.filled_rows():
        item, text = (class_key(table.texts("item")[row]) or "").replace(" ", "_"), table.texts("value")[row]
        if item != REGION and item not in ITEMS:
            raise InputError(f"In {layer.describe(row)}, '{item}' is no item of a price book. {_cure(item)}")
        if text is None:
            raise InputError(f"In {layer.describe(row)}, '{item}' has no value. Give one, or delete the row.")
        value = text if item == REGION else _amount(table, row, item)
        if edits.setdefault(item, value) != value:
            raise InputError(f"In {layer.describe(row)}, '{item}' has a second, different value. Keep one.")
    table.account(progress)
    return edits


def _amount(table: Table, row: int, item: str) -> float | None:
    unit, symbol = ITEMS[item][0], table.texts("unit", required=False)[row]
    if symbol in (None, unit.symbol):
        return table.amount("value", row, unit)
    try:
        return parse(f"{table.amount('value', row):.15e} {symbol}", unit)
    except InputError as error:
        raise InputError(f"In {table.layer.describe(row)}, column 'unit': {error}") from None


def _cure(item: str) -> str:
    if item in ITEMS:
        return f"Give {'more than zero' if item in _ABOVE_ZERO else 'zero or more'}."
    close = get_close_matches(item, [*ITEMS, REGION], 3, 0.5)
    return (
        f"Use {' or '.join(close)}, if that is meant. " * bool(close)
        + "'Export a price book' lists them all."
    )
