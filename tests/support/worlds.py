"""A small site with a little of everything, to set two ways of searching or pricing side by side."""

from dataclasses import replace

import numpy as np
from shapely.geometry import LineString, Point, box

from pipeplan.core import Drilling, Progress
from pipeplan.core.pricing.pricer import Pricer
from pipeplan.core.pricing.terms import Rules
from pipeplan.core.terrain.land import Land
from pipeplan.core.terrain.site import Costs, Follow, Theme
from pipeplan.core.terrain.survey import Survey
from support.fields import fractal, layer, problem, table, write_raster
from support.footprints import layer_table


def world(folder, seed):
    """Every kind of cost and barrier. Some shapes lie just on the centres and the borders of cells."""
    random = np.random.default_rng(seed)

    def blobs(count, size):
        return [
            Point(random.uniform(0, 400, 2)).buffer(random.uniform(0.3, 1) * size, 2) for _ in range(count)
        ]

    def lines(name):
        shapes = [
            *(LineString(random.uniform(0, 400, (4, 2))) for _ in range(2)),
            LineString([(5, 205), (300, 205)]),
        ]
        return Theme(layer(name, *shapes, price=[100, 2000, 700]), cost_field="price")

    elevations, cells = (
        fractal(random, (40, 40), 40),
        random.uniform(0, 9, (57, 57) if seed % 2 else (40, 40)),
    )
    elevations[random.random(elevations.shape) < 0.01] = cells[random.random(cells.shape) < 0.01] = np.nan
    costs = Costs(
        10.0,
        table=table(("slope", 10, 5), ("slope", 40, "avoid")),
        soil=Theme(
            layer("soil", *blobs(5, 120), box(105, 100, 200, 305), price=list(range(1, 7))),
            cost_field="price",
        ),
        trees=Theme(layer("trees", *blobs(4, 60)), cost=3.0),
        rivers=lines("rivers"),
        roads=lines("roads"),
        raster=write_raster(folder / "costs.tif", cells, 400 / len(cells)),
        follow=Follow(layer("follow", LineString(random.uniform(0, 400, (3, 2)))), 30.0, 2.0),
        soil_gap=4.0,
    )
    rules = Rules(max_slope=0.6, max_side_slope=0.6, min_crossing_angle=0.3) if seed % 3 == 0 else Rules()
    posed = problem(
        write_raster(folder / "dem.tif", elevations),
        (5, 5),
        (395, 395),
        costs,
        avoid=[layer("avoid", *blobs(3, 25), box(55, 55, 85, 80))],
        corridor=layer("corridor", Point(200, 200).buffer(230)) if seed % 2 else None,
        rules=rules,
    )
    site = posed.site
    if seed >= 6:
        streams = [LineString(random.uniform(0, 400, (3, 2))) for _ in range(3)]
        rows = layer_table(
            {"shapes": [Point(random.uniform(0, 400, 2)), *blobs(2, 15)], "role": "avoid", "setback": 8},
            {
                "layer": "ways",
                "shapes": streams[:1],
                "role": "crossing",
                "width": 14,
                "cost_m": 3,
                "cost_each": 90,
                "min_angle": 30,
            },
            {
                "layer": "ways",
                "shapes": streams[1:2],
                "role": "crossing",
                "width": 9,
                "cost_each": 400,
                "method": "bore",
            },
            {"shapes": [streams[2].buffer(6, 1)], "role": "crossing", "factor": 2, "method": "drill"},
        )
        site = replace(site, layers=rows, drilling=Drilling("30 deg", 3.0, 200.0, 0.01))
    survey = Survey(site, Progress()).subdivided(np.array([1, 1] if seed < 7 else [2, 3]))
    pricer = Pricer(Land(survey, survey.allowed, Progress()), posed.terms)
    pricer.gauges = pricer.gauges._replace(
        drop=np.array([-3.0, 1, 9]), inventory=np.array([1.0, 2]), per_elevation=2.0
    )
    return pricer, random
