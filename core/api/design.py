"""Designing a whole pipeline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..design.brief import Brief
from ..design.grounds import Grounds, site_for
from ..design.keeping import spliced, with_its_ends
from ..design.on_line import Candidate
from ..design.search import Designed, JointSearch, design_on, likely_size
from ..errors import InputError, present
from ..inputs.joining import USUAL_TOLERANCE
from ..inputs.layer import Layer
from ..inputs.units import KM, M, Quantity, si, si_or_none
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.pipe import Pipe, as_pipe
from ..model.price_book import VALVES
from ..model.walls import USUAL_GRADES, WallRules
from ..pricing.booked import for_site, span_of
from ..pricing.route import Route
from ..pricing.terms import Rules, Terms
from ..progress import Progress
from ..results.design import fields
from ..results.design.outcome import design_outcome
from ..results.outcome import Outcome
from ..results.schema import Geometry
from ..routing.astar.engine import AStar
from ..routing.evaluate import evaluate
from ..routing.problem import RouteProblem
from ..stations.sites import check_spacing, round_spacing
from ..terrain.line import RouteLayer, line_of
from .arguments import public
from .design_defaults import DesignDefaults
from .terms import span_between
from .terrain import Terrain, as_route

_SITES = 250  # at most, between the ends


@public
def design_pipeline(
    terrain: Terrain | None,
    start: Any = None,
    end: Any = None,
    duty: Duty | None = None,
    *,
    route: Any = None,
    via: Any = (),
    keep: Any = None,
    sizes: Sequence[Pipe | Quantity] = (),
    grades: Sequence[str] = (),
    costs: CostModel | None = None,
    walls: WallRules | None = None,
    rules: Rules | None = None,
    site_spacing: Quantity | None = None,
    engine: AStar | None = None,
    straighten: bool = True,
    tolerance: Quantity = USUAL_TOLERANCE,
    progress: Progress | None = None,
    **equipment: Any,
) -> Outcome:
    """The route, size, grade, walls and stations of lowest present cost. docs/design.md gives the method.

    Args:
        start, end, via, rules, engine, straighten: As for `find_route`.
        duty: Its `p_max` is a ceiling on MAOP. Pressures that it leaves out get defaults, which the result lists.
        route, tolerance: A line to design on, as for `evaluate_route`. If it has elevations, `terrain` may be None.
        keep: A part of the line, drawn in the direction of flow, that stays as it is. The rest is searched.
        sizes, grades: As in ["NPS 20", "NPS 24"] and ["X65"]. Left out, NPS 2 to 56, and X52 to X70.
        costs, walls: A price book, by default that of the United States; and `WallRules`.
        site_spacing: Of the places where a station may stand and a wall may change.
        equipment: Any of roughness, max_velocity, efficiency, standby, station_loss, max_ratio and burns_gas.

    Returns:
        An `Outcome` with `route`, `sections`, `stations`, `profile`, `valves`, `bill` and `options`, and `capex`,
        `opex`, `present_cost`, `unit_cost`, `gap` and `saving_pct`. The last two are fractions.

    Raises:
        InfeasibleError: No size can carry the duty. Its text says which limit fails, where, and what would work.

    >>> duty = Duty("CO2", "2 Mtpa", p_in="110 bar", p_out="85 bar")
    >>> design = design_pipeline(Terrain("field/dem.tif"), (483615, 4806915), (499305, 4808505), duty)
    >>> design.pipeline.assess().breaches, round(float(design.bill.capex.sum() / design.capex), 9)
    ((), 1.0)
    """
    progress, rules = progress or Progress(), rules or Rules()
    if duty is None or not duty.rate or duty.liquid:
        raise InputError("A design needs one fluid, and a rate above zero. Give FLUID and RATE.")
    if route is not None and (
        start is not None or end is not None or keep is not None or (via if isinstance(via, tuple) else True)
    ):
        raise InputError("Both a ROUTE and points to route between are given. Clear one or the other.")
    if route is None and (terrain is None or start is None or end is None):
        raise InputError("A design needs a DEM, a START and an END, or else a ROUTE. Give them.")
    costs, defaults = costs or CostModel.read("united_states"), DesignDefaults(progress)
    if not costs.books_line:
        raise InputError(
            "A design prices each wall by a book. Give CostModel.read(book), with your edits as prices."
        )
    progress.info(costs.provenance)
    duty, walls = defaults.duty(duty), walls or WallRules()
    pipes = defaults.sizes([as_pipe(size) for size in sizes], equipment.pop("roughness", None))
    steels = defaults.grades([*grades] or [walls.grade] * bool(walls.grade), USUAL_GRADES)  # type: ignore[list-item]
    if duty.is_liquid and (walls.location_class > 1 or equipment.get("burns_gas") is not None):
        progress.warn("LOCATION_CLASS and DRIVE have no effect on a liquid line.")
    sizing, site = defaults.sizing(duty, costs, **equipment), terrain.site(0.0) if terrain else None

    def brief(span: float, length: float = 0.0) -> Brief:
        """Prices and sites follow from the ends alone, so that all lines between them compare."""
        span, own = max(span, length / 2), for_site(costs, site, max(span, length / 2))
        if not span > 0:
            raise InputError("The start and the end are at one place. Move one of them.")
        spacing = si_or_none(site_spacing, KM) or defaults.spacing(round_spacing(span, _SITES))
        check_spacing(spacing, span, 20 * _SITES)
        return Brief(duty, replace(own, priced=(*own.priced, VALVES)), pipes, steels, walls, sizing, spacing)

    if route is not None:
        designed = _on_route(as_route(route), site, rules, brief, bool(sizes), si(tolerance, M), progress)
    else:
        starts, ends, vias = (terrain.places(where, progress) for where in (start, end, via))  # type: ignore[union-attr]
        kept = (
            keep
            if keep is None
            else line_of(replace(as_route(keep), dem=present(site).dem), progress.quiet())
        )
        vias = vias if kept is None else with_its_ends([starts[0], *vias, ends[0]], kept)
        problem = RouteProblem(site, starts, ends, vias, Terms(rules=rules))  # type: ignore[arg-type]
        search = JointSearch(
            brief(span_between(starts, ends, vias)), problem, engine or AStar(), straighten, progress
        )
        designed = search.run(bool(sizes))
        if kept is not None:
            line = Geometry.LINE.wkb(spliced(designed.best.laying.route.profile, kept))
            whole = RouteLayer(Layer("the line with its kept part", kept.crs, [line]))
            designed = _on_route(whole, site, rules, brief, bool(sizes), 0.0, progress.part(1, 1))
    outcome = design_outcome(designed, progress)
    defaults.tell(outcome, designed.best.brief)
    return outcome.declaring(fields.outputs_for(duty.is_liquid), progress.warnings)


def _on_route(
    route: Any, site: Any, rules: Rules, brief_for: Any, lists_all: bool, tolerance: float, progress: Progress
) -> Designed:
    drawn = line_of(
        replace(route, tolerance=tolerance, dem=site.dem if site else route.dem, level=True),
        progress if site is None else progress.quiet(),
    )
    brief = brief_for(span_of(drawn.xy[[0, -1]], drawn.crs), float(drawn.plan.sum()))
    if site is None:
        if rules != Rules():
            raise InputError("The rules of a route are checked on the ground. Give a DEM, or clear them.")
        return design_on(Candidate(brief, lambda _: Route.bare(drawn), True), lists_all, progress)
    guess = likely_size(brief)
    terms = Terms(rules=rules, pipe=guess)
    pricer, priced = evaluate(
        route.layer, site_for(site, brief, guess), terms, progress.part(0, 0.2), True, tolerance
    )
    if len(priced) > 1:
        raise InputError(
            f"'{route.layer.name}' holds {len(priced)} lines that do not join. Select one, or raise JOIN_TOLERANCE."
        )
    grounds = Grounds(brief, pricer, guess)
    line = grounds.candidate(
        next(iter(priced.values())).profile.xy[:: -1 if route.reverse else 1], is_given=True
    )
    designed = design_on(line, lists_all, progress.part(0.2, 1))
    return replace(designed, pricer=grounds.pricer(designed.best.size))
