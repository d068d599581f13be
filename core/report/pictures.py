"""The report's map and charts as SVG."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Iterator

import matplotlib
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from ..progress import Progress
from ..results.outcome import Outcome
from .charts import draw_chart
from .map import draw_map
from .record import Record

_WIDTH = 8.0  # inches
# Text stays text, so that the browser finds a font for any script.
_SETTINGS = {"svg.fonttype": "none", "svg.image_inline": True, "text.usetex": False}
_one_at_a_time = threading.Lock()  # matplotlib's settings belong to the whole process


def pictures(
    outcome: Outcome, record: Record, us_units: bool, progress: Progress
) -> Iterator[tuple[str, bytes]]:
    """Each picture with its title."""
    figure = _figure()
    if record.map:
        yield "Map", record.map.encode()
    elif draw_map(figure, outcome, record, us_units):
        yield "Map", _svg(figure)
    for chart in outcome.charts:
        progress.check()
        figure = _figure()
        draw_chart(figure, chart, us_units)
        yield chart.title, _svg(figure)


def _figure() -> Figure:
    return Figure((_WIDTH, 3.1), dpi=130, constrained_layout=True)


def _svg(figure: Figure) -> bytes:
    stream = io.BytesIO()
    with _one_at_a_time, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        FigureCanvasSVG(figure).print_figure(stream, dpi=figure.dpi, metadata={"Date": None, "Creator": None})
    return stream.getvalue()
