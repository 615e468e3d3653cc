import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from yieldlab import InputError
from yieldlab.studies.montecarlo import replications, statistics
from yieldlab.studies.montecarlo.draws import Draws


def replicate(rng):
    value = rng.normal()
    if value > 1:
        raise InputError('too "large",\nreally')
    return {"x": value}


def test_a_replication_depends_only_on_seed_experiment_and_number():
    whole = replications.run(replicate, 1, "a", range(20))
    assert replications.run(replicate, 1, "a", [13, 4]) == [whole[13], whole[4]]
    assert replications.run(replicate, 2, "a", range(20)) != whole
    assert replications.run(replicate, 1, "b", range(20)) != whole
    assert 0 < sum("too" in row["error"] for row in whole) < 20


@given(st.integers(1, 600), st.floats(0.001, 100), st.integers(1, 10))
def test_chunks_cover_the_replications_and_survive_raising_them(count, cost, times):
    chunks = replications.chunks(count, cost, 20, count)
    assert [number for chunk in chunks for number in chunk] == list(range(count))
    assert replications.chunks(count * times, cost, 20, count)[: len(chunks)] == chunks


def test_chunks_come_back_exactly_or_not_at_all(tmp_path):
    rows, path = replications.run(replicate, 1, "a", range(20)), tmp_path / "0-20.csv"
    replications.write_chunk(path, rows, "design")
    np.testing.assert_array_equal(Draws(replications.read_chunk(path, range(20), "design"))["x"], Draws(rows)["x"])
    with pytest.raises(InputError, match="out of date"):
        replications.read_chunk(path, range(20), "another design")
    text = path.read_text()
    for damaged in (text[:-30], text.replace("0.", "1.", 1), "".join(text.splitlines(True)[:-1]), "", "\0" * 99):
        path.write_text(damaged)
        with pytest.raises(InputError, match=r"0-20\.csv is damaged"):
            replications.read_chunk(path, range(20), "design")


def test_statistics_pass_over_failures_and_their_errors_match_theory():
    x = np.random.default_rng(0).normal(1.0, 2.0, 1000)
    draws = Draws([{"error": "", "x": value} for value in x] + [{"error": "failed"}] * 5)

    def summary(name):
        function = statistics.of_estimates(name)
        return draws.summarize(lambda values, se: function(values, se, 1.0), draws["x"], np.full(1005, 2.0))

    assert summary("mean") == (pytest.approx(x.mean()), pytest.approx(2 / 1000**0.5, rel=0.1))
    assert summary("sd") == (pytest.approx(x.std(ddof=1)), pytest.approx(2 / 2000**0.5, rel=0.15))
    assert summary("median")[0] == np.median(x)
    covered = np.mean(np.abs(x - 1) < 2 * 0.67448975)
    assert summary("coverage50") == (pytest.approx(covered), pytest.approx(0.5 / 1000**0.5, rel=0.1))
    pvalues = np.array([0.001, 0.03, 0.5, 0.9, np.nan])
    assert [statistics.of_tests(name)(pvalues, None) for name in ("reject01", "coverage95")] == [0.25, 0.5]
