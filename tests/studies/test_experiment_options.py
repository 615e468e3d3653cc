import pytest

from yieldlab import InputError
from yieldlab.studies.project import Project

WORLD = {
    "table": 1,
    "model": "vasicek",
    "truth": {"theta": 0.05, "kappa": 0.2, "sigma": 0.01, "lambda": 0.1, "noise": 0.001},
    "maturities": ["3m", "5y"],
    "dates": 100,
    "frequency": "monthly",
}


def validate(kind, options):
    own = {"fits": [{"model": "vasicek", "options": options}]} if kind == "yields" else {"options": options}
    Project({"study": {"title": "T", "experiments": {"one": WORLD | own | {"kind": kind}}}}).validate()


@pytest.mark.parametrize("kind", ["yields", "bootstrap_size", "bias_correction"])
def test_surveys_in_an_experiment_are_refused_at_once(kind):
    with pytest.raises(InputError, match=r"experiments\.one.*cannot take surveys"):
        validate(kind, {"noise": "common", "surveys": "spf.xlsx"})
    validate(kind, {"noise": "common"})
