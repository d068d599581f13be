"""The table of pipes on offer."""

from __future__ import annotations

import math
from typing import Any

from ..errors import InputError
from ..inputs import limits
from ..inputs.files import as_layer
from ..inputs.tables import Table
from ..inputs.units import PER_KM_INCH, PER_M
from ..progress import Progress
from .pipe import Pipe, pipe_in


def read_pipes(
    source: Any, progress: Progress | None = None, for_book: bool = False
) -> tuple[tuple[Pipe, float], ...]:
    """The rows of a table with `diameter` and `cost`, narrowest first. Of equal inner diameters the cheapest is
    kept. `for_book` lets the table lack costs, which a price book then fills in.
    """
    layer = as_layer(source, "pipes")
    is_priced = not for_book or any(Table(layer).texts("cost", required=False))
    table = Table(layer, required=("diameter", "cost")[: 1 + is_priced])
    limits.PIPE_SIZES.check(len(layer), f"'{layer.name}'")
    by_diameter: dict[float, tuple[Pipe, float]] = {}
    for row, (size, price) in enumerate(zip(table.texts("diameter"), table.texts("cost", required=False))):
        if size is None and price is None:
            continue
        pipe, cost = _read_pipe(table, row) if is_priced else (pipe_in(table, row), 0.0)
        if cost < by_diameter.get(pipe.inner_diameter, (pipe, math.inf))[1]:
            by_diameter[pipe.inner_diameter] = pipe, cost
    table.account(progress or Progress())
    if not by_diameter:
        raise InputError(f"'{layer.name}' lists no pipes. Add a row with a diameter and a cost for each.")
    return tuple(by_diameter[inner_diameter] for inner_diameter in sorted(by_diameter))


def _read_pipe(table: Table, row: int) -> tuple[Pipe, float]:
    pipe = pipe_in(table, row)
    cost, unit = table.either("cost", row, (PER_M, PER_KM_INCH), required=True)
    if not cost or cost < 0:
        raise InputError(
            f"In {table.layer.describe(row)}: the cost is {PER_M.show(cost or 0.0)}. Give one above zero."
        )
    return pipe, cost * (pipe.inner_diameter if unit.kind == PER_KM_INCH.kind else 1.0)
