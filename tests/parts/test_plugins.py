"""A user's model, estimator, noise and use work as ours do: in the library, on the command line and in a study."""

import inspect
import json
import subprocess
import sys
import tarfile

import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.cli import main
from yieldlab.measurement.noise import ar1
from yieldlab.models.independent.vasicek import Vasicek
from yieldlab.parts import Noise, Use
from yieldlab.support import parallel, plugins, user_code
from yieldlab.support.cells import read_cells

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
CONFIG = """
plugins: [code/my_parts.py]
study:
  name: mine
  title: My study
  data: {us: {files: [yields.csv]}}
  samples:
    own:
      data: us
      analyses:
        - {kind: fit, table: 1, fits: [neutral_rate, {model: vasicek, estimator: by_moments, options: {speed: 0.2}}]}
        - {kind: slope, table: 2, fits: [neutral_rate], long: 5y}
    plain:
      data: us
      analyses: [{kind: fit, table: 3, fits: [vasicek]}]
  tables: [{id: 1, caption: Fits}, {id: 2, caption: Slopes}]
  figures: [{id: 1, kind: slope, sample: own, fit: neutral_rate, caption: The slope}]
"""
SNAKEFILE = """
from yieldlab.studies.project import HOME
configfile: "config.yaml"
include: str(HOME / "workflow" / "rules" / "main.smk")
rule all:
    input: "results/scorecard.csv", "paper/report.html"
    default_target: True
"""


@pytest.fixture(scope="module")
def panel():
    return yl.example_yields().select(["3m", "2y", "5y", "10y"], start=2000, end=2010)


def command(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, arguments)))
    return ended.value.code


def test_a_copy_of_our_noise_gives_our_fit(panel, tmp_path):
    copy = inspect.getsource(ar1).replace('"ar1"', '"copied"').replace("AR1", "Copied")
    (tmp_path / "copied.py").write_text(f"{copy}\nimport yieldlab\nyieldlab.register(CopiedNoise)\n", "utf-8")
    plugins.load(tmp_path / "copied.py")
    theirs = estimate(panel, "vasicek", noise="common", noise_process="copied")
    assert theirs.loglik == pytest.approx(2451.5, abs=0.05)
    assert theirs.params.equals(estimate(panel, "vasicek", noise="common", noise_process="ar1").params)


def test_a_noise_that_the_filter_cannot_read_is_refused(panel):
    @yl.register
    class Undeclared(ar1.AR1Noise):
        name = "undeclared"
        structure = "independent"

    with pytest.raises(yl.InputError, match="cannot read the noise undeclared"):
        estimate(panel, "vasicek", noise_process="undeclared")


def test_a_registered_model_is_fitted_saved_and_loaded_by_name(panel, plugin, tmp_path, forget):
    plugins.load(plugin)
    fit = estimate(panel, "neutral_rate", noise="common")
    assert fit.loglik == pytest.approx(estimate(panel, "vasicek", noise="common").loglik, abs=1e-6)
    fit.save(tmp_path / "fit.json")
    assert yl.load_fit(tmp_path / "fit.json").forecast().table.equals(fit.forecast().table)
    forget()
    with pytest.raises(yl.InputError, match=r"NeutralRate in the plugin my_parts\.py"):
        yl.load_fit(tmp_path / "fit.json")


def test_a_subclass_with_its_parents_name_is_never_loaded_as_the_parent(panel, tmp_path):
    class Changed(Vasicek):
        pass

    with pytest.raises(yl.InputError, match=r"Give .*Changed a name of its own"):
        yl.register(Changed)
    estimate(panel, Changed(), noise="common").save(tmp_path / "fit.json")
    with pytest.raises(yl.InputError, match="Changed"):
        yl.load_fit(tmp_path / "fit.json")
    assert isinstance(yl.load_fit(tmp_path / "fit.json", Changed()).model, Changed)


def test_an_estimator_and_a_use_work_in_the_library(panel, plugin):
    plugins.load(plugin)
    fit = yl.fit(panel, "vasicek", "by_moments", speed=0.2)
    assert fit.params["theta"] == pytest.approx(panel.yields[:, 0].mean()) and fit.params["kappa"] == 0.2
    slope = fit.use("slope", long="5y", percent=False).table.slope
    assert slope.to_numpy() == pytest.approx((fit.fitted["5y"] - fit.fitted["3m"]).to_numpy())
    with pytest.raises(yl.InputError, match="Did you mean 'long'"):
        fit.use("slope", lng="5y")


def test_fresh_workers_know_a_plugins_parts(panel, plugin, monkeypatch):
    plugins.load(plugin)
    monkeypatch.setattr(parallel, "can_fork", lambda: False)
    with parallel.using(2):
        found = list(parallel.each(lambda _: estimate(panel, "vasicek", "by_moments").estimator, [1, 2], slow=True))
    assert found == ["by_moments"] * 2


def test_each_part_works_on_the_command_line(panel, plugin, tmp_path, capsys):
    file = tmp_path / "yields.csv"
    (100 * panel.to_frame()).to_csv(file)
    saved = tmp_path / "fit.json"
    assert command("fit", file, "--model", "neutral_rate", "--plugin", plugin, "--save", saved) == 0
    assert command("fit", file, "--model", "vasicek", "--estimator", "by_moments", f"--plugin={plugin}") == 0
    capsys.readouterr()
    options = ("--long", "5y", "--slope-start", 2, "--no-percent", "--json", "--plot", tmp_path / "slope.png")
    assert command("--plugin", plugin, "slope", saved, *options) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert len(rows) == len(panel.dates) - 2 and abs(rows[0]["slope"]) < 0.05 and (tmp_path / "slope.png").exists()


@pytest.mark.parametrize(
    ("source", "message"),
    [("x = 1\ny = 1 / 0\n", "bad.py, line 2: ZeroDivisionError"), ("def f(:\n", "bad.py, line 1"), (None, "not read")],
)
def test_an_error_in_a_plugin_names_its_file_and_line(source, message, tmp_path, capsys):
    if source:
        (tmp_path / "bad.py").write_text(source)
    assert command("models", "--plugin", tmp_path / "bad.py") == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("part", [3, Noise, Use, dict])
def test_what_is_no_part_is_refused(part):
    with pytest.raises(yl.InputError, match=r"is none|needs a `name`"):
        yl.register(part)


def test_local_imports_are_followed_to_any_depth(tmp_path):
    (tmp_path / "tools").mkdir()
    sources = {
        "main.py": "import numpy\nfrom tools import first",
        "tools/__init__.py": "",
        "tools/first.py": "def f():\n    from .second import x",
        "tools/second.py": "import main",
        "unused.py": "",
    }
    for name, source in sources.items():
        (tmp_path / name).write_text(source)
    found = user_code.with_local_imports(tmp_path / "main.py")
    assert [path.relative_to(tmp_path).as_posix() for path in found] == list(sources)[:-1]


@pytest.mark.slow
def test_a_study_uses_a_plugin_reruns_what_depends_on_it_and_archives_it(panel, plugin, tmp_path):
    def run(*arguments):
        done = subprocess.run([sys.executable, "-m", *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    (100 * panel.to_frame()).to_csv(tmp_path / "yields.csv")
    (tmp_path / "config.yaml").write_text(CONFIG)
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    run("snakemake", "--cores", "1")
    cells = {cell.key: cell.value for cell in read_cells(tmp_path / "results/mine/cells.csv")}
    assert cells["1", "own", "vasicek", "by_moments", "kappa", "estimate"] == 0.2
    assert 0 < cells["2", "own", "neutral_rate", "kalman", "slope", "mean"] < 3

    plugin.write_text(plugin.read_text() + "# edited\n")
    rerun = run("snakemake", "--cores", "1", "archive")
    assert "Estimating mine: own" in rerun and "Estimating mine: plain" not in rerun
    with tarfile.open(tmp_path / "results/archive.tar.gz") as archive:
        assert any(name.endswith("code/my_parts.py") for name in archive.getnames())
    run("yieldlab", "verify", "--seconds", "5")
