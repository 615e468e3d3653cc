"""Reading bond quotes: a table with named columns, the Treasury's FedInvest file, or arrays of prices and payments."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from yieldlab.bonds.cashflows import Bonds, from_payments
from yieldlab.bonds.quote_table import HIGHEST_PRICE, UNITS, QuoteTable, one_date
from yieldlab.data.reader.sources.files import open_file
from yieldlab.data.reader.sources.frames import frame_grid
from yieldlab.data.reader.spellings.dates import DATE_ORDERS
from yieldlab.support.errors import InputError, unknown


def read_quotes(source: Any, date: object = None, date_order: str | None = None, units: str | None = None) -> Bonds:
    """The fixed-rate bonds that cannot be called, from a path or a DataFrame. `units` are those of the coupons."""
    if date_order is not None and date_order not in DATE_ORDERS:
        raise unknown("date order", date_order, DATE_ORDERS)
    if units is not None and units not in UNITS:
        raise unknown("unit of the coupons", units, UNITS)
    if not isinstance(source, str | os.PathLike):
        import pandas as pd

        if not isinstance(source, pd.DataFrame):
            raise InputError(f"Cannot read quotes from a {type(source).__name__}. Give a path or a pandas DataFrame.")
        return QuoteTable(frame_grid(source, "The DataFrame")).bonds(date, date_order, units)
    path = Path(source).expanduser()
    if path.suffix == ".npy":
        return _arrays(path, one_date(date, path.name))
    if path.suffix == ".npz":
        raise InputError(f"{path.name} holds only payments. Give the prices, price_DATE.npy, from the same folder.")
    refusals = []
    for part in open_file(path).values():
        try:
            table = QuoteTable(part())
        except InputError as error:
            refusals.append(error)
        else:
            return table.bonds(date, date_order, units)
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
