"""The lines in a layer that may hold several, each whole or in pieces."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..progress import Progress
from . import limits
from .crs import show_place
from .geometry import shapes_of
from .joining import Run, chains_of, length_of, runs_of, tell_of
from .layer import Kind, Layer
from .units import M

_SUSPECT = 0.05  # a gap below this share of both lines' length is likely to be a fault


def given_lines(
    layer: Layer, join: bool | None, tolerance: float, progress: Progress
) -> dict[int, np.ndarray]:
    """Each line (n, 2) by the index of its first feature. Without `join` each feature is one; None warns of pieces."""
    shapes = shapes_of(layer, Kind.LINE, progress)
    if len(shapes) == 0:
        raise InputError(f"'{layer.name}' has no line. Check its filter and selection.")
    limits.ROUTE_VERTICES.check(len(shapes.xy), f"'{layer.name}'")
    if len(shapes) == 1:
        return {int(shapes.feature[0]): shapes.xy}
    chains, features = chains_of(shapes, layer.name), shapes.feature.tolist()
    runs = runs_of(chains, tolerance) if join is not False else []
    joined = [{features[member] for member in run.members} for run in runs]
    if join and sum(map(len, joined)) == len(set(features)):
        _tell_of_joining(layer, runs, joined, progress)
        return {min(own): run.chain[:, :2] for own, run in zip(joined, runs)}
    if join is None and (following := sum(len(own) for own in joined if len(own) > 1)):
        progress.warn(
            f"{following:,} features of '{layer.name}' follow one another end to end, but each is priced as a line of "
            "its own. To price them as one, set JOIN."
        )
    parts: dict[int, list[np.ndarray]] = {}
    for feature, chain in zip(features, chains):
        parts.setdefault(feature, []).append(chain)
    lines = {feature: _whole(own, layer, feature, tolerance, progress) for feature, own in parts.items()}
    if join:
        progress.warn(f"The features of '{layer.name}' branch inside one of them, so none is joined.")
    return lines


def _whole(
    parts: Sequence[np.ndarray], layer: Layer, feature: int, tolerance: float, progress: Progress
) -> np.ndarray:
    """The parts of one feature as one line, in the direction of the first part."""
    from scipy.spatial import cKDTree

    if len(parts) == 1:
        return parts[0][:, :2]
    runs = runs_of(parts, tolerance)
    if runs[1:]:
        raise InputError(
            f"The line of {layer.describe(feature)} has {len(runs)} parts that do not join end to end. Raise "
            "JOIN_TOLERANCE, or split the feature with 'Multipart to singleparts'."
        )
    tell_of(runs[0].gaps, layer.name, str(layer.crs), progress)
    line = runs[0].chain
    start, end = cKDTree(line[:, 3:]).query(parts[0][[0, -1], 3:])[1]
    return line[:: 1 if start <= end else -1, :2]


def _tell_of_joining(
    layer: Layer, runs: Sequence[Run], joined: Sequence[set[int]], progress: Progress
) -> None:
    from scipy.spatial import cKDTree

    for own in joined:
        if len(own) > 1:
            progress.info(f"Joined {len(own):,} features of '{layer.name}' into one line.")
    tell_of([gap for run in runs for gap in run.gaps], layer.name, str(layer.crs), progress)
    if len(runs) < 2:
        return
    # Rivals end beside each other and leave the same way. The two sides of a gap leave it back to back.
    ends = np.concatenate([run.chain[[0, -1]] for run in runs])
    lengths = np.repeat([length_of(run.chain) for run in runs], 2)
    widths, others = (found[:, 1] for found in cKDTree(ends[:, 3:]).query(ends[:, 3:], 2))
    inward = np.repeat([run.chain[:, 3:].mean(axis=0) for run in runs], 2, axis=0) - ends[:, 3:]
    apart = ((inward * inward[others]).sum(axis=1) < 0) & (others // 2 != np.arange(len(ends)) // 2)
    suspects = np.flatnonzero(apart & (widths < _SUSPECT * (lengths + lengths[others])))
    if len(suspects):
        at = suspects[widths[suspects].argmax()]
        fault = f"a gap of {M.show(widths[at], 1)}" if widths[at] > 1 else "a branch"
        progress.warn(
            f"'{layer.name}' is priced as {len(runs):,} lines: it has {fault} at "
            f"{show_place(ends[at, 0], ends[at, 1], str(layer.crs))}. If it is one line, raise JOIN_TOLERANCE, or "
            "select its features."
        )
