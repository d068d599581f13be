"""Parameters that name pipe sizes."""

from __future__ import annotations

from dataclasses import dataclass

from ..core.errors import InputError
from ..core.hydraulics.pipes import parse_bore
from ..core.units import MM, Unit
from .parameters import Measured
from .sources import Vector


@dataclass(frozen=True, repr=False, eq=False)
class Diameter(Measured[float]):
    """A bore, as a length or a catalogue size."""

    unit: Unit = MM

    def parse(self, text: str) -> float:
        return parse_bore(text)


@dataclass(frozen=True, repr=False, eq=False)
class Diameters(Measured[tuple[float, ...]]):
    """Bores separated by semicolons."""

    unit: Unit = MM

    def parse(self, text: str) -> tuple[float, ...]:
        bores = tuple(parse_bore(item) for item in text.split(";") if item.strip())
        if not bores:
            raise InputError("the list is empty. Give bores separated by semicolons.")
        return bores


PIPES = Vector(
    "PIPES",
    "Pipes on offer",
    "A table with the columns diameter (the bore in mm, or a size such as NPS 6 sch 40) and cost (per metre, "
    "laid). Another unit may stand in a header, as in 'cost (/ft)', or in a cell.",
)
