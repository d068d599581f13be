"""Run independent jobs on all cores. Kernels release the GIL, so threads are enough."""

from __future__ import annotations

import contextvars
import functools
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
    """`work` applied to each job, in the jobs' order. The caller works too, so calls may be nested."""
    jobs = list(jobs)
    threads = min(core_count(), len(jobs))
    if threads <= 1:
        return [work(job) for job in jobs]
    waiting, results, errors = iter(list(enumerate(jobs))), dict[int, Result](), dict[int, BaseException]()

    def take_jobs() -> None:
        while not errors and (taken := next(waiting, None)):
            try:
                results[taken[0]] = work(taken[1])
            except BaseException as error:
                errors[taken[0]] = error

    # The context holds the run's datum transformations.
    pool = _helpers(os.getpid(), core_count() - 1)
    helping = [pool.submit(contextvars.copy_context().run, take_jobs) for _ in range(threads - 1)]
    take_jobs()
    for helper in helping:
        if not helper.cancel():
            helper.result()
    try:
        if errors:
            raise errors[min(errors)]
        return [results[at] for at in range(len(jobs))]
    finally:  # a cancelled helper stays in the queue for a while
        errors.clear()
        results.clear()


@functools.cache
def _helpers(process: int, count: int) -> ThreadPoolExecutor:
    """To start a thread takes longer than many a job."""
    return ThreadPoolExecutor(count, "pipeplan helper")
