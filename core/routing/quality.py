"""What is proven of a route, and on what."""

from __future__ import annotations

from ..inputs.units import PERCENT
from ..pricing.route import Route
from .engine import LoadedProblem, Search
from .marching import Searched


def proven(
    gap: float | None, searched: Searched, route: Route, loaded: LoadedProblem, search: Search, by_class: bool
) -> tuple[float | None, str]:
    """The gap, and the same in words. `by_class` says that the location classes moved the line, or add to its cost."""
    if gap is None or (by_class and searched.found.objective <= 0):
        return None, "The best route found; how far it is from the optimum is not proven."
    grid, before = f"That grid {search.describe()}.", searched.route.objective
    if by_class:
        gap = max(route.objective * (1 + gap) / searched.found.objective - 1, 0.0)
        return gap, (
            f"At most {PERCENT.suggest(gap, up=True, digits=3)} above the best route on the search grid that ignores "
            f"the location classes. {grid} The classes steer the search, but without a closer proof."
        )
    if gap < 1e-9:
        words = "Proven optimal on the search grid."
    else:
        words = f"Proven within {PERCENT.suggest(gap, up=True, digits=3)} of the optimum on the search grid."
        if searched.binding and not loaded.pricer.gradients.exact and not searched.by_range:
            words += " This flow is not linear, so the bound is the best route that ignores the pressure."
    words += f" {grid} Lines off the grid are not covered"
    change = route.objective / before - 1 if before > 0 else 0.0
    if loaded.pricer.terms.rules.bend_cost:
        return (
            gap,
            f"{words}. The search does not count the cost of bends; straightening does, without a proof.",
        )
    if change > 1e-6:
        return (
            gap,
            f"{words}. Keeping the rules then added {PERCENT.show(change, 2)}, which is not proven least.",
        )
    return gap, words + f": straightening saved {PERCENT.show(-change, 2)}" * (change < -5e-5) + "."
