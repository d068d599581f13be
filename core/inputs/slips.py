"""Typed values that can be read, but may have been meant otherwise. Each function gives sentences for a user."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from .numerals import ambiguous_mark
from .spellings import CURRENCY, MEANINGS
from .units import ATMOSPHERE, KPA, MONEY, PER_KWH, PERCENT, Unit, Written, written

_COSTLIEST_KWH = 2.0  # in dollars or euros, beyond which the price of a MWh is likelier
_COMMA_BETWEEN = re.compile(r"\s*([1-9]\d*),([1-9]\d*)\s*([^\d,.].*)?")


def meaning(unit: Unit, symbol: str) -> str | None:
    """What was taken for a unit that not everyone reads alike."""
    taken = None if unit.kind == "gas gravity" else MEANINGS.get(unit.symbol.partition("/")[0])
    return (
        taken
        and f"{unit.symbol.partition('/')[0]}{f' in {symbol!r}' * (symbol != unit.symbol)} is taken as {taken}."
    )


def unit_doubts(value: Written) -> Iterator[str]:
    if value.multiple.lower() == "m":
        yield f"{value.multiple} is taken as a million. For a thousand, write k."
    if value.unit == Unit("pressure", "kg/cm²"):
        yield "kg/cm² is taken as absolute. For gauge, write kg/cm2g."


def doubts(text: str, value: Written, most: float, usual: float | None) -> Iterator[str]:
    """`most` is the highest SI value allowed, and `usual` the default in the parameter's own unit."""
    yield from unit_doubts(value)
    number, unit = value.number, value.unit
    bare = CURRENCY.sub("", text).strip()
    if ambiguous_mark(bare) == "." and not value.multiple and unit.to_si(1000 * number) <= most:
        padded = re.match(r"[^.]*\.\d\d0", bare) and unit.symbol != "in"
        if padded or (not value.symbol and (usual or 0) >= 1000):
            yield f"'{text}' is taken as {number:g}. If the point sets thousands apart, write {1000 * number:.0f}."
    if value.symbol:
        return
    if unit == PERCENT and 0 < number < 1 and (usual is None or usual >= 1):
        yield f"{text} is taken as {number:g}%. If {100 * number:g}% is meant, write {100 * number:g}."
    if unit == MONEY and 0 < number < (usual or 0) / 10_000 and not value.multiple:
        yield f"{text} is taken as just {number:g}. If millions are meant, write {text} million."
    if unit == PER_KWH and number > _COSTLIEST_KWH:
        yield f"{text} is taken as the price of a kWh. If it is that of a MWh, write {text} /MWh."


def pressure_doubts(text: str, value: Written) -> Iterator[str]:
    """Of a pressure that a line works at."""
    if not value.symbol and 0 < KPA.to_si(value.number) < 0.95 * ATMOSPHERE:
        yield f"{text} is taken as {text} kPa, which is less than the air's pressure. For bar, write {text} bar."


def list_doubts(items: Sequence[str], values: Sequence[Written | None], unit: Unit) -> Iterator[str]:
    """Of a list whose bare numbers are in `unit`. A value is None where the item is a name."""
    for item, value in zip(items, values):
        if value and (found := _COMMA_BETWEEN.fullmatch(item)) and (len(items) == 1 or len(found[2]) > 2):
            first, second = (f"{number} {value.symbol}".strip() for number in found.groups()[:2])
            yield (
                f"'{item}' is taken as one value, {value.unit.show(value.unit.to_si(value.number), len(found[2]))}. "
                f"If two are meant, write {first}; {second}."
            )
    bare = [item for item, value in zip(items, values) if value and not value.symbol]
    named = [value for value in values if value and value.symbol]
    if bare and len(named) == 1 and named[0].unit.symbol != unit.symbol:
        likelier = "; ".join(f"{item} {named[0].symbol}" if item in bare else item for item in items)
        yield (
            f"{' and '.join(bare)} {'have' if bare[1:] else 'has'} no unit, and {'are' if bare[1:] else 'is'} taken in "
            f"{unit.symbol}. If all are in {named[0].symbol}, write {likelier}."
        )


def doubts_in_cell(items: Sequence[str], unit: Unit, place: str) -> dict[str, bool]:
    """As a layer's remarks. Commas are left to the table, which knows its decimal mark."""
    items = [item.strip() for item in items if "," not in item]
    found = list_doubts(items, [written(item, (unit,)) for item in items], unit)
    return {f"In {place}: {doubt}": True for doubt in found}


def currency_in(text: str) -> str | None:
    found = CURRENCY.search(text)
    name = found and found.group().upper().rstrip("S")
    return {"USD": "$", "US$": "$", "DOLLAR": "$", "EUR": "€", "EURO": "€", "GBP": "£"}.get(name or "", name)


def mixed_currencies(texts: Sequence[str]) -> str | None:
    named = sorted(set(filter(None, map(currency_in, texts))))
    return (
        f"Prices are given in {' and '.join(named)}, but none is converted. Use one currency."
        if named[1:]
        else None
    )
