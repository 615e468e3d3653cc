"""The cache of compiled kernels. Each `load` imports the source afresh, as a new process would."""

import errno
import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import platformdirs
import pytest

from yieldlab.numerics import kernel_cache
from yieldlab.numerics.compile import needs_compiling

HEAD = "from yieldlab.numerics.compile import kernel\n"
CALLEE = HEAD + "STEP = {step}\n@kernel\ndef version():\n    return {version}\n"
CALLER = HEAD + "from callee import STEP, version\n@kernel\ndef caller():\n    return version() + STEP\n"
APART = HEAD + "@kernel\ndef apart():\n    return 7\n"


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """The folder of an empty cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    kernel_cache.folder.cache_clear()
    yield tmp_path / "cache/yieldlab"
    kernel_cache.folder.cache_clear()


def write_sources(folder, version=1, step=10):
    folder.mkdir(exist_ok=True)
    sources = {"callee": CALLEE.format(version=version, step=step), "caller": CALLER, "apart": APART}
    for name, text in sources.items():
        (folder / f"{name}.py").write_text(text, encoding="utf-8")


@pytest.fixture
def load(tmp_path, stored, monkeypatch):
    """Import a kernel from a new copy of the sources, at a new path."""
    copies = []

    def forget():
        for name in ("callee", "caller", "apart"):
            sys.modules.pop(name, None)

    def load(name="caller", **changes):
        copies.append(tmp_path / f"copy{len(copies)}")
        write_sources(copies[-1], **changes)
        monkeypatch.syspath_prepend(copies[-1])
        forget()
        return getattr(importlib.import_module(name), name)

    yield load
    forget()


def outcome(compiled):
    return compiled(), "loaded" if compiled.stats.cache_hits else "compiled"


def entries(stored):
    return [path for path in stored.iterdir() if path.suffix != ".lock"]


def test_copies_of_the_source_share_their_kernels(load):
    assert needs_compiling(load())
    assert outcome(load()) == (11, "compiled")
    assert not needs_compiling(load())
    assert outcome(load()) == (11, "loaded")


def test_an_edit_renews_only_what_depends_on_it(load):
    load()()
    load("apart")()
    assert outcome(load(version=2)) == (12, "compiled")
    assert outcome(load(step=20)) == (21, "compiled")
    assert outcome(load("apart", version=2)) == (7, "loaded")
    assert outcome(load()) == (11, "loaded")


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:500] + bytes(500) + data[1000:]],
    ids=["empty", "truncated", "zeros"],
)
def test_a_damaged_file_is_compiled_again(load, stored, damage):
    load()()
    for path in entries(stored):
        path.write_bytes(damage(path.read_bytes()))
    assert outcome(load()) == (11, "compiled")
    assert outcome(load()) == (11, "loaded")


def test_a_full_disk_does_not_end_the_work(load, stored, monkeypatch):
    def full(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert outcome(load()) == (11, "compiled")
    assert entries(stored) == []


def test_paths_stay_short(load, stored):
    load()()
    assert max(len(path.name) for path in stored.iterdir()) < 50


def test_the_users_cache_folder_is_next_and_kernels_run_with_none(load, tmp_path, monkeypatch):
    # A file in a folder's place stops even the administrator.
    (tmp_path / "cache").touch()
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "home")
    assert kernel_cache.folder() == tmp_path / "home/kernels"
    monkeypatch.setattr(platformdirs, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    monkeypatch.setattr(kernel_cache, "_HERE", tmp_path / "cache")
    kernel_cache.folder.cache_clear()
    assert [outcome(load()), outcome(load())] == [(11, "compiled")] * 2


def start(tmp_path, code, **variables):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
    command = [sys.executable, "-c", code]
    return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True)


@pytest.mark.slow
def test_processes_compile_a_kernel_once_for_each_target(tmp_path):
    write_sources(tmp_path)
    code = "from caller import caller; print(caller(), len(caller.stats.cache_hits))"
    runs = [start(tmp_path, code), start(tmp_path, code), start(tmp_path, code, NUMBA_CPU_NAME="generic")]
    first, second, generic = (run.communicate()[0].strip() for run in runs)
    assert sorted([first, second]) == ["11 0", "11 1"]
    assert generic == "11 0"


@pytest.mark.slow
def test_kernels_work_when_numba_is_switched_off(tmp_path):
    code = "from yieldlab.numerics.lanes import zeros; import numba; print(zeros(3).sum(), numba.config.DISABLE_JIT)"
    assert start(tmp_path, code, NUMBA_DISABLE_JIT="1").communicate()[0].split() == ["0.0", "1"]
