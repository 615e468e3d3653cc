import csv

from yieldlab.files import checksum


def test_the_bundled_file_has_its_stated_checksum(root):
    assert checksum(root / "data/raw/mcculloch_kwon.csv") in (root / "data/README.md").read_text("utf-8")


def test_each_published_cell_has_one_key_and_a_known_flag(root):
    readme = (root / "data/README.md").read_text("utf-8")
    paths = sorted((root / "data/published").glob("*.csv"))
    assert len(paths) == 5
    for path in paths:
        with path.open(encoding="utf-8") as file:
            cells = list(csv.DictReader(file))
        assert len({tuple(cell.values())[:6] for cell in cells}) == len(cells)
        assert {cell["flag"] for cell in cells} <= {"", "repaired", "doubtful"}
        assert f"| `{path.name}` | {len(cells):,} |" in readme
