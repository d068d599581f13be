"""An operating plan as layers, figures and charts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Callable

from ...errors import present
from ...fluids.fluid import Fluid
from ...inputs.units import HOURS, KG_PER_M3, KM, KW, M3_PER_DAY, MPA_S, PERCENT, YEAR
from ...model.costs import CostModel
from ...model.pipe import Pipe
from ...progress import Progress
from ...stations.pumps.built import BuiltLine
from ...stations.pumps.dense import caveat
from ...stations.pumps.operation import OperationProblem
from ...stations.pumps.plan import PumpPlan
from ...stations.pumps.schedule import Head, Operation, TimeStep
from ...stations.pumps.system import Pumps
from ..outcome import Axis, Chart, Figure, Outcome, Rows, Series
from ..profile import Columns
from ..totals import add_totals
from .rows import grade_line_chart, main_path, profile_rows, samples_of, station_rows


def operation_outcome(
    problem: OperationProblem,
    operation: Operation,
    current: Pumps | None,
    economics: CostModel,
    pipe_of: Callable[[float], Pipe],
    progress: Progress,
) -> Outcome:
    """Yearly figures take the schedule as repeating all year."""
    line, plan, steps = problem.line, present(operation.first), operation.steps
    repeats = YEAR / sum(step.duration for step in steps)
    energy = {
        site: repeats * sum(_cost(line, step, {site: step.powers.get(site, 0.0)}) for step in steps)
        for site in line.units
    }
    pipelines = plan.pipelines(economics, pipe_of, line.units)
    assessed = [pipeline.assess() for pipeline in pipelines]
    built = [station.built(line.units[station.site]) for station in plan.stations]
    bill = economics.bill([section for pipeline in pipelines for section in pipeline.sections], built)
    bill = replace(bill, opex_items={**bill.opex_items, "Energy": sum(energy.values())})
    own = [
        {
            "station": line.numbers[setting.site],
            "cost_yr": energy[setting.site]
            + economics.yearly_of_station(economics.bill((), [station]).capex),
        }
        for setting, station in zip(plan.stations, built)
    ]
    samples = samples_of(plan, pipelines, assessed)
    power = sum(_power(step) * step.duration for step in steps) * repeats / YEAR
    outcome = Outcome(
        line.system.branches[0].line.crs,
        _quality(problem, operation) + caveat(plan.system),
        layers={
            "OUTPUT": station_rows(plan, pipelines, assessed, own),
            "PROFILE": profile_rows(plan, samples),
        },
        numbers={
            "ANNUAL_COST": bill.annual_cost,
            "ENERGY_COST": bill.energy,
            "STATION_COUNT": len({site for step in steps for site in step.running}),
            "POWER": power,
        },
        costs={f"{item}, a year": cost for item, cost in bill.annual_items.items()},
        charts=[_grade_line(line, plan, samples)],
        pipelines=pipelines,
    )
    outcome.summary = [
        Figure("Yearly cost", bill.annual_cost, digits=0),
        Figure("Yearly cost of energy", bill.energy, digits=0),
        Figure("Power" if len(steps) == 1 else "Mean power", power, KW),
        Figure("Stations that pump", f"{outcome.numbers['STATION_COUNT']} of {len(line.units)}"),
    ]
    add_totals(outcome, bill, leading=False)
    if operation.objection:
        progress.warn(f"The current plan cannot be kept, so no saving is given. {operation.objection}")
    elif current is not None:
        kept = repeats * sum(_cost(line, step, step.kept) for step in steps if step.period.rate > 0)
        saving = outcome.numbers["SAVING"] = kept - bill.energy
        outcome.summary += [
            Figure("Yearly saving over the current plan", saving, digits=0),
            Figure("Share of its energy cost saved", saving / kept if kept else 0.0, PERCENT, 1),
        ]
    return outcome


def add_schedule(outcome: Outcome, line: BuiltLine, operation: Operation) -> None:
    steps = operation.steps
    series = [
        {
            "hour": step.start,
            "hours": step.duration,
            "flow_m3d": step.period.rate,
            "batch": _name(step.period.fluid),
            "power_kw": _power(step),
            "cost": _cost(line, step, step.powers),
            "running": "; ".join(
                f"{line.numbers[site]}: {line.system.pumping.show(pumps).replace(';', ' +')}"
                for site, pumps in step.running.items()
            ),
        }
        for step in steps
    ]
    settings = [
        {
            "hour": step.start,
            "station": line.numbers[site],
            "running": line.system.pumping.show(running),
            "power_kw": power,
            "ps_kpa": suction,
            "pd_kpa": discharge,
            "thr_kpa": max(round(discharge - leaving, 1), 0.0),
        }
        for step in steps
        for site, (running, suction, discharge, leaving, power) in step.settings.items()
    ]
    heads = [{"hour": time, "batch": _name(fluid), "km": at} for time, at, fluid in operation.heads]
    points = line.system.branches[0].line.points_at([head.at for head in operation.heads])
    outcome.layers["SERIES"], outcome.layers["SETTINGS"] = (
        Rows.from_records(series),
        Rows.from_records(settings),
    )
    outcome.layers["BATCHES"] = Rows.from_records(heads, points)
    hours, shown = (
        [*(step.start for step in steps), steps[-1].start + steps[-1].duration],
        [*steps, steps[-1]],
    )
    curves = [
        Series("Power", hours, [_power(step) for step in shown], "steps"),
        Series("Flow", hours, [step.period.rate for step in shown], "steps", on_right=True),
    ]
    axes = Axis("Time", HOURS), Axis("Power", KW)
    outcome.charts.append(Chart("Power through the schedule", *axes, curves, Axis("Flow", M3_PER_DAY)))
    outcome.summary.append(
        Figure(
            "Cost of energy in the schedule", sum(_cost(line, step, step.powers) for step in steps), digits=0
        )
    )
    if heads:
        outcome.charts.append(_batch_chart(operation.heads))


def _batch_chart(heads: Sequence[Head]) -> Chart:
    places: dict[str, list[tuple[float, float]]] = {}
    for time, at, fluid in heads:
        places.setdefault(_name(fluid), []).append((time, at))
    series = [
        Series(name, [t for t, _ in own], [at for _, at in own], "points") for name, own in places.items()
    ]
    return Chart("The head of each batch", Axis("Time", HOURS), Axis("KP", KM), series)


def _grade_line(line: BuiltLine, plan: PumpPlan, samples: Sequence[Columns]) -> Chart:
    numbers = [line.numbers[station.site] for station in plan.stations]
    return grade_line_chart(plan, main_path(plan, samples), numbers)


def _power(step: TimeStep) -> float:
    return sum(step.powers.values())


def _cost(line: BuiltLine, step: TimeStep, powers: Mapping[int, float]) -> float:
    indexed = sum(power * line.system.sites[site].cost_index for site, power in powers.items())
    return indexed * step.duration * step.period.energy_price


def _name(fluid: Fluid) -> str:
    return fluid.name or f"{KG_PER_M3.show(fluid.density)}, {MPA_S.show(fluid.viscosity)}"


def _quality(problem: OperationProblem, operation: Operation) -> str:
    objective = "minimum energy" if problem.minimum_energy else "minimum cost"
    claim = (
        f"Proven within {operation.gap:.2%} of the {objective}"
        if operation.gap
        else f"Proven optimal: the {objective}"
    )
    if operation.heads:
        return (
            f"The best found as batches move: the pumps of each short step give the {objective} at its start or its "
            "end, and keep the limits at both."
        )
    steps = ", at speeds in steps of 2% that were then trimmed" * problem.line.system.pumping.variable_speed
    return f"{claim} with the pumps in service{steps}."
