from dataclasses import replace

import numpy as np
import pytest

import yieldlab as yl

VOLCKER = [("1979-10", "1982-09")]


def test_both_ends_go_and_time_still_passes(curve):
    calm = curve.select(exclude=VOLCKER)
    assert len(curve.dates) - len(calm.dates) == 36 and calm.gaps.max() == 37 and calm.frequency == "monthly"
    assert "excludes 1979-10 to 1982-09" in calm.describe()
    assert yl.YieldPanel.from_dict(calm.to_dict()).excluded == calm.excluded == tuple(VOLCKER)
    assert "excluded" not in curve.to_dict()


@pytest.mark.parametrize("form", ["1979-10:1982-09", [{"start": "1979-10", "end": "1982-09"}], VOLCKER * 2])
def test_each_way_to_write_a_period(curve, form):
    assert curve.select(exclude=form).excluded == tuple(VOLCKER)


def test_a_period_beside_the_window_or_at_its_end_raises_no_doubt(curve):
    assert curve.select(end=1975, exclude=VOLCKER).excluded == ()
    assert curve.select(end="1982-09", exclude=VOLCKER).warnings == curve.select(end="1979-09").warnings


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        (("1979-10", "1982-09"), "needs a start and an end"),
        ([(1982, 1979)], "ends before it starts"),
        ([(2079, 2082)], "nothing to exclude"),
        ([(1900, 2100)], "no date is left"),
        ([("autumn", 1982)], "Cannot read the start"),
    ],
)
def test_mistakes(curve, exclude, message):
    with pytest.raises(yl.InputError, match=message):
        curve.select(exclude=exclude)


@pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
def test_a_fit_treats_the_period_as_missing_and_its_figures_show_the_gap(curve):
    fit = yl.fit(curve.select(exclude=VOLCKER), "vasicek", noise="common")
    kept = np.isin(curve.dates, fit.panel.dates)
    blank = replace(curve, yields=np.where(kept[:, None], curve.yields, np.nan))
    assert fit.loglik == pytest.approx(yl.fit(blank, "vasicek", noise="common").loglik, abs=1e-5)
    assert "without 1979-10 to 1982-09" in str(fit.summary())
    for figure in (fit.plot("factors"), fit.term_premia("10y").plot()):
        assert np.isnan(figure.axes[0].lines[0].get_ydata()).sum() == 1
    assert figure.axes[0].collections[0].get_clip_path() is not None
