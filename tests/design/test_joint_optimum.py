"""On tiny grids the design is the best of every path, size, wall and set of stations."""

import itertools
import math
from functools import cache

import numpy as np
import pytest
from fluids import friction_factor

from pipeplan.core import AStar, CostModel, Duty, Fluid, Terrain, design_pipeline
from support.fields import write_raster

CELL, SHAPE, SPACING = 8000.0, (3, 4), 9000.0
DENSITY, VISCOSITY, RATE, G = 850.0, 0.005, 0.15, 9.80665
ATMOSPHERE, P_IN, P_OUT, P_MAX, MARGIN, LEAST_BOOST = 101_325.0, 5e5, 4e5, 9e6, 900.0, 4.5e5
SIZES, GRADES = {"NPS 10": 10.75, "NPS 12": 12.75, "NPS 14": 14.0}, {"X42": (42e3, 1.17), "X52": (52e3, 1.2)}
WALLS = [0.0254e-3 * mils for mils in (125, 141, 156, 172, 188, 203, 219, 250, 281, 312, 344)]
STATION, REDUCER, PER_WATT = 400e3, 250e3, 1.0
EDITS = {
    "pump_station": STATION,
    "pump_unit": 1e6,
    "pump_exponent": 1,
    "count_exponent": 1,
    "reducing_station": REDUCER,
}
# Knoope et al. (2014): 10%, upkeep of 1.5% and 4%, lives of 50 and 25 years, and 100 a MWh.
YEARS = (1 - 1.1**-50) / 0.1
FOR_LINE, FOR_STATIONS = 1 + 0.015 * YEARS, YEARS * (0.04 + 0.1 / (1 - 1.1**-25))
PER_PASCAL = RATE / 0.8 * (PER_WATT * FOR_STATIONS + 100e-6 * 8760 * YEARS)


def walls_of(inches, grade):
    """The MAOP, the present cost of a metre and the friction of each."""
    outside, (psi, per_kg), found = inches * 0.0254, GRADES[grade], []
    for wall in (wall for wall in WALLS if wall >= outside / 100):
        bore = outside - 2 * wall
        velocity, steel = RATE / (math.pi / 4 * bore**2), per_kg * 7900 * math.pi * (outside - wall) * wall
        factor = friction_factor(DENSITY * velocity * bore / VISCOSITY, 0.045e-3 / bore, Method="Colebrook")
        price = (
            1.25 * (steel + 825 * outside) - 0.2 * 825 * outside + 83
        )  # the raster replaces the usual ground
        maop = min(2 * psi * 6894.757293 * wall * 0.72 / outside + ATMOSPHERE, P_MAX)
        found.append((maop, FOR_LINE * price, factor * DENSITY * velocity**2 / 2 / bore))
    return found


def cheapest(kp, z, walls, ceiling):
    """Of pipe and stations. A pressure here includes the weight of the liquid down to sea level."""
    marks = [*np.arange(0, kp[-1] - SPACING / 1000, SPACING), kp[-1]]
    cells = []
    for start, end in zip(marks, marks[1:]):
        along = np.array([start, *kp[(kp > start) & (kp < end)], end])
        cells.append((along - start, DENSITY * G * np.interp(along, kp, z), along > 0))
    best, seen = ceiling, [{} for _ in marks]

    @cache
    def stretch(first, last, held):
        """Its cost, its friction, and the least pressure at its start; or None if no wall holds."""
        cost = lost = needed = 0.0
        for along, weight, inland in cells[first:last]:
            if not (wall := next((own for own in walls if own[0] >= held - weight.min() - 1e-3), None)):
                return None
            needed = max(needed, lost + (ATMOSPHERE + MARGIN * inland + weight + wall[2] * along).max())
            cost, lost = cost + wall[1] * along[-1], lost + wall[2] * along[-1]
        return cost, lost, max(needed, lost + weight[-1] + P_OUT + MARGIN) if last == len(cells) else needed

    @cache
    def telling(first, last):
        """Costs are linear between these set pressures, so one of them is the best."""
        steps = {own[0] + weight.min() for own in walls for _, weight, _ in cells[first:last]}
        return {*steps, *(own[2] for step in steps if (own := stretch(first, last, step)))}

    def onward(first, arriving, so_far):
        nonlocal best
        lift = ATMOSPHERE + DENSITY * G * z[kp >= marks[first]].max() - arriving
        if so_far + walls[0][1] * (kp[-1] - marks[first]) + PER_PASCAL * max(lift, 0) >= best:
            return
        if seen[first].get(arriving, math.inf) <= so_far:
            return
        seen[first][arriving] = so_far
        if first == len(cells):
            best = so_far
            return
        least = LEAST_BOOST if first else 0.0
        for last in range(first + 1, len(cells) + 1):
            for held in {*telling(first, last), arriving, arriving + least}:
                boost, found = held - arriving, stretch(first, last, held)
                if found and found[2] <= held + 1e-3 and not 0 < boost < least - 1e-3:
                    station = (
                        FOR_STATIONS * STATION + PER_PASCAL * boost if boost > 0 else FOR_STATIONS * REDUCER
                    )
                    onward(last, held - found[1], so_far + found[0] + station * bool(first or boost))

    onward(0, P_IN + DENSITY * G * z[0], 0.0)
    return best


def paths(path, end):
    if path[-1] == end:
        yield path
        return
    for down, across in itertools.product((-1, 0, 1), repeat=2):
        node = path[-1][0] + down, path[-1][1] + across
        if node not in path and 0 <= node[0] < SHAPE[0] and 0 <= node[1] < SHAPE[1]:
            yield from paths([*path, node], end)


def optimum(z, rates, best):
    """Or `best`, if nothing is cheaper."""
    lines = []
    for path in paths([(1, 0)], (1, SHAPE[1] - 1)):
        nodes = tuple(np.array(path).T)
        steps = np.hypot(CELL * np.hypot(*np.diff(nodes)), np.diff(z[nodes]))
        lines.append((steps.sum(), steps @ (rates[nodes][1:] + rates[nodes][:-1]) / 2, steps, z[nodes]))
    offers = [(inches, walls_of(inches, grade)) for inches in SIZES.values() for grade in GRADES]
    for (length, ground, steps, heights), (inches, walls) in itertools.product(
        sorted(lines, key=lambda own: own[0]), offers
    ):
        valve = 300e3 + 300e3 * (inches * 0.0254 - 0.3239) / (0.6096 - 0.3239)
        fixed = FOR_LINE * (ground + valve * (math.ceil(length / 32186.88) + 1))
        if fixed + walls[0][1] * length < best:
            best = fixed + cheapest(np.append(0, np.cumsum(steps)), heights, walls, best - fixed)
    return best


@pytest.fixture(params=range(8))
def land(request, tmp_path):
    random = np.random.default_rng(request.param)
    z, rates = random.integers(0, 1300, SHAPE).astype(float), random.integers(0, 250, SHAPE).astype(float)
    dem, raster = (
        write_raster(tmp_path / name, own, CELL) for name, own in (("z.tif", z), ("rates.tif", rates))
    )
    return Terrain(dem, raster=raster), z, rates


def test_it_equals_brute_force_and_the_bound_holds_even_without_listing_the_paths(land, monkeypatch):
    terrain, z, rates = land

    def designed():
        duty = Duty(Fluid.liquid(DENSITY, VISCOSITY), RATE * DENSITY, P_IN, P_OUT, ATMOSPHERE, P_MAX)
        ends = (CELL / 2, 1.5 * CELL), ((SHAPE[1] - 0.5) * CELL, 1.5 * CELL)
        options = {"costs": CostModel.read("europe", EDITS), "engine": AStar(8), "straighten": False}
        return design_pipeline(
            terrain, *ends, duty, sizes=list(SIZES), grades=list(GRADES), site_spacing=SPACING, **options
        )

    found = designed()
    best = optimum(z, rates, 1.01 * found.present_cost)
    assert found.present_cost == pytest.approx(best, rel=1e-4)
    assert 0.985 * best < found.present_cost / (1 + found.gap) <= best
    monkeypatch.setattr("pipeplan.core.design.every_path._MOST_NODES", 0)  # as on any larger grid
    rough = designed()
    assert 0.7 * best < rough.present_cost / (1 + rough.gap) <= best <= rough.present_cost * (1 + 1e-4)
    assert rough.saving_pct >= 0
