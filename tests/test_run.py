"""The launcher `run`, without the installation that it would start."""

import importlib.machinery
import os
import shutil
import subprocess
import sys
import types

import pytest


def load(path):
    module = types.ModuleType("run")
    module.__file__ = str(path)
    importlib.machinery.SourceFileLoader("run", str(path)).exec_module(module)
    return module


@pytest.fixture
def launcher(root, tmp_path):
    """The launcher of a copy of the project, as a module."""
    folder = tmp_path / "a folder"
    folder.mkdir()
    for name in ("run", "requirements.lock", "pyproject.toml"):
        shutil.copy(root / name, folder)
    return load(folder / "run")


def install_pythons(launcher, monkeypatch, minors):
    pythons = {name: launcher.Python((3, minor), name) for name, minor in minors.items()}
    monkeypatch.setattr(launcher, "ask", lambda command: pythons.get(command[0]))


@pytest.mark.parametrize(
    ("minors", "wanted", "said", "compiler"),
    [
        ({"python3": 12, "python3.13": 13}, "", "using python3 (Python 3.12)", False),
        ({"python3": 14, "python3.12": 12}, "", "using python3.12", False),
        ({"python3": 14, "python3.12": 12}, "python3", "using python3 (Python 3.14)", True),
        ({"python3": 14}, "", "using python3 (Python 3.14)", True),
    ],
)
def test_it_prefers_a_python_that_the_lock_has_wheels_for(
    launcher, monkeypatch, capsys, minors, wanted, said, compiler
):
    install_pythons(launcher, monkeypatch, minors)
    monkeypatch.setenv("PYTHON", wanted)
    launcher.announce(launcher.choose_python())
    notes = capsys.readouterr().err
    assert said in notes
    assert ("C compiler" in notes) == compiler


def test_a_python_that_is_absent_or_too_old_is_refused(launcher, monkeypatch, capsys):
    assert launcher.ask([sys.executable]).version == sys.version_info[:2]
    assert launcher.ask(["no-such-python"]) is None
    monkeypatch.setattr(launcher, "OLDEST", (3, 99))
    monkeypatch.setattr(launcher, "NAMES", ())
    with pytest.raises(SystemExit, match="2"):
        launcher.choose_python()
    assert "no Python 3.11" in capsys.readouterr().err


def test_the_environment_is_made_once_and_again_when_the_lock_changes(launcher, monkeypatch):
    made = []
    launcher.VENV.mkdir()
    monkeypatch.setattr(launcher, "make_environment", lambda: made.append(True))
    monkeypatch.setattr(launcher, "start", lambda command: None)
    launcher.main(["anything"])
    launcher.main(["anything"])
    assert len(made) == 1
    (launcher.ROOT / "requirements.lock").write_bytes(b"numpy==2.0\n")
    launcher.main(["anything"])
    assert len(made) == 2


def test_a_command_gets_its_arguments_and_gives_its_status(launcher):
    launcher.VENV.mkdir()
    launcher.STAMP.write_bytes(launcher.stamp())
    code = "import os, sys; print(sys.argv[1], os.environ['PATH'], sep=os.pathsep); sys.exit(7)"
    command = [sys.executable, launcher.__file__, sys.executable, "-c", code, 'two "words"']
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 7
    assert run.stdout.split(os.pathsep)[:2] == ['two "words"', str(launcher.PROGRAMS)]
    absent = subprocess.run([sys.executable, launcher.__file__, "no-such-command"], capture_output=True, text=True)
    assert (absent.returncode, absent.stderr) == (127, "run: no-such-command was not found, or is not a program.\n")


def test_the_tests_listed_for_other_systems_exist(root):
    listed = (root / ".ci" / "system-tests").read_text(encoding="utf-8").splitlines()
    assert [name for name in listed if not (root / name).exists()] == []
