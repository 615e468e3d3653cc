import json
import os
import subprocess
import sys

import pytest

from yieldlab.pipeline.arithmetic import VARIABLES, settings_for

THREADS = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
LEVELS = {"baseline": ["X86_V2"], "found": ["X86_V3", "X86_V4", "AVX512_ICL"]}
SINGLE_FEATURES = {"baseline": ["SSE", "SSE2", "SSE3"], "found": ["AVX", "FMA3", "AVX2", "AVX512F", "AVX512_SKX"]}


def in_a_new_process(code):
    environment = {name: value for name, value in os.environ.items() if name not in VARIABLES}
    command = [sys.executable, "-W", "error::ImportWarning", "-W", "error::RuntimeWarning", "-c", code]
    return json.loads(subprocess.check_output(command, env=environment))


@pytest.mark.parametrize(
    ("extensions", "disabled"),
    [(LEVELS, "X86_V4 AVX512_ICL"), (SINGLE_FEATURES, "AVX512F AVX512_SKX"), ({"found": ["X86_V3"]}, None)],
)
def test_numpy_is_told_only_names_that_it_gave(extensions, disabled):
    settings = settings_for({}, extensions)
    assert settings.get("NPY_DISABLE_CPU_FEATURES") == disabled
    assert settings["NUMBA_CPU_NAME"] == "x86-64-v3"


@pytest.mark.parametrize("extensions", [{}, {"baseline": ["X86_V2"]}, {"baseline": ["NEON"], "found": ["SVE"]}])
def test_a_processor_without_avx2_gets_no_instructions_that_it_lacks(extensions):
    assert settings_for({}, extensions) == THREADS


def test_the_machines_own_choices_stand():
    own = {"NUMBA_CPU_NAME": "generic", "NPY_ENABLE_CPU_FEATURES": "X86_V3", "OPENBLAS_CORETYPE": "Zen"}
    assert settings_for(own | {"OMP_NUM_THREADS": "4"}, LEVELS) == {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def test_the_libraries_obey():
    code = "import json; from yieldlab.pipeline import arithmetic as a; a.pin(); print(json.dumps(a.in_force()))"
    found = in_a_new_process(code)
    if not {"X86_V3", "AVX2"} & set(found["numpy"]):
        pytest.skip("needs AVX2")
    assert not [name for name in found["numpy"] if "512" in name or name == "X86_V4"]
    assert found["numba"] == ["x86-64-v3", "+avx2,+fma"]


def test_a_program_that_uses_the_library_keeps_its_environment():
    code = (
        "import json, os, yieldlab; yieldlab.example_yields(); "
        "from yieldlab.pipeline import arithmetic; arithmetic.pin(); print(json.dumps(list(os.environ)))"
    )
    assert set(in_a_new_process(code)).isdisjoint(VARIABLES)
