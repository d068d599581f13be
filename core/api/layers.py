"""Drafting the table LAYERS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..progress import Progress
from ..results.layer_table import DRAFT
from ..results.outcome import Figure, Outcome, Rows
from ..terrain.drafting import LEGENDS, drafted
from .arguments import public
from .terrain import as_source


@public
def draft_layers(
    sources: Sequence[str | Path] | Mapping[str, Any],
    field: str | None = None,
    legend: str | None = None,
    *,
    progress: Progress | None = None,
) -> Outcome:
    """A row of LAYERS for each class that occurs, with assumed roles, widths and factors. See docs/layers.md.

    Args:
        sources: Paths of layers and of rasters of classes.
        field: The field that holds the classes, in the layers that have it. Left out, known names are looked for.
        legend: "worldcover", "corine" or "nlcd", for the rasters. Left out, it is told from their values.

    >>> draft = draft_layers(["field/roads.geojson"], "kind")
    >>> draft.output[["role", "class"]].values.tolist()[:2]
    [['crossing', 'gravel'], ['crossing', 'highway']]
    """
    progress, rows = progress or Progress(), []
    if legend is not None and legend not in LEGENDS:
        raise InputError(f"'{legend}' is no legend. Use one of: {', '.join(LEGENDS)}.")
    if not isinstance(sources, Mapping):
        paths = [sources] if isinstance(sources, (str, Path)) else sources
        sources = {str(Path(path).absolute()): as_source(str(path)) for path in paths}
    for done, (address, source) in enumerate(sources.items()):
        progress.advance(done / len(sources))
        rows += drafted(address, source, field, legend, progress)
    return Outcome(
        None,
        "Every role, width and price in it is an assumption. Check them before you rely on a route.",
        {"OUTPUT": Rows.from_records(rows)},
        summary=[Figure("Layers", len(sources)), Figure("Rows", len(rows))],
    ).declaring([DRAFT], progress.warnings)
