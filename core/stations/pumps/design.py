"""The least-cost design: bores, sites and pumps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ...errors import InfeasibleError, InputError
from ...model.costs import Bill, CostModel
from ...model.pipe import Pipe
from ...progress import Progress
from ..avoid import Avoid
from . import search
from .diagnosis import explain_design
from .discretised import DiscretisedBranch, discretised
from .freedom import finer_stops, first_stops
from .plan import PumpPlan, settle
from .system import LiquidSystem
from .task import PumpTask, SearchPrices, StationRules

_FINE_TUNINGS = 3


@dataclass(frozen=True)
class PumpProblem:
    system: LiquidSystem
    pipes: tuple[Pipe, ...]
    pumps: tuple[float, ...]  # W; a station may hold each once
    money: CostModel
    rules: StationRules = field(default_factory=StationRules)
    least_energy: bool = False
    freedom: float = 0.0  # m that a site may move either way
    avoid: Avoid | None = None  # for sites that move; those that stay are marked themselves
    branch_pumps: tuple[tuple[float, ...], ...] = ()  # more pumps, on offer on one branch each

    def __post_init__(self) -> None:
        if not self.pipes:
            raise InputError("Give at least one pipe to choose from (INNER_DIAMETERS).")
        if not (self.pumps or self.branch_pumps) or min(self.pumps, default=1.0) <= 0:
            raise InputError("Give at least one pump (PUMPS), each of a power above zero.")

    @property
    def bores(self) -> tuple[float, ...]:
        return tuple(pipe.inner_diameter for pipe in self.pipes)

    @property
    def mixes_bores(self) -> bool:
        return len(set(self.bores)) > 1 and (self.system.is_tree or self.rules.bore_changes)

    def pumps_on(self, branch: int) -> tuple[float, ...]:
        return self.pumps + (self.branch_pumps[branch] if self.branch_pumps else ())

    def bore_sets(self) -> list[tuple[float, ...]]:
        """The bores of each search that is needed, the widest last."""
        bores = tuple(sorted(set(self.bores)))
        return [bores] if self.mixes_bores else [(bore,) for bore in bores]

    def courses(self) -> list[DiscretisedBranch]:
        return discretised(self.system, first_stops(self))

    def task(self, courses: Sequence[DiscretisedBranch], bores: Sequence[float]) -> PumpTask:
        length = sum(branch.length for branch in self.system.branches)
        watts = sum(self.pumps) + max(map(sum, self.branch_pumps), default=0.0)
        weights = SearchPrices.of(self.money).for_search(watts, length * max(self.bores), self.least_energy)
        return PumpTask(
            courses, [[course.uniform(bore) for bore in bores] for course in courses], weights, self.rules
        )


@dataclass(frozen=True)
class PumpDesign:
    plan: PumpPlan
    bill: Bill
    value: float  # what the search minimised
    gap: float

    @classmethod
    def of(
        cls, found: search.FoundChoices, courses: Sequence[DiscretisedBranch], money: CostModel
    ) -> PumpDesign:
        plan = settle(courses, found.choices)
        if not plan.holds:
            raise AssertionError(f"The search returned a plan that breaks a limit: {plan.breach}")
        return cls(plan, plan.bill(money), found.value, found.gap)

    @property
    def cost(self) -> float:
        return self.bill.annual_cost

    @property
    def bore(self) -> float:
        """That of most of the line."""
        return next(iter(self.plan.metres_by_bore()))


@dataclass(frozen=True)
class PumpDesigns:
    best: PumpDesign
    by_bores: dict[tuple[float, ...], PumpDesign | None]  # of each search; None where nothing is feasible


def solve(problem: PumpProblem, progress: Progress) -> PumpDesigns:
    courses, sets = problem.courses(), problem.bore_sets()
    by_bores = {
        bores: attempt(problem, courses, bores, progress.part(index / len(sets), (index + 1) / len(sets)))
        for index, bores in enumerate(sets)
    }
    feasible = [design for design in by_bores.values() if design is not None]
    if not feasible:
        raise InfeasibleError(explain_design(problem, progress.quiet()))
    best = min(feasible, key=lambda design: design.value)
    return PumpDesigns(replace(best, gap=max(design.gap for design in feasible)), by_bores)


def attempt(
    problem: PumpProblem, courses: Sequence[DiscretisedBranch], bores: Sequence[float], progress: Progress
) -> PumpDesign | None:
    """The best design with these bores, fine-tuned if sites may move. None if there is none."""
    try:
        design = PumpDesign.of(search.best(problem.task(courses, bores), progress), courses, problem.money)
    except search.NO_PLAN:
        return None
    for tuning in range(1, _FINE_TUNINGS + 1 if problem.freedom else 0):
        courses = discretised(problem.system, finer_stops(problem, design.plan, tuning))
        found = search.best(problem.task(courses, bores), progress.quiet())
        if found.value < design.value * (1 - 1e-10):
            design = replace(PumpDesign.of(found, courses, problem.money), gap=max(design.gap, found.gap))
    return design
