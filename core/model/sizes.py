"""Sizes of pipe as people type them, and the catalogue of standard ones."""

from __future__ import annotations

import csv
import re
from fractions import Fraction
from functools import cache
from pathlib import Path

from ..errors import InputError
from ..inputs.numerals import split_number
from ..inputs.units import INCH, MM, parse

SMALLEST_BORE = 0.005
LARGEST_BORE = 3.0
_LARGEST_IN_INCHES = 48  # of the sizes that a bare number is likely to mean
_NAME = re.compile(
    r"NPS\s*(?P<size>(?:\d+[ -])?\d/[1-9]|\d+(?:[.,]\d+)?)\s*(?:\"|IN\b)?[\s,-]*"
    r"(?:SCH(?:EDULE)?\.?)?\s*(?P<schedule>\w*)"
)


@cache
def standard_sizes() -> dict[float, dict[str, str]]:
    """The rows of the catalogue, by NPS."""
    lines = (Path(__file__).with_name("data") / "pipe_sizes.csv").read_text(encoding="utf-8").splitlines()
    return {float(row["nps"]): row for row in csv.DictReader(line for line in lines if line[0] != "#")}


def catalogue_size(name: str) -> tuple[float, float]:
    """Outside diameter and wall of a size such as `NPS 12 sch 40`, `NPS 1-1/2 XS` or `NPS 36 STD`."""
    found = _NAME.fullmatch(name.strip().upper())
    if not found:
        raise InputError(f"'{name}' is not a pipe size. Write one as NPS 12 sch 40, or give the bore.")
    size = float(sum(Fraction(part) for part in re.split("[ -]", found["size"].replace(",", "."))))
    if size not in standard_sizes():
        sizes = ", ".join(f"{known:g}" for known in standard_sizes())
        raise InputError(f"NPS {size:g} is not in the catalogue. Give the bore, or one of NPS {sizes}.")
    row = standard_sizes()[size]
    walls = {schedule: float(wall) for schedule, wall in list(row.items())[4:] if wall}
    schedule = found["schedule"]
    if schedule not in walls:
        fault = f"has no schedule {schedule}" if schedule else "needs a schedule to fix its bore"
        raise InputError(f"NPS {size:g} {fault}. Write NPS {size:g} sch and one of {', '.join(walls)}.")
    return float(row["outside"]) * INCH, walls[schedule] * INCH


def is_catalogue_size(text: str) -> bool:
    return text.strip().upper().startswith("NPS")


def parse_size(text: str) -> tuple[float, float]:
    """Outside diameter and wall. A length, in mm if bare, is the bore of a pipe whose wall is not known."""
    if is_catalogue_size(text):
        return catalogue_size(text)
    bore = parse(text, MM)
    number, symbol = split_number(text)
    # So narrow a bore exists, but without a unit it is more likely a size in inches.
    if not symbol and bore >= SMALLEST_BORE and number <= _LARGEST_IN_INCHES:
        raise InputError(
            f"a bare {number:g} would be a bore of only {number:g} mm. "
            f"Write {number:g} in, or {number:g} mm if that is meant."
        )
    return plausible_bore(bore), 0.0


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
