import pytest

from yieldlab import InputError
from yieldlab.paper.exhibits import exhibits_of
from yieldlab.paper.results import reasons_of
from yieldlab.studies import jobs
from yieldlab.studies.montecarlo.replications import write_chunk
from yieldlab.studies.project import HOME, Project, slug

EXPERIMENT = {"table": 1, "model": "cir", "maturities": ["3m"], "dates": 50, "frequency": "monthly"}
TRUTH = {"theta": 0.05, "kappa": 0.3, "sigma": 0.1, "lambda": 0}


def with_experiment(**keys):
    return {"study": {"title": "T", "experiments": {"x": EXPERIMENT | {"truth": TRUTH} | keys}}}


@pytest.mark.parametrize("name", sorted(path.stem for path in (HOME / "workflow" / "studies").glob("*.yaml")))
def test_bundled_studies_are_valid_at_both_scales(name):
    for scale in ("full", "quick"):
        project = Project({"studies": [name], "scale": scale})
        assert exhibits_of(project, name).tables
        assert all(reason.reason for reason in reasons_of(project, name))


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"studies": ["duan_simonato"], "scael": "quick"}, "Did you mean 'scale'"),
        ({"studies": ["duan_simonatto"]}, "Did you mean 'duan_simonato'"),
        ({"studies": ["duan_simonato"], "data": "private"}, "data: Input should be 'bundled' or 'public'"),
        ({"studies": ["duan_simonato"], "data_dir": "no such folder"}, "not a folder"),
        ({"studies": ["duan_simonato"], "datasets": {"duan_simonato": {"bill": {"files": "x"}}}}, "mean 'bills'"),
        ({}, "nothing to run"),
        (with_experiment(statistics=["men"]), "experiments.x: Unknown statistic 'men'"),
        (with_experiment(truth=TRUTH | {"kapa": 1}), "Did you mean 'kappa'"),
        (with_experiment(fits=["cirr"]), "experiments.x.fits.0.model: Unknown model"),
        (with_experiment(dates=None), "Give dates"),
    ],
)
def test_mistakes_are_refused_by_name(config, message):
    with pytest.raises(InputError, match=message):
        Project(config).validate()


def test_a_figure_of_a_misspelt_experiment_is_refused_before_any_job():
    config = with_experiment()
    config["study"]["figures"] = [{"id": 7, "kind": "estimates", "experiments": ["xx"], "caption": "C"}]
    with pytest.raises(InputError, match="figure 7: Unknown experiment 'xx'"):
        exhibits_of(Project(config), "study")


def test_only_what_changes_a_replication_is_in_its_design():
    def design(config):
        return Project(config).experiment_design("study", "x")

    plain = design(with_experiment())
    assert design(with_experiment(statistics=["mean"], replications=9, table=2) | {"data": "public"}) == plain
    assert len({plain, design(with_experiment(dates=51)), design(with_experiment() | {"seed": 2})}) == 3


def test_names_become_distinct_safe_file_names():
    names = ["a b", "a_b", "a/b", "../a", "é", "利率", "$(x)"]
    assert len({slug(name) for name in names}) == len(names)
    assert all(slug(name).replace("_", "").isalnum() and slug(name).isascii() for name in names)


def test_undefined_tests_are_counted(tmp_path):
    project = Project(
        with_experiment(truth=TRUTH | {"noise": 1e-3}, test_statistics=["reject05"], replications=3), tmp_path
    )
    ((path, numbers),) = project.chunks("study", "x").items()
    write_chunk(path, jobs.simulate(project, "study", "x", numbers), project.experiment_design("study", "x"))
    assert jobs.collect(project, "study")[1]["experiments/x"]["untested"] == 3
