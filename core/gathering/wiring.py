"""A tree under search, with the price of each line by what it carries, and the one move that changes it.

The move cuts a line, turns the loose part so that it drains from any of its nodes, and ties that node into
a line of the rest. Line i runs from node i to its parent.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import lean_helper, lean_kernel, record

ROOT, UNUSED = -1, -2  # as a parent
# What a line carries: terminals, their weights, their share of the flow, and their worth of pressure.
COUNT, WEIGHT, SHARE, SHADOW_PRICE = range(4)


@record
class Tariff(NamedTuple):
    """A metre costs the minimum, over the pipes, of factor · cost + shadow price · share² · loss."""

    lateral: float  # times its weight, the factor of a line that serves one terminal
    trunk: float  # the factor of any other line
    costs: np.ndarray
    losses: np.ndarray
    ground: float = 0.0  # added to every metre
    relief: float = 0.0  # times the worth, the cost of a metre of elevation that is climbed and lost again


@record
class Wiring(NamedTuple):
    """The terminals and the root come first. The other nodes are junctions, or unused."""

    xy: np.ndarray
    parent: np.ndarray
    own: np.ndarray  # what each terminal adds
    length: np.ndarray
    # These follow from the above, through `refresh`.
    load: np.ndarray
    price: np.ndarray
    child: np.ndarray  # the first, or -1
    sibling: np.ndarray  # the next, or -1
    order: np.ndarray  # parents before children, then -1
    # These describe one cut, through `appraise`.
    loose: np.ndarray
    marginal_cost: np.ndarray
    without: np.ndarray  # a fixed line's price without the loose part's load
    within: np.ndarray  # and with it


def wiring_of(xy: np.ndarray, parent: np.ndarray, own: np.ndarray, tariff: Tariff) -> Wiring:
    """With room for all the junctions that a tree can have. Lengths are left at zero."""
    room = 2 * len(own) + 1
    wiring = Wiring(
        np.vstack([xy, np.zeros((room - len(xy), 2))]),
        np.concatenate([parent, np.full(room - len(parent), UNUSED)]).astype(np.int64),
        np.ascontiguousarray(own, dtype=float),
        np.zeros(room),
        np.zeros((room, 4)),
        np.zeros(room),
        np.zeros(room, dtype=np.int64),
        np.zeros(room, dtype=np.int64),
        np.zeros(room + 1, dtype=np.int64),
        np.zeros(room, dtype=np.bool_),
        np.zeros(room),
        np.zeros(room),
        np.zeros(room),
    )
    refresh(wiring, tariff)
    return wiring


@lean_helper
def _price(tariff: Tariff, load: np.ndarray, line: int, other: int, times: float) -> float:
    """Of the load of `line` plus so many times that of `other`."""
    factor = tariff.trunk
    if load[line, COUNT] + times * load[other, COUNT] < 1.5:
        factor = tariff.lateral * (load[line, WEIGHT] + times * load[other, WEIGHT])
    share = load[line, SHARE] + times * load[other, SHARE]
    strain = (load[line, SHADOW_PRICE] + times * load[other, SHADOW_PRICE]) * share * share
    minimum = np.inf
    for pipe in range(len(tariff.costs)):
        minimum = min(minimum, factor * tariff.costs[pipe] + strain * tariff.losses[pipe])
    return minimum + tariff.ground


@lean_kernel
def refresh(wiring: Wiring, tariff: Tariff) -> None:
    parent, child, sibling, order, load = (
        wiring.parent,
        wiring.child,
        wiring.sibling,
        wiring.order,
        wiring.load,
    )
    for node in range(len(parent)):
        child[node], sibling[node], order[node + 1] = -1, -1, -1
        for item in range(4):
            load[node, item] = wiring.own[node, item] if node < len(wiring.own) else 0.0
    for node in range(len(parent)):
        if parent[node] >= 0:
            sibling[node], child[parent[node]] = child[parent[node]], node
        elif parent[node] == ROOT:
            order[0] = node
    done, count = 0, 1
    while done < count:
        node = child[order[done]]
        done += 1
        while node >= 0:
            order[count], count, node = node, count + 1, sibling[node]
    for at in range(count - 1, 0, -1):
        node = order[at]
        wiring.price[node] = _price(tariff, load, node, node, 0.0)
        for item in range(4):
            load[parent[node], item] += load[node, item]


@lean_helper
def only_other(wiring: Wiring, node: int) -> int:
    """The sibling that would be left alone at a junction without this node, or -1."""
    junction = wiring.parent[node]
    first = wiring.child[junction]
    second = wiring.sibling[first]
    if junction < len(wiring.own) or second < 0 or wiring.sibling[second] >= 0:
        return -1
    return first + second - node


@lean_kernel
def appraise(wiring: Wiring, tariff: Tariff, cut: int) -> None:
    """Mark the nodes that the cut sets loose, and give each node its toll.

    That of a loose node is the cost of turning the loose part to drain from it. That of a fixed node is
    the cost of carrying the loose part's load from there to the root.
    """
    parent, load, price, loose, marginal_cost = (
        wiring.parent,
        wiring.load,
        wiring.price,
        wiring.loose,
        wiring.marginal_cost,
    )
    for node in range(len(parent)):
        loose[node] = False
    node = parent[cut]
    while node >= 0:  # for now, the mark means that the line carries the load already
        loose[node], node = True, parent[node]
    root = wiring.order[0]
    loose[root], marginal_cost[root], wiring.without[root], wiring.within[root] = False, 0.0, 0.0, price[cut]
    for at in range(1, len(wiring.order)):
        node = wiring.order[at]
        if node < 0:
            break
        above = parent[node]
        if node == cut:
            loose[node], marginal_cost[node] = True, 0.0
        elif loose[above]:
            turned = _price(tariff, load, cut, node, -1.0)
            loose[node], marginal_cost[node] = (
                True,
                marginal_cost[above] + wiring.length[node] * (turned - price[node]),
            )
        else:
            carries = loose[node]
            other = _price(tariff, load, node, cut, -1.0 if carries else 1.0)
            without, within = (other, price[node]) if carries else (price[node], other)
            wiring.without[node], wiring.within[node] = without, within
            loose[node], marginal_cost[node] = (
                False,
                marginal_cost[above] + wiring.length[node] * (within - without),
            )


@lean_kernel
def rewire(wiring: Wiring, tariff: Tariff, cut: int, outlet: int, line: int, x: float, y: float) -> int:
    """Cut a line, and tie the loose node `outlet` into another at (x, y). Returns the new junction."""
    parent = wiring.parent
    junction = len(wiring.own)
    while parent[junction] != UNUSED:
        junction += 1
    wiring.xy[junction, 0], wiring.xy[junction, 1] = x, y
    node, towards = outlet, junction
    while towards != cut:
        above = parent[node]
        parent[node], towards, node = towards, node, above
    if parent[line] == ROOT:
        parent[junction] = line
    else:
        parent[junction], parent[line] = parent[line], junction
    tidy(wiring, tariff)
    return junction


@lean_kernel
def tidy(wiring: Wiring, tariff: Tariff) -> None:
    """Remove the junctions that join nothing or lie on a neighbour, and refresh."""
    parent, xy, first = wiring.parent, wiring.xy, len(wiring.own)
    while True:
        refresh(wiring, tariff)
        spare, heir = -1, -1
        for node in range(len(parent)):
            above = parent[node]
            if above < 0:
                continue
            met = xy[node, 0] == xy[above, 0] and xy[node, 1] == xy[above, 1]
            if node >= first and (met or wiring.child[node] < 0 or wiring.sibling[wiring.child[node]] < 0):
                spare, heir = node, above
            elif met and above >= first:
                spare, heir = above, node
        if spare < 0:
            return
        if parent[heir] == spare:
            parent[heir] = parent[spare]
        for node in range(len(parent)):
            if parent[node] == spare:
                parent[node] = heir
        parent[spare] = UNUSED
