import subprocess

import pytest

from yieldlab.studies.project import Project
from yieldlab.support import shell
from yieldlab.support.errors import InputError


@pytest.mark.parametrize("word", ["results/a.csv", "My Documents\\", 'study={"name": "a b"}', 'a \\"b'])
def test_windows_gets_the_quoting_that_python_undoes_there(monkeypatch, word):
    monkeypatch.setattr("sys.platform", "win32")
    assert shell.quote(word) == subprocess.list2cmdline([word])


def test_windows_gets_no_syntax_of_sh(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    assert shell.in_folder("R&D", "snakemake") == ['pushd "R&D"', "snakemake"]
    assert shell.all_in_folder(["x/0-1.csv", "x/1-2.csv"]) == ["x/0-1.csv", "x/1-2.csv"]


@pytest.mark.parametrize(
    ("system", "files"), [("darwin", ["a.yaml", "A.yaml"]), ("darwin", ["Logs.yaml"]), ("win32", ["aux.yaml"])]
)
def test_a_study_is_refused_only_where_its_folder_cannot_be_made(monkeypatch, system, files):
    monkeypatch.setattr("sys.platform", "linux")
    assert len(Project({"studies": files}).default_studies) == len(files)
    monkeypatch.setattr("sys.platform", system)
    with pytest.raises(InputError, match="is taken by"):
        Project({"studies": files}).validate()
