"""Writes the parameter reference from the algorithms' own declarations: `reference.py FILE`."""

import inspect
import math
import sys
from pathlib import Path

from pipeplan.algorithms import rasters, sources
from pipeplan.algorithms.base import FAMILIES
from pipeplan.algorithms.outputs import Number, Sink
from pipeplan.algorithms.parameters import Choice, Count, Switch
from pipeplan.algorithms.provider import algorithm_classes
from pipeplan.algorithms.quantities import Measured

INTRODUCTION = """# Parameter reference

`make reference` writes this page from the code. Run an algorithm as `pipeplan:` and its id.

A quantity is text. A bare number has the unit in brackets; text may name another, as in `880 psia`, `60 barg`,
`12.17 in`, `73 MMscf/d`, `533 bbl/d` or `90 F`. Lists are separated by `;`. Pressures are absolute, diameters are
inner diameters, and money has no currency. Names in bold are required, and † marks those under Advanced.
Every output but `OUTPUT` can be skipped.
"""
HOLDS = {sources.POINTS: "points", sources.LINES: "lines", sources.POLYGONS: "polygons"}


def table(head, rows):
    lines = [head, ["---"] * len(head), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def takes(parameter):
    if isinstance(parameter, Choice):
        return "; ".join(f"{index} {option}" for index, option in enumerate(parameter.options))
    if isinstance(parameter, (Measured, Count)):
        if parameter.most in (math.inf, Count.most):
            return f"{'above' if getattr(parameter, 'positive', False) else 'from'} {parameter.minimum:.10g}"
        return f"{parameter.minimum:.10g} to {parameter.most:.10g}"
    if isinstance(parameter, (sources.Vector, sources.Vectors)):
        return "layers of " * isinstance(parameter, sources.Vectors) + HOLDS.get(parameter.holds, "table")
    if isinstance(parameter, sources.FieldName):
        return f"field of `{parameter.parent}`"
    kinds = {
        rasters.Tiles: "rasters",
        rasters.RasterInput: "raster",
        sources.Point: "`x,y [EPSG:code]`",
        Switch: "true or false",
    }
    return next((text for kind, text in kinds.items() if isinstance(parameter, kind)), "text")


def parameter_row(parameter):
    name = f"**`{parameter.name}`**" if parameter.required else f"`{parameter.name}`"
    default = str(parameter.default).lower() if isinstance(parameter, Switch) else parameter.default
    shown = "" if default is None else f"`{default}`"
    return [name + " †" * parameter.advanced, parameter.caption(), takes(parameter), shown, parameter.help]


def output_row(output):
    if isinstance(output, Number):
        return [f"`{output.name}`", output.unit.heading(output.label), "A number."]
    if not isinstance(output, Sink):
        return [f"`{output.name}`", output.label, output.help]
    fields = ", ".join(f"`{field.name}` {field.unit.heading(field.label)}" for field in output.schema.fields)
    return [f"`{output.name}`", output.schema.title, f"{output.schema.help} Fields: {fields}."]


def listing(head, items, row_of, key, seen):
    """A table of the items that are new. Those that an earlier algorithm shares are named, with a link."""
    rows, shared = [], {}
    for item in items:
        first = seen.setdefault(tuple(row_of(item)), key)
        if first == key:
            rows.append(row_of(item))
        else:
            shared.setdefault(first, []).append(row_of(item)[0].removesuffix(" †"))
    notes = [
        f"{head[0]}s as for [{first}](#{first}): {', '.join(names)}.\n" for first, names in shared.items()
    ]
    return ([table(head, rows)] if rows else []) + notes


def page():
    order = list(FAMILIES)
    kinds = sorted(
        algorithm_classes(), key=lambda kind: (order.index(kind.family), kind.key != "routeastar", kind.key)
    )
    contents = [[FAMILIES[kind.family], f"[{kind.key}](#{kind.key})", kind.title] for kind in kinds]
    parts, seen = [INTRODUCTION, table(["Family", "Id", "Name in the toolbox"], contents)], {}
    for kind in kinds:
        parts += [f"## {kind.key}\n", f"**{kind.title}.** {inspect.cleandoc(kind.__doc__)}\n"]
        head = ["Input", "Label", "Takes", "Default", "Meaning"]
        parts += listing(head, kind.all_inputs(), parameter_row, kind.key, seen)
        parts += listing(["Output", "Label", "Meaning"], kind.all_outputs(), output_row, kind.key, seen)
    return "\n".join(parts)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8")
