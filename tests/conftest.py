import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from yieldlab.pipeline.arithmetic import pin

ROOT = Path(__file__).parents[1]

pin()  # so that tests round as the builds do, and share their compiled kernels
gc.set_threshold(50_000)  # at the usual 700, compiling spends much of its time collecting
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def outside():
    """The folder with publishers' files (`data/`, `formats/`), which the project may not redistribute."""
    folder = Path(os.environ.get("YIELDLAB_TEST_FILES", ROOT.parent / "shared"))
    if not (folder / "formats").is_dir():
        pytest.skip("the publishers' files are not here; set YIELDLAB_TEST_FILES")
    return folder


@pytest.fixture(scope="session")
def bundled():
    """The bundled yields with 9 months interpolated."""
    from yieldlab.studies.recipe import Recipe

    recipe = Recipe.parse({"files": ["mcculloch_kwon.csv"], "interpolate": ["9m"]}, "test")
    return recipe.load(recipe.locate([ROOT / "data" / "raw"], None))


@pytest.fixture(scope="session")
def bills(bundled):
    return bundled.select(["1m", "3m", "6m", "9m"], start="1964-07", end="1991-02")


@pytest.fixture(scope="session")
def curve(bundled):
    return bundled.select(["3m", "6m", "5y", "10y"], start="1960-01", end="1987-02")


@pytest.fixture(autouse=True)
def forget():
    """Unregisters the parts that a test registered, so that none is left for the next. A test may call it too."""
    from yieldlab.estimators.registry import ESTIMATORS
    from yieldlab.measurement.registry import NOISES
    from yieldlab.models.registry import MODELS
    from yieldlab.support import parallel
    from yieldlab.uses import USES

    def unregister():
        parallel.WORKER_SET_UP.clear()
        for registry in (MODELS, ESTIMATORS, NOISES, USES):
            for name in [name for name in registry if registry.origin(name)]:
                registry.remove(name)

    yield unregister
    unregister()
