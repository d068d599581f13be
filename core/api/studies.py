"""Studies of a route. Each takes the arguments of `find_route`, with the A* engine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..inputs.units import Quantity
from ..model.costs import CostModel
from ..model.duty import Duty
from ..model.pipe import Pipe
from ..progress import Progress
from ..results.outcome import Outcome
from ..results.studies import fields
from ..results.studies.alternatives import alternatives_outcome
from ..results.studies.corridor import corridor_outcome
from ..results.studies.diameter import diameter_outcome
from ..results.studies.sensitivity import sensitivity_outcome
from ..results.studies.tradeoff import tradeoff_outcome
from ..routing.astar.engine import AStar
from ..routing.problem import RouteProblem
from ..routing.studies.alternatives import Wishes, find_alternatives
from ..routing.studies.corridor import find_corridor
from ..routing.studies.diameter import compare_pipes
from ..routing.studies.sensitivity import Doubts, find_sensitivity
from ..routing.studies.tradeoff import find_tradeoff
from .arguments import public
from .routing import pose
from .terrain import Terrain


@public
def study_alternatives(*case: Any, wishes: Wishes | None = None, **options: Any) -> Outcome:
    """Good routes that lie well apart. It takes the arguments of `find_route`; docs/studies.md gives the method.

    Args:
        wishes: How many routes, how many metres apart, and at what extra cost.

    >>> case = Terrain("field/dem.tif"), (483615, 4806915), (489015, 4808505)
    >>> study_alternatives(*case, wishes=Wishes(count=2, separation=200)).route.cost.is_monotonic_increasing
    True
    """
    problem, engine, straighten, progress = _posed(*case, **options)
    found = find_alternatives(problem, engine, wishes or Wishes(), straighten, progress)
    return alternatives_outcome(found, progress).declaring(fields.ALTERNATIVES, progress.warnings)


@public
def study_corridor(
    *case: Any, levels: Sequence[float] = (0.01, 0.02, 0.05), most_extra: float = 0.25, **options: Any
) -> Outcome:
    """What a route costs more if it must pass each cell. It takes the arguments of `find_route`.

    Args:
        levels: The extra costs, as shares above zero, that bound the `zones`.
        most_extra: The share beyond which `rasters["OUTPUT"]` is empty.

    >>> case = Terrain("field/dem.tif"), (483615, 4806915), (489015, 4808505)
    >>> sorted(study_corridor(*case, levels=[0.01, 0.05]).zones.within_pct)
    [1.0, 5.0]
    """
    problem, engine, straighten, progress = _posed(*case, **options)
    return corridor_outcome(
        find_corridor(problem, engine, levels, most_extra, straighten, progress)
    ).declaring(fields.CORRIDOR, progress.warnings)


@public
def study_tradeoff(*case: Any, count: int = 10, **options: Any) -> Outcome:
    """Up to `count` routes, two or more, from the cheapest to that of minimum drop. It takes those of `find_route` too.

    >>> case = Terrain("field/dem.tif"), (483615, 4806915), (489015, 4808505)
    >>> wet_gas = Duty("natural gas", "1e6 Sm3/d", "60 bar", "50 bar", liquid="crude", liquid_rate="90 m3/d")
    >>> routes = study_tradeoff(*case, wet_gas, "NPS 12", model=FlowModel("flanigan"), count=3).route
    >>> routes.sort_values("cost").dp_kpa.is_monotonic_decreasing
    True
    """
    problem, engine, straighten, progress = _posed(*case, **options)
    return tradeoff_outcome(
        find_tradeoff(problem, engine, count, straighten, progress), count, progress
    ).declaring(fields.TRADEOFF, progress.warnings)


@public
def study_diameters(*case: Any, costs: CostModel, **options: Any) -> Outcome:
    """The best route for each pipe in the catalogue of `costs`. It takes the arguments of `find_route` but `pipe`.

    >>> case = Terrain("field/dem.tif"), (483615, 4806915), (489015, 4808505)
    >>> costs = CostModel(catalogue=((Pipe(0.1), 100.0), (Pipe(0.4), 300.0)))
    >>> study_diameters(*case, Duty("water", "100 kg/s", "30 bar"), costs=costs).best_diameter
    0.4
    """
    if not costs.catalogue:
        raise InputError("Comparing diameters needs pipes on offer. Give the costs a catalogue.")
    problem, engine, straighten, progress = _posed(
        *case, **{**options, "pipe": costs.catalogue[-1][0]}, costs=costs, check=False
    )
    costs = problem.terms.costs or costs
    return diameter_outcome(
        compare_pipes(problem, engine, costs, straighten, progress), costs, progress
    ).declaring(fields.DIAMETER, progress.warnings)


@public
def study_sensitivity(
    *case: Any, doubts: Doubts | None = None, scenario_routes: bool = True, **options: Any
) -> Outcome:
    """How the route answers to other prices and pressures. It takes the arguments of `find_route`.

    Args:
        doubts: The spreads, as shares from 0 to 1, and the number of random scenarios.
        scenario_routes: Whether to keep the route of each scenario.

    >>> case = Terrain("field/dem.tif"), (483615, 4806915), (489015, 4808505)
    >>> len(study_sensitivity(*case, doubts=Doubts(scenarios=2)).cases) >= 2
    True
    """
    problem, engine, straighten, progress = _posed(*case, **options)
    found = find_sensitivity(problem, engine, doubts or Doubts(), straighten, progress)
    return sensitivity_outcome(found, scenario_routes, progress).declaring(
        fields.SENSITIVITY, progress.warnings
    )


@public
def _posed(
    terrain: Terrain,
    start: Any,
    end: Any,
    duty: Duty | None = None,
    pipe: Pipe | Quantity | None = None,
    engine: AStar | None = None,
    straighten: bool = True,
    progress: Progress | None = None,
    **options: Any,
) -> tuple[RouteProblem, AStar, bool, Progress]:
    progress = progress or Progress()
    return pose(terrain, start, end, duty, pipe, progress, **options), engine or AStar(), straighten, progress
