"""The example study that starts from bond quotes."""

import subprocess
import sys

import pytest
import yaml

import yieldlab as yl
from yieldlab.cli import main
from yieldlab.support.files import checksum


@pytest.mark.slow
def test_a_table_is_traced_to_the_quotes(root, snakemake, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    quotes = tmp_path / "data" / "simulated_quotes.csv"
    subprocess.run([sys.executable, root / ".ci" / "tiny-study", tmp_path], check=True)
    yl.example_quotes().query("date >= '2016-01-01'").to_csv(quotes, index=False)
    study = yaml.safe_load((root / "examples" / "curves_from_quotes.yaml").read_text("utf-8"))
    (tmp_path / "config.yaml").write_text(yaml.safe_dump({"study": study}))
    snakemake()
    with pytest.raises(SystemExit):
        main(["trace", "table 1"])
    chain = capsys.readouterr().out
    assert f"simulated_quotes.csv  sha256 {checksum(quotes)[:16]}" in chain
    assert "fitted by fama_bliss" in chain
