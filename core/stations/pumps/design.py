"""The minimum-cost design: inner diameters, sites and pumps."""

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
    economics: CostModel
    rules: StationRules = field(default_factory=StationRules)
    minimum_energy: bool = False
    freedom: float = 0.0  # m that a site may move either way
    avoid: Avoid | None = None  # for sites that move; those that stay are marked themselves
    branch_pumps: tuple[tuple[float, ...], ...] = ()  # more pumps, on offer on one branch each

    def __post_init__(self) -> None:
        if not self.pipes:
            raise InputError("Give at least one pipe to choose from (INNER_DIAMETERS).")
        if not (self.pumps or self.branch_pumps) or min(self.pumps, default=1.0) <= 0:
            raise InputError("Give at least one pump (PUMPS), each of a power above zero.")

    @property
    def inner_diameters(self) -> tuple[float, ...]:
        return tuple(pipe.inner_diameter for pipe in self.pipes)

    @property
    def mixes_diameters(self) -> bool:
        return len(set(self.inner_diameters)) > 1 and (self.system.is_tree or self.rules.diameter_changes)

    def pumps_on(self, branch: int) -> tuple[float, ...]:
        return self.pumps + (self.branch_pumps[branch] if self.branch_pumps else ())

    def diameter_sets(self) -> list[tuple[float, ...]]:
        """The inner diameters of each search that is needed, the widest last."""
        inner_diameters = tuple(sorted(set(self.inner_diameters)))
        return (
            [inner_diameters]
            if self.mixes_diameters
            else [(inner_diameter,) for inner_diameter in inner_diameters]
        )

    def discretised_lines(self) -> list[DiscretisedBranch]:
        return discretised(self.system, first_stops(self))

    def task(
        self, discretised_lines: Sequence[DiscretisedBranch], inner_diameters: Sequence[float]
    ) -> PumpTask:
        length = sum(branch.length for branch in self.system.branches)
        watts = sum(self.pumps) + max(map(sum, self.branch_pumps), default=0.0)
        weights = SearchPrices.of(self.economics).for_search(
            watts, length * max(self.inner_diameters), self.minimum_energy
        )
        return PumpTask(
            discretised_lines,
            [
                [discretised.uniform(inner_diameter) for inner_diameter in inner_diameters]
                for discretised in discretised_lines
            ],
            weights,
            self.rules,
        )


@dataclass(frozen=True)
class PumpDesign:
    plan: PumpPlan
    bill: Bill
    value: float  # what the search minimised
    gap: float

    @classmethod
    def of(
        cls, found: search.FoundChoices, discretised_lines: Sequence[DiscretisedBranch], economics: CostModel
    ) -> PumpDesign:
        plan = settle(discretised_lines, found.choices)
        if not plan.holds:
            raise AssertionError(f"The search returned a plan that breaks a limit: {plan.breach}")
        return cls(plan, plan.bill(economics), found.value, found.gap)

    @property
    def cost(self) -> float:
        return self.bill.annual_cost

    @property
    def inner_diameter(self) -> float:
        """That of most of the line."""
        return next(iter(self.plan.metres_by_diameter()))


@dataclass(frozen=True)
class PumpDesigns:
    best: PumpDesign
    by_diameters: dict[tuple[float, ...], PumpDesign | None]  # of each search; None where nothing is feasible


def solve(problem: PumpProblem, progress: Progress) -> PumpDesigns:
    discretised_lines, sets = problem.discretised_lines(), problem.diameter_sets()
    by_diameters = {
        inner_diameters: attempt(
            problem,
            discretised_lines,
            inner_diameters,
            progress.part(index / len(sets), (index + 1) / len(sets)),
        )
        for index, inner_diameters in enumerate(sets)
    }
    feasible = [design for design in by_diameters.values() if design is not None]
    if not feasible:
        raise InfeasibleError(explain_design(problem, progress.quiet()))
    best = min(feasible, key=lambda design: design.value)
    return PumpDesigns(replace(best, gap=max(design.gap for design in feasible)), by_diameters)


def attempt(
    problem: PumpProblem,
    discretised_lines: Sequence[DiscretisedBranch],
    inner_diameters: Sequence[float],
    progress: Progress,
) -> PumpDesign | None:
    """The best design with these inner diameters, fine-tuned if sites may move. None if there is none."""
    try:
        design = PumpDesign.of(
            search.best(problem.task(discretised_lines, inner_diameters), progress),
            discretised_lines,
            problem.economics,
        )
    except search.NO_PLAN:
        return None
    for tuning in range(1, _FINE_TUNINGS + 1 if problem.freedom else 0):
        discretised_lines = discretised(problem.system, finer_stops(problem, design.plan, tuning))
        found = search.best(problem.task(discretised_lines, inner_diameters), progress.quiet())
        if found.value < design.value * (1 - 1e-10):
            design = replace(
                PumpDesign.of(found, discretised_lines, problem.economics), gap=max(design.gap, found.gap)
            )
    return design
