"""Takes a table LAYERS into a scenario."""

from __future__ import annotations

import os
from pathlib import Path

from ..inputs.files import as_layer, source_path
from ..inputs.tables import Table
from ..results.layer_table import DRAFT, as_typed
from ..terrain.layer_rows import read_layer_table


def typed_rows(path: Path) -> tuple[list[dict[str, str]], list[str]]:
    """With whole paths; and the warnings of reading it."""
    layer = as_layer(path, "layers")
    read_layer_table(layer, lambda _: None)  # type: ignore[arg-type,return-value]
    table, rows = Table(layer), []
    for row in table.filled_rows():
        cells = {
            own.name: table.amount(own.name, row, own.unit)
            if own.kind is float
            else table.texts(own.name)[row]
            for own in DRAFT.fields
            if table.has(own.name)
        }
        file, bar, options = (source_path(str(cells["layer"]), path.absolute().parent) or "").partition("|")
        address = file and Path(os.path.normpath(file)).as_posix() + bar + options
        rows.append(as_typed({**cells, "layer": address or cells["layer"]}))
    return rows, [text for text, is_warning in layer.remarks.items() if is_warning]
