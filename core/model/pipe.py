"""Steel line pipe."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..inputs.tables import Table
from ..inputs.units import ATMOSPHERE, KPA, MM, PSI, Quantity, Written, si
from .sizes import (
    LARGEST_DIAMETER,
    LARGEST_IN_INCHES,
    is_catalogue_size,
    parse_size,
    plausible_diameter,
    size_doubt,
    standard_sizes,
)

SMYS_KSI = {"B": 35, "X42": 42, "X46": 46, "X52": 52, "X56": 56, "X60": 60, "X65": 65, "X70": 70, "X80": 80}


@dataclass(frozen=True)
class Pipe:
    """Line pipe. One whose `wall` is 0 is known by its inner diameter alone.

    Args:
        outside_diameter, wall, roughness: In metres. `named` takes sizes as people write them.
        grade: Of API 5L, from "B" to "X80". It sets the SMYS.

    >>> pipe = Pipe.named("NPS 24 STD", "X65")  # 24 by 0.375 in (ASME B36.10M)
    >>> round(pipe.inner_diameter, 5), round(pipe.maop(0.72) / 1e5)  # Barlow: 1,462.5 psig
    (0.59055, 102)
    """

    outside_diameter: float
    wall: float = 0.0
    grade: str = "X52"
    roughness: float = 0.045e-3
    name: str = ""
    rating: float = math.inf  # its MAOP, where a design has set one

    def __post_init__(self) -> None:
        if isinstance(self.outside_diameter, str):
            raise InputError(f"Pipe takes metres. Write Pipe.named('{self.outside_diameter}').")
        if not (self.inner_diameter > 0 and self.wall >= 0 and self.roughness >= 0):
            raise InputError("A pipe needs an inner diameter above zero, and no negative wall or roughness.")
        if self.grade not in SMYS_KSI:
            raise InputError(f"'{self.grade}' is not a grade of steel. Choose one of {', '.join(SMYS_KSI)}.")

    @classmethod
    def named(cls, size: str, grade: str = "X52", roughness: Quantity = 0.045e-3) -> Pipe:
        """From a size like `NPS 24`, `DN600`, `24" sch 40` or `610 x 9.5 mm`, or an inner diameter of 5 mm to 3 m."""
        outside, wall = parse_size(size)
        return cls(outside, wall, grade, si(roughness, MM), size.strip() if wall else MM.show(outside))

    @property
    def inner_diameter(self) -> float:
        return self.outside_diameter - 2 * self.wall

    @property
    def steel_area(self) -> float:
        return math.pi * (self.outside_diameter - self.wall) * self.wall

    @property
    def smys(self) -> float:
        """The specified minimum yield strength of its API 5L grade, in Pa."""
        return SMYS_KSI[self.grade] * 1e3 * PSI

    def maop(self, design_factor: float = 0.72) -> float:
        """By Barlow, P = 2 S t F / D (49 CFR 192.105), as an absolute pressure."""
        if not self.wall:
            raise InputError(
                "The MAOP needs a wall. Name the pipe with one, as in NPS 24 STD or 610 x 9.5 mm."
            )
        return 2 * self.smys * self.wall * design_factor / self.outside_diameter + ATMOSPHERE

    def wall_needed(self, pressure: Any, design_factor: float = 0.72) -> Any:
        """Barlow: t = p D / (2 F S), with gauge p. For an inner diameter d, D = d + 2t, so t = p d / 2(F S − p).

        In metres, from absolute pascals. It holds for thin walls, and has no allowance for corrosion or surge.
        """
        gauge, allowed = (pressure - ATMOSPHERE).clip(0.0), design_factor * self.smys
        if gauge.max(initial=0.0) >= allowed / 3:
            raise InputError(
                f"No thin wall of this steel holds {KPA.show(pressure.max())}. "
                "Check DESIGN_FACTOR, STEEL_GRADE and P_MAX."
            )
        return gauge * self.inner_diameter / (2 * (allowed - gauge))


def as_pipe(pipe: Pipe | Quantity) -> Pipe:
    """A number is an inner diameter in metres."""
    if isinstance(pipe, (Pipe, str)):
        return pipe if isinstance(pipe, Pipe) else Pipe.named(pipe)
    if pipe > LARGEST_DIAMETER:
        raise InputError(
            f"A number for a pipe is in metres, and {pipe:g} m is no pipe. Write '{pipe:g} mm' or 'NPS {pipe:g}'."
        )
    return Pipe(pipe)


def usual_pipes(like: Pipe, gas: bool) -> list[Pipe]:
    """The sizes of standard wall that station design tries, narrowest first, of the steel of `like`."""
    sizes = [
        size for size, row in standard_sizes().items() if row["tried"] in ("all", "gas" if gas else "all")
    ]
    return [Pipe.named(f"NPS {size:g} STD", like.grade, like.roughness) for size in sizes]


def pipe_in(table: Table, row: int, refuses_inches: bool = False) -> Pipe:
    """From the column `diameter`. Bare numbers that look like inches are refused, or taken as mm with a warning."""
    layer, text = table.layer, table.texts("diameter")[row] or ""
    given, unit = (
        (None, MM) if is_catalogue_size(text) else table.either("diameter", row, (MM,), required=True)
    )
    is_bare = unit is MM
    try:
        if given is None or (is_bare and refuses_inches):
            return Pipe.named(text if given is None else f"{MM.from_si(given):f}")
        pipe = Pipe(plausible_diameter(given), name=MM.show(given))
    except InputError as error:
        raise InputError(f"In {layer.describe(row)}: {error}") from None
    if is_bare and MM.from_si(given) <= LARGEST_IN_INCHES:
        doubt = (
            "bare numbers such as 6 are taken as inner diameters in mm. For inches write 6 in, or NPS 6 for "
            "the nominal size."
        )
    else:
        is_nominal = size_doubt(Written(unit.from_si(given), unit)) is not None
        doubt = (
            "sizes in inches are taken as inner diameters. For a nominal size, write NPS 6 for 6 in."
            * is_nominal
        )
    if doubt:
        layer.remarks[f"In '{layer.name}', {doubt}"] = True
    return pipe
