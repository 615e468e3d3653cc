from pathlib import Path

import pytest


@pytest.fixture
def plugin(tmp_path):
    """A copy of my_parts.py in a folder of the user's own."""
    file = tmp_path / "code" / "my_parts.py"
    file.parent.mkdir()
    file.write_bytes(Path(__file__).with_name("my_parts.py").read_bytes())
    return file
