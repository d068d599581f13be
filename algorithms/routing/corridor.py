"""The corridor of the engines that work on sections."""

from __future__ import annotations

from ... import core
from ...core import units
from ..inputs import Inputs
from ..quantities import Amount
from ..sources import LINES, Vector

WIDTH = Amount(
    "WIDTH",
    "Width of the corridor",
    "From edge to edge, round the guide or the straight line. Empty: that of CORRIDOR, or else a quarter of the "
    "guide's length, or else as wide as the ends are apart.",
    unit=units.M,
    positive=True,
)
GUIDE = Vector("GUIDE", "Guide line", "The middle of the corridor. It may be curved.", holds=LINES)
SECTIONS = Vector(
    "SECTIONS",
    "Sections",
    "Lines drawn across the corridor, in place of a width or a guide. The route passes each. No two may cross.",
    advanced=True,
    holds=LINES,
)


def corridor_of(given: Inputs) -> core.SectionCorridor:
    return core.SectionCorridor(given.get(WIDTH), given.get(GUIDE), given.get(SECTIONS))
