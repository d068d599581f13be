"""Finds what would stop a design, before it is run."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from ..inputs.geometry import Place
from ..model.duty import Duty
from ..pricing.pricer import Pricer
from ..pricing.terms import Rules, Terms
from ..progress import Progress
from ..routing.stops import refuse_closed
from ..terrain.ground import refuse_off_dem
from ..terrain.land import Land
from ..terrain.survey import Survey
from ..terrain.window import Window
from .design_defaults import DesignDefaults
from .terrain import Terrain


def check_duty(duty: Duty) -> None:
    """Refuses pressures that contradict each other, once the defaults of a design are filled in.

    >>> check_duty(Duty("water", "50 kg/s", p_out="60 bar", p_max="50 bar"))  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    pipeplan.core.errors.InputError: P_OUT is 6,000 kPa, above P_MAX...
    """
    DesignDefaults(Progress()).duty(duty)


def closed_places(
    terrain: Terrain,
    places: Mapping[str, Place],
    rules: Rules | None = None,
    progress: Progress | None = None,
) -> dict[str, str]:
    """Why no pipe may lie at a place, by its name. A fault of the terrain itself is raised.

    >>> list(closed_places(Terrain("field/dem.tif"), {"The end": Place(0, 0, "EPSG:32613")}))
    ['The end']
    """
    progress, faults = progress or Progress(), {}
    survey = Survey(terrain.site(1000.0), progress)
    for name, place in places.items():
        uv = survey.dem.to_pixels(np.array([place.to_crs(survey.dem.crs)]))
        try:
            refuse_off_dem(survey.dem, uv, name)
        except InputError as error:
            faults[name] = str(error)
            continue
        window = Window.around(np.hstack([uv, uv]), 4, survey.dem.width, survey.dem.height)
        pricer = Pricer(Land(survey, window, progress), Terms(rules=rules or Rules()))
        try:
            refuse_closed(pricer, uv[0], name)
        except InputError as error:
            faults[name] = str(error)
    return faults
