"""A design as a workbook."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ..files import zipped
from ..inputs.us_units import decimals_in, worded
from ..report.columns import shown_columns
from ..report.record import Record
from ..results.outcome import Figure, Outcome
from ..results.workbook import Styled, formatted
from .plotted import DISCLAIMER, stamp

_SHEETS = {
    "BILL": "Bill",
    "CROSSINGS": "Crossings",
    "COORDINATES": "Points of intersection",
    "STATIONS": "Stations",
    "SECTIONS": "Sections",
    "VALVES": "Valves",
    "SLOPES": "Slopes",
    "OPTIONS": "Sizes compared",
    "PROFILE": "Profile",
}
_RANGES = {"CAPEX": "CAPEX", "OPEX a year": "OPEX", "Present cost": "PRESENT_COST"}
_FOLDER = re.compile(r"^([A-Za-z]:)?[/\\][^|]*[/\\](?=[^/\\|]+\.\w+)")
Table = list[list[Styled]]


def as_workbook(outcome: Outcome, record: Record, us_units: bool) -> bytes:
    sheets = {"Summary": _summary(outcome, record, us_units), "Basis": _basis(outcome, record, us_units)}
    for name, title in _SHEETS.items():
        columns = shown_columns(outcome.schema(name), outcome.layers[name], us_units)
        decimals = [None if own.field.kind in (str, bool) else own.digits for own in columns]
        sheets[title] = [
            [Styled(own.heading, digits, True) for own, digits in zip(columns, decimals)] or _heading("None"),
            *(list(map(Styled, row, decimals)) for row in zip(*(own.values for own in columns))),
        ]
    for row in (row for row in sheets["Bill"][1:] if row[2].value in ("each", "year")):
        row[1] = Styled(row[1].value, 0)
    for setting in record.settings:
        if setting.table:
            sheets[setting.name.capitalize()] = [
                _heading(*setting.table),
                *([Styled(_without_folder(cell)) for cell in row] for row in zip(*setting.table.values())),
            ]
    return zipped(formatted(sheets), stamp(record))


def _summary(outcome: Outcome, record: Record, us_units: bool) -> Table:
    facts = {"Project": record.project, "Scenario": record.scenario, "Date": record.date, "By": stamp(record)}
    notes = [
        ("How good it is", outcome.quality),
        *(("Warning", text) for text in outcome.warnings),
        ("Note", DISCLAIMER),
    ]
    figures = [
        *(Figure(label, text) for label, text in facts.items() if text),
        *_with_ranges(outcome),
        *(Figure(label, worded(text, us_units)) for label, text in notes),
    ]
    return [_heading("Item", "Value", "Unit"), *_rows(figures, us_units)]


def _with_ranges(outcome: Outcome) -> Iterator[Figure]:
    """As numbers, which the summary has as text."""
    for figure in outcome.summary:
        label, _, ends = figure.label.partition(", ")
        if ends == "P10 to P90":
            for end in ("P10", "P90"):
                yield Figure(f"{label}, {end}", outcome.numbers[f"{_RANGES[label]}_{end}"] or 0.0, digits=0)
        else:
            yield figure


def _basis(outcome: Outcome, record: Record, us_units: bool) -> Table:
    given = [
        Figure(f"{own.label.removesuffix(f' ({own.name})')} ({own.name})", _without_folder(own.shown))
        for own in record.settings
        if own.shown and not own.is_default
    ]
    return [
        *[_heading("Duty", "Value", "Unit"), *_rows(outcome.premises, us_units), []],
        *[_heading("Assumed where nothing was given", "", ""), *_rows(outcome.defaults, us_units), []],
        *[_heading("Given", "", ""), *_rows(given, us_units)] * bool(given),
    ]


def _rows(figures: Sequence[Figure], us_units: bool) -> Iterator[list[Styled]]:
    for figure in figures:
        unit = figure.unit.us if us_units else figure.unit
        if isinstance(figure.value, str):
            yield [Styled(figure.label), Styled(figure.value)]
        else:
            value, digits = float(unit.from_si(figure.value)), decimals_in(unit, figure.digits, figure.unit)
            shown = len(figure.show(us_units).split()[0].rstrip("%").partition(".")[2])
            yield [
                Styled(figure.label),
                Styled(value, shown if digits is None else digits),
                Styled(unit.symbol),
            ]


def _without_folder(value: Any) -> Any:
    """Where the planner keeps a file is not for the client."""
    return _FOLDER.sub("", value) if isinstance(value, str) else value


def _heading(*texts: str) -> list[Styled]:
    return [Styled(text, is_heading=True) for text in texts]
