"""The shape of a horizontal directional drill (HDD). Its defaults are assumptions."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..errors import InputError
from ..inputs.units import DEGREES, MM, M, si_or_none

USUAL_DIAMETER = 0.6096  # m; for a run that names no pipe
_RADIUS = 1200  # outside diameters


@dataclass(frozen=True)
class Drilling:
    """Each is a number in SI units, or text as in "10 deg"."""

    angle: float = math.radians(10)  # of entry and exit
    cover: float = 15.0  # under the whole footprint
    max_length: float = 2000.0
    diameter: float | None = None  # outside; in place of the pipe's

    def __post_init__(self) -> None:
        for name, unit in (("angle", DEGREES), ("cover", M), ("max_length", M), ("diameter", MM)):
            object.__setattr__(self, name, value := si_or_none(getattr(self, name), unit))
            if value is not None and not value > 0:
                raise InputError(f"DRILL_{name.upper()} must be more than zero.")
        if self.angle > math.pi / 4 + 1e-12:
            raise InputError("DRILL_ANGLE must be 45 degrees at most. Give a flatter one, as in 10 deg.")

    def reach(self, outside_diameter: float | None) -> float:
        """From the entry to the footprint: a straight down at the angle, then a curve that ends level.

        A pipe too stiff to level out at the cover goes deeper, and has no straight.
        """
        radius = _RADIUS * (self.diameter or outside_diameter or USUAL_DIAMETER)
        straight = max(self.cover - radius * (1 - math.cos(self.angle)), 0.0) / math.tan(self.angle)
        return straight + radius * math.sin(self.angle)
