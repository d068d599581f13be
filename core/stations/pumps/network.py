"""A route layer as a tree of branches, each with its flow. A single line is a tree of one branch."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...inputs.pieces import Piece, connected_pieces, pieces_at_nodes, place_of
from ...inputs.tables import Table
from ...inputs.units import DAY, M3_PER_DAY
from ...model.profile import Profile
from ...progress import Progress
from ...terrain.line import RouteLayer, in_order, joined, with_elevations

FLOW_FIELD = "flow_m3d"
_GUESSED_RATE = 10_000 / DAY
_STUB_LENGTH = 1.0  # m
_ROUNDING = 0.1  # share of the smallest flow by which those at a junction may fail to add up


@dataclass(frozen=True)
class Branch:
    line: Profile  # in the direction of flow
    flow: float  # m³/s at its start
    start: int = 0  # node
    end: int = 1
    stub: bool = False  # whether it was added for a well or a customer right on a junction

    @cached_property
    def length(self) -> float:
        return float(self.line.chainage[-1])


def read_network(
    route: RouteLayer, rate: float | None, field: str | None, progress: Progress
) -> tuple[Branch, ...]:
    """One line that carries `rate`, or lines drawn downstream that carry the flows in `field`.

    Where both are given, the flows are scaled so that `rate` enters in all.
    """
    layer = route.layer
    pieces = connected_pieces(layer, route.tolerance, field is not None, progress)
    forks = [
        pieces[at[0]].xyz[0 if pieces[at[0]].start == node else -1]
        for node, at in pieces_at_nodes(pieces).items()
        if len(at) > 2
    ]
    if field is None:
        if forks:
            raise InputError(
                f"'{layer.name}' branches at {place_of(forks[0], layer)}, so each line needs its flow. Give the "
                f"layer a field {FLOW_FIELD} in m³/d, or name another as FLOW_FIELD; or select one line."
            )
        line = with_elevations([joined(in_order(pieces, route.reverse))], route, progress)[0]
        return (Branch(line, rate or 0.0),)
    chains = _chains(_flowing(pieces, route, field, progress))
    lines = with_elevations([joined(chain) for chain, _ in chains], route, progress)
    branches = tuple(
        Branch(line, flow, chain[0].start, chain[-1].end) for line, (chain, flow) in zip(lines, chains)
    )
    branches += _stubs(branches)
    return branches if rate is None else with_inflow(branches, rate)


def node_feeds(branches: Sequence[Branch]) -> dict[int, float]:
    """The flow that enters the tree at each node; negative where it leaves."""
    feeds: dict[int, float] = {}
    for branch in branches:
        feeds[branch.start] = feeds.get(branch.start, 0.0) + branch.flow
        feeds[branch.end] = feeds.get(branch.end, 0.0) - branch.flow
    return feeds


def inflow(branches: Sequence[Branch]) -> float:
    return sum(feed for feed in node_feeds(branches).values() if feed > 0)


def with_inflow(branches: Sequence[Branch], rate: float) -> tuple[Branch, ...]:
    scale = rate / inflow(branches)
    return tuple(replace(branch, flow=branch.flow * scale) for branch in branches)


def inlets(branches: Sequence[Branch]) -> set[int]:
    """The nodes into which no branch flows."""
    return {branch.start for branch in branches} - {branch.end for branch in branches}


def outlets(branches: Sequence[Branch]) -> set[int]:
    return {branch.end for branch in branches} - {branch.start for branch in branches}


def towards_outlet(branches: Sequence[Branch]) -> list[tuple[int, bool]]:
    """Each branch after all those beyond it, seen from one outlet; and whether it flows away from that."""
    meeting: dict[int, list[int]] = {}
    for index, branch in enumerate(branches):
        for node in (branch.start, branch.end):
            meeting.setdefault(node, []).append(index)
    order, waiting = [], [(min(outlets(branches)), -1)]
    while waiting:
        node, came_by = waiting.pop()
        for index in meeting[node]:
            if index != came_by:
                away = branches[index].start == node
                order.append((index, away))
                waiting.append((branches[index].end if away else branches[index].start, index))
    return order[::-1]


def _stubs(branches: Sequence[Branch]) -> tuple[Branch, ...]:
    """Where there are several inlets, flow that joins at a junction is one more, under the same P_IN.

    Likewise for outlets and P_OUT. Otherwise such flow is a side feed or an offtake.
    """
    sources, sinks, feeds = inlets(branches), outlets(branches), node_feeds(branches)
    minimum = _ROUNDING * min(branch.flow for branch in branches if branch.flow > 0)
    leaving = {branch.start: branch.line for branch in branches}
    stubs: list[Branch] = []
    for node, line in leaving.items():
        feed, new = feeds[node], max(feeds) + 1 + len(stubs)
        if node not in sources and abs(feed) > minimum and len(sources if feed > 0 else sinks) > 1:
            spot = Profile(line.xy[[0, 0]], line.z[[0, 0]], np.array([_STUB_LENGTH]), line.crs)
            stubs.append(Branch(spot, abs(feed), *((new, node) if feed > 0 else (node, new)), stub=True))
    return tuple(stubs)


def _flowing(
    pieces: Sequence[Piece], route: RouteLayer, field: str, progress: Progress
) -> list[tuple[Piece, float]]:
    """The pieces turned downstream, with their flows. Dead ends that carry nothing are left out."""
    flows = Table(route.layer).amounts(field, M3_PER_DAY, required=True)
    signed = [(piece, flows[piece.feature] or 0.0) for piece in pieces]
    kept = [(piece.reversed() if (flow < 0) != route.reverse else piece, abs(flow)) for piece, flow in signed]
    while True:
        degree = Counter(node for piece, _ in kept for node in (piece.start, piece.end))
        alive = [(p, flow) for p, flow in kept if flow > 0 or min(degree[p.start], degree[p.end]) > 1]
        if len(alive) == len(kept):
            break
        kept = alive
    if not kept:
        raise InputError(
            f"Every flow in '{field}' of '{route.layer.name}' is zero. Fill in the liquid rates."
        )
    if len(kept) < len(pieces):
        progress.warn(
            f"Left out {len(pieces) - len(kept)} of the lines of '{route.layer.name}': they carry no flow."
        )
    head_to_tail = len({p.start for p, _ in kept}) == len({p.end for p, _ in kept}) == len(kept)
    if len({flow for _, flow in kept}) == 1 and max(degree.values()) <= 2 and not head_to_tail:
        progress.warn(
            f"The lines of '{route.layer.name}' are drawn against each other, and each flows the way it is drawn. "
            f"If they are one line, remove the field '{field}' and give LIQUID_RATE."
        )
    return kept


def _chains(flowing: Sequence[tuple[Piece, float]]) -> list[tuple[list[Piece], float]]:
    """Pieces joined head to tail wherever nothing else meets them and the flow stays the same."""
    pieces = [piece for piece, _ in flowing]
    following = {}
    for node, meeting in pieces_at_nodes(pieces).items():
        before = [index for index in meeting if pieces[index].end == node]
        after = [index for index in meeting if pieces[index].start == node]
        if len(before) == len(after) == 1 and flowing[before[0]][1] == flowing[after[0]][1]:
            following[before[0]] = after[0]
    chains = []
    for index in sorted(set(range(len(pieces))) - set(following.values())):
        chain = [index]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        chains.append(([pieces[link] for link in chain], flowing[index][1]))
    return chains


def branches_of(
    route: RouteLayer, rate: float | None, field: str | None, progress: Progress
) -> tuple[Branch, ...]:
    """Like `read_network`, with the usual field or else a guessed rate. It says what it finds."""
    if field is None and any(Table(route.layer).texts(FLOW_FIELD, required=False)):
        field = FLOW_FIELD
    guessed = field is None and rate is None
    branches = read_network(route, _GUESSED_RATE if guessed else rate, field, progress)
    if guessed:
        progress.warn(f"No flow was given, so {M3_PER_DAY.show(_GUESSED_RATE)} is assumed. Give LIQUID_RATE.")
    if len(branches) > 1:
        entering = M3_PER_DAY.show(inflow(branches))
        progress.info(f"The route is a tree of {len(branches)} branches, into which {entering} flows.")
    if stubs := sum(branch.stub for branch in branches):
        progress.info(
            f"The last {stubs} are stubs of 1 m, for flow that joins or leaves right at a junction."
        )
    return branches
