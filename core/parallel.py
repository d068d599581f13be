"""Run independent jobs on all cores. Kernels release the GIL, so threads are enough."""

from __future__ import annotations

import contextvars
import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Callable, TypeVar

from .jit import COMPILES

Job = TypeVar("Job")
Result = TypeVar("Result")


def core_count() -> int:
    """The cores that this process may use, or PIPEPLAN_THREADS where that is set."""
    asked = os.environ.get("PIPEPLAN_THREADS", "")
    if asked.isdigit() and int(asked) > 0:
        return int(asked)
    if not COMPILES:  # threads would only fight over the GIL
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def map_on_cores(work: Callable[[Job], Result], jobs: Iterable[Job]) -> list[Result]:
    """`work` applied to each job, in the jobs' order."""
    jobs = list(jobs)
    threads = min(core_count(), len(jobs))
    if threads <= 1:
        return [work(job) for job in jobs]
    with ThreadPoolExecutor(threads) as pool:
        context = contextvars.copy_context()  # it holds the run's datum transformations
        return list(pool.map(lambda job: context.copy().run(work, job), jobs))
