"""Units at the edge: typed text to SI, and SI to what a user reads."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Callable, NamedTuple, TypeVar, Union

from ..errors import InputError
from .numerals import ambiguous_mark, show_number, split_number
from .spellings import CURRENCY, UNCLEAR, plain, spellings_of

Value = TypeVar("Value")  # a float or an array of floats

Quantity = Union[float, str]

GRAVITY = 9.80665
ATMOSPHERE = 101_325.0
ZERO_CELSIUS = 273.15
STANDARD_TEMPERATURE = 288.15  # of a standard cubic metre, at ATMOSPHERE
FOOT = 0.3048
US_FOOT = 1200 / 3937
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
WATER_AT_60F = 999.016  # kg/m³, to which specific and API gravities refer
# A standard cubic foot, at 60 °F and 14.696 psia, in standard cubic metres.
SCF = FOOT**3 * (14.696 * PSI / ATMOSPHERE) * STANDARD_TEMPERATURE / (519.67 * RANKINE)

_LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "in": INCH, "ft": FOOT, "mi": MILE}
_LENGTHS |= {"yd": 3 * FOOT, "mil": INCH / 1e3, "µin": INCH / 1e6}
_PRESSURES = {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "psi": PSI, "atm": ATMOSPHERE}
_PRESSURES |= {"mbar": 100.0, "kg/cm²": GRAVITY * 1e4}
_LEVELS = ("kPa", "MPa", "bar", "psi", "mbar", "kg/cm²")  # which end in a for absolute, or in g for gauge
_TIMES = {"s": 1.0, "min": 60.0, "h": HOUR, "d": DAY, "wk": 7 * DAY, "yr": YEAR}
_POWERS = {"W": 1.0, "kW": 1e3, "MW": 1e6, "hp": HORSEPOWER}
_MASSES = {"kg": 1.0, "t": 1e3, "lb": POUND}
_VOLUMES = {"m³": 1.0, "l": 1e-3, "bbl": BARREL, "ft³": FOOT**3, "gal": BARREL / 42}
_BULK_VOLUMES = {"e3m³": 1e3, "Mm³": 1e6, "kbbl": 1e3 * BARREL, "Mbbl": 1e3 * BARREL, "MMbbl": 1e6 * BARREL}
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
    "Bcf": 1e9 * SCF,
    "Tcf": 1e12 * SCF,
    "e3m³": 1e3,
    "Mm³": 1e6,
    "bcm": 1e9,
    "kNm³": 1e3 * STANDARD_TEMPERATURE / ZERO_CELSIUS,
    "MNm³": 1e6 * STANDARD_TEMPERATURE / ZERO_CELSIUS,
}


def _per(top: dict[str, float], bottom: dict[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": x / y for a, x in top.items() for b, y in bottom.items()}


_PER_INCH = {"/km/in": 1.0, "/mi/in": 1e3 / MILE, "/m/in": 1e3, "/ft/in": 1e3 / FOOT, "/m/mm": 1e6 * INCH}
# For each kind of quantity, the SI value of one of each unit.
_FACTORS: dict[str, dict[str, float]] = {
    "number": {"": 1.0},
    "money": {"": 1.0, "each": 1.0, "/crossing": 1.0, "/station": 1.0, "/bend": 1.0},
    "years": {"": 1.0, "yr": 1.0},
    "gas gravity": {"": 1.0, "SG": 1.0},
    "share": {"%": 0.01},
    "length": _LENGTHS,
    "area": {"m²": 1.0, "ha": 1e4, "km²": 1e6, "acre": 43_560 * FOOT**2},
    "angle": {"°": math.pi / 180, "rad": 1.0},
    "slope": {"°": math.pi / 180, "rad": 1.0, "%": 0.01},
    "time": _TIMES,
    "speed": {"m/s": 1.0, "ft/s": FOOT},
    "mass": _MASSES,
    "volume": _VOLUMES,
    "power": _POWERS,
    "pressure": {
        **{symbol: factor for symbol, factor in _PRESSURES.items() if symbol != "psi"},
        **{symbol + end: _PRESSURES[symbol] for symbol in _LEVELS for end in "ag"},
    },
    "pressure difference": {**_PRESSURES, "ksi": 1e3 * PSI},
    "pressure gradient": _per(
        _PRESSURES, {**_LENGTHS, "100m": 100, "100km": 1e5, "100ft": 100 * FOOT, "1000ft": 1e3 * FOOT}
    ),
    "temperature": {"°C": 1.0, "K": 1.0, "°F": RANKINE, "°R": RANKINE},
    "density": {
        "kg/m³": 1.0,
        "g/cm³": 1e3,
        "lb/ft³": POUND / FOOT**3,
        "lb/gal": POUND * 42 / BARREL,
        "SG": WATER_AT_60F,
        "API": WATER_AT_60F,
    },
    "viscosity": {"mPa·s": 1e-3, "Pa·s": 1.0, "cP": 1e-3, "P": 0.1},
    "kinematic viscosity": {"cSt": 1e-6, "St": 1e-4, "m²/s": 1.0},
    "surface tension": {"mN/m": 1e-3, "N/m": 1.0, "dyn/cm": 1e-3},
    "liquid rate": {
        **_per({**_VOLUMES, **_BULK_VOLUMES}, _TIMES),
        "Ml/d": 1e3 / DAY,
        "Mgal/d": 1e6 * BARREL / 42 / DAY,
        "bpd": BARREL / DAY,
        "gpm": BARREL / 42 / 60,
    },
    "gas rate": {**_per(_GAS_VOLUMES, _TIMES), "MMscfd": 1e6 * SCF / DAY, "Mscfd": 1e3 * SCF / DAY},
    "mass rate": {
        **_per({**_MASSES, "kt": 1e6, "klb": 1e3 * POUND, "Mlb": 1e3 * POUND}, _TIMES),
        "Mt/yr": 1e9 / YEAR,
        "Mtpa": 1e9 / YEAR,
        "tpd": 1e3 / DAY,
    },
    "heat transfer": {"W/m²K": 1.0, "Btu/h·ft²·°F": BTU / HOUR / FOOT**2 / RANKINE},
    "conductivity": {"W/m·K": 1.0, "Btu/h·ft·°F": BTU / HOUR / FOOT / RANKINE},
    "heat capacity": {"kJ/m³K": 1e3, "MJ/m³K": 1e6, "Btu/ft³·°F": BTU / FOOT**3 / RANKINE},
    "head": {"kJ/kg": 1e3, "J/kg": 1.0, "m": GRAVITY, "ft": GRAVITY * FOOT},
    "cost per length": _per({"": 1.0}, _LENGTHS),
    "cost per length and diameter": {symbol: size / (1e3 * INCH) for symbol, size in _PER_INCH.items()},
    "cost per km and inch": {"": 1.0, **_PER_INCH},
    "cost per pressure": _per({"": 1.0}, _PRESSURES),
    "cost per mass": _per({"": 1.0}, _MASSES),
    "cost per power": _per({"": 1.0}, _POWERS),
    "cost per energy": {
        "/kWh": 1 / 3.6e6,
        "/MWh": 1 / 3.6e9,
        "/GJ": 1e-9,
        "/MMBtu": 1e-6 / BTU,
        "ct/kWh": 0.01 / 3.6e6,
    },
}
_OFFSETS = {"°C": ZERO_CELSIUS, "°F": 459.67 * RANKINE} | dict.fromkeys(
    (f"{symbol}g" for symbol in _LEVELS), ATMOSPHERE
)
# Units that are no multiple of SI: to it, and from it.
_CURVED: dict[tuple[str, str], tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    ("slope", "%"): (lambda grade: math.atan(grade / 100), lambda angle: 100 * math.tan(angle)),
    ("density", "API"): (
        lambda api: WATER_AT_60F * 141.5 / max(api + 131.5, 1e-9),
        lambda density: 141.5 * WATER_AT_60F / density - 131.5,
    ),
}
# Whoever writes these sets thousands apart with a comma. Sizes in inches and the like have no thousands.
_AMERICAN = re.compile(r"psi|(?<!MM)bbl|bpd|ft|(?<![BT])cf|hp|lb|gal|gpm|mi(?![nl])|acre|Btu|°F")
_MULTIPLES = {
    "k": 1e3,
    "thousand": 1e3,
    "m": 1e6,
    "mm": 1e6,
    "mn": 1e6,
    "mio": 1e6,
    "million": 1e6,
    "bn": 1e9,
    "billion": 1e9,
}
_MULTIPLE = re.compile(rf"({'|'.join(_MULTIPLES)})\.?(?![a-z])\s*", re.IGNORECASE)
_UNIT_FIRST = re.compile(r"(°? ?API|S\.?G\.?)[\s=:]*([-\d.,]+)", re.IGNORECASE)
_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d{1,2})/([1-9]\d?)\s*([\"″”]|in.*)?")
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")
_SPAN = re.compile(
    r"P?(?:(\d{1,6}) ?D)?[T ]?(?:(\d{1,6}) ?H)? ?(?:(\d{1,6}) ?M(?:IN)?)? ?(?:(\d{1,6}(?:\.\d+)?) ?S)?"
)


@dataclass(frozen=True)
class Unit:
    """A unit, and its counterpart in US field units."""

    kind: str
    symbol: str
    us_symbol: str | None = None

    def to_si(self, value: Value) -> Value:
        if curve := _CURVED.get((self.kind, self.symbol)):
            return curve[0](value)
        return value * _FACTORS[self.kind][self.symbol] + _OFFSETS.get(self.symbol, 0.0)  # type: ignore

    def from_si(self, value: Value) -> Value:
        if curve := _CURVED.get((self.kind, self.symbol)):
            return curve[1](value)
        return (value - _OFFSETS.get(self.symbol, 0.0)) / _FACTORS[self.kind][self.symbol]  # type: ignore

    @property
    def is_money(self) -> bool:
        return self.kind.startswith(("money", "cost per"))

    @property
    def is_american(self) -> bool:
        return _AMERICAN.search(self.symbol) is not None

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
MONEY = Unit("money", "")
YEARS = Unit("years", "")
RELATIVE_TO_AIR = Unit("gas gravity", "")
PERCENT = Unit("share", "%")
M = Unit("length", "m", "ft")
KM = Unit("length", "km", "mi")
MM = Unit("length", "mm", "in")
HECTARES = Unit("area", "ha", "acre")
DEGREES = Unit("angle", "°")
SLOPE = Unit("slope", "°")
HOURS = Unit("time", "h")
M_PER_S = Unit("speed", "m/s", "ft/s")
KG = Unit("mass", "kg", "lb")
TONNES = Unit("mass", "t")
MPA = Unit("pressure difference", "MPa", "psi")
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
CST = Unit("kinematic viscosity", "cSt")
MN_PER_M = Unit("surface tension", "mN/m", "dyn/cm")
M3_PER_DAY = Unit("liquid rate", "m³/d", "bbl/d")
SM3_PER_DAY = Unit("gas rate", "Sm³/d", "MMscf/d")
KG_PER_S = Unit("mass rate", "kg/s", "lb/s")
W_PER_M2K = Unit("heat transfer", "W/m²K", "Btu/h·ft²·°F")
PER_M = Unit("cost per length", "/m", "/ft")
PER_KM_INCH = Unit("cost per length and diameter", "/km/in")
FOR_KM_INCH = Unit("cost per km and inch", "")  # the sum for that much pipe
PER_KPA = Unit("cost per pressure", "/kPa", "/psi")
PER_KG = Unit("cost per mass", "/kg", "/lb")
PER_KW = Unit("cost per power", "/kW", "/hp")
PER_KWH = Unit("cost per energy", "/kWh")


class Rate(NamedTuple):
    """A flow as typed: in kg/s, or in m³/s, which for a gas are standard ones."""

    value: float
    is_mass: bool = False

    def mass(self, density: float) -> float:
        return self.value if self.is_mass else self.value * density


class Kinematic(NamedTuple):
    """A viscosity in m²/s, which waits for the liquid's density."""

    value: float


def parse_viscosity(text: str) -> float | Kinematic:
    value, unit = parse_either(text, (MPA_S, CST))
    return Kinematic(value) if unit.kind == CST.kind else value


def show_kp(metres: float, digits: int | None = None) -> str:
    """A place along a line, as in `KP 12.3 km`."""
    return f"KP {KM.show(metres, 2 if digits is None and metres % 10 else digits)}"


def si(quantity: Quantity, unit: Unit) -> float:
    """A quantity of the public API: a number is SI, and text names a unit of the kind of `unit`."""
    if not isinstance(quantity, str):
        return float(quantity)
    if unit.symbol and not written(quantity, (unit,)).symbol:
        raise InputError(f"'{quantity}' has no unit. Name one, as in '{quantity} {unit.symbol}'.")
    return parse(quantity, unit)


def si_or_none(quantity: Quantity | None, unit: Unit) -> float | None:
    return None if quantity is None else si(quantity, unit)


def parse(text: str, unit: Unit, decimal: str | None = None) -> float:
    """The SI value of text such as `880 psia`. A bare number is in `unit`."""
    return parse_either(text, (unit,), decimal)[0]


def parse_either(text: str, units: Sequence[Unit], decimal: str | None = None) -> tuple[float, Unit]:
    """Like `parse`, for a quantity that can be of several kinds. A bare number is in the first unit."""
    number, unit, _, _ = written(text, units, decimal)
    if not math.isfinite(value := unit.to_si(number)):
        raise InputError(f"'{text}' is too large a number.")
    return value, unit


class Written(NamedTuple):
    number: float
    unit: Unit
    symbol: str = ""  # as typed
    multiple: str = ""  # as in $1.5M; the number includes it


def written(text: str, units: Sequence[Unit], decimal: str | None = None) -> Written:
    """A quantity's number and unit. Where `decimal` names no mark, the unit may settle a comma as in 1,440 psig."""
    first, text = units[0], text.strip()
    in_dollars = "$" in text or "£" in text or "USD" in text
    if first.is_money or first.kind == "number":
        text = re.sub(r"^([-+]?)\s+", r"\1", CURRENCY.sub(" ", text).strip())
    if first.kind == "time" and (seconds := _duration(text)) is not None:
        return Written(seconds, Unit("time", "s"), "s")
    if first.kind == "length" and (found := _FRACTION.fullmatch(text)) and (found[4] or first.symbol == "in"):
        number, symbol = int(found[1] or 0) + int(found[2]) / int(found[3]), found[4] or ""
        return Written(number, named_unit(symbol, units) if symbol else first, symbol)
    if found := _UNIT_FIRST.fullmatch(text):
        text = f"{found[2]} {found[1]}"
    in_doubt = not decimal and ambiguous_mark(text) == ","
    number, symbol = split_number(text, "." if in_doubt else decimal)
    if symbol in ("-", "−"):
        raise InputError(f"'{text}' is not a number. Put the minus in front.")
    multiple = _MULTIPLE.match(symbol) if first.is_money else None
    if multiple:
        number, symbol = number * _MULTIPLES[multiple[1].lower()], symbol[multiple.end() :]
    unit = named_unit(symbol, units) if symbol else first
    if in_doubt and not (in_dollars or (symbol and unit.is_american)):
        split_number(text, decimal)  # refuses it
    return Written(number, unit, symbol, multiple[1] if multiple else "")


def _duration(text: str) -> float | None:
    """Seconds in 48:00, 1 d 6 h or PT48H."""
    found = _CLOCK.fullmatch(text) or _SPAN.fullmatch(text.upper())
    if not found or (sum(map(bool, found.groups())) < 2 and not (text[:1] == "P" and any(found.groups()))):
        return None
    return sum(float(part or 0) * size for part, size in zip(found.groups(), (DAY, HOUR, 60, 1)))


def named_unit(symbol: str, like: Sequence[Unit]) -> Unit:
    """The unit spelled `symbol`, of the same kind as one of `like`."""
    first = like[0]
    if found := next(filter(None, (_spelled(symbol, unit.kind) for unit in like)), None):
        return found
    spelling = plain(symbol)
    if first.kind == "pressure" and spelling == "psi":
        raise InputError("'psi' is ambiguous for a pressure level. Write psia (absolute) or psig (gauge).")
    for unclear, meanings in UNCLEAR.items():
        if first.kind.endswith("rate") and unclear.fullmatch(spelling):
            raise InputError(f"'{symbol}' can mean {meanings}.")
    examples = " or ".join(dict.fromkeys(s for unit in like for s in (unit.symbol, unit.us.symbol) if s))
    if first == FOR_KM_INCH:
        examples = "/km/in or per inch-mile"
    if not first.symbol and not examples:
        raise InputError(f"'{symbol}' is not expected after this number. Write the number alone.")
    raise InputError(f"'{symbol}' is not a unit of {first.kind}. Use one such as {examples}.")


def is_unit(symbol: str) -> bool:
    unclear = any(pattern.fullmatch(plain(symbol)) for pattern in UNCLEAR)
    return unclear or any((unit := _spelled(symbol, kind)) and unit.symbol for kind in _FACTORS)


@lru_cache(maxsize=4096)
def _spelled(symbol: str, kind: str) -> Unit | None:
    spelling = plain(symbol)
    known = _spellings(kind).get(spelling)
    # Case is forgiven, except between milli and mega. In the trade "MT" is also a metric tonne.
    doubtful = (known, symbol) == ("MW", "mW") or (spelling == "mt/yr" and not symbol.startswith("Mt"))
    return None if known is None or doubtful else Unit(kind, known)


@cache
def _spellings(kind: str) -> dict[str, str]:
    others = {
        spelling: known for known in _FACTORS[kind] for spelling in spellings_of(known, kind.endswith("rate"))
    }
    return others | {plain(known): known for known in reversed(_FACTORS[kind])}
