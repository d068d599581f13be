"""Small made-up lines and trees, an integer program for them, and a march. None of it uses the search."""

import itertools
import math

import numpy as np
import pytest
from fluids.friction import friction_factor
from scipy.optimize import Bounds, LinearConstraint, milp

from pipeplan.core.fluids.fluid import Fluid
from pipeplan.core.model.costs import CostModel
from pipeplan.core.model.duty import Duty
from pipeplan.core.model.pipe import Pipe
from pipeplan.core.model.profile import Profile
from pipeplan.core.stations.pumps.design import PumpProblem
from pipeplan.core.stations.pumps.network import Branch
from pipeplan.core.stations.pumps.system import LiquidSystem
from pipeplan.core.stations.pumps.task import StationRules
from pipeplan.core.stations.sites import StationSite

G = 9.80665
OIL = Fluid.liquid(850.0, 5e-3)
ECONOMICS = CostModel(0.05 / 3.6e6, 0.15, 60_000, 20_000, 25.0)


def profile(elevations, step):
    x = np.arange(len(elevations)) * float(step)
    return Profile(np.column_stack([x, 0 * x]), np.array(elevations, dtype=float), np.diff(x), "EPSG:32631")


def hilly(rng, start, end, steps):
    walk = np.append(0, np.cumsum(rng.normal(0, 110, steps)))
    return profile(walk + np.linspace(start, end - walk[-1], steps + 1), 8000)


def random_sites(rng, branch, line, count):
    places = [0.0, *np.sort(rng.uniform(0.05, 0.98, count - 1)) * branch.length]
    return [
        StationSite(
            float(at),
            p_min=rng.choice([None, 4e5]) if at else None,
            p_max=rng.choice([None, None, 5e6]),
            cost_index=rng.uniform(0.6, 1.6),
            flow_add=rng.choice([0, 0, 0, 0.1, -0.1]) * branch.flow,
            buildable=rng.random() < 0.92,
            line=line,
        )
        for at in places
    ]


def random_line(seed, sites=7, **rules):
    rng = np.random.default_rng(seed)
    branch = Branch(hilly(rng, 1900, rng.uniform(0, 2400), 16), 0.2)
    system = LiquidSystem(
        (branch,), tuple(random_sites(rng, branch, 0, sites)), OIL, Duty(OIL, None, 6e5, 3e5, 1.5e5, 6.5e6)
    )
    return PumpProblem(
        system, (Pipe(0.35), Pipe(0.42)), tuple(rng.uniform(2e5, 9e5, 3)), ECONOMICS, StationRules(**rules)
    )


TREES = {  # start node, end node and flow of each branch
    "gathering": [(0, 2, 0.08), (1, 2, 0.1), (2, 4, 0.18), (3, 4, 0.06), (4, 5, 0.24)],
    "delivering": [(0, 1, 0.24), (1, 2, 0.06), (1, 3, 0.18), (3, 4, 0.1), (3, 5, 0.08)],
    "both": [(0, 2, 0.1), (1, 2, 0.12), (2, 3, 0.22), (3, 4, 0.12), (3, 5, 0.1)],
}


def random_tree(seed, shape, **rules):
    rng = np.random.default_rng(seed)
    z = rng.uniform(0, 450, 6)
    branches = tuple(Branch(hilly(rng, z[a], z[b], 4), flow, a, b) for a, b, flow in TREES[shape])
    sites = tuple(site for line, branch in enumerate(branches) for site in random_sites(rng, branch, line, 2))
    system = LiquidSystem(branches, sites, OIL, Duty(OIL, None, 6e5, 3e5, 1.5e5, 6.5e6))
    return PumpProblem(
        system, (Pipe(0.28), Pipe(0.38)), tuple(rng.uniform(1e5, 6e5, 2)), ECONOMICS, StationRules(**rules)
    )


def gradient(flow, inner_diameter, fluid, roughness):
    speed = flow / (math.pi / 4 * inner_diameter**2)
    factor = friction_factor(
        fluid.density * speed * inner_diameter / fluid.viscosity, roughness / inner_diameter
    )
    return factor * fluid.density * speed**2 / (2 * inner_diameter)


def ends_of(system):
    starts, ends = {b.start for b in system.branches}, {b.end for b in system.branches}
    return starts - ends, ends - starts


class Program:
    """A sum is a dict from variable to coefficient."""

    def __init__(self):
        self.variables, self.rows = [], []

    def add(self, low=0, high=1, cost=0.0, whole=True):
        self.variables.append((low, high, cost, whole))
        return len(self.variables) - 1

    def hold(self, terms, low=-np.inf, high=np.inf):
        self.rows.append((terms, low, high))

    def minimum(self):
        matrix = np.zeros((len(self.rows), len(self.variables)))
        for row, (terms, _, _) in zip(matrix, self.rows):
            row[list(terms)] = list(terms.values())
        low, high, cost, whole = np.array(self.variables, dtype=float).T
        rows = LinearConstraint(matrix, [row[1] for row in self.rows], [row[2] for row in self.rows])
        options = {"mip_rel_gap": 1e-9, "presolve": False}  # scipy 1.10's presolve can cut off the optimum
        return milp(cost, integrality=whole, bounds=Bounds(low, high), constraints=rows, options=options).fun


def integer_program(problem, stations=None):
    """The minimum yearly cost, or the minimum power, or None. Pressures are in MPa."""
    system, limits, program, built = problem.system, problem.system.limits, Program(), []
    nodes = {
        node: program.add(limits.p_min / 1e6, limits.p_max / 1e6, whole=False)
        for node in {end for branch in system.branches for end in (branch.start, branch.end)}
    }
    inlets, outlets = ends_of(system)
    for node in inlets:
        program.hold({nodes[node]: 1e6}, limits.p_in if len(inlets) == 1 else 0, limits.p_in)
    for node in outlets:
        program.hold({nodes[node]: 1e6}, limits.p_out)
    for line in range(len(system.branches)):
        built += _branch(program, problem, line, nodes)
    most = problem.rules.most_stations
    if stations is not None or most is not None:
        program.hold(dict.fromkeys(built, 1), stations or 0, most if stations is None else stations)
    return program.minimum()


def _branch(program, problem, line, nodes):
    system, limits, rules = problem.system, problem.system.limits, problem.rules
    economics = CostModel() if problem.minimum_energy else problem.economics
    branch, sites = system.branches[line], [site for site in system.sites if site.line == line]
    chainage, flow, start, before, built = branch.line.chainage, branch.flow, 0.0, None, {}
    pressure = {nodes[branch.start]: 1.0}
    for site in [*sites, None]:
        end = site.at if site else branch.length
        inner_diameters = {
            program.add(cost=economics.line_cost * inner_diameter * (end - start)): inner_diameter
            for inner_diameter in problem.inner_diameters
        }
        program.hold(dict.fromkeys(inner_diameters, 1), 1, 1)
        for old, new in zip(before or (), inner_diameters):
            program.hold({new: 1, old: -1, built[start]: -float(rules.diameter_changes)}, high=0)
        for at in [start, *chainage[(chainage > start) & (chainage < end)], end]:
            rise = np.diff(np.interp([start, at], chainage, branch.line.z))[0] * system.fluid.density * G
            here = pressure | {
                chosen: -(
                    gradient(flow, inner_diameter, system.fluid, system.roughness) * (at - start) + rise
                )
                / 1e6
                for chosen, inner_diameter in inner_diameters.items()
            }
            program.hold(here, limits.p_min / 1e6, limits.p_max / 1e6)
        if site is None:
            program.hold(here | {nodes[branch.end]: -1}, 0, 0)
            break
        flow += site.flow_add
        price = (
            1.0 if problem.minimum_energy else economics.watt_year * site.cost_index + economics.power_cost
        )
        pumps = {
            program.add(cost=price * power): power * system.efficiency / flow / 1e6 for power in problem.pumps
        }
        station = built[end] = program.add(high=int(site.buildable), cost=economics.station_cost)
        valve = program.add(high=int(site.buildable), cost=economics.reducer_cost)
        for pump in pumps:
            program.hold({pump: 1, station: -1}, high=0)
        program.hold(dict.fromkeys(pumps, 1) | {station: -1}, 0)
        program.hold(here, (site.p_min or 0) / 1e6)
        program.hold(here | pumps, high=min(site.p_max or np.inf, limits.p_max) / 1e6)
        leaving = program.add(0, limits.p_max / 1e6, whole=False)
        program.hold(here | pumps | {leaving: -1}, 0)
        program.hold(here | pumps | {leaving: -1, station: -10, valve: -10}, high=0)
        pressure, start, before = {leaving: 1.0}, end, inner_diameters
    for first, second in itertools.combinations(built, 2):
        if second - first < rules.min_spacing:
            program.hold({built[first]: 1, built[second]: 1}, high=1)
    for first in {0.0, *built}:
        if branch.length - first > rules.max_spacing:
            program.hold({built[at]: 1 for at in built if 0 < at - first <= rules.max_spacing}, 1)
    return list(built.values())


def march(plan):
    """Follows the plan's pumps and throttles sample by sample, and asserts every limit."""
    system, limits, at_node = plan.system, plan.system.limits, {}
    inlets, outlets = ends_of(system)
    for line, branch in enumerate(system.branches):
        stations = {s.at: s for s in plan.stations if s.discretised.index == line}
        sites = {site.at: site for site in system.sites if site.line == line}
        chainage, flow, inner_diameter = (
            branch.line.chainage,
            branch.flow,
            plan.choices[line].inner_diameters[0],
        )
        pressure, previous = plan.starts[line][0], 0.0
        assert at_node.setdefault(branch.start, pressure) == pytest.approx(pressure, abs=1)
        for at in sorted({*chainage, *stations, *sites, *(reach for reach, _ in system.batches)}):
            fluid = next((fluid for reach, fluid in system.batches if previous < reach), system.fluid)
            rise = np.diff(np.interp([previous, at], chainage, branch.line.z))[0]
            pressure -= (
                gradient(flow, inner_diameter, fluid, system.roughness) * (at - previous)
                + fluid.density * G * rise
            )
            previous = at
            assert limits.p_min - 1 <= pressure <= limits.p_max + 1
            if at in sites:
                flow += sites[at].flow_add
                assert (sites[at].p_min or 0) - 1 <= pressure <= (sites[at].p_max or np.inf) + 1
            if at in stations:
                station, site = stations[at], system.sites[stations[at].site]
                assert station.suction == pytest.approx(pressure, abs=1)
                assert not station.running or pressure >= (site.p_min or 0) - 1
                pressure += sum(station.running) * system.efficiency / flow
                assert not station.running or pressure <= min(site.p_max or np.inf, limits.p_max) + 1
                assert station.discharge >= station.leaving - 1
                pressure, inner_diameter = (
                    pressure - (station.discharge - station.leaving),
                    station.inner_diameter,
                )
                assert pressure >= limits.p_min - 1
        assert at_node.setdefault(branch.end, pressure) == pytest.approx(pressure, abs=1)
    assert all(at_node[node] >= limits.p_out - 1 for node in outlets)
    assert all(
        (limits.p_in - 1 if len(inlets) == 1 else 0) <= at_node[node] <= limits.p_in + 1 for node in inlets
    )
