"""numba aborts the process when two threads show it a new type of argument at the same moment."""

import subprocess
import sys

RACE = """
import collections, threading, time
import numba.extending
from pipeplan.core.jit import kernel

Pair = collections.namedtuple("Pair", "a b")
usual = numba.extending.typeof_impl.dispatch(tuple)

@numba.extending.typeof_impl.register(Pair)
def slowly(value, context):
    time.sleep(0.1)  # lets the other thread in
    return usual(value, context)

@kernel
def plus(a, b):
    return a + b

@kernel
def add(pair):
    return plus(pair.a, pair.b)

sums = []
threads = [threading.Thread(target=lambda: sums.append(add(Pair(1.0, 2.0)))) for _ in range(2)]
[thread.start() for thread in threads]
[thread.join() for thread in threads]
print(sums)
"""


def test_two_threads_may_make_the_first_call_of_a_kernel(tmp_path):
    (tmp_path / "race.py").write_text(RACE)
    done = subprocess.run([sys.executable, tmp_path / "race.py"], capture_output=True, text=True, timeout=600)
    assert done.stdout.strip() == "[3.0, 3.0]", done.stderr
