"""Units at the edge: typed text to SI, and SI to what a user reads."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar, Union

from ..errors import InputError
from .numerals import show_number, split_number

Value = TypeVar("Value")  # a float or an array of floats

Quantity = Union[float, str]

GRAVITY = 9.80665
ATMOSPHERE = 101_325.0
ZERO_CELSIUS = 273.15
STANDARD_TEMPERATURE = 288.15  # of a standard cubic metre, at ATMOSPHERE
FOOT = 0.3048
INCH = 0.0254
MILE = 1609.344
POUND = 0.45359237
PSI = POUND * GRAVITY / INCH**2
BARREL = 0.158987294928
HORSEPOWER = 745.69987158227
BTU = 1055.05585262
HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 8760 * HOUR
RANKINE = 5 / 9
# A standard cubic foot, at 60 °F and 14.696 psia, in standard cubic metres.
SCF = FOOT**3 * (14.696 * PSI / ATMOSPHERE) * STANDARD_TEMPERATURE / (519.67 * RANKINE)

_LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "in": INCH, "ft": FOOT, "mi": MILE}
_PRESSURES = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "psi": PSI, "atm": ATMOSPHERE}
_TIMES = {"s": 1.0, "min": 60.0, "h": HOUR, "d": DAY, "yr": YEAR}
_POWERS = {"W": 1.0, "kW": 1e3, "MW": 1e6, "hp": HORSEPOWER}
_MASSES = {"kg": 1.0, "t": 1e3, "lb": POUND}
_VOLUMES = {"m³": 1.0, "l": 1e-3, "bbl": BARREL, "ft³": FOOT**3, "gal": BARREL / 42}
_GAS_VOLUMES = {
    "Sm³": 1.0,
    "m³": 1.0,
    "MSm³": 1e6,
    "MMSm³": 1e6,
    "Nm³": STANDARD_TEMPERATURE / ZERO_CELSIUS,
    "scf": SCF,
    "Mscf": 1e3 * SCF,
    "Mcf": 1e3 * SCF,
    "MMscf": 1e6 * SCF,
    "MMcf": 1e6 * SCF,
}


def _per(top: dict[str, float], bottom: dict[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": x / y for a, x in top.items() for b, y in bottom.items()}


# For each kind of quantity, the SI value of one of each unit.
_FACTORS: dict[str, dict[str, float]] = {
    "number": {"": 1.0},
    "share": {"%": 0.01},
    "length": _LENGTHS,
    "area": {"m²": 1.0, "ha": 1e4, "km²": 1e6, "acre": 43_560 * FOOT**2},
    "angle": {"°": math.pi / 180, "rad": 1.0},
    "time": _TIMES,
    "speed": {"m/s": 1.0, "ft/s": FOOT},
    "mass": _MASSES,
    "volume": _VOLUMES,
    "power": _POWERS,
    "pressure": {
        **{symbol: factor for symbol, factor in _PRESSURES.items() if symbol != "psi"},
        **{symbol + end: _PRESSURES[symbol] for symbol in ("kPa", "MPa", "bar", "psi") for end in "ag"},
    },
    "pressure difference": {**_PRESSURES, "ksi": 1e3 * PSI},
    "pressure gradient": _per(_PRESSURES, _LENGTHS),
    "temperature": {"°C": 1.0, "K": 1.0, "°F": RANKINE, "°R": RANKINE},
    "density": {"kg/m³": 1.0, "g/cm³": 1e3, "lb/ft³": POUND / FOOT**3},
    "viscosity": {"mPa·s": 1e-3, "Pa·s": 1.0, "cP": 1e-3},
    "surface tension": {"mN/m": 1e-3, "N/m": 1.0, "dyn/cm": 1e-3},
    "liquid rate": {**_per(_VOLUMES, _TIMES), "bpd": BARREL / DAY, "gpm": BARREL / 42 / 60},
    "gas rate": {**_per(_GAS_VOLUMES, _TIMES), "MMscfd": 1e6 * SCF / DAY, "Mscfd": 1e3 * SCF / DAY},
    "mass rate": {
        **_per({**_MASSES, "kt": 1e6}, _TIMES),
        "Mt/yr": 1e9 / YEAR,
        "Mtpa": 1e9 / YEAR,
        "tpd": 1e3 / DAY,
    },
    "heat transfer": {"W/m²K": 1.0, "Btu/h·ft²·°F": BTU / HOUR / FOOT**2 / RANKINE},
    "conductivity": {"W/m·K": 1.0, "Btu/h·ft·°F": BTU / HOUR / FOOT / RANKINE},
    "heat capacity": {"kJ/m³K": 1e3, "MJ/m³K": 1e6, "Btu/ft³·°F": BTU / FOOT**3 / RANKINE},
    "head": {"kJ/kg": 1e3, "J/kg": 1.0, "m": GRAVITY, "ft": GRAVITY * FOOT},
    "cost per length": _per({"": 1.0}, _LENGTHS),
    "cost per length and diameter": {"/km/in": 1 / (1e3 * INCH), "/mi/in": 1 / (5280 * FOOT * INCH)},
    "cost per pressure": _per({"": 1.0}, _PRESSURES),
    "cost per power": _per({"": 1.0}, _POWERS),
    "cost per energy": {"/kWh": 1 / 3.6e6, "/MWh": 1 / 3.6e9, "/GJ": 1e-9, "/MMBtu": 1e-6 / BTU},
}
_OFFSETS = {"°C": ZERO_CELSIUS, "°F": 459.67 * RANKINE} | dict.fromkeys(
    ("kPag", "MPag", "barg", "psig"), ATMOSPHERE
)
_WORDS = {
    **dict.fromkeys(("metre", "meter", "metres", "meters"), "m"),
    **dict.fromkeys(("foot", "feet"), "ft"),
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("mile", "miles"), "mi"),
    **dict.fromkeys(("hr", "hour", "hours"), "h"),
    **dict.fromkeys(("day", "days"), "d"),
    **dict.fromkeys(("year", "years"), "yr"),
    **dict.fromkeys(("tonne", "tonnes"), "t"),
    **dict.fromkeys(("deg", "degree", "degrees"), ""),
    "um": "µm",
    "per": "/",
    "degc": "c",
    "degf": "f",
    "standard": "s",
}


@dataclass(frozen=True)
class Unit:
    """A unit, and its counterpart in US field units."""

    kind: str
    symbol: str
    us_symbol: str | None = None

    def to_si(self, value: Value) -> Value:
        return value * _FACTORS[self.kind][self.symbol] + _OFFSETS.get(self.symbol, 0.0)  # type: ignore

    def from_si(self, value: Value) -> Value:
        return (value - _OFFSETS.get(self.symbol, 0.0)) / _FACTORS[self.kind][self.symbol]  # type: ignore

    @property
    def us(self) -> Unit:
        return Unit(self.kind, self.us_symbol) if self.us_symbol else self

    def show(self, value: float, digits: int | None = None) -> str:
        """An SI value for reading, as in `5,290 kPa`."""
        return self._with_symbol(show_number(self.from_si(value), digits))

    def heading(self, label: str) -> str:
        """The label of a column or an axis, as in `Pressure [kPa]`."""
        return f"{label} [{self.symbol}]" if self.symbol else label

    def suggest(self, value: float, *, up: bool, digits: int = 0) -> str:
        """An SI value to be typed back in: rounded to the safe side, with no thousands separator."""
        rounded = (math.ceil if up else math.floor)(self.from_si(value) * 10**digits) / 10**digits
        return self._with_symbol(f"{rounded:.{digits}f}")

    def _with_symbol(self, number: str) -> str:
        return number + self.symbol if self.symbol in ("", "%", "°") else f"{number} {self.symbol}"


PLAIN = Unit("number", "")
PERCENT = Unit("share", "%")
M = Unit("length", "m", "ft")
KM = Unit("length", "km", "mi")
MM = Unit("length", "mm", "in")
HECTARES = Unit("area", "ha", "acre")
DEGREES = Unit("angle", "°")
HOURS = Unit("time", "h")
M_PER_S = Unit("speed", "m/s", "ft/s")
KG = Unit("mass", "kg", "lb")
M3 = Unit("volume", "m³", "bbl")
KW = Unit("power", "kW", "hp")
KPA = Unit("pressure", "kPa", "psia")
KPA_DROP = Unit("pressure difference", "kPa", "psi")
KPA_PER_M = Unit("pressure gradient", "kPa/m", "psi/ft")
W_PER_MK = Unit("conductivity", "W/m·K", "Btu/h·ft·°F")
KJ_PER_M3K = Unit("heat capacity", "kJ/m³K", "Btu/ft³·°F")
KJ_PER_KG = Unit("head", "kJ/kg", "ft")
ACTUAL_M3_PER_H = Unit("liquid rate", "m³/h", "ft³/min")
CELSIUS = Unit("temperature", "°C", "°F")
KG_PER_M3 = Unit("density", "kg/m³", "lb/ft³")
MPA_S = Unit("viscosity", "mPa·s", "cP")
MN_PER_M = Unit("surface tension", "mN/m", "dyn/cm")
M3_PER_DAY = Unit("liquid rate", "m³/d", "bbl/d")
SM3_PER_DAY = Unit("gas rate", "Sm³/d", "MMscf/d")
KG_PER_S = Unit("mass rate", "kg/s", "lb/s")
W_PER_M2K = Unit("heat transfer", "W/m²K", "Btu/h·ft²·°F")
PER_M = Unit("cost per length", "/m", "/ft")
PER_KM_INCH = Unit("cost per length and diameter", "/km/in")
PER_KPA = Unit("cost per pressure", "/kPa", "/psi")
PER_KW = Unit("cost per power", "/kW", "/hp")
PER_KWH = Unit("cost per energy", "/kWh")


class Rate(NamedTuple):
    """A flow as typed: in kg/s, or in m³/s, which for a gas are standard ones."""

    value: float
    is_mass: bool = False

    def mass(self, density: float) -> float:
        return self.value if self.is_mass else self.value * density


def show_kp(metres: float, digits: int | None = None) -> str:
    """A place along a line, as in `KP 12.3 km`."""
    return f"KP {KM.show(metres, 2 if digits is None and metres % 10 else digits)}"


def si(quantity: Quantity, unit: Unit) -> float:
    """A quantity of the public API: a number is SI, and text names a unit of the kind of `unit`."""
    if not isinstance(quantity, str):
        return float(quantity)
    if unit.symbol and not split_number(quantity)[1]:
        raise InputError(f"'{quantity}' has no unit. Name one, as in '{quantity} {unit.symbol}'.")
    return parse(quantity, unit)


def si_or_none(quantity: Quantity | None, unit: Unit) -> float | None:
    return None if quantity is None else si(quantity, unit)


def parse(text: str, unit: Unit, decimal: str | None = None) -> float:
    """The SI value of text such as `880 psia`. A bare number is in `unit`."""
    return parse_either(text, (unit,), decimal)[0]


def parse_either(text: str, units: Sequence[Unit], decimal: str | None = None) -> tuple[float, Unit]:
    """Like `parse`, for a quantity that can be of several kinds. A bare number is in the first unit."""
    number, symbol = split_number(text, decimal)
    unit = named_unit(symbol, units) if symbol else units[0]
    return unit.to_si(number), unit


def named_unit(symbol: str, like: Sequence[Unit]) -> Unit:
    """The unit spelled `symbol`, of the same kind as one of `like`."""
    spelling = _plain(symbol)
    for unit in like:
        for known in _FACTORS[unit.kind]:
            # Case is forgiven, except between milli and mega. In the trade "MT" is also a metric tonne.
            doubtful = (known, symbol) == ("MW", "mW") or (known == "Mt/yr" and not symbol.startswith("Mt"))
            if _plain(known) == spelling and not doubtful:
                return Unit(unit.kind, known)
    first = like[0]
    if first.kind == "pressure" and spelling == "psi":
        raise InputError("'psi' is ambiguous for a pressure level. Write psia (absolute) or psig (gauge).")
    if first.kind == "number":
        raise InputError(f"'{symbol}' is not expected after this number. Write the number alone.")
    examples = " or ".join(dict.fromkeys(s for unit in like for s in (unit.symbol, unit.us.symbol)))
    raise InputError(f"'{symbol}' is not a unit of {first.kind}. Use one such as {examples}.")


def _plain(symbol: str) -> str:
    """One spelling for all the ways of typing a unit."""
    text = symbol.lower().translate(str.maketrans('²³μ"', "23µ″")).replace("″", "in")
    text = re.sub(r"/\s*[ay]$", "/yr", text)
    text = re.sub(r"[a-zµ]+", lambda word: _WORDS.get(word.group(), word.group()), text)
    return re.sub(r"[\s°º·.*^()$€£]", "", text)
