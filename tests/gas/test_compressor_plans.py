"""The dynamic program against brute force, a continuous optimiser and the simulator."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from pipeplan.core.errors import InfeasibleError
from pipeplan.core.fluids import lookup
from pipeplan.core.hydraulics.gas import steady
from pipeplan.core.hydraulics.gas.ends import Ends
from pipeplan.core.hydraulics.gas.friction_law import FrictionLaw
from pipeplan.core.hydraulics.gas.line import Booster, Joint
from pipeplan.core.hydraulics.gas.soil import Soil
from pipeplan.core.model.costs import CostModel
from pipeplan.core.model.pipe import Pipe
from pipeplan.core.progress import Progress
from pipeplan.core.stations.compressors import design, operation
from pipeplan.core.stations.compressors.discretised import DiscretisedLine
from pipeplan.core.stations.compressors.machines import DesignPoint, Fleet
from pipeplan.core.stations.compressors.problem import CompressorSite, CompressorSizing
from pipeplan.core.stations.compressors.stages import COST
from pipeplan.core.stations.compressors.sweep import sweep
from support.gas import GAS, compressor_problem, line

ECONOMICS = CostModel(0.03 / 3.6e6, 1.5, 8e6, 0.0, 2000.0, 0.08, 25)


def seeded(seed):
    """Three stations on hills, with unlike units, prices, coolers and side flows."""
    random = np.random.RandomState(seed)
    stations = []
    for at in (0.0, random.uniform(70e3, 110e3), random.uniform(160e3, 210e3)):
        points = [DesignPoint(random.uniform(1.2, 2.2), random.uniform(35e3, 55e3), 9e6) for _ in range(2)]
        fleet = Fleet.in_parallel([points[kind].machine("") for kind in (0, 0, 1)[: random.randint(2, 4)]])
        terms = random.uniform(0.7, 1.4), random.uniform(-10, 10), None, fleet, random.choice([315.0, 500.0])
        stations.append(CompressorSite(at, "", None, None, *terms))
    pipe = line(300e3, 0.8, elevations=random.uniform(0, 500, 7), soil=Soil(283.0, random.uniform(0.5, 3)))
    return compressor_problem(
        pipe, tuple(stations), random.uniform(120, 160), 5.5e6, 5e6, 8.5e6, 3.5e6, ECONOMICS
    )


def brute_force(discretised, targets):
    """The minimum cost over every combination of bypass, units and discharge pressure. Nothing is pruned."""
    states = discretised.start()
    for index, station in enumerate(discretised.problem.stations):
        states, fates, _ = discretised.march(index, states)
        states = states[fates[:, 0] == 0]
        choices = range(len(station.fleet.configurations)) if station.fleet else [None]
        raised = [discretised.boost(station, states, targets, None if c is None else [c])[0] for c in choices]
        states = np.concatenate([states, *(each[np.isfinite(each[..., COST])] for each in raised)])
    states, fates, _ = discretised.march(index + 1, states)
    return states[(fates[:, 0] == 0) & (states[:, 0] >= discretised.problem.limits.p_out), COST].min(
        initial=math.inf
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_plan_matches_brute_force_and_replays_in_the_simulator(seed):
    problem, targets = seeded(seed), np.linspace(5e6, 8.5e6, 24)
    discretised, plan = DiscretisedLine(problem), operation.solve(problem, Progress()).plan
    minimum = brute_force(discretised, targets)
    assert sweep(discretised, Progress(), extra=[targets] * 3).plans[0].cost == pytest.approx(
        minimum, rel=1e-9
    )
    assert plan.cost <= minimum

    joints = []
    for s in plan.settings:
        head = lookup.isentropic_head(GAS.table, s.pressures[0], s.temperatures[0], s.pressures[1])
        terms = (s.flows[0] * head / s.power, s.station.cooled_to, s.fuel / s.power) if s.power else None
        joints.append(Joint(s.station.at, s.station.draw, booster=terms and Booster(s.pressures[1], *terms)))
    ends = Ends(problem.limits.p_in, inflow=problem.inflow)
    replay = steady.solve(replace(problem.line, joints=tuple(joints)), ends, Progress()).state
    suctions = replay.pressure[replay.at.searchsorted([*(joint.at for joint in joints), 300e3])]
    assert suctions == pytest.approx([*(s.pressures[0] for s in plan.settings), plan.outlet[0]], rel=2e-5)
    assert replay.power.sum() == pytest.approx(sum(s.power for s in plan.settings), rel=2e-3)
    assert replay.flow[-1] == pytest.approx(plan.outlet[2], rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_running_units_stay_inside_their_envelopes_and_burn_their_fuel(seed):
    problem = seeded(seed)
    plan = operation.solve(problem, Progress()).plan
    assert plan.running
    for setting in plan.running:
        machines = setting.station.fleet.running(setting.configuration)
        duties = operation.duties_of(DiscretisedLine(problem), setting)[: len(machines)]
        for machine, (flow, head, speed, efficiency, power, *_) in zip(machines, duties):
            design_flow = math.sqrt(-0.4 / 1.05 * machine.head[2] / machine.head[6])
            x = flow / (speed * design_flow)
            assert min(x, speed) > 0.6499 and x < 1.3501 and speed < 1.0501 and power < 9.0001e6
            assert head == pytest.approx(machine.head[2] / 1.05 * speed**2 * (1.05 + 0.35 * x - 0.4 * x * x))
            assert efficiency == pytest.approx(0.82 * (1 - 0.7 * (x - 1) ** 2))
        density = lookup.density_at(GAS.table, setting.pressures[0], setting.temperatures[0])
        assert duties[:, 0].sum() * density == pytest.approx(setting.flows[0])
        heat = (0.2 * 9e6 * len(machines) + 0.8 * setting.power) / 0.35
        assert setting.fuel == pytest.approx(heat / 49.6e6, rel=5e-3)


def test_a_discharge_temperature_limit_holds():
    def hottest(limit):
        fleet = Fleet.in_parallel([DesignPoint(1.7, 45e3, 12e6, hottest=limit).machine("")] * 2)
        stations = (CompressorSite(0.0, fleet=fleet), CompressorSite(100e3, fleet=fleet, cost_index=3))
        problem = compressor_problem(line(200e3), stations, 140.0, 5.5e6, 5.8e6, 9e6)
        return max(s.temperatures[1] for s in operation.solve(problem, Progress()).plan.running)

    assert hottest(400.0) > 315
    assert hottest(314.0) <= 314.01


def test_pricing_the_best_plan_gives_its_cost():
    problem = seeded(0)
    plan = operation.solve(problem, Progress()).plan
    orders = {i: operation.Order(s.pressures[1]) for i, s in enumerate(plan.settings) if s.power}
    assert operation.price(problem, orders).cost == pytest.approx(plan.cost)


def test_too_much_flow_is_refused_with_the_most_that_works():
    problem = replace(seeded(1), duty=replace(seeded(1).duty, rate=300.0))
    with pytest.raises(InfeasibleError, match="No plan carries") as refusal:
        operation.solve(problem, Progress())
    most = float(re.search(r"this rate, is (\d+)", str(refusal.value))[1]) / 86400 * GAS.standard_density
    assert (
        operation.solve(replace(problem, duty=replace(problem.duty, rate=most)), Progress()).plan.outlet[0]
        >= problem.limits.p_out
    )
    assert (
        brute_force(
            DiscretisedLine(replace(problem, duty=replace(problem.duty, rate=1.01 * most))),
            np.linspace(5e6, 8.5e6, 30),
        )
        == math.inf
    )


def sites(*places):
    return tuple(CompressorSite(at, buildable=True, cooled_to=323.0) for at in places)


@pytest.mark.parametrize("seed", range(4))
def test_a_design_is_no_costlier_than_brute_force_over_diameters_sites_and_pressures(seed):
    problem, inner_diameters = replace(seeded(seed), stations=sites(0.0, 75e3, 150e3, 225e3)), (0.7, 0.8, 0.9)
    best = min(
        design.solve(problem, list(map(Pipe, inner_diameters)), Progress()), key=lambda option: option.cost
    )
    minimum, inner_diameter = min(
        (
            brute_force(
                DiscretisedLine(replace(problem, pipe=Pipe(inner_diameter))),
                np.linspace(5.5e6, 8.5e6, 13),
            )
            + ECONOMICS.yearly(2000.0 * 300e3 * inner_diameter),
            inner_diameter,
        )
        for inner_diameter in inner_diameters
    )
    assert best.inner_diameter == inner_diameter and 0.98 * minimum < best.cost < minimum * (1 + 1e-4)


def test_spare_diameters_are_tried_until_the_best_has_a_neighbour_on_each_side():
    problem, spare = (
        replace(seeded(0), stations=sites(0.0, 150e3)),
        list(map(Pipe, (0.3, 0.5, 0.7, 0.9, 1.1, 1.3, 1.5))),
    )
    everything = min(design.solve(problem, spare, Progress()), key=lambda option: option.cost)
    for start in (0.3, 1.5):
        options = design.solve(problem, [Pipe(start)], Progress(), spare=spare)
        assert everything.inner_diameter in [option.inner_diameter for option in options[1:-1]] and len(
            options
        ) < len(spare)


def test_a_free_site_moves_to_where_the_closed_form_is_cheapest():
    """One electric station on a flat isothermal line, where p² falls linearly."""
    gas = replace(GAS, z=0.9)
    pipe = line(200e3, 0.8, gas, soil=None, friction=FrictionLaw(friction_factor=0.01))
    fall = 0.01 * (150 / (math.pi * 0.16)) ** 2 * 0.9 * 8.314462618 / gas.molar_mass * 288.15 / 0.8
    problem = compressor_problem(
        pipe,
        sites(110e3),
        150.0,
        7e6,
        5e6,
        7e6,
        economics=ECONOMICS,
        sizing=CompressorSizing(burns_gas=False),
    )
    (setting,) = design.solve(problem, [Pipe(0.8)], Progress(), freedom=60e3)[0].found.plan.running

    def ratio(at):
        discharge = math.sqrt(5e6**2 + fall * (200e3 - at))
        return discharge / math.sqrt(7e6**2 - fall * at) + max(discharge - 7e6, 0)

    best = minimize_scalar(ratio, bounds=(5e3, 170e3), method="bounded")
    assert setting.station.at == pytest.approx(max(best.x, 50e3), abs=300)
