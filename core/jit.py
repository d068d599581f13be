"""Compiles hot loops with numba, or leaves them as Python where numba does not work."""

from __future__ import annotations

import contextlib
import functools
import importlib
import os
import threading
from collections.abc import Iterator
from typing import Any, Callable, TypeVar

import numpy as np

from .kernel_cache import PLUGIN, cache_folder
from .packages import how_to_add
from .progress import Progress

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

try:
    import numba
    import numba.core.event
    import numba.core.runtime
except Exception as error:  # a broken numba raises more than ImportError
    numba = None
    _is_missing = isinstance(error, ModuleNotFoundError) and error.name == "numba"
    _why_no_numba = "missing" if _is_missing else f"not working ({type(error).__name__}: {error})"

COMPILES = numba is not None

# An index that is never negative: numba then leaves out its test for counting from the end.
unsigned: Callable[[Any], Any] = int if numba is None or numba.config.DISABLE_JIT else np.uint64


def kernel(function: Function) -> Function:
    """Compile on first use, keep the result on disk, and run without the GIL."""
    return _as_kernel(function)


def helper(function: Function) -> Function:
    """A part of a kernel. It needs no entry point or cache of its own, so it compiles faster.

    Called from Python, it runs as Python.
    """
    return _as_helper(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so need not count references, which threads would fight over."""
    return _loading_quickly(_as_kernel(function, _nrt=False))


def lean_helper(function: Function) -> Function:
    """A helper that makes no arrays, and is inlined into its caller."""
    return _as_helper(function, _nrt=False, forceinline=True)


def or_in_bulk(twin: str) -> Callable[[Function], Function]:
    """For a kernel too slow as plain Python. Without numba its `twin`, as in `.module:name`, does the same by numpy."""

    def choose(compiled: Function) -> Function:
        if COMPILES:
            return compiled
        module, _, name = twin.partition(":")
        package = compiled.__globals__["__package__"]  # type: ignore[attr-defined]

        def in_bulk(*values: Any) -> Any:
            with np.errstate(invalid="ignore"):  # NaN marks what is barred, as it does in kernels
                return getattr(importlib.import_module(module, package), name)(*values)

        return in_bulk  # type: ignore[return-value]

    return choose


def record(named_tuple: Class) -> Class:
    """For a NamedTuple that kernels take often. numba would work its type out anew at each call, for milliseconds."""
    if numba is None:
        return named_tuple
    from numba.extending import typeof_impl

    slowly, known = typeof_impl.dispatch(tuple), {}

    @typeof_impl.register(named_tuple)
    def quickly(value: Any, context: Any) -> Any:
        key = _make_up(value)
        if key not in known:
            known[key] = slowly(value, context)
        return known[key]

    return named_tuple


def _make_up(values: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(
        (value.dtype, value.ndim, value.flags.num)
        if isinstance(value, np.ndarray)
        else (type(value), isinstance(value, tuple) and _make_up(value))
        for value in values
    )


def _as_kernel(function: Function, **more: bool) -> Function:
    if numba is None:
        return function
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **more}
    folder, theirs = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = "" if folder in (PLUGIN, None) else str(folder)
    try:
        compiled = numba.njit(cache=folder is not None, **options)(function)
    except RuntimeError:  # a folder below it cannot be written
        compiled = numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = theirs  # other plugins may use numba too
    _watch_callees(compiled, function)
    _forgive_old_caches(compiled)
    if compiled is not function:  # as it is with NUMBA_DISABLE_JIT
        compiled.__class__ = _guarding(type(compiled))  # type: ignore[arg-type]
    return compiled


@functools.cache
def _guarding(dispatcher: type) -> type:
    """For a kernel's first call. Debian 13's numba aborts if two threads show it a new type of argument at once."""
    lock, probe = threading.Lock(), numba.njit(lambda value: None)
    probe._can_compile = False  # so a call only notes the type, and fails

    def first_call(self: Any, *values: Any, **named: Any) -> Any:
        with lock:
            for value in (*values, *named.values()):
                with contextlib.suppress(TypeError):
                    probe(value)
            self.__class__ = dispatcher
        return self(*values, **named)

    return type(
        dispatcher.__name__, (dispatcher,), {"__call__": first_call, "_reduce_class": lambda _: dispatcher}
    )


def _as_helper(function: Function, **more: bool) -> Function:
    if numba is None:
        return function
    from numba.extending import register_jitable

    function.source_stamps = _source_stamps(function)  # type: ignore[attr-defined]
    options = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True, **more}
    return register_jitable(**options)(function)


def _source_stamps(function: Callable[..., Any]) -> frozenset[tuple[float, int]]:
    """Age and size of the function's file, and of the files of all kernels that it can call."""
    source = os.stat(function.__code__.co_filename)
    stamps = {(source.st_mtime, source.st_size)}
    for value in list(function.__globals__.values()):
        if callable(value):
            stamps.update(getattr(value, "source_stamps", ()))
    return frozenset(stamps)


def _watch_callees(compiled: Any, function: Callable[..., Any]) -> None:
    """numba's cache misses an edit to a callee in another file, so widen the stamp that it checks."""
    with contextlib.suppress(AttributeError):  # numba's internals; without them only developers lose
        compiled.source_stamps = _source_stamps(function)
        compiled._cache._cache_file._source_stamp = tuple(sorted(compiled.source_stamps))


def _forgive_old_caches(compiled: Any) -> None:
    """numba unpickles an index before it looks at its age, and fails on a class that an update has renamed."""

    def index_or_none() -> Any:
        try:
            return load_index()
        except Exception:  # so does a file that was cut short, in any way
            return {}

    with contextlib.suppress(AttributeError):
        load_index = compiled._cache._cache_file._load_index
        compiled._cache._cache_file._load_index = index_or_none


def _loading_quickly(compiled: Any) -> Any:
    """Before it loads a kernel, numba imports all that it would need to compile one. A lean kernel calls none of it."""

    def load(signature: Any, context: Any) -> Any:
        numba.core.runtime.rtsys.initialize(context)
        with guard():
            return load_as_stored(signature, context)

    with contextlib.suppress(AttributeError):
        cache = compiled._cache
        guard, load_as_stored = cache._guard_against_spurious_io_errors, cache._load_overload
        cache.load_overload = load
    return compiled


@contextlib.contextmanager
def explaining_delays(progress: Progress) -> Iterator[None]:
    """Tell the user when a run is slow because it compiles, or because it cannot."""
    if numba is None:
        progress.warn(
            f"numba is {_why_no_numba}, so this run is slower and less thorough: searches and straightening "
            "stop sooner, and compressors and transients use coarser grids. The result is priced in full and "
            f"keeps every limit, but with numba its cost may differ by a percent or so. {how_to_add('numba')}."
        )
        yield
        return

    class Announcer(numba.core.event.Listener):
        announced = False

        def on_start(self, event: Any) -> None:
            # Small functions of numba's own are compiled even when every kernel is cached.
            if not self.announced and hasattr(event.data["dispatcher"], "source_stamps"):
                self.announced = True
                progress.info("Compiling for this computer. This happens once; later runs start at once.")

        def on_end(self, event: Any) -> None:
            pass

    with numba.core.event.install_listener("numba:compile", Announcer()):
        yield
