import re
import runpy
from pathlib import Path

import pytest

PAGE = Path(__file__).resolve().parents[2] / "docs" / "automation.md"


def test_the_documented_script_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "script.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)))
    names = runpy.run_path(str(script))
    found, design = names["found"], names["design"]
    assert found.route.feasible.all() and found.gap <= 0.001
    assert design.capex == pytest.approx(found.cost)  # the route needs no station
    assert names["narrower"].breaches
