"""Every flow model with every engine: the limit holds when marched in full, and each objective is served."""

from dataclasses import replace

import numpy as np
import pytest

from pipeplan.core.errors import InputError
from pipeplan.core.hydraulics.coefficients import GivenCoefficients
from pipeplan.core.hydraulics.compressible import BeggsBrill, Compressible
from pipeplan.core.hydraulics.flanigan import Flanigan
from pipeplan.core.hydraulics.liquid import Liquid
from pipeplan.core.pricing.terms import Objective
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.genetic.engine import Genetic
from pipeplan.core.routing.genetic.evolution import Breeding
from pipeplan.core.routing.planning import plan_route
from pipeplan.core.routing.shamir.engine import Shamir
from pipeplan.core.terrain.site import Costs
from support.fields import problem, write_raster

ENGINES = pytest.mark.parametrize(
    "engine",
    [AStar(), Shamir(refine=False), Genetic(breeding=Breeding(population=30, generations=12))],
    ids=lambda engine: engine.name,
)
FLOWS = {
    "flanigan": Flanigan(6e6, 4e6, diameter=0.3, gas_rate=24.0, liquid_rate=0.001),
    "beggs-brill": BeggsBrill(6e6, 2e6, diameter=0.2, gas_rate=10.0, liquid_rate=0.004),
    "gas": Compressible(6e6, 2e6, diameter=0.15, gas_rate=10.0),
    "liquid": Liquid(6e6, 2e5, 1e5, diameter=0.2, liquid_rate=0.06),
    "coefficients": GivenCoefficients(6e6, 2e6, 0.0, 30.0, 1300.0),
}


@pytest.fixture(scope="module")
def routed(tmp_path_factory):
    """A low hill on the straight line, and cheap ground far to the north: every objective wants another route."""
    folder = tmp_path_factory.mktemp("field")
    x, y = np.meshgrid(np.arange(100, 6000, 200), np.arange(4700, 0, -200))
    dem = write_raster(folder / "dem.tif", 90 * np.exp(-((x - 3000) ** 2 + (y - 1600) ** 2) / 700**2), 200)
    costs = Costs(10.0, raster=write_raster(folder / "cost.tif", 90 * np.clip((3400 - y) / 2000, 0, 1), 200))

    def route(engine, flow, **terms):
        return plan_route(
            problem(dem, (300, 1500), (5700, 1500), costs, flow=flow, **terms), engine, None, False
        )

    return route


@ENGINES
@pytest.mark.parametrize("model", FLOWS)
def test_each_objective_gives_the_route_that_is_best_by_it(routed, engine, model):
    flow = FLOWS[model]
    measures = {
        Objective.COST: lambda route: route.cost,
        Objective.PRESSURE_DROP: lambda route: route.drop,
        Objective.LENGTH: lambda route: route.length,
    }
    if model in ("beggs-brill", "liquid"):
        measures[Objective.INVENTORY] = lambda route: route.march.inventory
    else:
        with pytest.raises(InputError, match="no liquid inventory"):
            routed(engine, flow, objective=Objective.INVENTORY)
    routes = {objective: routed(engine, flow, objective=objective).route for objective in measures}
    for objective, measure in measures.items():
        values = [measure(route) for route in routes.values()]
        assert routes[objective].objective == pytest.approx(measure(routes[objective]))
        assert routes[objective].objective <= 1.005 * min(values) < max(values)

    cheap, easy = routes[Objective.COST], routes[Objective.PRESSURE_DROP]
    price = (easy.cost - cheap.cost) / (cheap.drop - easy.drop)  # at which those two tie
    between = routed(engine, flow, pressure_cost=price).route
    assert between.objective == pytest.approx(between.cost + price * between.drop)
    assert between.objective < cheap.cost + price * cheap.drop
    assert cheap.cost < between.cost and between.drop < cheap.drop


@ENGINES
@pytest.mark.parametrize("model", ["beggs-brill", "gas", "steep gas", "liquid"])
def test_a_binding_limit_is_kept_and_nearly_used_up(routed, engine, model):
    flow = FLOWS.get(model) or replace(FLOWS["gas"], p_out=1e5, gas_rate=14.6)
    cheap, easy = (routed(engine, flow, objective=objective).route for objective in list(Objective)[:2])
    available = (cheap.drop + easy.drop) / 2
    plan = routed(engine, replace(flow, p_out=flow.p_in - available))
    profile = plan.route.profile
    assert (
        available - 0.1 * (cheap.drop - easy.drop)
        < flow.march(profile.lengths, profile.rises).drop
        <= available
    )
    if "gas" in model and engine.name == "astar":
        assert plan.gap < 0.2 * (plan.route.cost / cheap.cost - 1)
    elif model != "liquid" and engine.name != "genetic":  # only the bound that ignores the pressure is proven
        assert plan.gap == pytest.approx(plan.route.cost / routed(engine, None).route.cost - 1, abs=0.01)
