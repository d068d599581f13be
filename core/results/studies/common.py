"""What the studies' outcomes share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from ...inputs.units import PERCENT
from ...pricing.route import Route
from ...pricing.terms import Terms
from ...progress import Progress
from ..routes.objective import objective_axis

_GRID = "on the search grid, before straightening and the rules for bends"


def extra_fields(value: float, reference: float, terms: Terms) -> dict[str, Any]:
    """By how much an objective exceeds another, in the unit of the field `objective` and as a share."""
    extra = value - reference
    return {
        "extra": objective_axis(terms).unit.from_si(extra),
        "extra_pct": extra / abs(reference) if reference else None,
    }


def signed(share: float | None, digits: int = 1) -> str:
    return "" if share is None else "+" * (share >= 0) + PERCENT.show(share, digits)


def how_proven(gaps: Sequence[float | None]) -> str:
    """The end of a sentence about several routes."""
    proven = [gap for gap in gaps if gap is not None]
    if len(proven) < len(gaps):
        return "the best found, and proven only where a gap is listed"
    if max(proven, default=0.0) < 1e-9:
        return f"proven optimal {_GRID}"
    return f"proven within {PERCENT.suggest(max(proven), up=True, digits=3)} of the optimum {_GRID}"


def warn_of(routes: Iterable[tuple[str, Route]], progress: Progress) -> None:
    """Each warning once, with the first route that it is about."""
    told = set(progress.warnings)
    for name, route in routes:
        for warning in route.warnings:
            if warning not in told:
                progress.warn(f"{name}: {warning}")
                told.add(warning)
