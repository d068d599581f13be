"""The report's tables."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from ..inputs.numerals import show_number
from ..results.outcome import Rows
from ..results.schema import Schema
from .columns import shown_columns, shown_rows
from .markup import Html, join, section, table, tag
from .record import RecordedInput

_MOST_ROWS = 1000
_MOST_UPRIGHT_COLUMNS = 9
_MOST_TURNED_ROWS = 6
_LONGEST_UNBROKEN = 14
_SHORTEST_PIECE = 6


def cost_table(costs: Mapping[str, float]) -> Html:
    total = sum(costs.values())
    largest = max(map(abs, costs.values())) or 1.0
    rows = [
        [
            tag("td", item),
            _number(show_number(cost, 0)),
            _number(f"{show_number(100 * cost / total, 1)}%" if total else ""),
            tag("td", tag("div", style=f"width:{100 * abs(cost) / largest:.1f}%"), class_="bar"),
        ]
        for item, cost in costs.items()
        if cost
    ]
    rows.append([tag("th", "Total"), tag("th", show_number(total, 0), class_="n"), tag("th"), tag("th")])
    head = [tag("th", "Item"), tag("th", "Cost", class_="n"), tag("th", "Share", class_="n"), tag("th")]
    return section("Cost by item", table(head, rows), class_="whole")


def layer_table(schema: Schema, rows: Rows, us_units: bool) -> Html:
    """A layer's rows without its empty columns. A few rows of many fields stand side by side."""
    if len(rows := shown_rows(rows)) == 0:
        return section(schema.title, tag("p", "None."), class_="whole")
    columns = []
    for column in shown_columns(schema, rows, us_units, _MOST_ROWS):
        texts = column.texts
        words = "short" if max(map(len, texts)) <= _LONGEST_UNBROKEN else ""
        columns.append((column.heading, words if column.field.kind in (str, bool) else "n", texts))
    numbers = [str(number + 1) for number in range(min(len(rows), _MOST_ROWS))]
    if len(rows) == 1 or (len(columns) > _MOST_UPRIGHT_COLUMNS and len(rows) <= _MOST_TURNED_ROWS):
        head = [
            tag("th"),
            *(tag("th", f"No. {n}" if len(rows) > 1 else "Value", class_="n") for n in numbers),
        ]
        body = [[tag("td", heading), *map(_number, texts)] for heading, _, texts in columns]
        return section(schema.title, _flowed(head, body, 2 if len(rows) == 1 else 1), class_="whole")
    if not any(texts == numbers for _, _, texts in columns):
        columns.insert(0, ("No.", "n", numbers))
    head = [tag("th", heading, class_=kind) for heading, kind, _ in columns]
    body = [[tag("td", texts[row], class_=kind) for _, kind, texts in columns] for row in range(len(numbers))]
    cut = f"These are the first {_MOST_ROWS:,} of {len(rows):,} rows. The output {schema.name} holds all."
    if len(columns) > _MOST_UPRIGHT_COLUMNS:
        listing = table(head, body, "wide")
    else:
        listing = _flowed(head, body, 3 if len(columns) <= 3 else 1)
    return section(schema.title, listing, tag("p", cut) if len(rows) > _MOST_ROWS else "")


def input_table(settings: Sequence[RecordedInput]) -> Html:
    rows = [
        [
            tag("td", setting.label),
            tag("td", tag("code", setting.name)),
            tag(
                "td", setting.shown, tag("small", " (default)") if setting.is_default else "", class_="given"
            ),
        ]
        for setting in settings
        if setting.shown
    ]
    absent = ", ".join(setting.name for setting in settings if not setting.shown)
    listing = table([tag("th", "Input"), tag("th", "Name"), tag("th", "Value")], rows)
    return join([listing, tag("p", f"Not given: {absent}.", class_="note") if absent else ""])


def _flowed(head: list[Html], body: list[list[Html]], across: int) -> Html:
    """A narrow table cut into pieces that stand side by side, to save pages."""
    length = max(math.ceil(len(body) / across), _SHORTEST_PIECE)
    pieces = [table(head, body[start : start + length]) for start in range(0, len(body), length)]
    return tag("div", *pieces, class_=f"across{across}")


def _number(text: str) -> Html:
    return tag("td", text, class_="n")
