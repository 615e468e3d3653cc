"""On first use, compile the largest kernels on spare cores while this process compiles the model's own."""

import os
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from yieldlab.numerics import information, kalman
from yieldlab.numerics.compile import needs_compiling
from yieldlab.numerics.lanes import WIDTH, zeros
from yieldlab.numerics.optimize import Box, maximize
from yieldlab.numerics.statespace import System, offsets
from yieldlab.support import parallel


@cache
def warm_up(factors: int) -> None:
    """Start compiling for a filter of that many factors. Each kernel reaches this process through the cache."""
    if not parallel.can_fork() or parallel.cores() < 2 or not needs_compiling(kalman.specialised(factors)):
        return
    from multiprocessing import get_context

    zeros(1)  # the compiler sets itself up once, and not in each process
    for works in ([partial(_filter, factors)], [_climb, partial(_information, factors)]):
        get_context("fork").Process(target=_work, args=(works, os.getpid()), daemon=True).start()


def _work(works: list[Callable[[], None]], parent: int) -> None:
    parallel.become_worker(parent)
    for work in works:
        work()


def _nothing(factors: int) -> tuple[System, kalman.Observations]:
    """One yield on no dates: only the types matter."""
    size = offsets(factors)[-1] + factors + 2
    none = np.zeros((0, 1), np.int64)
    system = System(factors, 1, np.zeros(size), np.zeros(size * WIDTH))
    return system, kalman.Observations(np.zeros((0, 1)), none, none.ravel())


def _filter(factors: int) -> None:
    kalman.run_filter(*_nothing(factors), np.zeros(factors))


def _information(factors: int) -> None:
    flat = np.zeros(0)
    grid = np.zeros((0, 1))
    information.multivariate(*_nothing(factors), kalman.Pass(0.0, flat, grid, 0, grid, grid, grid, flat, flat > 0))


def _climb() -> None:
    maximize(lambda x: (-0.5 * x @ x, -x, np.eye(1)), np.ones(1), Box(-np.ones(1), np.ones(1), np.ones(1)))
