"""Keeps what laying the features over the grid has given, for the next run."""

from __future__ import annotations

from typing import Any, Callable, TypeVar

from ...pricing.pricer import Pricer
from ...reuse import reused

T = TypeVar("T")

_CELLS_LIKE_AN_EDGE = 1000  # to tell that so many are unchanged takes as long as to overlay one edge


def overlaid(pricer: Pricer, make: Callable[[], T], *basis: Any) -> T:
    """What `make` gives, which must follow from `basis`, the window and the rules, and not from the flow."""
    land, window = pricer.land.overlays, pricer.ground.window
    if (
        sum(len(own.edges) for own in (land.areas, land.barriers, land.crossings)) * _CELLS_LIKE_AN_EDGE
        < window.size
    ):
        return make()
    rules = pricer.gauges._replace(drop=None, inventory=None, per_elevation=0.0)  # type: ignore[arg-type]
    return reused(make, window, rules, pricer.drill_reach, pricer.drilling, *basis)
