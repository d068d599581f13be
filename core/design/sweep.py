"""The dynamic program that chooses the stations of a line, and with them its walls.

Each station holds a set pressure. If a valve downstream shuts, friction stops, and that pressure with the weight of
the fluid stands on all the pipe up to the next station. So a set pressure decides every wall of its stretch. A state
is one such stretch in progress: its shut-in head, its flowing head, and the cost so far. Heads here include g z.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..progress import Progress
from .cells import LineCells
from .offers import HEAD_ROUNDING, Ladder, Offer

_SHUT_IN, _FLOWING, _COST, _SHARE, _ORIGIN = range(5)  # the rows of states
_MOST_PASSES, _SETTLED = 30, 1e-5  # the second is of the range of head
_WIDEST_STEP = 0.12  # between a gas's set pressures, as a share
_MOST_ARRIVALS = 3  # for each level


class SetPoint(NamedTuple):
    cell: int  # at whose start the station stands
    head: float


class Stall(NamedTuple):
    """The limit at which the last state failed."""

    rule: str
    at: float


@dataclass
class Swept:
    cost: float = np.inf  # the present cost of pipe and stations, without the ground and the valves
    set_points: list[SetPoint] = field(default_factory=list)
    stall: Stall | None = None
    ending: list[float] = field(default_factory=list)  # of a bound: the cost if the line ended in each cell


class LineSweep:
    """Every state is a design that can be built. `margin` is a head kept above the lower limits."""

    def __init__(self, cells: LineCells, offer: Offer, margin: float = 0.0) -> None:
        self.cells, self.offer, self._margin = cells, offer, margin
        brief = offer.brief
        self._boosting, self._heads = brief.boosting, brief.heads
        self._inlet, self._outlet, self._lowest, self._highest = brief.heads.of(brief.limits).tolist()
        self._suction = float(brief.heads.of(brief.least_suction)) - HEAD_ROUNDING
        self._lengths = np.diff(cells.marks)[:, None]
        # The inlet's own pressure is certain, and needs no margin.
        inland = cells.marks[:-1, None] + cells.summits[:, 0] > 0
        self._summits = (cells.summits[:, 1] + margin * inland - HEAD_ROUNDING / 100)[..., None]
        self._even: dict[tuple[float, int], np.ndarray] = {}
        self._shortest = float(cells.marks[-1])
        self._delivery = max(self._outlet, self._lowest) + cells.end + margin
        # The site of each station that was tried, with the heads set there and the stretch that led to each.
        self._built: list[tuple[int, np.ndarray, np.ndarray]] = []

    def run(
        self,
        progress: Progress,
        levels: int = 0,
        tried: Mapping[int, np.ndarray] | None = None,
        ceiling: float = np.inf,
        stride: int = 1,
    ) -> Swept:
        """Each site may set `levels` pressures, or else the heads `tried` there. Nothing over `ceiling` is kept.

        With a `stride`, only one site in so many is tried.
        """
        cells, result, self._built = self.cells, Swept(), []
        states = np.array([[self._inlet + cells.start[0], self._inlet + cells.start[1], 0.0, 1.0, -1.0]]).T
        ahead = (self._shortest - cells.marks).clip(1e-9)
        sites = set(np.flatnonzero(cells.is_site)[::stride].tolist() if tried is None else tried)
        starts = sorted({*sites, *cells.zone_starts})
        for cell, end in zip(starts, [*starts[1:], len(cells.zones)]):
            progress.check()
            ladder = self.offer.ladder(cells.zones[cell])
            if cell in sites and len(
                heads := self._levels(cell, ladder, levels) if tried is None else tried[cell]
            ):
                states = self._with_stations(states, cell, heads, max(levels, len(heads)))
            self._note(states, result)
            spare, walls = self._advance(states, slice(cell, end), ladder)
            holds = spare.min(axis=0) >= 0
            if not (alive := holds & self._may_beat(states, float(ahead[end]), ceiling)).any():
                result.stall = None if holds.any() else self._stall(cell, spare, walls, ladder)
                return result
            states = states[:, alive]
        costs = np.where(states[_FLOWING] >= self._delivery, states[_COST], np.inf)
        if costs.min() == np.inf:
            result.stall = Stall("P_OUT", float(cells.marks[-1]))
        else:
            result.cost, result.set_points = float(costs.min()), self._traced(states[_ORIGIN, costs.argmin()])
        return result

    def _may_beat(self, states: np.ndarray, ahead: float, ceiling: float) -> np.ndarray | bool:
        """With the least that the line and its stations cost from here on."""
        if ceiling == np.inf:
            return True
        offer, floors = self.offer, self.offer.brief.floors
        costs = states[_COST] + offer.least_price * ahead
        if ceiling - offer.least_price * self._shortest < floors.burning:
            costs += floors.lifting(self._delivery + offer.least_loss * ahead - states[_FLOWING])
        return costs < ceiling

    def _note(self, states: np.ndarray, result: Swept) -> None:
        pass

    def _levels(self, cell: int, ladder: Ladder, levels: int) -> np.ndarray:
        """Even steps of pressure, and the most that each wall holds there."""
        floor = float(ladder.floor[0]) + self._margin
        if not floor <= self._highest:
            return np.empty(0)
        if (floor, levels) not in self._even:
            pressures = np.linspace(*self._heads.pressure([floor, self._highest]), levels)
            if (
                self._boosting.compresses
                and (low := (pressures[1] - pressures[0]) / _WIDEST_STEP) > pressures[0]
            ):
                # One step could else be more than a station's highest ratio.
                steps = np.exp(np.arange(np.log(pressures[0]), np.log(low), _WIDEST_STEP))
                pressures = np.append(steps, pressures[pressures >= low])
            self._even[floor, levels] = self._heads.of(pressures)
        even, at_maop = self._even[floor, levels], ladder.holds - 2 * HEAD_ROUNDING
        return np.concatenate([even + self.cells.site_heights[cell, 0], at_maop + self.cells.for_wall[cell]])

    def _advance(self, states: np.ndarray, run: slice, ladder: Ladder) -> tuple[np.ndarray, np.ndarray]:
        """Carry the states through a run of cells. Returns, by cell and state, the head to spare and the wall."""
        cells, offer, lengths = self.cells, self.offer, self._lengths[run]
        walls = np.searchsorted(ladder.holds, self._to_hold(states, cells.for_wall[run, None], ladder))
        drag = ladder.drag[walls]
        if self._boosting.fuel_per_work:
            drag *= states[_SHARE] ** offer.exponent
        level = self._level(states, cells.for_loss[run, None])
        loss = drag * offer.loss(level)
        lost = np.cumsum(loss * lengths, axis=0)
        for _ in range(
            _MOST_PASSES * offer.compresses
        ):  # friction follows the pressure in the middle of each cell
            before, loss = lost[-1], drag * offer.loss(level - lost + loss * (lengths / 2))
            lost = np.cumsum(loss * lengths, axis=0)
            if np.abs(lost[-1] - before).max() < _SETTLED * self._boosting.span:
                break
        along, heights = cells.summits[run, 0, :, None], self._summits[run]
        needed = (
            (loss[:, None] * (along - lengths[:, None]) + heights).max(axis=1) + lost + ladder.floor[walls]
        )
        spare = states[_FLOWING] - needed
        states[_FLOWING] -= lost[-1]
        states[_COST] += (ladder.price[walls] * lengths).sum(axis=0)
        return spare, walls

    def _to_hold(self, states: np.ndarray, heights: np.ndarray, ladder: Ladder) -> np.ndarray:
        return states[_SHUT_IN] - heights

    def _level(self, states: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """The head of the pressure that sets the friction."""
        return states[_FLOWING] - heights

    def _with_stations(self, states: np.ndarray, cell: int, heads: np.ndarray, levels: int) -> np.ndarray:
        """The states that pass the site, and the cheapest way to set each of these heads there."""
        arrivals = self._arrivals(states, _MOST_ARRIVALS * levels)
        heads = np.sort(heads)
        costs, shares = self._station_costs(arrivals, cell, heads)
        costs += arrivals[_COST, :, None]
        best, columns = costs.argmin(axis=0), np.arange(len(heads))
        origins = len(self._built) * 2**20 + columns
        new = np.array([heads, self._reached(heads), costs[best, columns], shares[best, columns], origins])
        self._built.append((cell, heads, arrivals[_ORIGIN, best]))
        new = new[:, new[_COST] < np.inf]
        if new.shape[1] == 0:
            return states
        rival = new[:, np.searchsorted(new[_FLOWING], states[_FLOWING]).clip(0, new.shape[1] - 1)]
        beaten = (
            (rival[_COST] <= states[_COST])
            & (rival[_FLOWING] >= states[_FLOWING])
            & (rival[_SHUT_IN] <= states[_SHUT_IN])
            & (rival[_SHARE] <= states[_SHARE])
        )
        return np.hstack([states[:, ~beaten], new])

    def _reached(self, heads: np.ndarray) -> np.ndarray:
        return heads

    def _arrivals(self, states: np.ndarray, most: int) -> np.ndarray:
        """Those that no other beats in both head and cost, by falling head."""
        order = np.argsort(-states[_FLOWING], kind="stable")
        costs = states[_COST, order]
        front = states[:, order[costs <= np.minimum.accumulate(costs)]]
        if front.shape[1] <= most:
            return front
        bands = ((front[_FLOWING, 0] - front[_FLOWING]) / (np.ptp(front[_FLOWING]) or 1.0) * most).astype(int)
        return self._thinned(front, np.flatnonzero(np.diff(bands, append=most + 1)))

    def _thinned(self, front: np.ndarray, lasts: np.ndarray) -> np.ndarray:
        """The highest of all, and the cheapest of each band."""
        return front[:, np.append(0, lasts)]

    def _station_costs(
        self, arrivals: np.ndarray, cell: int, heads: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """From each arrival to each head, with the share of the flow that is left."""
        boosting, height, shares = self._boosting, self.cells.site_heights[cell, 0], arrivals[_SHARE, :, None]
        lift, work = (
            heads - arrivals[_FLOWING, :, None],
            boosting.work(arrivals[_FLOWING] - height, heads - height),
        )
        raises = lift >= (boosting.least_lift if cell else 1e-3 * boosting.least_lift)
        raises &= self._can_draw(arrivals, cell)
        costs = np.where(raises, boosting.cost(work * (shares * boosting.rate)), np.inf)
        if not (cell and boosting.compresses):
            costs[lift < 0] = boosting.reducer
        if boosting.fuel_per_work:
            return costs, shares * (
                1 - boosting.fuel_per_work * np.where(raises & (costs < np.inf), work, 0.0)
            )
        return costs, np.broadcast_to(shares, costs.shape)

    def _can_draw(self, arrivals: np.ndarray, cell: int) -> np.ndarray:
        return (arrivals[_FLOWING, :, None] - self.cells.site_heights[cell, 0] >= self._suction) | (cell == 0)

    def _stall(self, cell: int, spare: np.ndarray, walls: np.ndarray, ladder: Ladder) -> Stall:
        """Of the state that got furthest."""
        failing, states = (spare < 0).argmax(axis=0), np.arange(spare.shape[1])
        best = np.lexsort((spare[failing, states], failing))[-1]
        at, wall = float(self.cells.marks[cell + failing[best]]), walls[failing[best], best]
        if wall == len(ladder.holds):
            return Stall("P_MAX", at)
        return Stall("MAX_VELOCITY" if ladder.floor[wall] > self._lowest + 1e-6 else "P_MIN", at)

    def _traced(self, origin: float) -> list[SetPoint]:
        found = []
        while origin >= 0:
            site, column = divmod(int(origin), 2**20)
            cell, heads, origins = self._built[site]
            found.append(SetPoint(cell, float(heads[column])))
            origin = origins[column]
        return found[::-1]


class HopefulSweep(LineSweep):
    """A bound. Each level stands for the pressures up to the next. It pays as the lowest, and flows as the highest.

    `share` is the least of the flow that fuel can leave. The line may end anywhere from `shortest` on.
    """

    def __init__(self, cells: LineCells, offer: Offer, share: float, shortest: float | None = None) -> None:
        super().__init__(cells, offer)
        self._shortest = shortest or self._shortest
        self._share, (self._step, self._least_costs) = share, self._boosting.least_costs(share)

    def _note(self, states: np.ndarray, result: Swept) -> None:
        delivers = states[_FLOWING] >= self._delivery
        result.ending.append(float(states[_COST, delivers].min(initial=np.inf)))

    def _levels(self, cell: int, ladder: Ladder, levels: int) -> np.ndarray:
        low, high = self.cells.site_heights[cell] + (ladder.floor[0], self._highest)
        return np.linspace(low, high, levels, endpoint=False) if low < high else np.empty(0)

    def _reached(self, heads: np.ndarray) -> np.ndarray:
        return heads + (heads[1] - heads[0])

    def _to_hold(self, states: np.ndarray, heights: np.ndarray, ladder: Ladder) -> np.ndarray:
        """However high the ground, shutting in adds what friction has taken since the station."""
        lost = states[_SHUT_IN] - states[_FLOWING]
        return np.maximum(super()._to_hold(states, heights, ladder), ladder.floor[0] + lost)

    def _level(self, states: np.ndarray, heights: np.ndarray) -> np.ndarray:
        lost = states[_SHUT_IN] - states[_FLOWING]
        return np.minimum(super()._level(states, heights), self._highest - lost)

    def _thinned(self, front: np.ndarray, lasts: np.ndarray) -> np.ndarray:
        """The cheapest of each band, with the head of its highest."""
        thinned = front[:, lasts]
        thinned[_FLOWING] = front[_FLOWING, np.append(0, lasts[:-1] + 1)]
        return thinned

    def _station_costs(
        self, arrivals: np.ndarray, cell: int, heads: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        boosting, lift = self._boosting, heads - arrivals[_FLOWING, :, None]
        steps = np.maximum(lift, boosting.least_lift if cell else 0.0) / self._step
        costs = self._least_costs[np.minimum(steps.astype(int), len(self._least_costs) - 1)]
        costs = np.where(self._can_draw(arrivals, cell), costs, np.inf)
        if cell and boosting.compresses:
            return costs, np.broadcast_to(self._share, costs.shape)
        costs[lift < 0] = np.minimum(costs[lift < 0], boosting.reducer)
        # The inlet's pressure is known, so a level wholly below it has burnt no fuel.
        return costs, np.where(
            self._reached(heads) < self._inlet + self.cells.start[0] + 0 * lift, 1.0, self._share
        )
