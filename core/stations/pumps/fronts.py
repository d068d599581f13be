"""Fronts: the minimum cost at which each pressure can be had, held exactly, as intervals.

A front is an array with a row for each interval, sorted by LAYER and then by pressure. Within a layer the
intervals do not overlap. Layers keep apart the plans that differ in where their last station stands.
A sweep against the flow works on negated pressures, so that throttling always opens the way downwards.
"""

from __future__ import annotations

import numpy as np

from ...jit import helper, kernel, unsigned

# TRAIL numbers the decisions so far. FRESH is one not yet numbered: a bit for each pump, or an option's
# number; 0 for a valve alone.
# The plan works from BOTTOM to TOP, and is the cheapest from LOW to HIGH.
LOW, HIGH, BOTTOM, TOP, COST, BACK_POINTER, FRESH, LAYER = range(8)
WIDTH = 8
NOTHING = -1.0
_PRICE, _ORIGIN = (
    2,
    3,
)  # within a station, all that follows LOW and HIGH: the cost, and the row and pumps that it comes from
_SLIVER = 1e-6  # Pa; a narrower interval is rounding
_TIE = 1e-12  # relative difference of two costs that is rounding


def interval(low: float, high: float) -> np.ndarray:
    """The front of pressures that cost nothing."""
    return np.array([[low, high, low, high, 0.0, NOTHING, NOTHING, NOTHING]])


def mirrored(front: np.ndarray) -> np.ndarray:
    """A front of one layer, over negated pressures."""
    return np.column_stack([-front[::-1, [HIGH, LOW, TOP, BOTTOM]], front[::-1, COST:]])


@helper
def _put(out: np.ndarray, count: int, low: float, high: float, source: np.ndarray, row: int) -> int:
    """Append a part of a row, and return the new count."""
    if high - low < _SLIVER:
        return count
    last = count - 1
    if (
        count > 0
        and out[last, BACK_POINTER] == source[row, BACK_POINTER]
        and out[last, FRESH] == source[row, FRESH]
        and out[last, LAYER] == source[row, LAYER]
        and abs(low - out[last, HIGH]) < 4 * _SLIVER
    ):
        out[last, HIGH] = high
        return count
    out[count, LOW], out[count, HIGH] = low, high
    for column in range(BOTTOM, WIDTH):
        out[count, column] = source[row, column]
    return count + 1


@helper
def _append(out: np.ndarray, count: int, rows: np.ndarray) -> int:
    for row in range(len(rows)):
        for column in range(WIDTH):
            out[count + row, column] = rows[row, column]
    return count + len(rows)


@helper
def _layer_end(front: np.ndarray, first: int) -> int:
    end = first
    while end < len(front) and front[end, LAYER] == front[first, LAYER]:
        end += 1
    return end


@helper
def _moved(front: np.ndarray, rise: float, cost: float, low: float, high: float) -> np.ndarray:
    """Raised by a pressure and a cost, and then cut to a range."""
    out, count = np.empty((len(front), WIDTH)), 0
    for row in range(len(front)):
        start, end = max(front[row, LOW] + rise, low), min(front[row, HIGH] + rise, high)
        if end - start >= _SLIVER:
            out[count, LOW], out[count, HIGH], out[count, COST] = start, end, front[row, COST] + cost
            out[count, BOTTOM] = max(front[row, BOTTOM] + rise, low)
            out[count, TOP] = min(front[row, TOP] + rise, high)
            for column in range(BACK_POINTER, WIDTH):
                out[count, column] = front[row, column]
            count += 1
    return out[:count]


@helper
def _lower(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The cheaper of two fronts at each pressure. A tie goes to the interval that reaches higher."""
    out, count = np.empty((2 * (len(old) + len(new)), WIDTH)), 0
    i, j, at = 0, 0, -np.inf
    while i < len(old) or j < len(new):
        old_start = max(old[i, LOW], at) if i < len(old) else np.inf
        new_start = max(new[j, LOW], at) if j < len(new) else np.inf
        if old_start == new_start:
            at = min(old[i, HIGH], new[j, HIGH])
            saving = old[i, COST] - new[j, COST]
            tie = abs(saving) <= _TIE * old[i, COST]
            takes_new = new[j, HIGH] > old[i, HIGH] + _SLIVER if tie else saving > 0
        else:
            takes_new = new_start < old_start
            at = min(new[j, HIGH], old_start) if takes_new else min(old[i, HIGH], new_start)
        start = min(old_start, new_start)
        count = _put(out, count, start, at, new, j) if takes_new else _put(out, count, start, at, old, i)
        if i < len(old) and old[i, HIGH] <= at:
            i += 1
        if j < len(new) and new[j, HIGH] <= at:
            j += 1
    return out[:count]


@helper
def _lower_with_pump(
    old: np.ndarray, source: np.ndarray, added: tuple[float, float, float, float]
) -> np.ndarray:
    """As `_lower`, of `old` and of `source` with a pump's boost, price and bit, up to a pressure. Designs spend their
    time here.
    """
    rise, price, bit, most = added
    sources = len(source)
    while sources and most - (source[sources - 1, LOW] + rise) < _SLIVER:
        sources -= 1
    if sources == 0:
        return old
    out, count = np.empty((2 * (len(old) + sources), 4)), unsigned(0)
    i, j, at, last, reached = unsigned(0), unsigned(0), -np.inf, -1.0, -np.inf
    while i < unsigned(len(old)) or j < unsigned(sources):
        old_start = new_start = old_end = new_end = np.inf
        if i < unsigned(len(old)):
            old_start, old_end = max(old[i, LOW], at), old[i, HIGH]
        if j < unsigned(sources):
            new_start, new_end = max(source[j, LOW] + rise, at), min(source[j, HIGH] + rise, most)
        start = min(old_start, new_start)
        if abs(old_start - new_start) < _SLIVER or old_start == new_start:
            at, saving = min(old_end, new_end), old[i, _PRICE] - (source[j, _PRICE] + price)
            takes_new = new_end > old_end + _SLIVER if abs(saving) <= _TIE * old[i, _PRICE] else saving > 0
        else:
            takes_new = new_start < old_start
            at = min(new_end, old_start) if takes_new else min(old_end, new_start)
        origin = source[j, _ORIGIN] + bit if takes_new else old[i, _ORIGIN]
        if origin == last and start - reached < 4 * _SLIVER:
            out[count - unsigned(1), HIGH] = reached = at
        elif at - start >= _SLIVER:
            out[count, LOW], out[count, HIGH], out[count, _ORIGIN] = start, at, origin
            out[count, _PRICE] = source[j, _PRICE] + price if takes_new else old[i, _PRICE]
            count, last, reached = count + unsigned(1), origin, at
        i, j = i + unsigned(old_end < at + _SLIVER), j + unsigned(new_end < at + _SLIVER)
    return out[:count]


@helper
def _throttled(front: np.ndarray, cost: float) -> np.ndarray:
    """Each pressure from the cheapest one above it."""
    out, first = np.empty((len(front), WIDTH)), len(front)
    for row in range(len(front) - 1, -1, -1):
        price = front[row, COST] + cost
        if first == len(front) or price < out[first, COST] * (1 - _TIE):
            if first < len(front):
                out[first, LOW] = front[row, HIGH]
            first -= 1
            out[first, LOW], out[first, HIGH], out[first, COST] = -np.inf, front[row, HIGH], price
            out[first, BOTTOM], out[first, TOP] = -np.inf, front[row, TOP]
            out[first, BACK_POINTER], out[first, LAYER] = front[row, BACK_POINTER], front[row, LAYER]
            out[first, FRESH] = max(front[row, FRESH], 0.0)
    return out[first:]


@kernel
def folded(front: np.ndarray, new: np.ndarray, first: float, last: float) -> np.ndarray:
    """The front with its layers from `first` to `last`, and the one layer of `new`, made into layer `first`."""
    start = 0
    while start < len(front) and front[start, LAYER] < first:
        start += 1
    end, merged = start, new
    while end < len(front) and front[end, LAYER] <= last:
        after = _layer_end(front, end)
        merged = _lower(front[end:after], merged)
        end = after
    out = np.empty((start + len(merged) + len(front) - end, WIDTH))
    count = _append(out, _append(out, 0, front[:start]), merged)
    for row in range(start, count):
        out[row, LAYER] = first
    _append(out, count, front[end:])
    return out


@kernel
def thinned(front: np.ndarray, last: float) -> tuple[np.ndarray, np.ndarray]:
    """The front without what a later layer, up to `last`, has as cheaply; and the best of those layers."""
    end = len(front)
    while end > 0 and front[end - 1, LAYER] > last:
        end -= 1
    best, pending, kept = front[:0], front[end:], [front[:0]]
    while end > 0:
        start = end - 1
        while start > 0 and front[start - 1, LAYER] == front[start, LAYER]:
            start -= 1
        best = _lower(best, front[start:end])
        own, count = np.empty((len(best), WIDTH)), 0
        for row in range(len(best)):
            if best[row, LAYER] == front[start, LAYER]:
                count = _put(own, count, best[row, LOW], best[row, HIGH], best, row)
        kept.append(own[:count])
        end = start
    size = len(pending)
    for part in kept:
        size += len(part)
    out, count = np.empty((size, WIDTH)), 0
    while len(kept) > 0:
        count = _append(out, count, kept.pop())
    _append(out, count, pending)
    return out, best


@kernel
def pumped(
    front: np.ndarray, pumps: np.ndarray, fixed: float, low: float, high: float, against: bool
) -> np.ndarray:
    """Past a station that runs at least one of `pumps` (rows of boost and cost) between `low` and `high`.

    Taking the pumps one at a time covers every combination in two merges for each.
    """
    start = _moved(_throttled(front, 0.0) if against else front, 0.0, fixed, low, high)
    sets = float(1 << len(pumps))
    some_or_none, count = np.empty((len(start), 4)), len(start)
    for row in range(count):
        some_or_none[row, LOW], some_or_none[row, HIGH] = start[row, LOW], start[row, HIGH]
        some_or_none[row, _PRICE], some_or_none[row, _ORIGIN] = start[row, COST], row * sets
    found = some_or_none[:0]
    for pump in range(len(pumps)):
        added = pumps[pump, 0], pumps[pump, 1], float(1 << pump), high
        found = _lower_with_pump(found, some_or_none, added)
        if pump + 1 < len(pumps):
            some_or_none = _lower_with_pump(some_or_none, some_or_none, added)
    some = np.empty((len(found), WIDTH))
    for row in range(len(found)):
        source = int(found[row, _ORIGIN] / sets)
        bits, boost = int(found[row, _ORIGIN] - source * sets), 0.0
        for pump in range(len(pumps)):
            boost += pumps[pump, 0] * (bits >> pump & 1)
        some[row, LOW], some[row, HIGH], some[row, COST] = (
            found[row, LOW],
            found[row, HIGH],
            found[row, _PRICE],
        )
        some[row, BOTTOM] = min(start[source, BOTTOM] + boost, found[row, LOW])
        some[row, TOP] = max(min(start[source, TOP] + boost, high), found[row, HIGH])
        some[row, BACK_POINTER], some[row, LAYER] = start[source, BACK_POINTER], start[source, LAYER]
        some[row, FRESH] = bits
    return some if against else _throttled(some, 0.0)


@kernel
def chosen(front: np.ndarray, options: np.ndarray, against: bool) -> np.ndarray:
    """Past a station that takes one of `options`: rows of boost, cost and the range allowed after the boost."""
    start, best = _throttled(front, 0.0) if against else front, front[:0]
    for option in range(len(options)):
        with_it = _moved(
            start, options[option, 0], options[option, 1], options[option, 2], options[option, 3]
        )
        for row in range(len(with_it)):
            with_it[row, FRESH] = option + 1
        if len(with_it):
            best = _lower(best, with_it)
    return best if against else _throttled(best, 0.0)


@kernel
def reduced(front: np.ndarray, cost: float) -> np.ndarray:
    """Past a place where a valve may be had at this cost."""
    out, count, start = np.empty((4 * len(front), WIDTH)), 0, 0
    while start < len(front):
        end = _layer_end(front, start)
        count = _append(out, count, _lower(front[start:end], _throttled(front[start:end], cost)))
        start = end
    return out[:count]


@kernel
def carried(
    front: np.ndarray, run: np.ndarray, oldest: float, next_number: int
) -> tuple[np.ndarray, np.ndarray]:
    """Through a run of pipe (drop, cost, and the range allowed after it), without layers before `oldest`.

    Fresh decisions that survive are numbered. The second array holds the earlier trail and the pumps of each.
    """
    start = 0
    while start < len(front) and front[start, LAYER] < oldest:
        start += 1
    out = _moved(front[start:], -run[0], run[1], run[2], run[3])
    decisions, count = np.empty((len(out), 2), dtype=np.int32), 0
    for row in range(len(out)):
        if out[row, FRESH] != NOTHING:
            decisions[count, 0], decisions[count, 1] = int(out[row, BACK_POINTER]), int(out[row, FRESH])
            out[row, BACK_POINTER], out[row, FRESH] = next_number + count, NOTHING
            count += 1
    return out, decisions[:count].copy()


@kernel
def summed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Two fronts that meet at one pressure. FRESH holds the trail of the second."""
    out, count, i, j = np.empty((len(first) + len(second), WIDTH)), 0, 0, 0
    while i < len(first) and j < len(second):
        low, high = max(first[i, LOW], second[j, LOW]), min(first[i, HIGH], second[j, HIGH])
        if high - low >= _SLIVER:
            out[count, LOW], out[count, HIGH], out[count, COST] = low, high, first[i, COST] + second[j, COST]
            out[count, BOTTOM] = max(first[i, BOTTOM], second[j, BOTTOM])
            out[count, TOP] = min(first[i, TOP], second[j, TOP])
            out[count, BACK_POINTER], out[count, FRESH] = first[i, BACK_POINTER], second[j, BACK_POINTER]
            out[count, LAYER] = NOTHING
            count += 1
        if first[i, HIGH] <= high:
            i += 1
        else:
            j += 1
    return out[:count]
