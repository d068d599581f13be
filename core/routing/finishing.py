"""From an engine's line to the route that is written."""

from __future__ import annotations

from ..errors import InfeasibleError
from ..progress import Progress
from ..units import KM, KPA, KPA_DROP
from .engine import Setting
from .marching import Searched
from .route import Route
from .straighten import straightening


def finish(
    searched: Searched,
    setting: Setting,
    straighten: bool,
    progress: Progress,
    *,
    within: float | None = None,
    effort: float = 1.0,
) -> Route:
    """A route that keeps every limit, or an error that says which cannot be kept."""
    route, found, pricer = searched.route, searched.found, setting.pricer
    bent = any(breach.rule in ("MAX_BEND", "MIN_TANGENT") for breach in route.breaches)
    if straighten or bent or route.costs["bends"]:
        route = straightening.straighten(
            pricer, found.vertices, found.via, progress, within=within, effort=effort, given=route
        )
    if route.shortfall > 0:
        raise InfeasibleError(
            too_much_drop(searched.route if searched.route.shortfall > 0 else route, setting)
        )
    if route.breaches:
        breach = route.breaches[0]
        raise InfeasibleError(
            f"No route was found that keeps {breach.rule}. {breach.reason}, at {KM.show(breach.chainage, 2)}. "
            "Relax that rule."
        )
    return route


def too_much_drop(least: Route, setting: Setting) -> str:
    """Why the route that comes closest to the pressure limit misses it, and what would work."""
    flow, march, profile = setting.pricer.terms.flow, least.march, least.profile
    assert flow is not None and march is not None
    outlet = flow.highest_outlet(profile.lengths, profile.rises)
    if outlet is not None and outlet > 2000:
        return (
            f"No route stays within a drop of {KPA_DROP.show(flow.available, 0)}. The least drop found is "
            f"{KPA_DROP.show(march.drop, 0)}. Lower the outlet pressure to {KPA.suggest(outlet - 500, up=False)} "
            "or choose a larger diameter."
        )
    at = -1 if march.starved_at is None else march.starved_at
    place = setting.pricer.ground.show(setting.pricer.ground.to_pixels(profile.xy[[at]]))
    what = f"falls below {KPA.show(flow.p_min)}" if flow.p_min else "runs out"
    return (
        f"No route delivers the flow. On the one with the least drop, the pressure {what} at "
        f"{KM.show(profile.chainage[at], 2)} ({place}). Raise the inlet pressure, choose a larger diameter, "
        "or plan stations along the line."
    )
