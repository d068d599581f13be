"""An outcome as one self-contained HTML page."""

from __future__ import annotations

import base64
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from string import Template

from ..errors import CancelledError
from ..inputs.crs import crs_name
from ..inputs.us_units import worded
from ..progress import Progress
from ..results.outcome import Outcome
from .listings import cost_table, input_table, layer_table
from .markup import Html, join, section, table, tag
from .record import Record


def render(outcome: Outcome, record: Record, us_units: bool = False, progress: Progress | None = None) -> str:
    """The report, in metric or US field units. It lists the warnings that `progress` has collected."""
    progress = progress or Progress()
    pictures = _pictures(outcome, record, us_units, progress)
    warnings = [worded(text, us_units) for text in progress.warnings]
    parts = [_summary(outcome, us_units)]
    if warnings:
        parts.append(
            section("Warnings", tag("ul", *(tag("li", text) for text in warnings)), class_="warnings")
        )
    later = {chart.title: chart.after for chart in outcome.charts if chart.after}
    parts += [picture for title, picture in pictures if title not in later]
    if any(outcome.costs.values()):
        parts.append(cost_table(outcome.costs))
    for schema in record.schemas:
        if schema.in_report and schema.name in outcome.layers:
            parts.append(layer_table(schema, outcome.layers[schema.name], us_units))
        parts += [picture for title, picture in pictures if later.get(title) == schema.name]
    if outcome.defaults:
        rows = [
            [tag("td", own.label), tag("td", worded(own.show(us_units), us_units))]
            for own in outcome.defaults
        ]
        parts.append(
            section("Defaults used", table([tag("th", "Input"), tag("th", "Value")], rows), class_="whole")
        )
    if record.settings:
        parts.append(section("Inputs", input_table(record.settings)))
    if record.algorithm:
        parts.append(section("To repeat this run", tag("pre", record.command())))
    facts = (
        record.title * (record.heading != record.title),
        record.date,
        f"Pipeplan {record.version}",
        record.host,
        "US field units" if us_units else "Metric units",
        crs_name(outcome.crs) if outcome.crs else "",
    )
    page = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    return page.substitute(
        title=join([record.heading]), facts=join([" · ".join(filter(None, facts))]), body=join(parts)
    )


def _summary(outcome: Outcome, us_units: bool) -> Html:
    cards = []
    for figure in outcome.summary:
        value = figure.show(us_units)
        size = "long" if len(value) > 18 else "tight" if len(value) > 11 else ""
        cards.append(tag("div", tag("dt", figure.label), tag("dd", value), class_=size))
    premises = [tag("span", f"{own.label} ", tag("strong", own.show(us_units))) for own in outcome.premises]
    return tag(
        "section",
        tag("p", *premises, class_="premises") if premises else "",
        tag("dl", *cards),
        tag("p", worded(outcome.quality, us_units), class_="quality"),
    )


def with_map(outcome: Outcome, record: Record, us_units: bool, progress: Progress) -> Record:
    """For a report that is written once the inputs are no longer at hand."""
    drawn = dict(_drawn(replace(outcome, charts=[]), record, us_units, progress))
    return replace(record, map=drawn.get("Map", b"").decode())


def _pictures(outcome: Outcome, record: Record, us_units: bool, progress: Progress) -> list[tuple[str, Html]]:
    sections = []
    for title, svg in _drawn(outcome, record, us_units, progress):
        image = tag("img", src=f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}", alt=title)
        sections.append((title, section(title, image, class_="whole")))
    return sections


def _drawn(
    outcome: Outcome, record: Record, us_units: bool, progress: Progress
) -> Iterator[tuple[str, bytes]]:
    try:
        from .pictures import pictures

        yield from pictures(outcome, record, us_units, progress)
    except CancelledError:
        raise
    except ImportError as error:
        progress.warn(f"The report has no map and no charts ({error}). Install matplotlib to get them.")
    except Exception as error:  # a picture is not worth the results of a long run
        progress.warn(f"The report lacks pictures that could not be drawn ({type(error).__name__}: {error}).")
