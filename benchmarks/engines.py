"""Compares the route engines. Name the tables that you want: compare, gas, hills, scotland (the default), sweep."""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipeplan.benchmarks.straightening import wake
from pipeplan.benchmarks.tables import heading, row
from pipeplan.core.errors import InfeasibleError
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.hydraulics.compressible import BeggsBrill, Compressible
from pipeplan.core.progress import Progress
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.genetic.engine import Genetic
from pipeplan.core.routing.genetic.evolution import Breeding
from pipeplan.core.routing.genetic.operators import Crossover, Mutation, Selection
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.shamir.engine import Shamir
from pipeplan.core.terrain.raster import Dem, Raster
from pipeplan.core.terrain.site import Costs, Site
from pipeplan.tests.support.fields import fractal, problem, write_raster
from pipeplan.tests.support.hills import eight_hills, length_on_the_formula

from ..core.fluids.fluid import Fluid
from ..core.inputs.geometry import Place, shapes_of
from ..core.inputs.layer import Kind, Layer
from ..core.inputs.units import DAY, INCH, PSI, SCF
from ..core.pricing.terms import Objective, Terms
from ..core.routing.problem import RouteProblem

DATA = Path(os.environ.get("PIPEPLAN_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
ENGINES = {
    "A*": AStar(),
    "Dynamic program": Shamir(),
    "Generational GA": Genetic(),
    "Steady-state GA": Genetic(breeding=Breeding(steady_state=True)),
}
VARIANTS = {"Generational": False, "Steady-state": True}
ZHOU = {
    "selection": Selection.ROULETTE,
    "crossover_kind": Crossover.ARITHMETIC,
    "mutation_kind": Mutation.UNIFORM,
}


def table(title, *columns):
    print(f"\n### {title}")
    heading(*columns)


def wet_gas(available=None):
    """Flanigan's coefficients for Shamir's sample fluid."""
    return GivenCoefficients(available and 6e6, available and 6e6 - available, 0.0, 27.45, 1274.1)


def fractal_case(folder, seed, cells=600, share=0.35):
    """Its limit lies this share of the way from the minimum drop to that of the cheapest route."""
    rng, side = np.random.default_rng(seed), 30 * cells
    dem = write_raster(folder / f"dem{seed}.tif", fractal(rng, (cells, cells), cells / 2), 30)
    costs = Costs(
        20.0, raster=write_raster(folder / f"cost{seed}.tif", fractal(rng, (cells, cells), 40, 1.5), 30)
    )
    task = problem(dem, (side / 12, side / 9), (side * 11 / 12, side * 5 / 6), costs)
    most, minimum = (
        plan_route(replace(task, terms=Terms(wet_gas(), objective)), AStar(), straighten=False).route.drop
        for objective in (Objective.COST, Objective.PRESSURE_DROP)
    )
    return replace(task, terms=Terms(wet_gas(minimum + share * (most - minimum))))


def alone(task, **breeding):
    return plan_route(task, Genetic(breeding=Breeding(**breeding), polish=False), straighten=False).route


def compare(folder):
    small = fractal_case(folder, 9, 40)
    for engine in ENGINES.values():  # loads or compiles every kernel
        plan_route(small, engine)
    table(
        "Engines with default settings, under a binding limit",
        "Case",
        "Engine",
        "Cost",
        "Against A*",
        "s",
        "CPU s",
    )
    cases = {"Wake": wake()} if DATA.is_dir() else {}
    cases |= {f"Fractal {seed}": fractal_case(folder, seed) for seed in range(3)}
    for case, task in cases.items():
        costs = []
        for name, engine in ENGINES.items():
            wall, cpu = time.perf_counter(), time.process_time()
            costs.append(plan_route(task, engine).route.cost)
            seconds = f"{time.perf_counter() - wall:.1f}", f"{time.process_time() - cpu:.1f}"
            row(case, name, f"{costs[-1]:,.0f}", f"{costs[-1] / costs[0] - 1:+.1%}", *seconds)


def gas(_):
    if not DATA.is_dir():
        return
    table("Wake with dry gas: 73 MMscf/d from 880 psia in 12.17 in", "Outlet kPa", "Cost", "Proven gap", "s")
    for outlet in (5620, 5624):
        flow = Compressible(880 * PSI, 1e3 * outlet, diameter=12.17 * INCH, gas_rate=73e6 * SCF / DAY)
        task, began = replace(wake(), terms=Terms(flow)), time.perf_counter()
        plan = plan_route(task, AStar())
        row(outlet, f"{plan.route.cost:,.0f}", f"{plan.gap:.2%}", f"{time.perf_counter() - began:.1f}")


def hills(folder):
    task = eight_hills(folder)
    table(
        "Eight hills: ten seeds, unpolished, measured on the formula", "Variant", "Operators", "Mean", "Best"
    )
    for variant, steady in VARIANTS.items():
        best = {"crossover": 1.0, "mutation": 0.1} if steady else {"crossover": 0.9, "mutation": 0.005}
        for name, options in {"Default": {}, "Zhou's, at Zhou's best rates": ZHOU | best}.items():
            routes = [alone(task, steady_state=steady, seed=seed, **options) for seed in range(10)]
            lengths = [length_on_the_formula(route.profile.xy) for route in routes]
            row(variant, name, f"{np.mean(lengths):.2f}", f"{min(lengths):.2f}")


def sweep(folder):
    """Ours on rough ground, since nearly any rates let them solve the eight hills."""
    tasks = [fractal_case(folder, seed, 80, 0.8) for seed in (10, 11, 12)]
    costs = [plan_route(task, AStar(), straighten=False).route.cost for task in tasks]
    smooth = eight_hills(folder)

    def over_astar(**breeding):
        found = [alone(task, seed=seed, **breeding).cost for seed, task in enumerate(tasks)]
        return f"{np.mean(np.divide(found, costs)) - 1:+.1%}"

    def length(**breeding):
        return f"{np.mean([alone(smooth, seed=seed, **breeding, **ZHOU).length for seed in (0, 1)]):.1f}"

    rates("Default operators, unpolished: mean cost over A*'s on three fractals", over_astar)
    rates("Zhou's operators, unpolished: mean length on the eight hills", length)


def rates(title, measure):
    mutations = (0.005, 0.05, 0.15, 0.3)
    table(title, "Variant", "Crossover", *(f"Mutation {rate}" for rate in mutations))
    for variant, steady in VARIANTS.items():
        for crossover in (0.4, 0.9, 1.0):
            cells = []
            for rate in mutations:
                try:
                    cells.append(measure(steady_state=steady, crossover=crossover, mutation=rate))
                except InfeasibleError:
                    cells.append("over the limit")
            row(variant, crossover, *cells)


def scotland(_):
    """The fluid and the costs are assumed."""
    if not DATA.is_dir():
        return
    built = shapes_of(Layer.read(DATA / "scotland/pipeline.gpkg"), Kind.LINE, Progress())
    start, end = (Place(x, y, built.crs) for x, y in built.xy[[0, -1]])
    flow = BeggsBrill(
        7e6, diameter=1.05, gas_rate=20e6 / DAY, liquid_rate=1000 / DAY, liquid=Fluid.liquid(750.0, 2e-3)
    )
    dem = Dem(Raster(f"/vsizip/{DATA}/scotland/N55W003.hgt.zip/N55W003.hgt", "SRTM"))
    task = RouteProblem(Site(dem), (start,), (end,), terms=Terms(flow, Objective.PRESSURE_DROP))
    plans = {name: plan_route(task, engine) for name, engine in ENGINES.items()}
    pricer = plans["A*"].loaded.pricer
    base = pricer.route(built.to_crs(pricer.ground.crs).xy)
    table(
        "Scotland: least drop for a wet gas", "Line", "Length km", "Ups m", "Drop kPa", "Liquid m³", "Bends"
    )
    for name, route in {"Built": base, **{name: plan.route for name, plan in plans.items()}}.items():
        length = f"{route.length / 1e3:.2f} ({route.length / base.length - 1:+.1%})"
        drop = f"{route.drop / 1e3:.0f} ({route.drop / base.drop - 1:+.1%})"
        row(
            name, length, f"{route.profile.ups:,.0f}", drop, f"{route.march.inventory:,.0f}", len(route.bends)
        )


def main(wanted=()):
    tables = {function.__name__: function for function in (compare, gas, hills, scotland, sweep)}
    with tempfile.TemporaryDirectory() as scratch:
        for name in wanted or ("compare", "gas", "hills", "scotland"):
            tables[name](Path(scratch))


if __name__ == "__main__":
    main(sys.argv[1:])
