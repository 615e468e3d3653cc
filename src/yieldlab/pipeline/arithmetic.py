"""Settings under which every x86-64 processor with AVX2 rounds in the same way.

NumPy, numba and OpenBLAS each choose their machine code for the processor that they find, and the choices round
differently. Each reads its choice from the environment when it is first imported. So `pin` must come before them, and
this module imports none of them at its top.
"""

import json
import os
import platform
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

# Jobs are the unit of parallel work, and a sum that is split among threads rounds differently.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
# A name without features would keep the host's. They are not left empty, because Windows drops an empty variable.
_NUMBA_TARGET = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
_NUMBA_CHOICES = (*_NUMBA_TARGET, "NUMBA_ENABLE_AVX")
_NUMPY_CHOICES = ("NPY_DISABLE_CPU_FEATURES", "NPY_ENABLE_CPU_FEATURES")
VARIABLES = (*_NUMPY_CHOICES, *_NUMBA_CHOICES, "OPENBLAS_CORETYPE", *_ONE_THREAD, "GLIBC_TUNABLES")

# NumPy's names for the instructions up to AVX2: one by one until version 2.3, and as levels since.
_UP_TO_AVX2 = {"SSE", "SSE2", "SSE3", "SSSE3", "SSE41", "POPCNT", "SSE42", "AVX", "F16C", "FMA3", "AVX2"}
_UP_TO_AVX2 |= {"X86_V2", "X86_V3"}
_ASK_NUMPY = "import json, numpy; print(json.dumps(numpy.show_config('dicts')['SIMD Extensions']))"


def pin() -> None:
    """Put the settings into this process's environment, unless NumPy has been imported and it is too late."""
    if "numpy" not in sys.modules:
        os.environ.update(settings_for(os.environ, _ask_numpy()))


def settings_for(environment: Mapping[str, str], extensions: Mapping[str, list[str]]) -> dict[str, str]:
    """Return the variables to add to an environment. A library for which it has made a choice is left alone.

    `extensions` is NumPy's account of the processor: the `baseline` that it always uses, and what it `found` besides.
    """
    settings = dict(_ONE_THREAD)
    found = extensions.get("found", [])
    present = {*extensions.get("baseline", []), *found}
    if "X86_V3" in present or {"AVX2", "FMA3"} <= present:
        settings["OPENBLAS_CORETYPE"] = "Haswell"
        if environment.keys().isdisjoint(_NUMBA_CHOICES):
            settings |= _NUMBA_TARGET
        newer = [name for name in found if name not in _UP_TO_AVX2]
        if newer and environment.keys().isdisjoint(_NUMPY_CHOICES):
            settings["NPY_DISABLE_CPU_FEATURES"] = " ".join(newer)
    return {name: value for name, value in settings.items() if name not in environment}


def _ask_numpy() -> dict[str, list[str]]:
    """Ask NumPy, in a process of its own, which instructions it finds. It complains of names that it does not know."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return {}
    environment = {name: value for name, value in os.environ.items() if name not in _NUMPY_CHOICES}
    command = [sys.executable, "-P", "-c", _ASK_NUMPY]
    try:
        answer = subprocess.check_output(
            command, env=environment | _ONE_THREAD, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        return dict(json.loads(answer.splitlines()[-1]))
    except (OSError, subprocess.SubprocessError, ValueError, IndexError):
        return {}


def in_force() -> dict[str, Any]:
    """Describe what decides this process's rounding, apart from the versions of the packages.

    Two processes that agree on all but `settings`, and on those versions, give the same bits.
    """
    import numba
    import numpy as np
    from llvmlite.binding import get_host_cpu_name

    host = get_host_cpu_name()
    extensions = np.show_config("dicts")["SIMD Extensions"]
    features = numba.config.CPU_FEATURES
    return {
        "numpy": [*extensions.get("baseline", []), *extensions.get("found", [])],
        "numba": [numba.config.CPU_NAME or host, f"those of {host}" if features is None else features],
        "openblas": [os.environ.get("OPENBLAS_CORETYPE") or host, os.environ.get("OPENBLAS_NUM_THREADS")],
        # It supplies exp, log and their kin. glibc has one variant of each for all processors with AVX2 and FMA.
        "c_library": " ".join([platform.system(), *filter(None, platform.libc_ver())]),
        "settings": {name: os.environ[name] for name in VARIABLES if name in os.environ},
    }
