"""A layout: the lines that join the wells to the plant, or to the outlets of their trunks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..inputs.crs import ground_distances, transform
from ..inputs.geometry import Place
from ..model.profile import Profile
from .plane import distances
from .wells import Wells
from .wiring import ROOT

SAME_SPOT = 0.01  # m


class Role(IntEnum):
    FLOWLINE = 0  # from a well to its group's header
    LATERAL = 1
    TRUNK = 2
    LINK = 3  # from a trunk towards the plant


@dataclass(frozen=True)
class Tree:
    """Line i runs from node i to its parent, towards the plant. The wells come first, then the terminals."""

    xy: np.ndarray  # on the wells' plane
    parent: np.ndarray
    role: np.ndarray
    factor: np.ndarray  # the pipe's cost per metre, or what multiplies that of a pipe from the catalogue
    trunk: np.ndarray  # the number, from 1, of the trunk that a line is or joins; 0 in a network

    @classmethod
    def serving(
        cls,
        wells: Wells,
        lateral_rate: float,
        xy: np.ndarray,
        parent: np.ndarray,
        role: np.ndarray,
        factor: np.ndarray,
        trunk: np.ndarray,
    ) -> Tree:
        """The given nodes, which start with the terminals, and a line from each well to its terminal."""
        count, terminal = len(wells), wells.terminals.of_well
        return cls(
            np.vstack([wells.positions, xy]),
            np.concatenate([terminal + count, np.where(parent == ROOT, ROOT, parent + count)]),
            np.concatenate([np.full(count, Role.FLOWLINE), role]),
            np.concatenate([lateral_rate * wells.weights, factor]),
            np.concatenate([trunk[terminal], trunk]),
        )

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in range(len(self))]
        for node, above in enumerate(self.parent.tolist()):
            if above != ROOT:
                children[above].append(node)
        return children

    @cached_property
    def order(self) -> list[int]:
        """The nodes, parents before children."""
        order = np.flatnonzero(self.parent == ROOT).tolist()
        for node in order:
            order += self.children[node]
        return order

    @cached_property
    def has_line(self) -> np.ndarray:
        """False for a root, and for a node on the same spot as its parent."""
        return (self.parent != ROOT) & (distances(self.xy, self.xy[self.parent]) > SAME_SPOT)

    @cached_property
    def spot(self) -> np.ndarray:
        """For each node, the one nearest the plant among those joined to it without a line."""
        spot = np.arange(len(self))
        for node in self.order:
            if self.parent[node] != ROOT and not self.has_line[node]:
                spot[node] = spot[self.parent[node]]
        return spot

    def accumulate(self, of_wells: np.ndarray, combine: np.ufunc = np.add, empty: float = 0.0) -> np.ndarray:
        """For each line, the sum over the wells that it serves."""
        totals = np.concatenate([of_wells, np.full(len(self) - len(of_wells), empty)])
        for node in reversed(self.order):
            if self.parent[node] != ROOT:
                totals[self.parent[node]] = combine(totals[self.parent[node]], totals[node])
        return totals

    def placed(self, wells: Wells, plant: Place | None, crs: str) -> np.ndarray:
        """The nodes in a CRS. Those on one spot agree to the last digit, with each other and with the inputs."""
        xy = wells.plane.to_crs(self.xy, crs)
        xy[self.spot[: len(wells)]] = transform(wells.xy, wells.crs, crs)
        if plant is not None:
            xy[self.parent == ROOT] = plant.to_crs(crs)
        return xy[self.spot]


@dataclass(frozen=True)
class Layout:
    """A tree on the ground."""

    tree: Tree
    crs: str
    xy: np.ndarray  # of the nodes
    profiles: Sequence[Profile | None]  # of each line, towards the plant; None where there is no line
    extras: Mapping[str, np.ndarray] = field(default_factory=dict)  # each line's costs besides its pipe
    warnings: tuple[str, ...] = ()

    @classmethod
    def flat(cls, tree: Tree, wells: Wells, plant: Place | None) -> Layout:
        xy = tree.placed(wells, plant, wells.crs)
        plan = ground_distances(xy, xy[tree.parent], wells.crs)[0]
        profiles = [
            Profile(xy[[node, above]], np.zeros(2), plan[[node]], wells.crs) if tree.has_line[node] else None
            for node, above in enumerate(tree.parent)
        ]
        return cls(tree, wells.crs, xy, profiles)

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.array([0.0 if profile is None else profile.lengths.sum() for profile in self.profiles])
