"""The best route for each pipe on offer."""

from __future__ import annotations

from dataclasses import replace

from ...errors import InfeasibleError, InputError
from ...hydraulics.flow import Flow
from ...hydraulics.plausible import check_units
from ...model.costs import CostModel
from ...model.pipe import Pipe
from ...pricing.route import Route
from ...progress import Progress
from ..astar.engine import AStar
from ..astar.grid import Grid
from ..problem import RouteProblem
from .repricing import Ledger
from .study import Case, Study, conduct

_USUAL_EXTRA = 0.1  # of the route of a narrower pipe; the first window is made for it


def compare_pipes(
    problem: RouteProblem,
    engine: AStar,
    costs: CostModel,
    straighten: bool = True,
    progress: Progress | None = None,
) -> dict[Pipe, Case]:
    """A case for each pipe of the catalogue, narrowest first. The problem's own inner diameter and pipe cost are
    not used.
    """
    progress, flow = progress or Progress(), problem.terms.flow
    if flow is None or not hasattr(flow, "diameter"):
        raise InputError(
            "Diameters can only be compared by a flow model that depends on the inner diameter. Set FLOW_MODEL to "
            "Flanigan, Beggs-Brill, gas or liquid."
        )
    if flow.p_in is None and not problem.terms.pressure_cost and not problem.terms.objective:
        progress.warn(
            "Nothing limits or prices the drop, so the cheapest pipe wins. Give P_IN, or PRESSURE_COST."
        )
    pipes = sorted((pipe for pipe, _ in costs.catalogue), key=lambda pipe: pipe.inner_diameter)
    flows: dict[Pipe, Flow] = {}
    cases: dict[Pipe, Case] = {}
    for pipe in pipes:
        try:
            check_units(own := replace(flow, diameter=pipe.inner_diameter))  # type: ignore[call-arg]
            flows[pipe] = own
        except InputError as error:
            cases[pipe] = Case(None, str(error))
    if not flows:
        raise InputError(f"No pipe on offer suits this flow. {cases[pipes[-1]].reason}")
    widest = list(flows)[-1]

    def work(study: Study, progress: Progress) -> list[Case]:
        ledger = Ledger(study.grid, (), progress)

        def grid_for(pipe: Pipe) -> Grid:
            if pipe is widest:
                return study.grid
            grid = ledger.grid({"pipe": costs.per_metre(pipe) / costs.per_metre(widest)})
            return grid.evaluated_by(grid.pricer.with_terms(flow=flows[pipe], pipe=pipe))

        solved = study.each(
            lambda pipe, quiet: study.case(lambda: grid_for(pipe), quiet), list(flows), progress
        )
        routes = [case.plan.route for case in solved if case.plan]
        return study.each(lambda case, _: _with_best_of(case, routes), solved, progress.part(1, 1))

    site = replace(problem.site, costs=replace(problem.site.costs, pipe=costs.per_metre(widest)))
    problem = replace(problem, site=site, terms=replace(problem.terms, flow=flows[widest], pipe=widest))
    cases.update(zip(flows, conduct(problem, engine, straighten, work, progress, _USUAL_EXTRA)))
    if not any(case.plan for case in cases.values()):
        raise InfeasibleError(f"No pipe on offer works. With {widest.name}: {cases[widest].reason}")
    return {pipe: cases[pipe] for pipe in pipes}


def _with_best_of(case: Case, routes: list[Route]) -> Case:
    """Every pipe may take every route, so that luck in straightening does not choose the winner."""
    if case.plan is None:
        return case
    own = case.plan.route
    others = [case.plan.loaded.pricer.route(route.profile.xy) for route in routes if route is not own]
    best = min([own, *(route for route in others if route.feasible)], key=lambda route: route.objective)
    return Case(replace(case.plan, route=best))
