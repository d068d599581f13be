"""Bores of standard steel pipe, and the user's table of pipes on offer."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction

from ..errors import InputError
from ..layer import Layer
from ..numerals import split_number
from ..tables import Table
from ..units import INCH, MM, PER_M, parse

SMALLEST_BORE = 0.005
LARGEST_BORE = 3.0

# ASME B36.10, in inches. For each NPS: the outside diameter, then the wall of each schedule, 0 if none.
_SCHEDULES = ("10", "20", "30", "40", "60", "80", "100", "120", "140", "160", "STD", "XS", "XXS")
_SIZES: dict[float, tuple[float, ...]] = {
    0.5: (0.84, 0.083, 0, 0.095, 0.109, 0, 0.147, 0, 0, 0, 0.188, 0.109, 0.147, 0.294),
    0.75: (1.05, 0.083, 0, 0.095, 0.113, 0, 0.154, 0, 0, 0, 0.219, 0.113, 0.154, 0.308),
    1: (1.315, 0.109, 0, 0.114, 0.133, 0, 0.179, 0, 0, 0, 0.25, 0.133, 0.179, 0.358),
    1.25: (1.66, 0.109, 0, 0.117, 0.14, 0, 0.191, 0, 0, 0, 0.25, 0.14, 0.191, 0.382),
    1.5: (1.9, 0.109, 0, 0.125, 0.145, 0, 0.2, 0, 0, 0, 0.281, 0.145, 0.2, 0.4),
    2: (2.375, 0.109, 0, 0.125, 0.154, 0, 0.218, 0, 0, 0, 0.344, 0.154, 0.218, 0.436),
    2.5: (2.875, 0.12, 0, 0.188, 0.203, 0, 0.276, 0, 0, 0, 0.375, 0.203, 0.276, 0.552),
    3: (3.5, 0.12, 0, 0.188, 0.216, 0, 0.3, 0, 0, 0, 0.438, 0.216, 0.3, 0.6),
    3.5: (4, 0.12, 0, 0.188, 0.226, 0, 0.318, 0, 0, 0, 0, 0.226, 0.318, 0),
    4: (4.5, 0.12, 0, 0.188, 0.237, 0, 0.337, 0, 0.438, 0, 0.531, 0.237, 0.337, 0.674),
    5: (5.563, 0.134, 0, 0, 0.258, 0, 0.375, 0, 0.5, 0, 0.625, 0.258, 0.375, 0.75),
    6: (6.625, 0.134, 0, 0, 0.28, 0, 0.432, 0, 0.562, 0, 0.719, 0.28, 0.432, 0.864),
    8: (8.625, 0.148, 0.25, 0.277, 0.322, 0.406, 0.5, 0.594, 0.719, 0.812, 0.906, 0.322, 0.5, 0.875),
    10: (10.75, 0.165, 0.25, 0.307, 0.365, 0.5, 0.594, 0.719, 0.844, 1, 1.125, 0.365, 0.5, 1),
    12: (12.75, 0.18, 0.25, 0.33, 0.406, 0.562, 0.688, 0.844, 1, 1.125, 1.312, 0.375, 0.5, 1),
    14: (14, 0.25, 0.312, 0.375, 0.438, 0.594, 0.75, 0.938, 1.094, 1.25, 1.406, 0.375, 0.5, 0),
    16: (16, 0.25, 0.312, 0.375, 0.5, 0.656, 0.844, 1.031, 1.219, 1.438, 1.594, 0.375, 0.5, 0),
    18: (18, 0.25, 0.312, 0.438, 0.562, 0.75, 0.938, 1.156, 1.375, 1.562, 1.781, 0.375, 0.5, 0),
    20: (20, 0.25, 0.375, 0.5, 0.594, 0.812, 1.031, 1.281, 1.5, 1.75, 1.969, 0.375, 0.5, 0),
    22: (22, 0.25, 0.375, 0.5, 0, 0.875, 1.125, 1.375, 1.625, 1.875, 2.125, 0.375, 0.5, 0),
    24: (24, 0.25, 0.375, 0.562, 0.688, 0.969, 1.219, 1.531, 1.812, 2.062, 2.344, 0.375, 0.5, 0),
    26: (26, 0.312, 0.5, 0, 0, 0, 0, 0, 0, 0, 0, 0.375, 0.5, 0),
    28: (28, 0.312, 0.5, 0.625, 0, 0, 0, 0, 0, 0, 0, 0.375, 0.5, 0),
    30: (30, 0.312, 0.5, 0.625, 0, 0, 0, 0, 0, 0, 0, 0.375, 0.5, 0),
    32: (32, 0.312, 0.5, 0.625, 0.688, 0, 0, 0, 0, 0, 0, 0.375, 0.5, 0),
    34: (34, 0.312, 0.5, 0.625, 0.688, 0, 0, 0, 0, 0, 0, 0.375, 0.5, 0),
    36: (36, 0.312, 0.5, 0.625, 0.75, 0, 0, 0, 0, 0, 0, 0.375, 0.5, 0),
    **{size: (size, *[0] * 10, 0.375, 0.5, 0) for size in range(38, 50, 2)},
}
_NAME = re.compile(
    r"NPS\s*(?P<size>(?:\d+[ -])?\d/[1-9]|\d+(?:[.,]\d+)?)\s*(?:\"|IN\b)?[\s,-]*"
    r"(?:SCH(?:EDULE)?\.?)?\s*(?P<schedule>\w*)"
)


@dataclass(frozen=True)
class Pipe:
    name: str
    bore: float
    cost: float  # per metre


def catalogue_bore(name: str) -> float:
    """The bore in metres of a size such as `NPS 12 sch 40`, `NPS 1-1/2 XS` or `NPS 36 STD`."""
    found = _NAME.fullmatch(name.strip().upper())
    if not found:
        raise InputError(f"'{name}' is not a pipe size. Write one as NPS 12 sch 40, or give the bore.")
    size = float(sum(Fraction(part) for part in re.split("[ -]", found["size"].replace(",", "."))))
    if size not in _SIZES:
        sizes = ", ".join(f"{known:g}" for known in _SIZES)
        raise InputError(f"NPS {size:g} is not in the catalogue. Give the bore, or one of NPS {sizes}.")
    outside, *thicknesses = _SIZES[size]
    walls = {schedule: wall for schedule, wall in zip(_SCHEDULES, thicknesses) if wall}
    schedule = found["schedule"]
    if schedule not in walls:
        fault = f"has no schedule {schedule}" if schedule else "needs a schedule to fix its bore"
        raise InputError(f"NPS {size:g} {fault}. Write NPS {size:g} sch and one of {', '.join(walls)}.")
    return (outside - 2 * walls[schedule]) * INCH


def is_catalogue_size(text: str) -> bool:
    return text.strip().upper().startswith("NPS")


def parse_bore(text: str) -> float:
    """The bore in metres from a catalogue size or a length. A bare number is in millimetres."""
    if is_catalogue_size(text):
        return catalogue_bore(text)
    bore = parse(text, MM)
    number, symbol = split_number(text)
    # So narrow a bore exists, but without a unit it is more likely a size in inches.
    if not symbol and bore >= SMALLEST_BORE and number <= max(_SIZES):
        raise InputError(
            f"a bare {number:g} would be a bore of only {number:g} mm. "
            f"Write {number:g} in, or {number:g} mm if that is meant."
        )
    return plausible_bore(bore)


def plausible_bore(bore: float) -> float:
    """The bore itself, unless no pipeline has one like it."""
    if SMALLEST_BORE <= bore <= LARGEST_BORE:
        return bore
    number = MM.from_si(bore)
    example = f"{number:g} {'m' if number < 1.5 else 'in'}" if 0 < bore < SMALLEST_BORE else "12 in"
    raise InputError(
        f"a bore of {MM.show(bore)} is outside {MM.show(SMALLEST_BORE)} to {MM.show(LARGEST_BORE)}. "
        f"A bare number is in mm; name any other unit, as in {example}."
    )


def read_pipes(layer: Layer) -> tuple[Pipe, ...]:
    """The rows of a table with `diameter` and `cost`, narrowest first. Of equal bores the cheapest is kept."""
    table = Table(layer, required=("diameter", "cost"))
    by_bore: dict[float, Pipe] = {}
    for row, (size, price) in enumerate(zip(table.texts("diameter"), table.texts("cost"))):
        if size is None and price is None:
            continue
        pipe = _read_pipe(table, row, size or "")
        if pipe.bore not in by_bore or pipe.cost < by_bore[pipe.bore].cost:
            by_bore[pipe.bore] = pipe
    if not by_bore:
        raise InputError(f"'{layer.name}' lists no pipes. Add a row with a diameter and a cost for each.")
    return tuple(by_bore[bore] for bore in sorted(by_bore))


def _read_pipe(table: Table, row: int, size: str) -> Pipe:
    cost = table.amount("cost", row, PER_M, required=True) or 0.0
    given = None if is_catalogue_size(size) else table.amount("diameter", row, MM, required=True)
    try:
        if cost <= 0:
            raise InputError(f"the cost is {PER_M.show(cost)}. Give one above zero.")
        if given is None:
            return Pipe(size, catalogue_bore(size), cost)
        return Pipe(MM.show(given), plausible_bore(given), cost)
    except InputError as error:
        raise InputError(f"In {table.layer.describe(row)}: {error}") from None
