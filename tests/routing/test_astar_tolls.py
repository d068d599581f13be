"""The grid's shortcut for clear crossings, against the one price."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point

from pipeplan.core.pricing import columns as column
from pipeplan.core.pricing.pricer import Pricer
from pipeplan.core.pricing.terms import Terms
from pipeplan.core.progress import Progress
from pipeplan.core.routing.astar.crossing_costs import find_crossing_costs
from pipeplan.core.routing.astar.stencil import stencil_of
from pipeplan.core.terrain.land import Land
from pipeplan.core.terrain.site import Costs, Theme
from pipeplan.core.terrain.survey import Survey
from support.fields import layer, problem, write_raster


@pytest.mark.parametrize("neighbours", [8, 16, 32])
def test_every_step_pays_what_the_one_price_charges(tmp_path, neighbours):
    rng = np.random.default_rng(neighbours)
    free = [LineString(rng.uniform(0, 300, (3, 2))) for _ in range(5)]
    through_centres = [LineString(rng.integers(0, 60, (3, 2)) * 5.0) for _ in range(4)]
    rivers = Theme(layer("rivers", *free[:3], free[0], *through_centres), cost=70.0)
    costs = Costs(1.0, rivers=rivers, roads=Theme(layer("roads", *free[2:]), cost=9.0))
    dem, pond = write_raster(tmp_path / "dem.tif", np.zeros((30, 30))), Point(140, 170).buffer(3)
    survey = Survey(problem(dem, [(5, 5)], [(295, 295)], costs, avoid=[layer("pond", pond)]).site, Progress())
    pricer, stencil = Pricer(Land(survey, survey.allowed, Progress()), Terms()), stencil_of(neighbours)
    crossing_row, crossing_costs, _ = find_crossing_costs(pricer, stencil, Progress())
    starts = np.mgrid[3:27, 3:27].reshape(2, -1).T
    for k, step in enumerate(stencil.moves[: neighbours // 2, :2]):
        prices = pricer.segments(np.hstack([starts, starts + step]))
        exact = np.where(prices[:, column.FAULTS], np.inf, prices[:, column.CROSSINGS])
        assert len(set(exact)) > 3
        np.testing.assert_array_equal(
            crossing_costs[crossing_row[pricer.ground.window.numbers(*starts.T)], k], exact
        )
