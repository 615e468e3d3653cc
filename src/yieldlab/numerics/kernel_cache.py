"""Compiled kernels on disk.

Each compiled kernel is one file, named by a hash of everything that its machine code depends on. A name therefore never
changes its meaning. Copies of the package share the files, there is no index to keep in order, and any file may be
deleted at any time. Numba's own cache would not notice a change in another file that a kernel calls into.
"""

import hashlib
import pickle
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import serialize, sigutils
from numba.core.compiler import CompileResult

from yieldlab.support.errors import InputError
from yieldlab.support.files import replacing

_HERE = Path(__file__).parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_PATIENCE_SECONDS = 120  # after this, a process that holds a lock is taken to be stuck
_COMPILER_SETTINGS = ("OPT", "BOUNDSCHECK", "SLP_VECTORIZE", "USING_SVML", "DEBUGINFO_DEFAULT")


def _file_digest(path: Path) -> str:
    """Hash a source file. Code that was typed at a prompt has none."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return ""


# These files tell the compiler what to do, which a kernel's own code does not show.
_COMPILER_FILES = [_file_digest(_HERE / name) for name in ("compile.py", "lanes.py")]


def _candidate_folders() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR).absolute() / "yieldlab"
    with suppress(RuntimeError, KeyError, OSError):  # the user has no home
        yield platformdirs.user_cache_path("yieldlab", appauthor=False) / "kernels"
    yield _HERE / "__pycache__"


@cache
def folder() -> Path | None:
    """Return the first folder for compiled kernels that can be written, if there is one."""
    for candidate in _candidate_folders():
        if not candidate.is_absolute():  # a "~" that stands for no home
            continue
        with suppress(OSError):
            candidate.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=candidate).close()
            return candidate
    return None


def _names_in(code: CodeType) -> list[str]:
    """List the global names and attributes that the code uses, with those of the functions inside it."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names_in(constant)
    return names


def _used_by(function: FunctionType) -> list[Any]:
    """List the objects that a function takes from outside itself, with the members that it takes from our modules."""
    names = _names_in(function.__code__)
    used = [cell.cell_contents for cell in function.__closure__ or ()]
    used += [function.__globals__[name] for name in names if name in function.__globals__]
    for module in [value for value in used if isinstance(value, ModuleType)]:
        if module.__name__.partition(".")[0] not in ("math", "numba", "numpy"):
            used += [vars(module)[name] for name in names if name in vars(module)]
    return used


def _describe(value: Any, seen: set[FunctionType]) -> Any:
    """Reduce a function or a constant to plain values that are the same in every process and at every path."""
    if numba.extending.is_jitted(value):
        return value.targetoptions, _describe(value.py_func, seen)
    if isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        return _describe((value.__code__, value.__defaults__, *_used_by(value)), seen)
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_varnames, _describe(value.co_consts, seen)
    if isinstance(value, tuple):
        return [_describe(item, seen) for item in value]
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype):
        return value
    name = getattr(value, "__name__", type(value).__name__)
    return name, getattr(value, "_fields", None)


class KernelCache:
    """The files of one kernel. Numba calls `load_overload` before it compiles, and `save_overload` afterwards."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._own_file = _file_digest(Path(kernel.py_func.__code__.co_filename))

    @property
    def cache_path(self) -> str | None:
        """The folder, which numba shows among a kernel's statistics."""
        return str(folder()) if folder() else None

    @cached_property
    def _prefix(self) -> str:
        """Hash the kernel's source, what it calls, the compiler, and the processor that it is compiled for."""
        function = self._kernel.py_func
        source = (function.__module__, function.__qualname__, self._own_file, _describe(self._kernel, set()))
        versions = (sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__)
        settings = [getattr(numba.config, name, None) for name in _COMPILER_SETTINGS]
        target = self._kernel.targetctx.codegen().magic_tuple()
        return _short_hash((source, _COMPILER_FILES, versions, settings, target))

    def _path(self, signature: Any) -> Path | None:
        place = folder()
        if place is None:
            return None
        arguments, returned = sigutils.normalize_signature(signature)
        kinds = [(str(kind), getattr(kind, "fields", None)) for kind in arguments]
        return place / f"{self._prefix}-{_short_hash((kinds, str(returned)))}"

    def is_empty(self) -> bool:
        """Say whether the kernel has not been stored, although it could be."""
        place = folder()
        return place is not None and not any(place.glob(f"{self._prefix}-{'?' * 20}"))

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel, or None if its file is absent or damaged."""
        context.refresh()
        path = self._path(signature)
        if path is None:
            return None
        # Whatever is wrong with the file, compiling again mends it.
        with suppress(Exception):
            stored = path.read_bytes()
            payload = stored[_CHECKSUM_BYTES:]
            # LLVM would crash on damaged machine code.
            if hashlib.sha256(payload).digest() == stored[:_CHECKSUM_BYTES]:
                return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the compiled kernel. If that fails, the next process compiles it again."""
        path = self._path(signature)
        if path is None or compiled.library.has_dynamic_globals:  # those are addresses within this process
            return
        payload = serialize.dumps(compiled._reduce())
        with suppress(InputError, OSError), replacing(path) as partial:
            partial.write_bytes(hashlib.sha256(payload).digest() + payload)

    def flush(self) -> None:
        """Do nothing when numba asks to forget stale code, since a stored file is never stale."""

    @contextmanager
    def one_compiler(self, signature: Any) -> Iterator[None]:
        """Wait for another process that is compiling the same kernel. This saves time, and safety does not need it."""
        path = self._path(signature)
        with ExitStack() as stack:
            # A file system may have no locks, and the patience may run out.
            with suppress(OSError, NotImplementedError):
                if path is not None and not path.exists():
                    from filelock import FileLock  # slow to import, and seldom needed

                    stack.enter_context(FileLock(f"{path}.lock", timeout=_PATIENCE_SECONDS))
            yield


def _short_hash(description: Any) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:20]
