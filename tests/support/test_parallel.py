"""Any number of cores gives the same numbers, to the last bit, and no worker outlives its use."""

import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
import psutil
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.cli import main
from yieldlab.support import parallel, parcels, pools

ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
# How long a test waits before it calls something stuck. No test that passes waits so long.
PATIENCE = 300


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(parallel, "_available_cores", lambda: 3)


@pytest.fixture(scope="module", autouse=True)
def no_idle_workers_afterwards():
    yield
    pools.end_idle_workers()


@pytest.fixture
def fresh(monkeypatch):
    """Workers start as they do on Windows and macOS, and do all the work however little it is."""
    monkeypatch.setattr(parallel, "can_fork", lambda: False)
    monkeypatch.setattr(parallel, "_TOO_SHORT_SECONDS", 0)
    monkeypatch.setattr(parallel, "workers", partial(with_slow_items, parallel.workers))


def with_slow_items(workers, task, slow=False):
    return workers(task, slow=True)


@pytest.fixture
def forked(monkeypatch):
    pools.end_idle_workers()
    monkeypatch.setattr(parallel, "can_fork", lambda: True)
    monkeypatch.setattr(parallel, "_TOO_SHORT_SECONDS", 0)


@pytest.fixture(params=[pytest.param("forked", marks=ON_LINUX), "fresh"])
def either(request):
    request.getfixturevalue(request.param)


def shared_out(task, items):
    with parallel.using(2):
        return list(parallel.each(task, items, slow=True))


@pytest.mark.slow
@pytest.mark.filterwarnings("error:The work stays on one core")
def test_the_search_finds_the_same_maxima(curve, either):
    short = curve.select(start="1977")
    one = estimate(short, "cir2")
    two = estimate(short, "cir2", jobs=2)
    assert one.modes == two.modes
    assert len(one.modes) > 2
    assert "jobs" not in two.options


@pytest.mark.slow
@pytest.mark.filterwarnings("error:The work stays on one core")
def test_bootstraps_and_refits_are_the_same(curve, either):
    fit = estimate(curve, "vasicek")
    assert fit.lm_test(39) == fit.lm_test(39, jobs=2)
    assert fit.stability_test("1979-10", 19) == fit.stability_test("1979-10", 19, jobs=2)
    for use in (
        lambda jobs: fit.bias_corrected(39, jobs=jobs).tidy(),
        lambda jobs: fit.backtest(refit="4y", search=True, jobs=jobs).table,
        lambda jobs: fit.term_premia("10y", real_time=True, refit="4y", jobs=jobs).table,
        lambda jobs: fit.rolling_estimates(every="4y", jobs=jobs).table,
    ):
        pd.testing.assert_frame_equal(use(1), use(-1), check_exact=True)


def test_workers_are_other_processes_unless_a_job_has_one_thread(either):
    assert os.getpid() not in shared_out(lambda _: os.getpid(), range(4))
    with parallel.using(1, only=True):
        assert set(shared_out(lambda _: os.getpid(), range(4))) == {os.getpid()}


def test_workers_have_the_environment_of_the_moment(either, monkeypatch):
    for value in ("first", "second"):
        monkeypatch.setenv("A_SETTING", value)
        assert shared_out(lambda _: os.environ["A_SETTING"], range(2)) == [value] * 2


def test_short_work_starts_no_fresh_worker(monkeypatch):
    pools.end_idle_workers()
    monkeypatch.setattr(pools, "_WORTH_STARTING_SECONDS", PATIENCE)
    with pools.fresh(lambda _: os.getpid(), 2, at_once=False) as submit:
        assert submit(0).result() == os.getpid()
        assert not multiprocessing.active_children()


def test_fresh_workers_take_over_from_this_process_when_they_are_ready(monkeypatch):
    monkeypatch.setattr(pools, "_WORTH_STARTING_SECONDS", -1)
    with pools.fresh(lambda _: os.getpid(), 2, at_once=False) as submit:
        assert eventually(lambda: submit(0).result() != os.getpid())


def test_fresh_workers_run_the_set_up_steps(fresh, monkeypatch):
    monkeypatch.setattr(parallel, "WORKER_SET_UP", [lambda: setattr(parallel, "a_plugin", "registered")])
    assert shared_out(lambda _: parallel.a_plugin, range(2)) == ["registered"] * 2


def test_a_class_of_the_users_own_comes_back_as_itself(fresh):
    class Own:
        def method(self):
            return 1

    method = Own.method
    assert [type(made) for made in shared_out(lambda _: Own(), range(2))] == [Own, Own]
    assert Own.method is method


def test_work_that_cannot_be_sent_is_done_here(fresh):
    lock = threading.Lock()
    with pytest.warns(RuntimeWarning, match="stays on one core"):
        assert shared_out(lambda number: (number, lock.locked()), range(2)) == [(0, False), (1, False)]


def test_an_array_keeps_its_layout_on_the_way():
    grid = np.arange(60.0).reshape(6, 10)
    for array in (grid.T, grid[:, ::3], grid[::-1, 2], np.broadcast_to(grid[0], (3, 10))):
        arrived, _ = parcels.unpack(parcels.pack(array).data)
        assert arrived.strides == array.strides
        assert arrived.flags.writeable == array.flags.writeable
        np.testing.assert_array_equal(arrived, array)


def test_a_workers_error_arrives_and_no_worker_is_left(either):
    def task(number):
        if number == 0:
            raise yl.InputError("unlucky")
        threading.Event().wait()  # for ever

    with pytest.raises(yl.InputError, match="unlucky"):
        shared_out(task, range(6))
    assert not multiprocessing.active_children()


def test_a_worker_that_dies_gives_one_message(either, monkeypatch, capsys, root):
    def dying(*_, **__):
        shared_out(lambda _: os._exit(9), range(2))

    monkeypatch.setattr("yieldlab.estimators.curve.search.search", dying)
    with pytest.raises(SystemExit) as ending:
        main(["fit", str(root / "data/raw/mcculloch_kwon.csv"), "--model", "vasicek", "--jobs", "2"])
    assert ending.value.code == 1
    assert capsys.readouterr().err.splitlines()[-1].startswith("Error: A worker process ended unexpectedly.")
    assert shared_out(abs, [-1, -2]) == [1, 2]


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        if condition():
            return True
        time.sleep(0.05)
    return False


def has_ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


WAITING = """
import os, threading
from yieldlab.support import pools

def task(_):
    open(str(os.getpid()), "wb").close()
    threading.Event().wait()

with pools.{start} as submit:
    [submit(0), submit(1)][0].result()
"""


@pytest.mark.parametrize("start", [pytest.param("forked(task, 2)", marks=ON_LINUX), "fresh(task, 2, True)"])
def test_workers_end_when_their_parent_is_killed(start, tmp_path):
    # Workers report through files, since on Windows they do not inherit a pipe.
    code = WAITING.format(start=start)
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.DEVNULL) as parent:
        try:
            assert eventually(lambda: len(list(tmp_path.iterdir())) == 2)
        finally:
            parent.kill()
        assert eventually(lambda: all(has_ended(int(path.name)) for path in tmp_path.iterdir()))


SCRIPT = """
import yieldlab as yl
from yieldlab.support import parallel
from yieldlab.api import estimate
from yieldlab.models.independent.vasicek import Vasicek

parallel.can_fork = lambda: False
parallel._available_cores = lambda: 2
print("once")

class Mine(Vasicek):
    name = "mine"

fit = estimate(yl.example_yields("mcculloch_kwon").select("3m,1y,5y", start="1975"), Mine())
one, two = (fit.backtest(refit="4y", search=True, jobs=jobs).table for jobs in (1, 2))
print(one.equals(two))
"""


@pytest.mark.slow
def test_a_script_needs_no_guard_and_may_define_its_model(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    run = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (run.stdout.split(), run.stderr) == (["once", "True"], "")


def test_nothing_is_forked_while_another_thread_runs():
    with ThreadPoolExecutor(1) as threads:
        assert not threads.submit(parallel.can_fork).result()
        assert not parallel.can_fork()


def test_a_worker_of_the_users_own_pool_keeps_to_one_core(monkeypatch):
    assert parallel.cores() == 3
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert parallel.cores() == 1


@pytest.mark.parametrize("jobs", [0, -2, 1.5, True])
def test_a_wrong_number_of_jobs_is_refused(curve, jobs):
    with pytest.raises(yl.InputError, match="number of cores"):
        estimate(curve, "vasicek", jobs=jobs)
