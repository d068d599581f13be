"""Turns placed trunks into a tree of lines."""

from __future__ import annotations

import numpy as np

from ..tree import Role, Tree
from ..wells import Wells
from ..wiring import ROOT
from .trunk_cost import TO_PLANT
from .trunk_search import Placement

_CURVE_PIECES = 96


def points_on(trunk: np.ndarray, spots: np.ndarray) -> np.ndarray:
    t = np.asarray(spots)[:, None]
    return trunk[:2] + t * (trunk[2:4] - trunk[:2]) + 2 * t * (1 - t) * trunk[4:6]


def tree_of(
    wells: Wells,
    placement: Placement,
    plant: np.ndarray | None,
    lateral_rate: float,
    trunk_rates: np.ndarray,
    shares: np.ndarray,
) -> Tree:
    """Each trunk reaches from its first tie to its last, and one that nothing ties into is left out.

    Without a plant a trunk drains at the end that is nearer to most of its flow, given as `shares`.
    """
    terminals = wells.terminals
    owner, tie = placement.ties[:, 0].astype(int), placement.ties[:, 1]
    onto = placement.links[:, 0].astype(int)
    used = sorted(set(owner.tolist()))
    for trunk in used if plant is not None else ():
        if onto[trunk] != TO_PLANT and onto[trunk] not in used:
            used.append(onto[trunk])

    spots, first, count = {}, {}, len(terminals)
    for trunk in used:
        ties = [*tie[owner == trunk]]
        if plant is not None:
            ties += [placement.links[trunk, 1], *(placement.links[k, 2] for k in used if onto[k] == trunk)]
        if placement.trunks[trunk, 4:6].any():
            ties += [*np.linspace(min(ties), max(ties), _CURVE_PIECES + 1)]
        spots[trunk], first[trunk] = np.unique(ties), count
        count += len(spots[trunk])

    def node_at(trunk: int, spot: float) -> int:
        return first[trunk] + int(np.searchsorted(spots[trunk], spot))

    xy = [terminals.xy, *(points_on(placement.trunks[trunk], spots[trunk]) for trunk in used)]
    if plant is not None:
        xy.append(plant[None])
    nodes = sum(map(len, xy))
    parent, role, number = np.full(nodes, ROOT), np.full(nodes, Role.TRUNK), np.zeros(nodes, dtype=int)
    parent[: len(tie)] = [node_at(trunk, spot) for trunk, spot in zip(owner, tie)]
    role[: len(tie)], number[: len(tie)] = Role.LATERAL, owner
    for trunk in used:
        chain = first[trunk] + np.arange(len(spots[trunk]))
        if plant is None:
            middle = spots[trunk][[0, -1]].mean()
            outlet = chain[-1] if shares[owner == trunk] @ (tie[owner == trunk] - middle) > 0 else chain[0]
        else:
            outlet = node_at(trunk, placement.links[trunk, 1])
        parent[chain], number[chain] = chain + np.sign(outlet - chain), trunk
        if plant is None:
            parent[outlet] = ROOT
        else:
            at_plant = onto[trunk] == TO_PLANT
            parent[outlet] = nodes - 1 if at_plant else node_at(onto[trunk], placement.links[trunk, 2])
            role[outlet] = Role.LINK
    factor = trunk_rates[number].astype(float)
    factor[: len(tie)] = lateral_rate * terminals.weights
    return Tree.serving(wells, lateral_rate, np.vstack(xy), parent, role, factor, number + 1)
