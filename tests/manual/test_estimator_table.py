import runpy

import pytest

from yieldlab.estimators.registry import ESTIMATORS


@pytest.fixture(scope="module")
def script(root):
    return runpy.run_path(root / "scripts" / "estimator_table.py")


@pytest.mark.slow
def test_the_table_of_estimators_and_models_is_up_to_date(script):
    page = script["PAGE"].read_text(encoding="utf-8")
    assert script["renewed"](page) == page, "Run scripts/estimator_table.py."


def test_every_estimator_has_its_method_described(script):
    described = script["PAGE"].read_text(encoding="utf-8").partition(script["BEGIN"])[0]
    assert [name for name in ESTIMATORS if f"`{name}`" not in described] == []
