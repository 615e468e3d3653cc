"""The one way to compile a kernel."""

import gc
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from yieldlab.numerics.kernel_cache import KernelCache
from yieldlab.support.progress import COMPILING, report

_OPTIONS = {
    "nopython": True,
    "boundscheck": None,
    "error_model": "numpy",
    "fastmath": {"contract"},
    # These are stated because a kernel would otherwise inherit them from the first kernel that calls it.
    "_nrt": True,
    "forceinline": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any], variant: object = "", **options: bool) -> Callable[..., Any]:
    """Compile on first use, and cache on disk where that is possible. Division by zero gives inf or NaN, as in NumPy.

    `variant` tells apart the specialisations that a factory makes of one function.
    """
    function.__qualname__ += str(variant)
    return _Kernel(function, {}, _OPTIONS | options)


def filling(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that makes no array, and fills those that it is given. It is quicker to compile and to call."""
    return kernel(function, _nrt=False)


def subroutine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Like `filling`, for other kernels alone. It becomes a part of each, and so sees the sizes that are constant."""
    return _Subroutine(function, {}, _OPTIONS | {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True})


def needs_compiling(compiled: Any) -> bool:
    """Say whether a kernel is neither in memory nor on disk, although it can be put there."""
    return not compiled.signatures and compiled.files.is_empty()


class _Kernel(CPUDispatcher):
    """Numba's compiled function, with our cache and with a Ctrl-C that works."""

    def __init__(self, function: Callable[..., Any], local_types: Any, options: Any) -> None:
        super().__init__(function, local_types, options)
        self.draws = "rng" in function.__code__.co_varnames  # a random generator is always called `rng`
        self.files = KernelCache(self)
        self._cache = self.files

    def __reduce__(self) -> Any:
        """Travel to a worker by name if the worker can import the kernel, and otherwise as code."""
        module = sys.modules.get(self.__module__)
        name = self.py_func.__qualname__
        if self.__module__.startswith("yieldlab.") and getattr(module, name, None) is self:
            return name
        return super().__reduce__()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            if self.draws:
                # Ctrl-C while numba unpacks a generator crashes the interpreter.
                with _interrupt_deferred():
                    return CPUDispatcher.__call__(self, *arguments, **keywords)
            return CPUDispatcher.__call__(self, *arguments, **keywords)
        except SystemError as error:
            # Numba runs Python code to return an array. Ctrl-C takes effect there, and numba does not expect it.
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__:
                cause = cause.__cause__
            if isinstance(cause, Exception):
                raise
            raise cause from None

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile once more for each constant that a caller passes, even as a counter's first value."""
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)

    def compile(self, signature: Any) -> Any:
        """Load or compile the kernel. Every thread takes the two locks in this order, so that none waits for ever."""
        with global_compiler_lock, self.files.one_compiler(signature), _compiler_settings():
            return super().compile(signature)


@contextmanager
def _compiler_settings() -> Iterator[None]:
    """Set the compiler up for the time of one kernel, and leave the user's settings as they were."""
    vectorizing = numba.config.LOOP_VECTORIZE
    disabled = numba.config.DISABLE_JIT
    collecting = gc.isenabled()
    # Kernels spell out their vectors as lanes, so LLVM's search for more finds nothing.
    numba.config.LOOP_VECTORIZE = False
    # Lanes exist only in compiled code, so NUMBA_DISABLE_JIT cannot apply to kernels.
    numba.config.DISABLE_JIT = False
    gc.disable()  # the compiler makes millions of objects, and they stay in use
    try:
        yield
    finally:
        numba.config.LOOP_VECTORIZE = vectorizing
        numba.config.DISABLE_JIT = disabled
        if collecting:
            gc.enable()


class _Subroutine(_Kernel):
    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        raise TypeError(f"Only a kernel can call {self.py_func.__name__}.")  # numba would crash


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    received = []
    signal.signal(signal.SIGINT, lambda *details: received.append(details))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if received:
            handler(*received[0])


class _Announcer(event.Listener):
    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"].py_func.__module__.startswith("yieldlab"):
            report(COMPILING)

    def on_end(self, happening: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
