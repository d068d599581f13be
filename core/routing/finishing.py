"""From an engine's line to the route that is written."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable

import numpy as np

from ..errors import InfeasibleError, present
from ..hydraulics.flow import Flow
from ..hydraulics.wording import ceiling_of, floor_of
from ..inputs.units import DEGREES, KPA, KPA_DROP, M, show_kp
from ..model.assessment import Breach
from ..pricing.columns import FAULTS, VOID
from ..pricing.pricer import Pricer
from ..pricing.route import Route
from ..pricing.terms import Objective, Rules
from ..progress import Progress
from .engine import LoadedProblem, Search
from .marching import Searched
from .narrow_strips import moved_onto_strips
from .straighten import straightening

_MOST_SEARCHES = 2
_IN_HAND = 0.003  # of a suggested pressure, as the next search need not find the very same line
_LONG_DETOUR = 1.5
_SPARE_DROPS = (0.005, 0.02, 0.06)  # shares of the drop that a suggested outlet pressure leaves in hand
_MINIMUM_OUTLET = 2000.0  # Pa


class ShortOfPressureError(InfeasibleError):
    """No route was found that keeps the pressure limit. `minimum` misses it least."""

    def __init__(self, minimum: Route, pricer: Pricer, outlet: float | None) -> None:
        super().__init__(_too_much_drop(minimum, pricer, outlet))
        self.minimum, self.pricer = minimum, pricer

    def with_working_outlet(self, plan: Callable[[Flow], object]) -> ShortOfPressureError:
        """The same refusal, suggesting only an outlet pressure with which `plan` was seen to succeed."""
        flow, minimum = present(self.pricer.terms.flow), self.minimum
        for spare in _SPARE_DROPS:
            outlet = _outlet_of(minimum, flow, spare)
            if outlet is None:
                break
            try:
                flow = replace(flow, p_out=outlet)
                plan(flow)
            except ShortOfPressureError as error:
                minimum = error.minimum
            except InfeasibleError:
                continue
            else:
                return ShortOfPressureError(self.minimum, self.pricer, outlet)
        return ShortOfPressureError(self.minimum, self.pricer, None)


def finish(
    searched: Searched,
    loaded: LoadedProblem,
    straighten: bool,
    progress: Progress,
    *,
    within: float | None = None,
    effort: float = 1.0,
    search: Search | None = None,
) -> Route:
    """A route that keeps every limit, or an error that says which cannot be kept.

    Where the rules take more pressure than the line had to spare, `search` is asked for one that drops less.
    """
    route, found, pricer = searched.route, searched.found, loaded.pricer
    demanding = [breach.rule for breach in route.broken_rules]
    if route.costs["bends"] and pricer.terms.objective == Objective.COST:
        demanding.append("BEND_COST")
    if demanding and not straighten:
        progress.info(f"STRAIGHTEN is off, but {demanding[0]} needs bends that are free of the grid.")
    if straighten or demanding:
        route = straightening.straighten(
            pricer, found.vertices, found.via, progress, within=within, effort=effort, given=route
        )
    moved = moved_onto_strips(found.vertices, found.via, pricer.land)
    if moved is not None and _on_the_ground(moved, pricer):
        other = pricer.route_through(moved)
        if straighten or demanding:
            other = straightening.straighten(
                pricer, moved, found.via, progress.quiet(), within=within, effort=effort, given=other
            )
        route = min(route, other, key=straightening.rank)
    if search and demanding and found.within_limit and route.deficit > 0 and not route.broken_rules:
        route = _from_less_drop(route, search, pricer, progress.quiet(), effort)
    if broken := route.broken_rules:
        raise InfeasibleError(broken_rule(broken[0], pricer, bool(found.via)))
    for closest in (route, searched.route) if route.shortfall > 0 else ():
        if closest.excess > 0 >= closest.deficit:
            raise InfeasibleError(_too_much_pressure(closest, pricer))
    if pricer.terms.flow and route.shortfall > 0:
        # A search finds its own line again, but not always what straightening made of it.
        outlet = None if demanding else _outlet_of(searched.route, pricer.terms.flow, 0.0)
        raise ShortOfPressureError(route, pricer, outlet)
    if demanding and route.length > _LONG_DETOUR * searched.route.length > 0:
        progress.warn(
            f"The rules make the route {M.show(route.length, 0)} long, where {M.show(searched.route.length, 0)} "
            "would do without them. Check it on the map."
        )
    return route


def _on_the_ground(vertices: np.ndarray, pricer: Pricer) -> bool:
    faults = pricer.segments(np.hstack([vertices[:-1], vertices[1:]]))[:, FAULTS].astype(int)
    return not (faults & VOID).any()


def _from_less_drop(route: Route, search: Search, pricer: Pricer, progress: Progress, effort: float) -> Route:
    """Straighten lines that the search finds with more pressure in hand, while that brings the limit nearer."""
    margin = 0.0
    for _ in range(_MOST_SEARCHES):
        missed, margin = route.shortfall, 2 * (margin + route.shortfall)
        found = search.run(margin, progress)
        other = straightening.straighten(pricer, found.vertices, found.via, progress, effort=effort)
        route = other if other.shortfall < missed and not other.broken_rules else route
        if not (found.within_limit and 0 < route.shortfall < 0.7 * missed):
            break
    return route


def _outlet_of(route: Route, flow: Flow, spare: float) -> float | None:
    """An outlet pressure, in whole kPa, that the route delivers."""
    highest = flow.highest_outlet(route.profile.lengths, route.profile.rises)
    if highest is None:
        return None
    outlet = 1000.0 * math.floor((highest - 500 - spare * abs(route.drop or 0.0)) / 1000)
    return outlet if outlet >= max(_MINIMUM_OUTLET, flow.p_min) else None


def _in_force(rules: Rules) -> dict[str, str]:
    shown = {}
    for name in ("max_bend", "min_tangent", "min_crossing_angle", "max_slope", "max_side_slope"):
        if (value := getattr(rules, name)) is not None:
            shown[name.upper()] = f"{name.upper()} ({(M if name == 'min_tangent' else DEGREES).show(value)})"
    return shown | ({"MAX_CLASS": f"MAX_CLASS ({rules.max_class})"} if rules.max_class else {})


def broken_rule(breach: Breach, pricer: Pricer, has_via: bool) -> str:
    others = _in_force(pricer.terms.rules)
    rule = others.pop(breach.rule, "the rules of LAYERS" if breach.rule == "LAYERS" else breach.rule)
    together = f" together with {' and '.join(others.values())}" if others else ""
    place = pricer.ground.show(pricer.ground.to_pixels(breach.xy[None]))
    room = "leave more room there"
    if breach.rule == "MAX_CLASS":
        room = "check that no end lies within a mile of too many buildings"
    return (
        f"No route was found that keeps {rule}{together}. The closest fails at {show_kp(breach.chainage)} "
        f"({place}). {breach.reason}. Relax {'one of these rules' if others else 'the rule'}"
        f"{', move a via point,' if has_via else ''} or {room}."
    )


def _too_much_drop(minimum: Route, pricer: Pricer, outlet: float | None) -> str:
    """Why the route that comes closest to the pressure limit misses it, and what would work."""
    flow, march, profile = present(pricer.terms.flow), present(minimum.march), minimum.profile
    rules = " and ".join(_in_force(pricer.terms.rules).values())
    relax = ", relax a rule," if rules else ""
    if outlet is not None or (march.starved_at is None and flow.p_out):
        route = f"was found that keeps {rules} and stays" if rules else "stays"
        to = "" if outlet is None else f" to {KPA.suggest(outlet, up=False)}"
        return (
            f"No route {route} within a drop of {KPA_DROP.show(flow.available, 0)}. The minimum drop found is "
            f"{KPA_DROP.show(march.drop, 0)}. Lower the outlet pressure{to}{relax} or choose a larger diameter."
        )
    at = -1 if march.starved_at is None else march.starved_at
    place = pricer.ground.show(pricer.ground.to_pixels(profile.xy[[at]]))
    what = f"falls below {floor_of(flow.phase(), flow.p_min)}" if flow.p_min else "runs out"
    inlet = flow.working_inlet(profile.lengths, profile.rises)
    cure = "Raise the inlet pressure" + ("" if inlet is None else f" to {KPA.suggest(inlet, up=True)}")
    if inlet is None and flow.p_max < math.inf:
        cure = f"A higher inlet pressure would pass {ceiling_of(flow.phase(), flow.p_max)}. Raise that limit"
    return (
        f"No route delivers the flow. On the one with the minimum drop, the pressure {what} at "
        f"{show_kp(profile.chainage[at])} ({place}). {cure}, choose a larger diameter"
        f"{relax or ','} or plan stations along the line."
    )


def _too_much_pressure(closest: Route, pricer: Pricer) -> str:
    flow, march, profile = present(pricer.terms.flow), present(closest.march), closest.profile
    at, highest, ceiling = (
        int(march.drops.argmin()),
        flow.p_max + march.excess,
        ceiling_of(flow.phase(), flow.p_max),
    )
    place = pricer.ground.show(pricer.ground.to_pixels(profile.xy[[at]]))
    cures = [f"raise P_MAX to {KPA.suggest(highest * (1 + _IN_HAND), up=True)}"] * ("P_MAX" in ceiling)
    lower = replace(flow, p_max=flow.p_max * (1 - _IN_HAND))  # type: ignore[call-arg]
    if (inlet := lower.working_inlet(profile.lengths, profile.rises)) is not None:
        cures.append(f"lower P_IN to {KPA.suggest(inlet, up=False)}")
    return (
        f"No route was found that stays below {ceiling}. On the closest, the pressure reaches {KPA.show(highest)} at "
        f"{show_kp(profile.chainage[at])} ({place}). "
        f"To keep the limit, {', or '.join([*cures, 'plan stations that throttle'])}."
    )
