"""The corridor against brute force and against the ellipse."""

import math

import numpy as np
import pytest
from shapely.geometry import Point

from pipeplan.core.results.studies.corridor import corridor_outcome
from pipeplan.core.routing.astar.engine import AStar
from pipeplan.core.routing.studies.corridor import find_corridor
from support.fields import problem, write_raster
from support.small_grid import SmallGrid

EXACT = AStar(8, tolerance=0.0)


def on_whole_grid(surface, grid):
    """Infinite where the raster has no value."""
    values = np.full(grid.shape, np.inf)
    for (row, column), value in np.ndenumerate(surface.values):
        x, y = surface.transform.to_world(column + 0.5, row + 0.5)
        values[grid.shape[0] - 1 - int(y // 10), int(x // 10)] = np.inf if np.isnan(value) else value
    return values


@pytest.mark.parametrize("via", [(), ((1, 5),)])
def test_without_a_limit_every_cell_is_exact(tmp_path, via):
    grid = SmallGrid(tmp_path, 1)
    stops = [grid.start, *via, grid.end]
    legs = [grid.through(*ends) for ends in zip(stops, stops[1:])]
    extra, best = np.min([leg - leg.min() for leg in legs], axis=0), sum(leg.min() for leg in legs)
    found = find_corridor(grid.problem(via=via), EXACT, (0.05, 0.2), 0.4, straighten=False)
    assert on_whole_grid(found.extra, grid) == pytest.approx(
        np.where(extra <= 0.4 * best, extra, np.inf), abs=0.01
    )
    for zone in found.zones:
        inside = extra <= zone.share * best
        assert zone.area == pytest.approx(100 * inside.sum())
        assert zone.outline.is_valid
        for node, expected in np.ndenumerate(inside):
            assert zone.outline.contains(Point(grid.xy(node))) == expected
    assert "exact" in corridor_outcome(found).quality


@pytest.mark.parametrize(("seed", "room"), [(1, 0.5), (2, 0.8), (3, 0.4), (4, 1.3)])
def test_under_a_limit_the_truth_lies_between_the_bound_and_the_known_routes(tmp_path, seed, room):
    grid = SmallGrid(tmp_path, seed)
    front = grid.fronts(grid.start)[grid.end]
    limit = front[-1][1] + room * (front[0][1] - front[-1][1])
    costs = grid.through(grid.start, grid.end, limit)
    extra = costs - costs.min()
    found = find_corridor(grid.problem(limit), EXACT, (0.1, 0.3), 5.0, straighten=False)
    written = on_whole_grid(found.extra, grid)
    assert (np.isinf(written) == np.isinf(extra)).all()
    assert (written <= extra + 0.01).all()
    free = grid.through(grid.start, grid.end) - costs.min()
    assert (written >= free - 0.01).all()
    assert (written > np.maximum(free, 0) + 1)[np.isfinite(written)].any()
    for zone in found.zones:
        assert 0.3 < zone.confirmed <= (extra <= zone.extra).sum() / (written <= zone.extra).sum()
    assert "lower bounds" in corridor_outcome(found).quality


def test_on_even_ground_a_zone_is_an_ellipse(tmp_path):
    dem = write_raster(tmp_path / "flat.tif", np.zeros((121, 140)))
    (zone,) = find_corridor(problem(dem, (205, 605), (1205, 605)), AStar(32), (0.2,)).zones
    assert zone.area == pytest.approx(math.pi * 600 * math.sqrt(600**2 - 500**2), rel=0.04)
