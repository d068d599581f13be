from __future__ import annotations

from pathlib import Path

from ... import core
from ...core import Figure, Outcome, Progress
from ..base import Algorithm
from ..inputs import Inputs
from ..outputs import Folder

FOLDER = Folder("FOLDER", "Folder for the example", "Where the files go. No file in it is replaced.")


class ExampleData(Algorithm):
    """Writes a made-up gas field that every Pipeplan algorithm can run on.

    It has hills, a river with its creeks, soils, forest, roads, a railway, a power line, a village, a nature
    reserve, wells, a plant and a terminal. Its tables of costs, layers and pipes are a start for your own; their
    prices are made up too.

    Pipeplan > Open the example, in the menu, also loads it as a map.
    """

    key, title, family = "exampledata", "Make the example field", "start"
    inputs = ()
    outputs = (FOLDER,)
    has_report = False

    def solve(self, given: Inputs, progress: Progress) -> Outcome:
        folder = given.destination(FOLDER) or ""
        names = core.write_field(Path(folder), progress)
        return Outcome(
            None,
            "The field and its prices are made up.",
            files={FOLDER.name: folder},
            summary=[Figure("Folder", folder), Figure("Files", ", ".join(names))],
        )
