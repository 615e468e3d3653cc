"""The one way to compile a kernel."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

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
        compiled: Callable[..., Any] = numba.njit(cache=True, error_model="numpy", fastmath={"contract"})(function)
    finally:
        numba.config.CACHE_DIR = previous
    return compiled
