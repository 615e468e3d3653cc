"""Work on several cores, with results that never depend on how many. `pools` runs the worker processes."""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any, Protocol, TypeVar

from yieldlab.support import progress
from yieldlab.support.errors import InputError

T = TypeVar("T")
R = TypeVar("R")

# Steps that a fresh worker runs before it unpacks a task, such as registering the user's classes. They are sent by
# cloudpickle, and run again when the task changes. A forked worker has this process's state, and runs none of them.
WORKER_SET_UP: list[Callable[[], object]] = []

_BATCH_SECONDS = 0.02  # so that handing work over costs little beside doing it
_TOO_SHORT_SECONDS = 0.1  # even forked workers would not pay for less work than this
_WATCH_SECONDS = 0.2  # how often a worker checks that its parent is alive
_MOST_ON_WINDOWS = 61  # Windows cannot wait for more processes at once
_jobs: ContextVar[int] = ContextVar("jobs", default=1)
_allowed: ContextVar[int | None] = ContextVar("allowed", default=None)


class WorkerLost(RuntimeError):
    """A worker process was killed, or crashed."""


def _available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    count = os.cpu_count() or 1
    return min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count


def cores() -> int:
    """Count the cores that this process may use."""
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing and multiprocessing.current_process().daemon:
        return 1  # a worker in the user's own pool may not have children
    available = _available_cores()
    return min(available, _allowed.get() or available)


def jobs() -> int:
    """Count the cores that work is to be shared among."""
    return _jobs.get()


def can_fork() -> bool:
    """Say whether a copy of this process is safe. A lock that another thread holds would stay locked in the copy."""
    multiprocessing = sys.modules.get("multiprocessing")
    is_worker = multiprocessing and multiprocessing.parent_process()
    return sys.platform == "linux" and threading.active_count() == 1 and not is_worker


@contextmanager
def using(count: int | None, *, only: bool = False) -> Iterator[None]:
    """Within this, work takes up to `count` cores: -1 is all, and None what it took before. `only` forbids more."""
    if count is not None and (isinstance(count, bool) or not isinstance(count, int) or count < -1 or count == 0):
        raise InputError(f"jobs is the number of cores to use, or -1 for all of them, not {count!r}.")
    own = _jobs.set(jobs() if count is None else cores() if count == -1 else min(count, cores()))
    limit = _allowed.set(jobs() if only else _allowed.get())
    try:
        yield
    finally:
        _jobs.reset(own)
        _allowed.reset(limit)


def become_worker(parent: int) -> None:
    """Set a worker up. The `parent` process shows progress and answers Ctrl-C, and the worker ends when it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    gc.freeze()  # in a forked worker, a collection would touch, and so copy, every page of the parent
    progress.silence()
    _jobs.set(1)
    _allowed.set(1)


def _end_with(parent: int) -> None:
    """Wait until the parent has ended, which it may do without warning, and then end this process."""
    if sys.platform == "win32":
        import psutil

        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:
        while os.getppid() == parent:  # an orphan gets another parent
            time.sleep(_WATCH_SECONDS)
    os._exit(1)


class Pending(Protocol):
    """Work that has been handed over."""

    def result(self) -> Any: ...

    def cancel(self) -> bool: ...


class _Later:
    """Work that is done here, and only if its result is asked for."""

    def __init__(self, task: Callable[[Any], Any], item: Any) -> None:
        self.result = partial(task, item)

    def cancel(self) -> bool:
        return True


def workers(task: Callable[[T], Any], *, slow: bool = False) -> AbstractContextManager[Callable[[T], Pending]]:
    """Give a function that hands one item to `task`. `slow` says that the items are worth waiting for workers."""
    if jobs() == 1:
        return nullcontext(partial(_Later, task))
    from yieldlab.support import pools

    return pools.forked(task, jobs()) if can_fork() else pools.fresh(task, jobs(), at_once=slow)


def each(task: Callable[[T], R], items: Iterable[T], *, slow: bool = False) -> Iterator[R]:
    """`map`, in order. Unless items are known to be `slow`, the first is done here, and timed to size the batches."""
    items = list(items)
    if jobs() == 1 or len(items) < 2:
        yield from map(task, items)
        return
    if slow:
        yield from _in_batches(task, items, size=1, slow=True)
        return
    began = time.perf_counter()
    first = task(items.pop(0))
    seconds = time.perf_counter() - began + 1e-6
    yield first
    if len(items) < 2 or seconds * len(items) < _TOO_SHORT_SECONDS:
        yield from map(task, items)
        return
    size = 1 + min(int(_BATCH_SECONDS / seconds), len(items) // (4 * jobs()))
    yield from _in_batches(task, items, size, slow=False)


def _in_batches(task: Callable[[T], R], items: list[T], size: int, slow: bool) -> Iterator[R]:
    batches = [items[place : place + size] for place in range(0, len(items), size)]

    def by_content(batch: list[T]) -> list[R]:
        return [task(item) for item in batch]

    def by_number(number: int) -> list[R]:
        return by_content(batches[number])

    # A forked worker already has every batch in its memory.
    forking = can_fork()
    perform: Callable[[Any], list[R]] = by_number if forking else by_content
    with workers(perform, slow=slow) as submit:
        handed = [submit(order) for order in (range(len(batches)) if forking else batches)]
        for pending in handed:
            yield from pending.result()
