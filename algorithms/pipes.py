"""Parameters that name pipe sizes."""

from __future__ import annotations

from dataclasses import dataclass

from .. import core
from ..core import InputError, Layer, units
from .inputs import Inputs
from .parameters import Measured
from .sources import Vector


@dataclass(frozen=True, repr=False, eq=False)
class Diameter(Measured["core.Pipe"]):
    """An inner diameter, as a length or a catalogue size."""

    unit: units.Unit = units.MM

    def parse(self, text: str) -> core.Pipe:
        return core.Pipe.named(text)


@dataclass(frozen=True, repr=False, eq=False)
class Diameters(Measured["tuple[core.Pipe, ...]"]):
    """Inner diameters separated by semicolons."""

    unit: units.Unit = units.MM

    def parse(self, text: str) -> tuple[core.Pipe, ...]:
        inner_diameters = tuple(core.Pipe.named(item) for item in text.split(";") if item.strip())
        if not inner_diameters:
            raise InputError("the list is empty. Give inner diameters separated by semicolons.")
        return inner_diameters


PIPES = Vector(
    "PIPES",
    "Pipes on offer",
    "A table with the columns diameter (the inner diameter in mm, or a size such as NPS 6 sch 40) and cost (per metre, "
    "laid). Another unit may stand in a header, as in 'cost (/ft)', or in a cell.",
)


def offered(given: Inputs, table: Layer, minimum: core.Pipe | None = None) -> core.CostModel:
    """The pipes of the table that are no narrower than `minimum`."""
    listed, spec = core.read_pipes(table), core.Specification(given.typed)
    pipes = [(spec.sized(spec.pipe(pipe)), price) for pipe, price in listed]
    pipes = [
        entry
        for entry in pipes
        if not minimum or entry[0].inner_diameter >= minimum.inner_diameter * (1 - 1e-6)
    ]
    if not pipes:
        raise InputError(
            f"The widest pipe in '{table.name}' has an inner diameter of "
            f"{units.MM.show(listed[-1][0].inner_diameter)}, which is below "
            "the smallest size. Lower MIN_DIAMETER, or add wider pipes."
        )
    return core.CostModel(catalogue=tuple(pipes))
