"""Improves a tree on the plane: moves its junctions, and rewires its lines."""

from __future__ import annotations

import math

import numpy as np

from ..jit import lean_helper, lean_kernel
from .wiring import ROOT, Tariff, Wiring, appraise, only_other, rewire, tidy


@lean_helper
def _apart(xy: np.ndarray, first: int, second: int) -> float:
    return math.sqrt((xy[first, 0] - xy[second, 0]) ** 2 + (xy[first, 1] - xy[second, 1]) ** 2)


@lean_kernel
def meeting_point(
    xy: np.ndarray, a: int, b: int, c: int, at_a: float, at_b: float, at_c: float
) -> tuple[float, float, float]:
    """The minimum cost of joining three points by lines with these prices, and where the lines then meet.

    Inside the triangle the prices balance as forces do, which fixes the angle θ under which each side is
    seen. The point's barycentric coordinates are then 1 / (cot A − cot θ). Otherwise it is a corner.
    """
    bc, ca, ab = _apart(xy, b, c), _apart(xy, c, a), _apart(xy, a, b)
    minimum, corner = at_b * ab + at_c * ca, a
    if at_a * ab + at_c * bc < minimum:
        minimum, corner = at_a * ab + at_c * bc, b
    if at_a * ca + at_b * bc < minimum:
        minimum, corner = at_a * ca + at_b * bc, c
    area = abs((xy[b, 0] - xy[a, 0]) * (xy[c, 1] - xy[a, 1]) - (xy[b, 1] - xy[a, 1]) * (xy[c, 0] - xy[a, 0]))
    heron = (at_a + at_b + at_c) * (at_b + at_c - at_a) * (at_a + at_c - at_b) * (at_a + at_b - at_c)
    if area > 0.0 and heron > 0.0:
        ratio = 2.0 * area / math.sqrt(heron)
        sides, prices = bc * bc + ca * ca + ab * ab, at_a * at_a + at_b * at_b + at_c * at_c
        u = sides - 2.0 * bc * bc + ratio * (prices - 2.0 * at_a * at_a)
        v = sides - 2.0 * ca * ca + ratio * (prices - 2.0 * at_b * at_b)
        w = sides - 2.0 * ab * ab + ratio * (prices - 2.0 * at_c * at_c)
        if min(u, v, w) > 0.0:
            whole = v * w + u * w + u * v
            x = (v * w * xy[a, 0] + u * w * xy[b, 0] + u * v * xy[c, 0]) / whole
            y = (v * w * xy[a, 1] + u * w * xy[b, 1] + u * v * xy[c, 1]) / whole
            cost = at_a * math.sqrt((x - xy[a, 0]) ** 2 + (y - xy[a, 1]) ** 2)
            cost += at_b * math.sqrt((x - xy[b, 0]) ** 2 + (y - xy[b, 1]) ** 2)
            cost += at_c * math.sqrt((x - xy[c, 0]) ** 2 + (y - xy[c, 1]) ** 2)
            if cost < minimum * (1.0 - 1e-12):
                return cost, x, y
    return minimum, xy[corner, 0], xy[corner, 1]


@lean_helper
def _better_place(wiring: Wiring, node: int) -> tuple[float, float]:
    """The best place for a junction of three lines. For more lines, a step of Weiszfeld's towards it."""
    xy, price = wiring.xy, wiring.price
    above, first = wiring.parent[node], wiring.child[node]
    second = wiring.sibling[first]
    if wiring.sibling[second] < 0:
        _, x, y = meeting_point(xy, above, first, second, price[node], price[first], price[second])
        return x, y
    whole = (price[node] + 1e-30) / (_apart(xy, node, above) + 1e-30)
    x, y = whole * xy[above, 0], whole * xy[above, 1]
    while first >= 0:
        pull = price[first] / (_apart(xy, node, first) + 1e-30)
        whole, x, y = whole + pull, x + pull * xy[first, 0], y + pull * xy[first, 1]
        first = wiring.sibling[first]
    return x / whole, y / whole


@lean_kernel
def settle(wiring: Wiring, tariff: Tariff, tolerance: float) -> None:
    """Move junctions until none moves by more than this share of its line, and measure the lines.

    A junction is looked at when one of its lines has changed since it was measured.
    """
    xy, parent, length, restless = wiring.xy, wiring.parent, wiring.length, wiring.loose
    for _ in range(200):
        for node in range(len(parent)):
            restless[node] = tolerance == 0.0
        for node in range(len(parent)):
            if parent[node] >= 0:
                now = _apart(xy, node, parent[node])
                if abs(now - length[node]) > tolerance * now:
                    restless[node] = restless[parent[node]] = True
                length[node] = now
        moved = merged = False
        for node in range(len(wiring.own), len(parent)):
            if restless[node] and parent[node] >= 0:
                x, y = _better_place(wiring, node)
                moved |= abs(x - xy[node, 0]) + abs(y - xy[node, 1]) > 1e-9 * length[node]
                xy[node, 0], xy[node, 1] = x, y
        for node in range(len(parent)):
            if parent[node] >= 0 and max(node, parent[node]) >= len(wiring.own):
                merged |= xy[node, 0] == xy[parent[node], 0] and xy[node, 1] == xy[parent[node], 1]
        if merged:
            tidy(wiring, tariff)
        elif not moved:
            break
    for node in range(len(parent)):
        length[node] = _apart(xy, node, parent[node]) if parent[node] >= 0 else 0.0


@lean_helper
def _shortcut(wiring: Wiring, node: int, through: int, to: int) -> float:
    """What is saved when a junction goes, and the line from `node` runs straight on."""
    xy = wiring.xy
    return wiring.price[node] * (_apart(xy, node, through) + _apart(xy, through, to) - _apart(xy, node, to))


@lean_helper
def _credit_turning(wiring: Wiring, cut: int) -> None:
    """A junction at the cut goes when the loose part drains elsewhere, which lowers the tolls."""
    first = wiring.child[cut]
    second = only_other(wiring, first) if first >= 0 else -1
    if second < 0:
        return
    for node in wiring.order:
        if node >= 0 and node != cut and wiring.loose[node]:
            if wiring.parent[node] == cut:
                wiring.without[node] = _shortcut(wiring, first + second - node, cut, node)
            else:
                wiring.without[node] = wiring.without[wiring.parent[node]]
            wiring.marginal_cost[node] -= wiring.without[node]


@lean_helper
def _best_tie(wiring: Wiring, near: np.ndarray, cut: int, limit: float) -> tuple[int, int, float, float]:
    """The cheapest other way to tie in the loose part, as `rewire` takes it, if one costs under `limit`."""
    xy, parent, marginal_cost, loose = wiring.xy, wiring.parent, wiring.marginal_cost, wiring.loose
    old, left, price = parent[cut], only_other(wiring, cut), wiring.price[cut]
    best = (-1, -1, 0.0, 0.0)
    for outlet in wiring.order:
        if outlet < 0 or not loose[outlet]:
            continue
        for at in range(len(parent) if outlet == cut else near.shape[1]):
            line = at if outlet == cut else near[outlet, at]
            if parent[line] < ROOT or loose[line] or (left >= 0 and line in (left, old)):
                continue
            above = line if parent[line] == ROOT else parent[line]
            without, within = wiring.without[line], wiring.within[line]
            marginal_costs = marginal_cost[outlet] + marginal_cost[above]
            detour = _apart(xy, outlet, line) + _apart(xy, outlet, above) - wiring.length[line]
            floor = (
                min(price, without, within) * detour / 2.0 + min(within - without, 0.0) * wiring.length[line]
            )
            if marginal_costs + floor >= limit:
                continue
            cost, x, y = meeting_point(xy, outlet, line, above, price, without, within)
            cost += marginal_costs - without * wiring.length[line]
            if cost < limit and not (outlet == cut and x == xy[old, 0] and y == xy[old, 1]):
                limit, best = cost, (outlet, line, x, y)
    return best


@lean_kernel
def try_cuts(wiring: Wiring, tariff: Tariff, near: np.ndarray, cuts: np.ndarray, leeway: np.ndarray) -> int:
    """Rewire at each cut where that costs less than its `leeway`, a share of the line's cost. Counts the moves."""
    parent, moves = wiring.parent, 0
    for at in range(len(cuts)):
        cut = cuts[at]
        old = parent[cut]
        if old < 0:
            continue
        appraise(wiring, tariff, cut)
        _credit_turning(wiring, cut)
        saving = wiring.length[cut] * wiring.price[cut] * (1.0 + leeway[at]) + wiring.marginal_cost[old]
        left = only_other(wiring, cut)
        if left >= 0:
            saving += _shortcut(wiring, left, old, parent[old])
        outlet, line, x, y = _best_tie(wiring, near, cut, saving - 1e-9 * abs(saving))
        if outlet >= 0:
            rewire(wiring, tariff, cut, outlet, line, x, y)
            settle(wiring, tariff, 1e-2)
            moves += 1
    return moves
