import os
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).parents[1]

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
