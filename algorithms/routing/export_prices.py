from __future__ import annotations

from dataclasses import replace

from ... import core
from ...core import Outcome, Progress
from .. import prices
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import declared

PRICE_BOOK = replace(prices.PRICE_BOOK, help="The book to write out.", default=0)


class ExportPrices(Algorithm):
    """Writes a price book as a table, with the meaning, unit, source and year of each item.

    Edit its values, and give it to a route or a design as your edits to the price book (PRICES).
    """

    key, title, family = "exportprices", "Export a price book", "routing"
    inputs = (PRICE_BOOK, prices.PRICES)
    outputs = declared(core.price_outputs.EXPORT)

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        costs = core.CostModel.read(list(core.BOOKS)[given[PRICE_BOOK]], given.get(prices.PRICES), progress)
        return core.export_prices(costs, progress=progress)
