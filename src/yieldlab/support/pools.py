"""The two ways in which loky's worker processes are started and given work. `parallel` chooses between them.

A forked worker is a copy of this process. It starts in milliseconds, with the kernels loaded and the task in memory.
A fresh worker is a new Python, which works on every system but needs a second or two to import the library. So fresh
workers are started only for work that lasts, and are kept for the next task.
"""

import multiprocessing
import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from typing import Any

import numpy as np
from loky import ProcessPoolExecutor

from yieldlab.support import parallel, parcels

Task = Callable[[Any], Any]

_WORTH_STARTING_SECONDS = 1.0  # work that has lasted so long is likely to last as long again
_IDLE_SECONDS = 300  # after this, a fresh worker with nothing to do ends
_inherited_task: Task  # in a forked worker


@contextmanager
def _reporting_lost_workers() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        raise parallel.WorkerLost(
            "A worker process ended unexpectedly. The system may have stopped it for lack of memory. "
            "Try again with fewer jobs."
        ) from None


class _Sent:
    """Work that the pool has been given."""

    def __init__(self, future: Future[bytes], unpack: Callable[[bytes], Any]) -> None:
        self.future = future
        self._unpack = unpack

    def result(self) -> Any:
        with _reporting_lost_workers():
            return self._unpack(self.future.result())

    def cancel(self) -> bool:
        """Let the work run. Loky cannot kill its workers cleanly while it holds a cancelled future."""
        return False


def _inherit(task: Task, parent: int) -> None:
    global _inherited_task
    _inherited_task = task
    parallel.become_worker(parent)


def _perform_inherited(item: bytes) -> bytes:
    return pickle.dumps(_inherited_task(pickle.loads(item)))


@contextmanager
def forked(task: Task, count: int) -> Iterator[Callable[[Any], parallel.Pending]]:
    """Give a function that hands one item to `task` in a forked worker. The workers end with the context."""
    context = multiprocessing.get_context("fork")
    executor = ProcessPoolExecutor(count, context=context, initializer=_inherit, initargs=(task, os.getpid()))

    def submit(item: Any) -> _Sent:
        with _reporting_lost_workers():
            return _Sent(executor.submit(_perform_inherited, pickle.dumps(item)), pickle.loads)

    try:
        yield submit
    finally:
        executor.shutdown(kill_workers=True)


class _CannotTravel(Exception):
    """The task or an item could not be packed here, or unpacked in the worker."""


@contextmanager
def _travelling() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise _CannotTravel(f"{type(error).__name__}: {error}") from None


@lru_cache(maxsize=1)
def _receive(set_up: bytes, task: bytes) -> tuple[Task, list[type]]:
    """In a fresh worker, run the set-up steps and unpack the task, once for all its items."""
    with _travelling():
        steps, _ = parcels.unpack(set_up)
        for step in steps:
            step()
        return parcels.unpack(task)


def _get_ready(set_up: bytes, task: bytes) -> None:
    # The error, if there is one, is reported with the first item.
    with suppress(_CannotTravel):
        _receive(set_up, task)


def _perform_packed(set_up: bytes, task: bytes, item: bytes) -> bytes:
    function, task_classes = _receive(set_up, task)
    with _travelling():
        argument, item_classes = parcels.unpack(item)
    return parcels.pack_reply(function(argument), task_classes + item_classes)


def _with_settings(task: Task, filters: list[Any], float_errors: Any, item: Any) -> Any:
    """Perform the task with the caller's treatment of warnings and floating-point errors."""
    with warnings.catch_warnings(), np.errstate(**float_errors):
        warnings.filters = filters
        return task(item)


def _loaded_modules() -> dict[str, Any]:
    """Map each module to an object that is replaced when the module is reloaded."""
    modules = sys.modules.copy()
    return {name: vars(module).get("__spec__") for name, module in modules.items() if type(module) is type(sys)}


def _surroundings(count: int) -> tuple[Any, ...]:
    """Describe what a fresh worker takes over from this process when it starts."""
    return count, os.getcwd(), list(sys.path), dict(os.environ)


class _Pool:
    """Fresh workers, which serve one task at a time."""

    def __init__(self, count: int) -> None:
        self.executor = ProcessPoolExecutor(
            count,
            timeout=_IDLE_SECONDS,
            initializer=parallel.become_worker,
            initargs=(os.getpid(),),
            env={"PYTHONSAFEPATH": "1"},  # a random.py in the current folder must not pass for Python's
        )
        self.surroundings = _surroundings(count)
        self.modules = _loaded_modules()

    def suits(self, count: int) -> bool:
        """Say whether new workers would be the same as these, with the same environment and the same code."""
        loaded = _loaded_modules()
        reloaded = any(loaded.get(name) is not spec for name, spec in self.modules.items())
        return not reloaded and self.surroundings == _surroundings(count) and self._is_whole()

    def _is_whole(self) -> bool:
        """Say whether no worker has been killed since the last task."""
        try:
            self.executor.submit(os.getpid)
        except BrokenExecutor:
            return False
        return True


_idle: list[_Pool] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _take_idle_pool(count: int) -> _Pool | None:
    """Take a pool for this thread alone, and end those that no longer suit."""
    with suppress(IndexError):
        while True:
            pool = _idle.pop()
            if pool.suits(count):
                return pool
            pool.executor.shutdown(kill_workers=True)
    return None


def end_idle_workers() -> None:
    """End the fresh workers that are waiting for another task."""
    _take_idle_pool(0)


class _Order:
    """One item of work, which is done in this process if its result is needed before the workers are ready."""

    def __init__(self, crew: "_Crew", item: Any) -> None:
        self._crew = crew
        self.item = item
        self.sent: _Sent | None = None

    def result(self) -> Any:
        self._crew.hand_out()
        if self.sent is not None:
            try:
                return self.sent.result()
            except _CannotTravel as error:
                self._crew.give_up(error)
        self.cancel()
        return self._crew.task(self.item)

    def cancel(self) -> bool:
        self._crew.waiting.pop(self, None)
        return self.sent is None


class _Crew:
    """This process and its fresh workers, at one task."""

    def __init__(self, task: Task, count: int, at_once: bool) -> None:
        self.task = task
        self.waiting: dict[_Order, None] = {}  # an ordered set
        self._count = count
        self._at_once = at_once
        self._began = time.monotonic()
        self._pool = _take_idle_pool(count)
        self._ready: Future[None] | None = None
        self._running: set[Future[bytes]] = set()
        self._alone = False

    def submit(self, item: Any) -> _Order:
        order = _Order(self, item)
        self.waiting[order] = None
        self.hand_out()
        return order

    def hand_out(self) -> None:
        """Start the workers when that is worth it, and give them the waiting orders once they are ready."""
        if self._alone:
            return
        try:
            with _reporting_lost_workers():
                if self._ready is None and self._is_worth_starting():
                    self._start()
                if self._ready is not None and (self._at_once or self._ready.done()):
                    self._send_waiting()
        except _CannotTravel as error:
            self.give_up(error)

    def _is_worth_starting(self) -> bool:
        return self._at_once or self._pool is not None or time.monotonic() - self._began > _WORTH_STARTING_SECONDS

    def _start(self) -> None:
        with _travelling():
            self._set_up = parcels.pack(parallel.WORKER_SET_UP)
            self._parcel = parcels.pack(partial(_with_settings, self.task, list(warnings.filters), np.geterr()))
        self._pool = self._pool or _Pool(self._count)
        for _ in range(self._count):
            self._ready = self._pool.executor.submit(_get_ready, self._set_up.data, self._parcel.data)

    def _send_waiting(self) -> None:
        assert self._pool is not None
        for order in list(self.waiting):
            with _travelling():
                item = parcels.pack(order.item)
            future = self._pool.executor.submit(_perform_packed, self._set_up.data, self._parcel.data, item.data)
            self._running.add(future)
            future.add_done_callback(self._running.discard)
            order.sent = _Sent(future, partial(parcels.unpack_reply, known=self._parcel.classes + item.classes))
            del self.waiting[order]

    def give_up(self, error: _CannotTravel) -> None:
        """Do the rest of the work in this process."""
        if not self._alone:
            self._alone = True
            message = f"The work stays on one core, because it cannot be sent to another process ({error})."
            warnings.warn(message, RuntimeWarning, stacklevel=1)

    def finish(self, interrupted: bool) -> None:
        """Keep the workers for the next task, unless they are busy with work that is no longer wanted."""
        if self._pool is None:
            return
        # A process of the user's own pool would wait for idle workers before it ended.
        if (interrupted and self._running) or multiprocessing.parent_process() is not None:
            self._pool.executor.shutdown(kill_workers=True)
        else:
            self._pool.modules = _loaded_modules() | self._pool.modules
            _idle.append(self._pool)


@contextmanager
def fresh(task: Task, count: int, at_once: bool) -> Iterator[Callable[[Any], parallel.Pending]]:
    """Give a function that hands one item to `task` in a fresh worker.

    This process works on the items itself until the workers are ready, unless they are to take over `at_once`.
    """
    crew = _Crew(task, count, at_once)
    interrupted = True
    try:
        yield crew.submit
        interrupted = False
    finally:
        crew.finish(interrupted)
