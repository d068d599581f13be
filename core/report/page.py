"""An outcome as one self-contained HTML page."""

from __future__ import annotations

import base64
from datetime import datetime
from pathlib import Path
from string import Template

from ... import __version__
from ..errors import CancelledError
from ..inputs.crs import crs_name
from ..progress import Progress
from ..results.outcome import Outcome
from .listings import cost_table, input_table, layer_table
from .markup import Html, join, section, table, tag
from .record import Record


def render(outcome: Outcome, record: Record, us_units: bool = False, progress: Progress | None = None) -> str:
    """The report, in metric or US field units. It lists the warnings that `progress` has collected."""
    progress = progress or Progress()
    pictures = _pictures(outcome, record, us_units, progress)
    warnings = progress.warnings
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
        rows = [[tag("td", own.label), tag("td", own.show(us_units))] for own in outcome.defaults]
        parts.append(
            section("Defaults used", table([tag("th", "Input"), tag("th", "Value")], rows), class_="whole")
        )
    if record.settings:
        parts.append(section("Inputs", input_table(record.settings)))
    if record.algorithm:
        parts.append(section("To repeat this run", tag("pre", record.command())))
    facts = (
        f"Pipeplan {__version__}",
        record.host,
        datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        "US field units" if us_units else "Metric units",
        crs_name(outcome.crs) if outcome.crs else "",
    )
    page = Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))
    return page.substitute(
        title=join([record.title]), facts=join([" · ".join(filter(None, facts))]), body=join(parts)
    )


def _summary(outcome: Outcome, us_units: bool) -> Html:
    cards = []
    for figure in outcome.summary:
        value = figure.show(us_units)
        size = "long" if len(value) > 18 else "tight" if len(value) > 11 else ""
        cards.append(tag("div", tag("dt", figure.label), tag("dd", value), class_=size))
    return tag("section", tag("dl", *cards), tag("p", outcome.quality, class_="quality"))


def _pictures(outcome: Outcome, record: Record, us_units: bool, progress: Progress) -> list[tuple[str, Html]]:
    sections = []
    try:
        from .pictures import pictures

        for title, svg in pictures(outcome, record, us_units, progress):
            image = tag("img", src=f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}", alt=title)
            sections.append((title, section(title, image, class_="whole")))
    except CancelledError:
        raise
    except ImportError as error:
        progress.warn(f"The report has no map and no charts ({error}). Install matplotlib to get them.")
    except Exception as error:  # a picture is not worth the results of a long run
        progress.warn(f"The report lacks pictures that could not be drawn ({type(error).__name__}: {error}).")
    return sections
