"""The check of the tutorials forgives another processor's rounding, and nothing else."""

import runpy

import pytest

PRINTED = "320 monthly dates\nkappa    0.26777   0.0412\nsha256 051a\nConverged\n"


@pytest.fixture(scope="module")
def check(root):
    return runpy.run_path(root / ".ci" / "tutorial")


@pytest.mark.parametrize("shown", ["kappa 0.26778 0.0413", "320 monthly dates\n...\nConverged", "sha256 ..."])
def test_rounding_and_omissions_pass(check, shown):
    assert check["lines_not_printed"](shown, PRINTED) == []


@pytest.mark.parametrize(
    "shown",
    ["kappa 0.28 0.05", "kappa -0.26777 0.0412", "theta 0.26777 0.0412", "321 monthly dates", "Converged\nsha256 ..."],
)
def test_other_numbers_words_and_orders_fail(check, shown):
    assert check["lines_not_printed"](shown, PRINTED) == shown.splitlines()[-1:]


def test_another_figure_fails(check, root):
    premium = root / "docs" / "term_premia.png"
    assert check["look_alike"](premium, premium)
    assert not check["look_alike"](premium, root / "docs" / "tutorials" / "economist_premia.png")
