"""The one way to compile a kernel."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from yieldlab.progress import COMPILING, report

# Numba renews a cached kernel when its own file changes, but not when a file that it calls into does.
# So kernels call only into their own file and these, whose contents name the cache folder.
_SHARED = ("compile.py", "lanes.py", "special.py")
_HERE = Path(__file__).parent
_STAMP = hashlib.sha256(b"".join((_HERE / name).read_bytes() for name in _SHARED)).hexdigest()[:12]
_CACHE = Path(numba.config.CACHE_DIR or _HERE / "__pycache__") / f"kernels-{_STAMP}"


def kernel(function: Callable[..., Any], variant: object = "") -> Callable[..., Any]:
    """Compile on first use and cache on disk. Division by zero gives inf or NaN, as in NumPy.

    `variant` tells apart the specialisations that a factory makes of one function.
    """
    function.__qualname__ += str(variant)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE)
    try:
        compiled = numba.njit(cache=True, error_model="numpy", fastmath={"contract"})(function)
    finally:
        numba.config.CACHE_DIR = previous
    compiled.compile = _one_process_at_a_time(compiled.compile, f"{function.__module__}.{function.__qualname__}")
    return compiled


def _one_process_at_a_time(compile_for: Callable[[Any], Any], name: str) -> Callable[[Any], Any]:
    """Parallel jobs would compile the same kernel twice, and can muddle numba's index of it. Let the second wait."""

    def locked(signature: Any) -> Any:
        with ExitStack() as stack:
            with suppress(OSError, ImportError):  # a read-only installation, or Windows
                import fcntl

                _CACHE.mkdir(parents=True, exist_ok=True)
                fcntl.lockf(stack.enter_context(open(_CACHE / f"{name}.lock", "w")), fcntl.LOCK_EX)
            return compile_for(signature)

    return locked


class _Announcer(event.Listener):
    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"].py_func.__module__.startswith("yieldlab"):
            report(COMPILING)

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
