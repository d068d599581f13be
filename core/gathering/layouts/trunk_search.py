"""Searches for the cheapest trunks: one by a sweep of bearings, several by shaking and descending."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...parallel import map_on_cores
from ...progress import Progress
from ..plane import distances, heading
from .descent import descend
from .perpendicular import Perpendicular
from .trunk_cost import CURVED, FREE, WIDTH, ScaledField, total_cost

BEARINGS = np.radians(np.arange(180))
SEARCHES = 8  # independent of each other, so that their agreement says how good the best is
_MOST_POINTS = 250  # a larger field is searched as this many clusters, then polished in full
_ROUGH, _FINE = 1e-3, 1e-9


@dataclass(frozen=True)
class Placement:
    """Trunks as `trunk_cost` describes them, with all that joins them."""

    trunks: np.ndarray
    ties: np.ndarray
    links: np.ndarray
    cost: float

    @classmethod
    def of(cls, field: ScaledField, trunks: np.ndarray) -> Placement:
        trunks, ties, links = trunks.copy(), np.zeros((len(field.xy), 2)), np.zeros((len(trunks), 3))
        cost = total_cost(field, trunks, np.empty_like(trunks), ties, links)
        return cls(trunks, ties, links, cost)


def straight(ends: np.ndarray, plant: np.ndarray) -> np.ndarray:
    """The row of a straight trunk, pinned where it passes the plant (an array of none or one)."""
    step = ends[1] - ends[0]
    share = ((plant - ends[0]) @ step).sum() / max(step @ step, 1e-300)
    return np.array([*ends.ravel(), 0.0, 0.0, np.arcsin(np.sqrt(np.clip(share, 0, 1)))])


def perpendicular_of(field: ScaledField) -> Perpendicular:
    plant = field.plant[0] if len(field.plant) else None
    return Perpendicular(field.xy, field.rates, float(field.trunk_rates[0]), plant)


def sweep_bearings(field: ScaledField, progress: Progress) -> tuple[np.ndarray, list[np.ndarray]]:
    """The cost of the best trunk with free ends at each of BEARINGS, and those trunks.

    At a fixed bearing the cost is convex, so descent finds the optimum.
    """
    field, square = field._replace(form=FREE, trunk_rates=field.trunk_rates[:1]), perpendicular_of(field)

    def best_at(bearing: float) -> tuple[float, np.ndarray]:
        progress.check()
        x, y = along = heading(bearing)
        ends = square.ends(along) + np.outer([-0.01, 0.01], along)  # so that no plant starts at an end
        trunks = straight(ends, field.plant)[None]
        moves = np.array(
            [[x, y, 0, 0, 0, 0, 0], [0, 0, x, y, 0, 0, 0], [y, -x, y, -x, 0, 0, 0], np.eye(7)[6]]
        )
        cost = descend(field, trunks, moves.T @ moves, 1e-4)
        ends = trunks[0, :4].reshape(2, 2)
        return cost, straight(ends, field.plant)[None]

    found = map_on_cores(best_at, BEARINGS)
    return np.array([cost for cost, _ in found]), [trunks for _, trunks in found]


def best_single(
    field: ScaledField, costs: np.ndarray, swept: list[np.ndarray], progress: Progress
) -> np.ndarray:
    """The best straight trunk with free ends, from the dips of a sweep and the perpendicular optimum."""
    field, square = field._replace(form=FREE), perpendicular_of(field)
    dips = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1)))
    chosen = dict.fromkeys([*dips[np.argsort(costs[dips])][:6], *np.argsort(costs)[:4]])
    starts = [swept[at] for at in chosen]
    starts.append(straight(square.ends(square.best_direction(progress)), field.plant)[None])
    return min((polished(field, start) for start in starts), key=_cost)[1]


def polished(field: ScaledField, trunks: np.ndarray, tolerance: float = _FINE) -> tuple[float, np.ndarray]:
    trunks = trunks.copy()
    bow = float(field.form == CURVED)
    freedom = np.tile([1.0, 1.0, 1.0, 1.0, bow, bow, 1.0], len(trunks))
    cost = descend(field, trunks, np.diag(freedom), tolerance)
    if tolerance <= _FINE:  # a fresh start gets past a kink that has made the steps tiny
        cost = descend(field, trunks, np.diag(freedom * 0.01), tolerance)
    return cost, trunks


def search(
    field: ScaledField, start: np.ndarray, seed: int, effort: float, progress: Progress
) -> tuple[np.ndarray, int]:
    """The best trunks found, never worse than `start`, and how many of the searches ended within 0.1%."""
    coarse = _clustered(field)
    linked = len(field.plant) > 0 and len(start) > 1  # links make many more dips in the cost
    trials = max(1, round(effort * (200 if linked else 100) * len(start)))
    done = [0]

    def shake(
        on: ScaledField, trunks: np.ndarray, count: int, heat: float, dice: np.random.Generator
    ) -> np.ndarray:
        best = current = polished(on, trunks, _ROUGH)
        for trial in range(count):
            done[0] += 1
            progress.advance(done[0] / (1.1 * SEARCHES * trials))
            found = polished(on, _shaken(on, current[1], dice), _ROUGH)
            if found[0] < 1.005 * best[0] and abs(found[0] - best[0]) > 1e-5 * best[0]:
                found = polished(on, found[1], _ROUGH / 100)
            if found[0] < current[0] * (1 + heat * (1 - trial / count) * dice.exponential()):
                current = found
            best = min(best, found, key=_cost)
        return best[1]

    def one_search(number: int) -> tuple[float, np.ndarray]:
        dice = np.random.default_rng([seed, number])
        trunks = start.copy()
        if number:
            trunks[:, :4] = coarse.xy[dice.integers(len(coarse.xy), size=2 * len(start))].reshape(-1, 4)
        trunks = shake(coarse, trunks, trials, 0.015, dice)
        return polished(field, shake(field, trunks, trials // 20, 0.0, dice))

    found = map_on_cores(one_search, range(SEARCHES))
    cost, trunks = min([*found, polished(field, start)], key=_cost)
    return trunks, sum(other <= 1.001 * cost + 1e-9 for other, _ in found)


def _cost(found: tuple[float, np.ndarray]) -> float:
    return found[0]


def _shaken(field: ScaledField, trunks: np.ndarray, dice: np.random.Generator) -> np.ndarray:
    """A copy with a change that descent alone would not make."""
    trunks, xy = trunks.copy(), field.xy
    own, other = dice.permutation(len(trunks))[[0, -1]]
    end, other_end = (slice(at, at + 2) for at in 2 * dice.integers(2, size=2))
    well, second = xy[dice.integers(len(xy), size=2)]
    move = dice.integers(7)
    if move == 0:  # a new trunk, often a short one
        trunks[own, :4] = *well, *(well + (second - well) * dice.uniform(0.02, 1))
    elif move == 1:
        trunks[own, end] = well
    elif move == 2:  # a branch from another trunk
        trunks[own, :4] = *well, *_somewhere_on(trunks[other], dice)
    elif move == 3:  # take over part of another trunk
        cut = _somewhere_on(trunks[other], dice)
        trunks[own, :4] = *trunks[other, other_end], *cut
        trunks[other, other_end] = cut
    elif move == 4:
        trunks[own, end], trunks[other, other_end] = trunks[other, other_end].copy(), trunks[own, end].copy()
    elif move == 5 and field.trunk_rates[own] != field.trunk_rates[other]:
        trunks[[own, other]] = trunks[[other, own]]
    else:
        trunks[:, :4] += dice.normal(size=(len(trunks), 4)) * 10 ** dice.uniform(-2, -0.7)
    trunks[own, :4] += dice.normal(size=4) * 1e-3  # off the kink at a well
    if field.form == CURVED:
        trunks[own, 4:6] = dice.normal(size=2) * np.ptp(trunks[own, :4].reshape(2, 2), axis=0).max()
        trunks[own, 4:6] *= dice.random() ** 2
    trunks[own, WIDTH - 1] = dice.uniform(0, np.pi / 2)
    return trunks


def _somewhere_on(trunk: np.ndarray, dice: np.random.Generator) -> np.ndarray:
    return trunk[:2] + dice.random() * (trunk[2:4] - trunk[:2])


def _clustered(field: ScaledField) -> ScaledField:
    """Wells merged round centres that are picked one by one, each as far as can be from the others."""
    nearest, cluster = np.full(len(field.xy), np.inf), np.zeros(len(field.xy), dtype=int)
    for number in range(_MOST_POINTS):
        if nearest.max() < 2e-3:
            break
        away = distances(field.xy, field.xy[nearest.argmax()])
        cluster[away < nearest] = number
        nearest = np.minimum(nearest, away)
    pull = field.rates + 1e-12
    xy = np.column_stack([np.bincount(cluster, pull * axis) for axis in field.xy.T])
    return field._replace(
        xy=xy / np.bincount(cluster, pull)[:, None], rates=np.bincount(cluster, field.rates)
    )
