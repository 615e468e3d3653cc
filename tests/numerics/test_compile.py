import pickle
import signal

import numpy as np
import pytest

from yieldlab.numerics import kernel_cache, special
from yieldlab.numerics.compile import kernel, subroutine


@kernel
def two_arrays(values):
    return np.sin(values), np.cos(values)


@kernel
def draw(rng):
    return rng.random()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs timers")
@pytest.mark.parametrize(("function", "argument"), [(two_arrays, np.ones(20_000)), (draw, np.random.default_rng(1))])
def test_an_interrupt_inside_a_kernel_stays_an_interrupt(function, argument):
    function(argument)
    interrupt = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = signal.signal(signal.SIGVTALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        for _ in range(40):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)
                for _ in range(100_000):
                    function(argument)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, timer)
        signal.signal(signal.SIGINT, interrupt)


def test_constants_that_a_caller_passes_compile_nothing_more(monkeypatch):
    monkeypatch.setattr(kernel_cache, "folder", lambda: None)
    double = subroutine(lambda count: 2 * count)
    assert kernel(lambda count: double(1) + double(2) + double(count))(3) == 12
    assert len(double.signatures) == 1
    with pytest.raises(TypeError, match="Only a kernel"):
        double(1)


def test_our_kernels_travel_by_name():
    assert pickle.loads(pickle.dumps(special.phi)) is special.phi
    assert len(pickle.dumps(special.phi)) < 100
