import numpy as np
import pandas as pd
import pytest

from yieldlab import InputError, read_yields


def series(name, value, start="1990-01-01", periods=4, freq="ME"):
    return pd.Series(value, index=pd.date_range(start, periods=periods, freq=freq), name=name)


def test_months_match_whatever_their_day():
    panel = read_yields([series("1y", 6.5), series("TB3MS", 5.0, "1990-02-01", freq="MS")])
    np.testing.assert_array_equal(panel.quoted, [[np.nan, 6.5], [5, 6.5], [5, 6.5], [5, 6.5], [5, np.nan]])
    assert (panel.frequency, panel.quote, panel.select("3m").quote) == ("monthly", "mixed", "discount_basis")


def test_a_splice_settles_each_files_unit_and_prefers_the_earlier_file():
    panel = read_yields([series("3m", 5.0), series("3m", 0.06, "1990-03-01")])
    np.testing.assert_allclose(panel.yields[:, 0], [0.05] * 4 + [0.06] * 2)
    assert panel.unit == "mixed"
    assert "DataFrame 2 differs on 2 dates from 1990-03-31 to 1990-04-30" in panel.warnings[0]


def test_par_yields_in_separate_files_are_bootstrapped_together():
    parts = [series("DGS1", 4.0), series("DGS2", 6.0), series("DGS3", 7.0)]
    joined, whole = read_yields(parts), read_yields(pd.concat(parts, axis=1))
    assert (joined.yields == whole.yields).all()
    assert joined.warnings == ()


def test_different_frequencies_need_one_to_be_chosen():
    parts = [series("1y", 6.5), series("3m", 5.5, periods=86, freq="B")]
    with pytest.raises(InputError, match=r"DataFrame 2 is daily.*--frequency"):
        read_yields(parts)
    assert read_yields(parts, frequency="monthly").quoted.tolist() == [[5.5, 6.5]] * 4
