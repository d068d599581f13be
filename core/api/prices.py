"""Price books as tables."""

from __future__ import annotations

from typing import Any

from ..errors import InputError
from ..model.costs import CostModel
from ..model.price_items import ITEMS, REGION
from ..progress import Progress
from ..results.outcome import Figure, Outcome, Rows
from ..results.prices import EXPORT
from .arguments import public


@public
def export_prices(costs: CostModel, *, progress: Progress | None = None) -> Outcome:
    """The items of a price book as a table, to edit and give back. docs/costs.md explains them.

    >>> table = export_prices(CostModel.read("europe")).output
    >>> table.set_index("item").value["right_of_way"]
    '83'
    """
    if (book := costs.book) is None:
        raise InputError('These prices come from no book. Give one, as in CostModel.read("europe").')
    progress = progress or Progress()
    progress.check()
    rows: list[dict[str, Any]] = []
    for item, (unit, meaning) in ITEMS.items():
        origin = {"source": "Your own"} if item in book.edits else book.origins[item]._asdict()
        value = f"{unit.from_si(book[item]):.12g}"
        rows.append({"item": item, "value": value, "unit": unit.symbol or None, "meaning": meaning, **origin})
    if len(book.regressions) > 1:
        meaning = f"One of {', '.join(book.regressions)}, or their mean"
        rows.append(
            {
                "item": REGION,
                "value": book.region,
                "meaning": meaning,
                "source": book.origins["labour"].source,
            }
        )
    layers = {"OUTPUT": Rows.from_records([{**row, "book": book.key, "version": 1} for row in rows])}
    outcome = Outcome(None, costs.provenance, layers, summary=[Figure("Items", len(rows))])
    return outcome.declaring([EXPORT], progress.warnings)
