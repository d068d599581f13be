"""Operation through time: a plan for each period, changed on the way as batches move."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...errors import InfeasibleError, InputError
from ...fluids.fluid import Fluid
from ...inputs.units import HOURS
from ...progress import Progress
from .batches import advanced, arrivals, entering, travel_times, with_entering
from .cautions import cautions
from .dense import run_in_full
from .network import with_inflow
from .operation import Moment, OperationProblem, running_in
from .periods import Period
from .plan import PumpPlan
from .system import LiquidSystem, Pumps

_STEPS_PER_TRANSIT = 50
_HALVINGS = 8


class StationPressures(NamedTuple):
    running: tuple[float, ...]
    suction: float
    discharge: float
    leaving: float
    power: float


class Head(NamedTuple):
    """Where the front of a batch is at some time."""

    time: float
    at: float
    fluid: Fluid


@dataclass(frozen=True)
class TimeStep:
    """A time during which the same pumps run. Pressures are those at its start, and powers are means."""

    period: Period
    start: float
    duration: float
    settings: dict[int, StationPressures]  # by site; empty in a shutdown
    kept: dict[int, float] = field(default_factory=dict)  # the power of the current plan, by site

    @property
    def powers(self) -> dict[int, float]:
        return {site: setting.power for site, setting in self.settings.items()}

    @property
    def running(self) -> Pumps:
        return {site: setting.running for site, setting in self.settings.items() if setting.running}


@dataclass
class Operation:
    steps: list[TimeStep] = field(default_factory=list)
    first: PumpPlan | None = None  # of the first step with flow
    gap: float = 0.0
    heads: list[Head] = field(default_factory=list)  # after each short step, and on arrival
    objection: str | None = None  # the first reason why the current plan cannot be kept


def solve(
    problem: OperationProblem, periods: Sequence[Period], current: Pumps | None, progress: Progress
) -> Operation:
    """The line starts full of the system's liquid. Each period has its own pumps out of service."""
    planner, system = _Planner(current, len(periods) > 1, progress), problem.line.system
    for index, period in enumerate(periods):
        progress.advance(index / len(periods))
        if period.rate == 0:
            planner.done.steps.append(TimeStep(period, period.start, period.duration, {}))
            planner.track(period.start + period.duration, system)
            continue
        branches = with_inflow(problem.line.system.branches, period.rate)
        if period.fluid != entering(system):
            planner.done.heads.append(Head(period.start, 0.0, period.fluid))
        system = with_entering(replace(system, branches=branches, duty=period.duty), period.fluid)
        system = planner.run(replace(problem, out=period.out), system, period)
    if planner.done.first is None:
        raise InputError("Nothing flows in any period of the schedule. Give a liquid_rate above zero.")
    return planner.done


class _Planner:
    def __init__(self, current: Pumps | None, timed: bool, progress: Progress) -> None:
        self.current, self.timed, self.progress, self.done = current, timed, progress, Operation()
        self._warned: set[str] = set()
        self._steady: dict[tuple[object, ...], TimeStep] = {}

    def run(self, problem: OperationProblem, system: LiquidSystem, period: Period) -> LiquidSystem:
        """Plan one period, and return the system at its end."""
        conditions = (period.rate, period.duty, system.fluid, tuple(period.out.items()))
        if not system.batches and conditions in self._steady:
            known = self._steady[conditions]
            self.done.steps.append(
                replace(known, period=period, start=period.start, duration=period.duration)
            )
            return system
        now, end = period.start, period.start + period.duration
        here, best = self._solved(problem, system, now)
        while here.system.batches and end - now > 1e-6:
            plan, seconds, there, next_best = self._step(here, best, now, end - now)
            self._note(plan, period, now, seconds)
            for wait, fluid in arrivals(here)[len(there.system.batches) :][::-1]:
                self.done.heads.append(Head(now + wait, system.branches[0].length, fluid))
            self.track(now + seconds, there.system)
            now, here, best = now + seconds, there, next_best
        if end - now > 1e-6:
            self._note(best, period, now, end - now)
            if not system.batches:
                self._steady[conditions] = self.done.steps[-1]
        return here.system

    def track(self, time: float, system: LiquidSystem) -> None:
        self.done.heads += [Head(time, at, fluid) for at, fluid in system.batches]

    def _step(
        self, here: Moment, best: PumpPlan, now: float, left: float
    ) -> tuple[PumpPlan, float, Moment, PumpPlan]:
        """A plan that holds at both ends of a step, the step's length, and the moment and best plan at its end."""
        longest = min(left, float(travel_times(here)[1][-1]) / _STEPS_PER_TRANSIT)
        for seconds in (longest / 2**halving for halving in range(_HALVINGS)):
            there, next_best = self._solved(here.problem, advanced(here, seconds), now + seconds)
            for running in self._candidates(best, next_best):
                plan = here.plan(running)
                if plan.holds and there.plan(running).holds:
                    return plan, seconds, there, next_best
        self._warn(
            "switch",
            f"At {HOURS.show(now, 2)} the pumps must be switched within {seconds:.0f} s to keep the limits, "
            "as a batch moves. A lower rate would leave more margin.",
        )
        return best, seconds, there, next_best

    def _candidates(self, best: PumpPlan, next_best: PumpPlan) -> Iterator[Pumps]:
        yield running_in(best)
        yield running_in(next_best)
        if self.current is not None and self.done.objection is None:
            yield self.current

    def _solved(self, problem: OperationProblem, system: LiquidSystem, now: float) -> tuple[Moment, PumpPlan]:
        when = f"At {HOURS.show(now)} of the schedule: " if self.timed or system.batches else ""

        def best(system: LiquidSystem) -> tuple[tuple[Moment, float], PumpPlan]:
            moment = Moment(problem, system)
            plan, gap = moment.best(self.progress.quiet())
            return (moment, gap), plan

        try:
            (moment, gap), plan = run_in_full(system, best)
        except (InfeasibleError, InputError) as error:
            raise type(error)(f"{when}{error}") from None
        self.done.gap = max(self.done.gap, gap)
        for kind, caution in cautions(plan).items():
            self._warn(kind, when + caution)
        if self.current is not None and self.done.objection is None:
            objection = moment.objection(self.current)
            self.done.objection = objection and when + objection
        return moment, plan

    def _warn(self, kind: str, text: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            self.progress.warn(text)

    def _note(self, plan: PumpPlan, period: Period, start: float, duration: float) -> None:
        self.done.first, steps = self.done.first or plan, self.done.steps
        settings = {
            s.site: StationPressures(s.running, s.suction, s.discharge, s.leaving, s.power)
            for s in plan.stations
        }
        duties = {
            s.site: s.discretised.duty(s.stop, (self.current or {}).get(s.site, ())) for s in plan.stations
        }
        step = TimeStep(
            period,
            start,
            duration,
            settings,
            {site: own.power if own else 0.0 for site, own in duties.items()},
        )
        if steps and steps[-1].period is period and steps[-1].running == step.running:
            last = steps.pop()
            share = duration / (last.duration + duration)
            settings = {
                site: own._replace(power=own.power + share * (settings[site].power - own.power))
                for site, own in last.settings.items()
            }
            kept = {site: own + share * (step.kept[site] - own) for site, own in last.kept.items()}
            step = TimeStep(period, last.start, last.duration + duration, settings, kept)
        steps.append(step)
