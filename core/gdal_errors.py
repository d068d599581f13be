"""Keeps GDAL's own error messages out of the log."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator


@contextlib.contextmanager
def gdal_quietly() -> Iterator[None]:
    """Our own message follows. GDAL may raise or return None: that is set for all of QGIS, and not by us."""
    from osgeo import gdal

    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield
    finally:
        gdal.PopErrorHandler()
