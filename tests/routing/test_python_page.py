import re
import runpy
from pathlib import Path

import pytest

PAGE = Path(__file__).resolve().parents[2] / "docs" / "python.md"


def test_the_documented_script_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "script.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)))
    names = runpy.run_path(str(script))
    route, (again, straight) = names["route"], names["priced"].values()
    assert route.feasible and route.drop <= 800e3 and names["plan"].gap <= 0.001
    assert again.cost == pytest.approx(route.cost) == sum(route.costs.values())
    assert not straight.feasible
    assert route.profile.chainage[-1] == pytest.approx(route.length) and route.profile.ups > 0
