"""Messages are written in metric units. This restates their quantities in US field units."""

from __future__ import annotations

import math
import re

from . import units
from .numerals import show_number
from .units import Unit

_UNITS = {
    unit.symbol: unit
    for unit in (
        *(units.M, units.KM, units.MM, units.M_PER_S, units.KPA, units.MPA, units.KW, units.CELSIUS),
        *(units.KG_PER_S, units.KG_PER_M3, units.M3_PER_DAY, units.SM3_PER_DAY),
        *(units.PER_M, units.PER_KG, units.PER_KW),
    )
}
_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?"
# What stands in quotes is a user's own text.
_QUANTITY = re.compile(
    rf"(?<!\w)'[^']*'|(?<![\w.,])(?:(?P<first>{_NUMBER})(?P<link> x | to ))?(?P<number>{_NUMBER}) "
    rf"(?P<symbol>{'|'.join(sorted(_UNITS, key=len, reverse=True))})(?![\w/²³])"
)
_OF_A_DIFFERENCE = re.compile(r"\b(drop|loss|margin|lacks|throttle[sd]?)\b[^.:;=]*=?$|\bby $", re.IGNORECASE)


def decimals_in(shown: Unit, digits: int | None, unit: Unit) -> int | None:
    """The decimals that keep the precision of `digits` in `unit`: whole millimetres need two in inches."""
    if digits is None:
        return None
    coarser = (shown.to_si(1.0) - shown.to_si(0.0)) / (unit.to_si(1.0) - unit.to_si(0.0))
    return digits + max(0, math.ceil(math.log10(coarser / 2)))


def worded(text: str, us_units: bool) -> str:
    return _QUANTITY.sub(_restated, text) if us_units else text


def _restated(found: re.Match[str]) -> str:
    if found["symbol"] is None:
        return found[0]
    unit = _UNITS[found["symbol"]]
    if unit is units.KPA and _OF_A_DIFFERENCE.search(found.string[: found.start()]):
        unit = units.KPA_DROP

    def number(text: str) -> str:
        shown = _converted(text.replace(",", ""), unit)
        return shown if "," in text else shown.replace(",", "")  # it may be meant to be typed back in

    first = number(found["first"]) + found["link"] if found["first"] else ""
    return f"{first}{number(found['number'])} {unit.us.symbol}"


def _converted(text: str, unit: Unit) -> str:
    """A short number may be exact, so it gets three figures. A long one may be a round US number, rounded."""
    decimals = len(text.partition(".")[2])
    low, value, high = (
        unit.us.from_si(unit.to_si(float(text) + side * 0.5 * 10**-decimals)) for side in (-1, 0, 1)
    )
    digits = decimals_in(unit.us, decimals, unit) or 0
    if abs(value) >= 100 and low <= round(value) <= high:
        return show_number(value, 0)
    wanted = 2 - math.floor(math.log10(abs(value))) if abs(value) > 1e-9 else 0
    while wanted > digits and round(value, wanted) == round(value, wanted - 1):
        wanted -= 1
    return show_number(value, max(digits, wanted))
