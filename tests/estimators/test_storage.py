"""Files that earlier releases wrote must keep opening. Add a file for each new format; never rewrite one."""

import json
from pathlib import Path

import numpy as np
import pytest

import yieldlab as yl

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.name)
def test_stored_fits_open_whole_in_any_order_of_keys(path, tmp_path):
    document = json.loads(path.read_text(encoding="utf-8"))
    (tmp_path / "sorted.json").write_text(json.dumps(document, sort_keys=True))
    for fit in (yl.load_fit(path), yl.load_fit(tmp_path / "sorted.json")):
        assert dict(fit.params) == document["params"]
        assert dict(fit.std_errors.dropna()) == {name: se for name, se in document["std_errors"].items() if se}
        assert {name: test.statistic for name, test in fit.tests.items()} == {
            name: test["statistic"] for name, test in document["tests"].items()
        }
        assert set(fit.warnings) >= set(document["warnings"])
        assert {name: value for name, value in fit.options.items() if name != "surveys"} == document["options"]
        if document["states"] is not None:
            again = fit.refilter()
            np.testing.assert_allclose(again.mean, fit.states)
            assert fit.term_premia("5y").table.premium.notna().all()
            if fit.estimator.endswith("kalman"):
                assert again.loglik == pytest.approx(fit.loglik)


@pytest.mark.parametrize(("name", "answers"), json.loads((STORED / "answers.format2").read_text("utf-8")).items())
def test_stored_fits_give_the_answers_that_their_release_gave(name, answers):
    fit = yl.load_fit(STORED / name)
    assert fit.forecast("1y").table["mean"].iloc[-1] == pytest.approx(answers["forecast"], rel=1e-7)
    assert fit.term_premia("5y").table.premium.iloc[-1] == pytest.approx(answers["premium"], rel=1e-7)


@pytest.mark.parametrize("damage", [{"cov": [[1.0]]}, {"params": 3}, {"cov": "x"}, {"tests": []}, {"states": [[0.05]]}])
def test_a_damaged_fit_is_refused(damage, tmp_path):
    document = json.loads((STORED / "fit_format1.json").read_text(encoding="utf-8"))
    (tmp_path / "fit.json").write_text(json.dumps(document | damage))
    with pytest.raises(yl.InputError, match="damaged"):
        yl.load_fit(tmp_path / "fit.json")
