"""Reading bond quotes: a table with named columns, the Treasury's FedInvest file, or arrays of prices and payments."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from yieldlab.bonds.cashflows import Bonds, from_payments
from yieldlab.bonds.listing import Listing, Reading
from yieldlab.bonds.quote_cells import HIGHEST_PRICE
from yieldlab.bonds.quote_dates import one_date
from yieldlab.bonds.quote_table import QuoteTable
from yieldlab.data.reader.sources.files import open_file
from yieldlab.data.reader.sources.frames import frame_grid
from yieldlab.support.errors import InputError, YieldlabWarning, unknown


def read_quotes(
    source: Any, date: object = None, date_order: str | None = None, units: str | None = None, **others: Any
) -> Bonds:
    """Return the fixed-rate bonds that cannot be called, and refuse a faulty row. The options are `Reading`'s."""
    listing = read_listing(source, Reading(date, date_order, units, **others))
    for doubt in listing.warnings:
        warnings.warn(YieldlabWarning(doubt), stacklevel=3)
    return listing.bonds(np.arange(len(listing.quotes.dates)))


def read_listing(source: Any, reading: Reading) -> Listing:
    """Read a path or a DataFrame. Of a workbook, the first sheet with quotes is taken unless one is named."""
    if not isinstance(source, str | os.PathLike):
        import pandas as pd

        if not isinstance(source, pd.DataFrame):
            raise InputError(f"Cannot read quotes from a {type(source).__name__}. Give a path or a pandas DataFrame.")
        return QuoteTable(frame_grid(source, "The DataFrame"), reading).listing()
    path = Path(source).expanduser()
    if path.suffix == ".npy":
        return Listing(_arrays(path, one_date(reading.date, path.name)))
    if path.suffix == ".npz":
        raise InputError(f"{path.name} holds only payments. Give the prices, price_DATE.npy, from the same folder.")
    parts = open_file(path)
    if reading.sheet is not None:
        if reading.sheet not in parts:
            raise unknown("sheet", reading.sheet, parts)
        parts = {reading.sheet: parts[reading.sheet]}
    refusals = []
    for part in parts.values():
        try:
            table = QuoteTable(part(), reading)
        except InputError as error:
            refusals.append(error)
        else:
            return table.listing()
    raise refusals[0]


def files_of(name: str) -> list[str]:
    """An array of prices comes with one of payments."""
    path = Path(name)
    payments = path.with_name(f"cashflow{path.stem.removeprefix('price')}.npz") if path.suffix == ".npy" else None
    return [name, str(payments)] if payments else [name]


def _arrays(path: Path, date: np.datetime64) -> Bonds:
    """Column j of the sparse matrix holds what each bond pays j + 1 days ahead."""
    from scipy.sparse import load_npz

    def load(read: Callable[[Path], Any], file: Path) -> Any:
        try:
            return read(file)
        except Exception as error:  # NumPy, SciPy and zipfile each have their own for a damaged file.
            raise InputError(f"Cannot read {file} ({error}). Put a sound copy there.") from None

    other = Path(files_of(str(path))[1])
    prices = load(lambda file: np.load(file).astype(float).ravel(), path)
    payments = load(lambda file: load_npz(file).tocsr(), other)
    payments.eliminate_zeros()
    if not 0 < len(prices) == payments.shape[0]:
        raise InputError(
            f"{path.name} has {len(prices)} prices and {other.name} {payments.shape[0]} bonds. Use files of one date."
        )
    counts = np.diff(payments.indptr)
    paid = np.arange(counts.max()) < counts[:, None]
    days = np.zeros(paid.shape, int)
    amounts = np.zeros(paid.shape)
    days[paid] = payments.indices + 1
    amounts[paid] = payments.data
    sound = (prices > 0) & (prices < HIGHEST_PRICE) & (counts > 0) & (amounts >= 0).all(axis=1)
    if not sound.all():
        raise InputError(
            f"{path.name}: bond {sound.argmin() + 1} lacks a price per 100 of face value, or positive payments. "
            "Correct it or leave it out."
        )
    return from_payments(date, prices, days, amounts)
