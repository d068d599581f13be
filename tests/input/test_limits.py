"""Every count has a limit that is stated, and a long job says how long it will take."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from pipeplan.algorithms.parameters import Count
from pipeplan.algorithms.provider import algorithm_classes
from pipeplan.core import Forecast, limits
from support.level import at, ground
from support.running import RefusedError

LIMITS = {name: limit for name, limit in vars(limits).items() if isinstance(limit, limits.Limit)}
MANUAL = (Path(__file__).parents[2] / "docs" / "input-data.md").read_text(encoding="utf-8")


def test_one_past_each_limit_is_refused_by_name_with_little_memory_and_time(tmp_path):
    script = Path(__file__).with_name("past_limits.py")
    done = subprocess.run([sys.executable, script, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    refusals = json.loads(done.stdout)
    assert {name for name, _ in refusals} == set(LIMITS)
    for name, refusal in refusals:
        assert f"limit of {LIMITS[name].most:,} {LIMITS[name].things}" in refusal


def test_one_past_each_count_is_refused_by_name(run, tmp_path):
    ends = {"DEM": ground(tmp_path / "dem.tif"), "START": at(0), "END": at(3000)}
    counts = {
        each.name: (kind, each)
        for kind in algorithm_classes()
        for each in kind.inputs
        if isinstance(each, Count)
    }
    assert {"COUNT", "SCENARIOS", "TRUNKS", "POPULATION"} <= set(counts)
    for name, (kind, count) in counts.items():
        given = {key: value for key, value in ends.items() if any(each.name == key for each in kind.inputs)}
        with pytest.raises(RefusedError, match=rf"\({name}\).* the limit of {count.most:,}"):
            run(kind.key, **given, **{name: count.most + 1})


def test_the_manual_lists_them():
    for limit in LIMITS.values():
        assert f"| {limit.things[0].upper()}{limit.things[1:]} | {limit.most:,} |" in MANUAL


@pytest.mark.parametrize(
    ("fraction_at", "told"),
    [
        (lambda now: now / 15, []),
        (lambda now: now / 1805, ["30 minutes"]),
        (lambda now: min(now / 65, 0.1 + now / 18_000), ["60 seconds", "4 hours"]),
    ],
)
def test_a_long_job_says_how_long_and_again_only_if_that_was_far_out(fraction_at, told):
    forecast = Forecast()
    remarks = [forecast.remark(now, min(fraction_at(now), 1)) for now in range(1, 60)]
    remarks = [remark.partition("about ")[2].removesuffix(" more.") for remark in remarks if remark]
    assert remarks[:1] + remarks[1:][-1:] == told
