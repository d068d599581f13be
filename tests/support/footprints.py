"""The price of a line by the rules of LAYERS, with shapely alone. The ground is level."""

import numpy as np
import pandas as pd
from shapely.geometry import LineString, Point
from shapely.ops import substring, unary_union

from pipeplan.core import CostModel, Terrain, evaluate_route, read_layer_table
from pipeplan.core.inputs.layer import Layer
from support.fields import layer


def layer_table(*rows):
    """Each row is a dict with `shapes`, and with `layer` if it shares one with other rows."""
    rows = [
        {"layer": f"layer{at}", **row, "field": "kind", "class": f"kind{at}"} for at, row in enumerate(rows)
    ]
    layers = {}
    for name in {row["layer"] for row in rows}:
        shapes, kinds = zip(
            *((shape, row["class"]) for row in rows if row["layer"] == name for shape in row["shapes"])
        )
        layers[name] = layer(name, *shapes, kind=kinds)
    return read_layer_table(Layer.from_frame(pd.DataFrame(rows).drop(columns="shapes")), layers.get)


def priced(dem, points, *rows, pipe_cost=100.0, pipe="NPS 24", terrain=None, **options):
    land = Terrain(dem, layers=layer_table(*rows) if rows else None, **(terrain or {}))
    return evaluate_route(
        land, layer("line", LineString(points)), pipe=pipe, costs=CostModel(pipe_cost=pipe_cost), **options
    )


def footprint(row):
    radius = row.get("width", 0) / 2 + row.get("setback", 0)
    return unary_union([shape.buffer(radius, 128) if radius else shape for shape in row["shapes"]])


def inside(line, ground):
    """The intervals of a line that does not cross itself."""
    parts = line.intersection(ground)
    parts = [] if parts.is_empty else getattr(parts, "geoms", [parts])
    return joined(sorted(line.project(Point(part.coords[at])) for at in (0, -1)) for part in parts)


def joined(intervals, gap=0.05):
    found = []
    for start, end in sorted(map(tuple, intervals)):
        if found and start <= found[-1][1] + gap:
            found[-1][1] = max(found[-1][1], end)
        else:
            found.append([start, end])
    return found


class Repriced:
    """`cost`, `crossings` as (start, end, method), and whether the line is `lawful`."""

    def __init__(self, line, rows, pipe_cost, reach, longest=2000.0, halves=False, grounds=None):
        """With `halves`, a cut that holds an end of the line pays half there."""
        grounds = grounds or list(map(footprint, rows))
        met = [
            (row.get("layer", at), row, span)
            for at, row in enumerate(rows)
            for span in inside(line, grounds[at])
        ]
        crossed = [own for own in met if own[1]["role"] == "crossing"]
        drilled = [own for own in crossed if own[1].get("method") == "drill"]
        grown = joined(
            [*((a - reach, b + reach) for _, _, (a, b) in drilled), *(own[2] for own in crossed)], 0
        )
        drills = [(a, b) for a, b in grown if any(a <= own[2][0] <= b for own in drilled)]

        def rate(row):
            return row.get("cost_m", 0) + (row.get("factor", 1) - 1) * pipe_cost

        def rows_in(spans, a, b):
            return [row for _, row, span in spans if a <= span[0] <= b]

        self.cost, self.crossings = pipe_cost * line.length, [(a, b, "drill") for a, b in drills]
        for a, b in drills:
            self.cost += max(row.get("cost_each", 0) for row in rows_in(crossed, a, b))
            self.cost += max(map(rate, rows_in(drilled, a, b))) * (b - a)
        for name in {own[0] for own in met}:
            own = [each for each in met if each[0] == name and each[1]["role"] != "avoid"]
            cuts = np.unique([at for span in (*(each[2] for each in own), *drills) for at in span])
            for a, b in zip(cuts, cuts[1:]):
                if not any(low < (a + b) / 2 < high for low, high in drills):
                    over = [rate(row) for _, row, (low, high) in own if low < (a + b) / 2 < high]
                    self.cost += max(over, default=0) * (b - a)
            own = [each for each in own if each[1]["role"] == "crossing"]
            for a, b in joined(each[2] for each in own):
                if not any(low <= a <= high for low, high in drills):
                    share = 1 - halves * (int(a < 1e-9) + int(b > line.length - 1e-9)) / 2
                    self.cost += share * max(row.get("cost_each", 0) for row in rows_in(own, a, b))
                    is_bored = any(row.get("method") == "bore" for row in rows_in(own, a, b))
                    self.crossings.append((a, b, "bore" if is_bored else "cut"))
        self.crossings.sort()
        self.lawful = not any(row["role"] == "avoid" for _, row, _ in met) and all(
            0 < a < b < line.length and b - a <= longest and _is_straight(substring(line, a + 0.01, b - 0.01))
            for a, b, method in self.crossings
            if method != "cut"
        )


def _is_straight(part):
    return part.length - Point(part.coords[0]).distance(Point(part.coords[-1])) < 1e-7
