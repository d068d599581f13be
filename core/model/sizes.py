"""Sizes of pipe as people type them, and the catalogue of standard ones."""

from __future__ import annotations

import csv
import re
from fractions import Fraction
from functools import cache
from pathlib import Path

from ..errors import InputError
from ..inputs.units import INCH, MM, Written, parse, written

SMALLEST_DIAMETER = 0.005
LARGEST_DIAMETER = 3.0
LARGEST_IN_INCHES = 48  # of the sizes that a bare number is likely to mean
_NAME = re.compile(
    r"(?P<system>NPS|DN)?\s*(?P<size>(?:\d+[ -])?\d/[1-9]|\d+(?:[.,]\d+)?)\s*(?:[\"″”]|IN(?:CH)?\b)?[\s,-]*"
    r"(?:SCH(?:EDULE|ED)?\.?)?[\s-]*(?P<schedule>\w*)",
    re.ASCII,
)
_CATALOGUED = re.compile(r"^(NPS|DN)|SCH|\b(STD|X?XS)$")
_TIMES_WALL = re.compile(r"(?P<outside>.*?[\d\"a-z])\s*[x×*]\s*(?P<wall>[\d.].*)", re.IGNORECASE)


@cache
def standard_sizes() -> dict[float, dict[str, str]]:
    """The rows of the catalogue, by NPS."""
    lines = (Path(__file__).with_name("data") / "pipe_sizes.csv").read_text(encoding="utf-8").splitlines()
    return {float(row["nps"]): row for row in csv.DictReader(line for line in lines if line[0] != "#")}


def catalogue_size(name: str) -> tuple[float, float]:
    """Outside diameter and wall of a size such as `NPS 1-1/2 XS`, `24" sch 40` or `DN600`. The usual wall is STD."""
    found = _NAME.fullmatch(name.strip().upper())
    if not found:
        raise InputError(
            f"'{name}' is not a pipe size. Write one as NPS 12 sch 40, or give the inner diameter."
        )
    size = float(sum(Fraction(part) for part in re.split("[ -]", found["size"].replace(",", "."))))
    if found["system"] == "DN":
        by_dn = {float(row["dn"]): nps for nps, row in standard_sizes().items()}
        if size not in by_dn:
            raise InputError(
                f"DN{size:g} is not in the catalogue. Give one of DN {', '.join(f'{dn:g}' for dn in by_dn)}."
            )
        size = by_dn[size]
    if size not in standard_sizes():  # it may be the outside diameter, as in 12-3/4
        size = next((nps for nps, row in standard_sizes().items() if float(row["outside"]) == size), size)
    if size not in standard_sizes():
        sizes = ", ".join(f"{known:g}" for known in standard_sizes())
        raise InputError(
            f"NPS {size:g} is not in the catalogue. Give the inner diameter, or one of NPS {sizes}."
        )
    row = standard_sizes()[size]
    walls = {schedule: float(wall) for schedule, wall in list(row.items())[4:] if wall}
    schedule = found["schedule"] or "STD"
    if schedule not in walls:
        raise InputError(
            f"NPS {size:g} has no schedule {schedule}. Write NPS {size:g} sch and one of {', '.join(walls)}."
        )
    return float(row["outside"]) * INCH, walls[schedule] * INCH


def is_catalogue_size(text: str) -> bool:
    """Whether the text names a pipe with its wall, and not an inner diameter."""
    text = _tidied(text)
    return bool(_CATALOGUED.search(text.upper()) or _TIMES_WALL.fullmatch(text))


def size_value(text: str) -> Written | None:
    """Of an inner diameter; None for a pipe."""
    return None if is_catalogue_size(text) else written(_tidied(text), (MM,))


def size_doubt(value: Written) -> str | None:
    """An inner diameter of just 24 in is rare, and the nominal size common."""
    size = round(value.number, 6)
    if value.unit.symbol != "in" or size not in standard_sizes():
        return None
    outside, wall = catalogue_size(f"NPS {size:g}")
    return (
        f"{size:g} in is taken as the inner diameter, {MM.show(size * INCH, 1)}. If the nominal size is meant, write "
        f"NPS {size:g}, which has {MM.show(outside - 2 * wall, 1)}."
    )


def _tidied(text: str) -> str:
    """With NPS or DN in front, and without labels that say nothing new."""
    text = re.sub(
        r"(?i)^(\d[^a-z]*(?:in(?:ch)?)?) ?(?:NPS|NB|nominal)\b", r"NPS \1", " ".join(text.split())[:200]
    )
    text = re.sub(r"(?i)^(\d+) ?(?:mm ?)?DN\b", r"DN\1", text)
    labels = r"[Ø⌀ø]|\b(?:OD|WT)\b" if re.search(r"(?i)[x×*]", text) else r"\bID\b"
    return re.sub(labels, "", text, flags=re.IGNORECASE).strip()


def parse_size(text: str) -> tuple[float, float]:
    """Outside diameter and wall. A length, in mm if bare, is the inner diameter of a pipe whose wall is not known."""
    text = _tidied(text)
    if found := _TIMES_WALL.fullmatch(text):
        # As in 610 x 9.5 mm or 24" x 9.5 mm: the wall's unit serves both, unless each has one.
        own = [written(part, (MM,)) for part in found.groups()]
        unit = next((value.unit for value in reversed(own) if value.symbol), None)
        if unit is None and own[0].number <= LARGEST_IN_INCHES:
            raise InputError(f"'{text}' has no unit. Write {text} in, or {text} mm if that is meant.")
        outside, wall = (parse(part, unit or MM) for part in found.groups())
        if not 0 < wall < outside / 4:
            raise InputError(
                f"a wall of {MM.show(wall)} does not suit a pipe of {MM.show(outside)}. Check the units."
            )
        plausible_diameter(outside - 2 * wall)
        return outside, wall
    if is_catalogue_size(text):
        return catalogue_size(text)
    inner_diameter = parse(text, MM)
    number, _, symbol, _ = written(text, (MM,))
    # So narrow an inner diameter exists, but without a unit it is more likely a size in inches.
    if not symbol and inner_diameter >= SMALLEST_DIAMETER and number <= LARGEST_IN_INCHES:
        raise InputError(
            f"a bare {number:g} would be an inner diameter of only {number:g} mm. "
            f"Write {number:g} in, or {number:g} mm if that is meant. For the nominal size, write NPS {number:g}."
        )
    return plausible_diameter(inner_diameter), 0.0


def plausible_diameter(inner_diameter: float) -> float:
    """The inner diameter itself, unless no pipeline has one like it."""
    if SMALLEST_DIAMETER <= inner_diameter <= LARGEST_DIAMETER:
        return inner_diameter
    number = MM.from_si(inner_diameter)
    example = (
        f"{number:g} {'m' if number < 1.5 else 'in'}" if 0 < inner_diameter < SMALLEST_DIAMETER else "12 in"
    )
    raise InputError(
        f"an inner diameter of {MM.show(inner_diameter)} is outside {MM.show(SMALLEST_DIAMETER)} to "
        f"{MM.show(LARGEST_DIAMETER)}. A bare number is in mm; name any other unit, as in {example}."
    )
