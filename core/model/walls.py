"""The wall and grade of a pipe, by Barlow's formula and the design factors of the codes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..errors import InputError
from ..inputs.units import ATMOSPHERE, INCH, KPA, MM, PSI, si
from .duty import Duty
from .pipe import SMYS_KSI, Pipe

# Plain-end walls of API 5L, in thousandths of an inch.
_WALLS = (
    125,
    141,
    156,
    172,
    188,
    203,
    219,
    250,
    281,
    312,
    344,
    375,
    406,
    438,
    469,
    500,
    562,
    625,
    688,
    750,
    812,
)
STANDARD_WALLS = (
    np.array([*_WALLS, 875, 938, 1000, 1062, 1125, 1188, 1250, 1375, 1500, 1750, 2000]) * INCH / 1000
)
MOST_SLENDER = 100  # outside diameter over wall (Knoope et al. 2014)
USUAL_GRADES = ("X52", "X60", "X65", "X70")
# By location class. 49 CFR 192.111, in the open and at uncased crossings; 195.106; ASME B31.12, option A.
_GAS, _GAS_CROSSING = (0.72, 0.60, 0.50, 0.40), (0.60, 0.50, 0.50, 0.40)
_LIQUID, _HYDROGEN = (0.72,) * 4, (0.5, 0.5, 0.5, 0.4)
_HYDROGEN_STEELS = {52: 1.0, 60: 0.874, 70: 0.776}  # up to each SMYS in ksi
HYDROGEN_PRESSURE = 2000 * PSI + ATMOSPHERE  # up to which those hold
HYDROGEN_RATIO, HYDROGEN_VELOCITY = 1.5, 40.0  # of a compressor station, and in m/s; assumptions
_NOMINAL = re.compile(r"(NPS|DN)[\s\d./-]+", re.IGNORECASE)


def thinnest_wall(outside_diameter: float) -> float:
    return max(outside_diameter / MOST_SLENDER, float(STANDARD_WALLS[0]))


def standard_wall(needed: float, inner_diameter: float) -> float:
    """The thinnest that is made and may be laid."""
    least = max(needed, inner_diameter / (MOST_SLENDER - 2))
    return float(next(iter(STANDARD_WALLS[least - 1e-6 <= STANDARD_WALLS]), least))


def any_wall(pipe: Pipe) -> Pipe:
    """Of a standard size, with its wall left to the design."""
    return replace(pipe, name=pipe.name.removesuffix(" STD"))


def is_hydrogen(duty: Duty | None) -> bool:
    """ASME B31.12 applies from a tenth of hydrogen on."""
    if duty is None or duty.fluid.density:
        return False
    shares = (share for component, share in duty.fluid.composition if component.name == "hydrogen")
    return sum(shares) >= 0.1 or duty.fluid.molar_mass < 0.004


@dataclass(frozen=True)
class WallRules:
    """How walls are chosen.

    Args:
        grade: Of API 5L. Left out, the cheapest of X52 to X70.
        design_factors: One for all location classes, or one for each, in place of the codes'.
        corrosion: The allowance, as in "1.5 mm".
        location_class: Of the whole line, where no buildings tell it.

    >>> pipe = WallRules("X70").laid(Pipe.named("NPS 24"), Duty("natural gas"), 100e5)
    >>> round(pipe.wall / 0.0254, 3)  # Barlow needs 0.342 in
    0.344
    """

    grade: str | None = None
    design_factors: Sequence[float] = ()
    corrosion: float = 0.0
    location_class: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "corrosion", si(self.corrosion, MM))
        if len(self.design_factors) not in (0, 1, 4) or not all(0 < own <= 1 for own in self.design_factors):
            raise InputError(
                "Give one DESIGN_FACTOR above 0 and up to 1, or one for each of the four classes."
            )
        if self.location_class not in (1, 2, 3, 4) or not 0 <= self.corrosion < 0.02:
            raise InputError("Give a LOCATION_CLASS from 1 to 4, and a CORROSION from 0 to below 20 mm.")

    def in_class(self, location_class: int) -> WallRules:
        """Or in the whole line's own, if that is higher."""
        return replace(self, location_class=max(location_class, self.location_class))

    def factor(self, duty: Duty | None, grade: str, at_crossing: bool = False) -> float:
        """A dense fluid counts as a liquid, and an unknown one as gas."""
        if self.design_factors:
            return self.design_factors[min(self.location_class, len(self.design_factors)) - 1]
        if is_hydrogen(duty):
            steel = next((own for most, own in _HYDROGEN_STEELS.items() if SMYS_KSI[grade] <= most), None)
            if steel is None:
                raise InputError(
                    f"No factor for hydrogen in {grade} is known. Give a lower grade, or a DESIGN_FACTOR."
                )
            return _HYDROGEN[self.location_class - 1] * steel
        is_liquid = duty is not None and duty.is_liquid
        return (_LIQUID if is_liquid else _GAS_CROSSING if at_crossing else _GAS)[self.location_class - 1]

    def offered(self, pipe: Pipe, duty: Duty | None, at_crossing: bool = False) -> Iterator[Pipe]:
        """The size in each standard wall, thinnest first, with its MAOP as its `rating`.

        A pipe that was named with its wall is offered in that and in thicker ones. One that was given by its inner
        diameter keeps that.
        """
        own = pipe.wall * (not _NOMINAL.fullmatch(pipe.name))
        size = pipe.name if pipe.wall and not own else None
        for wall in [own] * bool(own) + STANDARD_WALLS[own + 2e-5 < STANDARD_WALLS].tolist():
            outside = pipe.outside_diameter + 2 * wall * (not pipe.wall)
            if wall == own or thinnest_wall(outside) <= wall + 1e-6 < outside / 4:
                factor, left = self.factor(duty, pipe.grade, at_crossing), wall - self.corrosion
                name = f"{size or MM.show(outside, 1)} x {MM.show(wall, 1)} {pipe.grade}"
                rating = Pipe(outside, left, pipe.grade).maop(factor) if left > 0 else ATMOSPHERE
                yield Pipe(outside, wall, pipe.grade, pipe.roughness, name, rating)

    def ladder(
        self, pipe: Pipe, duty: Duty | None, lowest: float, highest: float, price: Callable[[Pipe], float]
    ) -> list[Pipe]:
        """The wall that holds `highest`, then each thinner one that holds `lowest`. A named wall is kept."""
        if pipe.wall and not _NOMINAL.fullmatch(pipe.name):
            usual = (pipe.grade,) if pipe.rating < np.inf else USUAL_GRADES  # that of an earlier result stays
            grades = (replace(pipe, grade=grade) for grade in ([self.grade] if self.grade else usual))
            own = [next(self.offered(each, duty)) for each in grades]
            best = next((each for each in own if each.rating >= highest), own[-1])
            if best.rating < lowest:
                raise InputError(
                    f"{best.name} holds {KPA.show(best.rating, 0)}, less than the line needs. Name a thicker "
                    "wall, or a size without one, as in NPS 24."
                )
            return [best]
        top = self.laid(pipe, duty, highest, price)
        thinner = self.offered(replace(pipe, grade=top.grade), duty)
        return [top, *reversed([own for own in thinner if own.wall < top.wall and own.rating >= lowest])]

    def needed(self, pipe: Pipe, duty: Duty | None, pressure: np.ndarray) -> np.ndarray:
        """By Barlow, with the allowance for corrosion."""
        return pipe.wall_needed(pressure, self.factor(duty, pipe.grade)) + self.corrosion

    def laid(
        self, pipe: Pipe, duty: Duty | None, pressure: float, price: Callable[[Pipe], float] | None = None
    ) -> Pipe:
        """With the cheapest wall and grade that hold this pressure; without a `price`, the lightest."""
        holding = (
            next(
                (own for own in self.offered(replace(pipe, grade=grade), duty) if own.rating >= pressure),
                None,
            )
            for grade in ([self.grade] if self.grade else USUAL_GRADES)
        )
        if (
            best := min(filter(None, holding), key=price or (lambda own: own.steel_area), default=None)
        ) is None:
            raise InputError(
                f"No standard wall holds {KPA.show(pressure)} in a pipe of {MM.show(pipe.outside_diameter)}. "
                "Lower P_MAX, or check STEEL_GRADE and DESIGN_FACTOR."
            )
        return best
