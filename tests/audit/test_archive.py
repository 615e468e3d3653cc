import shutil
import tarfile
from pathlib import Path

import pytest

from yieldlab.audit.archive import write_archive
from yieldlab.audit.manifest import Manifest
from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum


@pytest.fixture
def vendor(study):
    """The restricted file, which a referee does not have."""
    (path,) = [Path(path) for path in Manifest.read().withheld if path.endswith("licensed.csv")]
    hidden = path.rename(path.with_suffix(".hidden"))
    yield hidden
    hidden.rename(path)


@pytest.fixture
def unpacked(study, tmp_path, monkeypatch):
    with tarfile.open("results/archive.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.chdir(tmp_path / "replication")


def test_it_verifies_elsewhere_and_says_what_it_could_not(vendor, unpacked, yieldlab):
    status, output = yieldlab("verify")
    assert status == 0 and "1 of 2 samples refitted" in output and "10 of 10 replications" in output
    assert "restricted files that are not here" in output and "tiny/stated, which need" in output
    assert Path("code/src/yieldlab/bundled/workflow/rules/main.smk").exists()
    assert "\nnumba==" in Path("code/requirements.lock").read_text()


def test_a_referee_with_the_restricted_data_checks_those_too(vendor, unpacked, yieldlab):
    shutil.copy(vendor, "data/licensed.csv")
    status, output = yieldlab("verify")
    assert status == 0 and "2 of 2 samples refitted" in output
    Path("data/licensed.csv").write_text(vendor.read_text().replace("7319", "7318", 1))
    assert "data/licensed.csv differs" in yieldlab("verify")[1]


def test_restricted_yields_are_nowhere_in_it(study, vendor, unpacked):
    first = vendor.read_text().splitlines()[1].split(",")[1].encode()
    assert first in (study / "results/tiny/samples/secret.json").read_bytes()
    files = [path for path in Path().rglob("*") if path.is_file()]
    assert not [path for path in files if first in path.read_bytes()]
    assert not Path("results/tiny/samples/secret.json").exists() and not Path("paper/restricted").exists()
    # The figure was drawn for its author, and a notice of a few letters stands in for it.
    assert Path("paper/figures/tiny/3.png").stat().st_size < (study / "paper/restricted/tiny/3.png").stat().st_size / 3
    assert not (study / "paper/restricted/tiny/2.png").exists()


def test_the_readme_comes_from_the_run(vendor, unpacked):
    readme = Path("README.md").read_text()
    assert f"| `licensed.csv` | `{checksum(vendor)}` | Raw data, restricted | No |" in readme
    assert f"| `data/yields.csv` | `{checksum('data/yields.csv')}` | Raw data | Yes |" in readme
    assert r"Ask \<the\> vendor \| nicely." in readme
    assert "snakemake --cores all tiny --forceall --config chunk_seconds=100" in readme
    assert "| `tiny table 3` | Simulations. | `simulate`, `cells`, `tables_tiny` |" in readme


def test_edited_results_are_not_packed(study):
    Path("paper/tables/tiny/1.tex").write_text("")
    with pytest.raises(InputError, match=r"tiny/1\.tex differs"):
        write_archive(Path("results"), Path("new.tar.gz"))
    assert not Path("new.tar.gz").exists()
