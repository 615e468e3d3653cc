import csv

import numpy as np
import pandas as pd
import pytest

from yieldlab.examples import EXAMPLES, example_yields
from yieldlab.support.files import checksum


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_bundled_file_has_its_stated_checksum_and_reads_without_assumptions(root, name):
    assert checksum(root / f"data/raw/{name}.csv") in (root / "data/README.md").read_text("utf-8")
    panel = example_yields(name)
    assert panel.frequency == "monthly"
    assert not panel.warnings
    assert "assum" not in " ".join(panel.notes).lower()


def test_the_treasury_yields_are_those_of_h15(root, outside):
    ours = pd.read_csv(root / "data/raw/us_treasury.csv", comment="#", index_col=0, parse_dates=True)
    daily = pd.read_csv(
        outside / "data/us_daily/FRB_H15.csv", skiprows=5, index_col=0, parse_dates=True, na_values="ND"
    )
    published = daily.loc[:, "RIFLGFCM03_N.B":"RIFLGFCY10_N.B"].ffill().reindex(ours.index, method="ffill")
    np.testing.assert_array_equal(ours, published)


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
