"""Random panels in random layouts, with ordinary slips. Each ends in the same panel, a warning or a refusal."""

import numpy as np
import pandas as pd
import pytest

from yieldlab import InputError

MONTHS = np.array([1, 3, 6, 12, 24, 36, 60, 84, 120, 360])
LABELS = [
    lambda n: f"{n}m",
    lambda n: f"{n} Mo" if n < 12 else f"{n // 12} Yr",
    lambda n: f"y_{n}_months",
    lambda n: f"month_{n}" if n < 12 else f"year_{n // 12}",
    lambda n: f"Zero {n / 12:.4g}-year",
    lambda n: f"{n}개월",
]
DATES = ["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d%b%Y"]


def random_panel(rng):
    months = np.sort(rng.choice(MONTHS, rng.integers(2, 7), replace=False))
    dates = pd.date_range(
        f"{rng.integers(1960, 2020)}", periods=rng.integers(16, 30), freq=str(rng.choice(["ME", "B", "W-FRI"]))
    )
    level = rng.uniform(1.5, 9) + rng.normal(0, 0.08, (len(dates), 1)).cumsum(axis=0)
    percents = level + rng.uniform(-1, 2) * months / (months + 24) + rng.normal(0, 0.02, (len(dates), len(months)))
    return dates, months, percents.round(3)


def laid_out(rng, dates, months, percents):
    """Rows of cells, and the shape that they have."""
    label, days = rng.choice(LABELS), dates.strftime(str(rng.choice(DATES)))
    spell = rng.choice([lambda x: f"{x:.3f}", lambda x: f"{x / 100:.5f}", lambda x: f"{x:.3f}%"])
    order = rng.permutation(len(months)) if rng.random() < 0.3 else range(len(months))
    names = [label(months[at]) for at in order]
    rows = [[day, *(spell(row[at]) for at in order)] for day, row in zip(days, percents, strict=True)]
    rows = rows[:: rng.choice([1, -1])]
    shape = rng.choice(["wide", "wide", "long", "transposed"])
    if shape == "long":
        lines = [[row[0], name, cell] for row in rows for name, cell in zip(names, row[1:], strict=True)]
        return [["date", "maturity", "yield"], *lines], shape
    rows = [[rng.choice(["date", "Date", ""]), *names], *rows]
    return (list(map(list, zip(*rows, strict=True))) if shape == "transposed" else rows), shape


def slip(rng, rows, shape):
    row, column = rng.integers(1, len(rows)), rng.integers(1, len(rows[0]))
    match rng.integers(8):
        case 0:
            rows[row].append(rng.choice(["7", "see note", "3.21"]))
        case 1:
            name = rng.choice(["", "other", "volume", "spread", "x7"])
            extra = [name, *(f"{value:.2f}" for value in rng.uniform(1, 3, len(rows)) * rng.choice([1, 400]))]
            for cells, cell in zip(rows, extra, strict=False):
                cells.insert(column, cell)
        case 2 if shape == "long":
            unknown = rows[row][1]
            for cells in rows:
                cells[1] = "belly" if cells[1] == unknown else cells[1]
        case 2:
            rows[0][column] = rng.choice(["belly", "Z9X", ""])
        case 3:
            rows[0].insert(rng.integers(2), "")
        case 4:
            del rows[0][rng.integers(len(rows[0]))]
        case 5:
            del rows[row][column]
        case 6:
            rows[row].insert(column, rng.choice(["", "*", "4.5"]))
        case 7:
            rows.insert(row, [rng.choice(["Source: a bank", ""])])


def written(rng, rows):
    separator = rng.choice([",", ";", "\t", "|"])
    lines = [*rng.choice(["Yields", "", "Updated in 2024"], rng.integers(3)), *map(separator.join, rows)]
    return rng.choice(["\n", "\r\n"]).join(lines).encode(rng.choice(["utf-8", "utf-16", "cp949"]))


def is_same(panel, dates, months, percents):
    return (
        panel.yields.shape == percents.shape
        and (panel.dates == dates.to_numpy("M8[D]")).all()
        and np.allclose(panel.maturities, months / 12)
        and np.allclose(panel.yields, percents / 100)
    )


@pytest.mark.parametrize("slips", [0, 1])
def test_no_layout_is_misread_in_silence(read, slips):
    seeds, same, silent = range(120), 0, []
    for seed in seeds:
        rng = np.random.default_rng([slips, seed])
        truth = random_panel(rng)
        rows, shape = laid_out(rng, *truth)
        if slips:
            slip(rng, rows, shape)
        try:
            panel = read(written(rng, rows))
        except InputError:
            continue
        if is_same(panel, *truth):
            same += 1
        elif not panel.warnings:
            silent.append(seed)
    assert not silent
    # Refusing everything would be safe too. Without a slip, only decimals on a short curve leave a doubt.
    assert same > len(seeds) * (0.25 if slips else 0.85)
