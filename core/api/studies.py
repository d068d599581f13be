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
from .routing import pose
from .terrain import Terrain


def study_alternatives(*case: Any, wishes: Wishes | None = None, **options: Any) -> Outcome:
    problem, engine, straighten, progress = _posed(*case, **options)
    found = find_alternatives(problem, engine, wishes or Wishes(), straighten, progress)
    return alternatives_outcome(found, progress).declaring(fields.ALTERNATIVES)


def study_corridor(
    *case: Any, levels: Sequence[float] = (0.01, 0.02, 0.05), most_extra: float = 0.25, **options: Any
) -> Outcome:
    problem, engine, straighten, progress = _posed(*case, **options)
    return corridor_outcome(
        find_corridor(problem, engine, levels, most_extra, straighten, progress)
    ).declaring(fields.CORRIDOR)


def study_tradeoff(*case: Any, count: int = 10, **options: Any) -> Outcome:
    problem, engine, straighten, progress = _posed(*case, **options)
    return tradeoff_outcome(
        find_tradeoff(problem, engine, count, straighten, progress), count, progress
    ).declaring(fields.TRADEOFF)


def study_diameters(*case: Any, costs: CostModel, **options: Any) -> Outcome:
    if not costs.catalogue:
        raise InputError("Comparing diameters needs pipes on offer. Give the costs a catalogue.")
    problem, engine, straighten, progress = _posed(
        *case, **{**options, "pipe": costs.catalogue[-1][0]}, costs=costs, check=False
    )
    return diameter_outcome(
        compare_pipes(problem, engine, costs, straighten, progress), costs, progress
    ).declaring(fields.DIAMETER)


def study_sensitivity(
    *case: Any, doubts: Doubts | None = None, scenario_routes: bool = True, **options: Any
) -> Outcome:
    problem, engine, straighten, progress = _posed(*case, **options)
    found = find_sensitivity(problem, engine, doubts or Doubts(), straighten, progress)
    return sensitivity_outcome(found, scenario_routes, progress).declaring(fields.SENSITIVITY)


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
