"""The parameters and outputs that the studies share."""

from __future__ import annotations

from ...core import units
from ..quantities import Amount
from ..routing.groups import GRID_SEARCH, ROUTING

STUDIED = (*ROUTING, *GRID_SEARCH)


def most_extra(default: str, help: str) -> Amount:
    return Amount(
        "MAX_EXTRA",
        "Maximum extra cost",
        help,
        default,
        advanced=True,
        unit=units.PERCENT,
        positive=True,
        most=10_000,
    )
