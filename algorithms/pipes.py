"""Parameters that name pipe sizes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from .. import core
from ..core import InputError, Layer, Progress, limits, units
from .inputs import Inputs
from .parameters import T_co
from .prices import PRICE_BOOK
from .quantities import Listed, Measured
from .sources import Vector


@dataclass(frozen=True, repr=False, eq=False)
class Sized(Measured[T_co]):
    """Inner diameters, as lengths or catalogue sizes."""

    unit: units.Unit = units.MM
    most: float = 3000

    def written(self, item: str) -> units.Written | None:
        return core.size_value(item)

    def remarks(self, text: str) -> Iterator[tuple[str, bool]]:
        yield from super().remarks(text)
        values = filter(None, map(self.written, self.items(text)))
        if doubt := next(filter(None, map(core.size_doubt, values)), None):
            yield doubt, True


class Diameter(Sized["core.Pipe"]):
    def parse(self, text: str) -> core.Pipe:
        return core.Pipe.named(text)


class Diameters(Sized["tuple[core.Pipe, ...]"], Listed["tuple[core.Pipe, ...]"]):
    limit = limits.PIPE_SIZES

    def parse(self, text: str) -> tuple[core.Pipe, ...]:
        return tuple(map(core.Pipe.named, self.items(text)))


PIPES = Vector(
    "PIPES",
    "Pipes on offer",
    "A table with the columns diameter (the inner diameter in mm, or a size such as NPS 6 sch 40) and cost (per metre, "
    "laid). Another unit may stand in a header, as in 'cost (/ft)', or in a cell. Without "
    "costs, the price book's are used.",
)


def offered(
    given: Inputs, table: Layer, progress: Progress, minimum: core.Pipe | None = None
) -> core.CostModel:
    """The pipes of the table that are no narrower than `minimum`."""
    listed, spec = (
        core.read_pipes(table, progress, given.peek(PRICE_BOOK) is not None),
        core.Specification(given.typed),
    )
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
