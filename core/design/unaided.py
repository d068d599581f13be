"""Routes for which the inlet's own pressure is enough. A station is so costly that they get their own search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..hydraulics.flow import Flow
from ..model.flow_model import FlowModel
from ..model.pipe import Pipe
from .brief import Brief
from .offers import WallZone, offer_of
from .on_line import MARGIN


def unaided_flow(brief: Brief, size: Pipe, head: float | None = None) -> Flow | None:
    """In the wall that holds this head, with the margins of a design. Without one, kinder than any design."""
    ladder, limits = offer_of(brief, size).ladder(WallZone()), brief.limits
    at = 0 if head is None else min(int(np.searchsorted(ladder.holds, head)), len(ladder.pipes) - 1)
    margin = (-1 if head is None else 2) * MARGIN * limits.p_max
    lowest = (
        limits.p_min if head is None else float(brief.heads.pressure(min(ladder.floor[at], ladder.holds[at])))
    )
    p_min, p_out = lowest + margin, max(limits.p_out, lowest) + margin
    if limits.p_in > limits.p_max or p_min >= limits.p_in:
        return None
    return FlowModel().flow(replace(brief.duty, p_out=p_out, p_min=p_min, p_max=None), ladder.pipes[at])
