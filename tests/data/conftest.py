import pytest

from yieldlab import read_yields


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a file whose name gives nothing away."""

    def read(content, **options):
        path = tmp_path / "yields"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_yields(path, **options)

    return read
