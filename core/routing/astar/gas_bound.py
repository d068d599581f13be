"""The pressure limit of a gas. Its drop is no sum over steps, but its range is one, which gives a bound."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, takewhile

import numpy as np

from ...errors import present
from ...hydraulics.coefficients import GivenCoefficients
from ...hydraulics.range import range_of
from ...progress import Progress
from ...terrain.surface import elevation_at
from ..graph import SINK
from ..labels import Proof, cutoff_for, prove
from .band import BYTES_PER_EDGE, Band
from .leg import GridPath, Leg, chained, legs_between
from .limited import hull_at
from .meeting import Meeting

_MOST_WEIGHTS = 6
_MARGINS = (1e-4, 3e-4, 1e-3, 3e-3)  # of the range, which is a little generous


def search_by_range(
    legs: Sequence[Leg],
    known: Sequence[GridPath],
    best: float,
    tolerance: float,
    memory: int,
    progress: Progress,
) -> tuple[float, Iterator[GridPath]]:
    """What any path that delivers is worth at least, and paths below `best` that may deliver, ever more surely."""
    grid, stops = legs[0].grid, [legs[0].starts, *(leg.ends for leg in legs)]
    ground, flow, cutoff = grid.ground, present(grid.pricer.terms.flow), cutoff_for(best, tolerance)
    starts, ends = (np.array([elevation_at(ground.relief, *point) for point in stops[at]]) for at in (0, -1))
    usual = ground.sample(known[-1].vertices)[:, 2].mean()
    heights = min(np.nanmin(ground.z), usual), usual, max(np.nanmax(ground.z), usual)
    if not (reach := range_of(flow, starts.max(), ends.min(), heights)):
        return -np.inf, iter(())
    in_metres = grid.pricer.with_terms(flow=GivenCoefficients(per_length=1.0))
    surplus = np.nan_to_num(reach.surplus(ground.z).astype(np.float32))

    def metres(path: GridPath) -> np.ndarray:
        """Its own, and those that its height adds."""
        samples = ground.sample(path.vertices)
        lengths = np.hypot(samples[1:, 3], np.diff(samples[:, 2]))
        return np.array([lengths.sum(), lengths @ reach.surplus(samples[1:, 2])])

    points, bound, meetings = (
        [(path.objective, metres(path).sum()) for path in known],
        -np.inf,
        list[Meeting](),
    )
    for _ in range(_MOST_WEIGHTS):
        next_weight, hull = hull_at(np.array(points), reach.length)
        if next_weight <= 0 or bound >= min(cutoff, hull - 0.1 * (best - hull)):
            break
        weight, meetings = next_weight, []
        for leg in legs_between(grid.tolled(in_metres, np.float32(weight) * surplus), stops):
            meetings.append(Meeting(leg, 1.0, weight))
        paths = [present(meeting.best(progress)) for meeting in meetings]
        own, added = metres(whole := chained(paths))
        latest = whole.score(1.0, weight) - weight * reach.length
        points.append((whole.objective - weight * added, own + added))
        bound = max(bound, latest)
    if not meetings or bound >= cutoff:
        return bound, iter(())
    ceilings = [path.score(1.0, weight) + cutoff - latest for path in paths]
    for meeting, ceiling in zip(meetings, ceilings):
        meeting.widen(ceiling, progress)
    alive = [meeting.band(ceiling) for meeting, ceiling in zip(meetings, ceilings)]
    del meetings, meeting
    if sum(map(np.count_nonzero, alive)) * len(grid.shortest) * BYTES_PER_EDGE > memory:
        return bound, iter(())
    band = Band(legs_between(grid.evaluated_by(in_metres), stops), alive, reach.length, np.inf, progress)
    band.scale_steps(1 + surplus)

    def proof_within(share: float) -> Proof:
        band.graph.cap[SINK] = share * reach.length
        return prove(
            band.graph, [weight * own for own in (1, 0.7, 1.4, 3)], best, tolerance, memory, progress
        )

    first = proof_within(1.0)
    proofs = chain([first], (proof_within(1 - margin) for margin in _MARGINS))
    found = (band.path(present(own.edges)) for own in takewhile(lambda own: own.edges, proofs))
    return max(bound, min(first.bound, cutoff)), found
