"""yieldlab curves"""

import warnings
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from yieldlab.cli.outputs import check_ending, check_plot, protect, write_figure
from yieldlab.cli.source import Json, text
from yieldlab.cli.terminal import note, show, show_json
from yieldlab.support.errors import InputError, YieldlabWarning, unknown
from yieldlab.support.files import write_text

if TYPE_CHECKING:
    import pandas as pd

    from yieldlab.curves import Curves

_RATES = {
    "zero": "Zero-coupon yields, continuously compounded",
    "forward": "Instantaneous forward rates, continuously compounded",
    "par": "Par yields",
}
_MOST_ROWS = 12


@dataclass(kw_only=True)
class Quotes:
    """The arguments of `fit_curves`."""

    files: Annotated[list[Path], Argument(metavar="FILE", help="Bond quotes, of one date or of many.")]
    method: Annotated[
        str, text("NAME", "The method: kernel_ridge (the default), fama_bliss, svensson or nelson_siegel.")
    ] = "kernel_ridge"
    shortest: Annotated[str | None, text("TERM", "Leave out bonds that mature within this, such as 3m.")] = None
    bills: Annotated[bool, Option(help="Whether to use the bonds that have no coupon.")] = True
    start: Annotated[str | None, text("DATE", "The first year, month or day.")] = None
    end: Annotated[str | None, text("DATE", "The last year, month or day.")] = None
    curve: Annotated[str | None, text("NAME", "The country or issuer to use, if there are several.")] = None
    date: Annotated[str | None, text("DAY", "The day of the quotes, or the one day to take.")] = None
    settlement: Annotated[str | None, text("DAYS", "Weekdays from a quote to its settlement, or a date.")] = None
    coupon_frequency: Annotated[int | None, text("COUNT", "Coupons a year, where no column gives them.")] = None
    ex_dividend: Annotated[int | None, text("DAYS", "How many weekdays before a coupon a bond goes ex-dividend.")] = (
        None
    )
    date_order: Annotated[str | None, text("ORDER", "The order of day, month and year: dmy, mdy or ymd.")] = None
    units: Annotated[str | None, text("NAME", "The unit of the coupons: percent or decimal.")] = None
    sheet: Annotated[str | None, text("NAME", "A workbook's sheet, or an archive's member.")] = None

    def fit(self) -> "Curves":
        from yieldlab.curves import fit_curves

        options = asdict(self)
        if self.settlement and self.settlement.isdecimal() and len(self.settlement) < 4:
            options["settlement"] = int(self.settlement)
        return fit_curves(options.pop("files"), **options)


@dataclass
class Output:
    maturities: Annotated[
        str | None, text("LIST", "The maturities, such as 1y,5y,10y; by default those that the bonds span.")
    ] = None
    rates: Annotated[str, text("KIND", "The kind of rates: zero (the default), forward or par.")] = "zero"
    extrapolate: Annotated[bool, Option("--extrapolate", help="Give rates well outside the bonds too.")] = False
    out_of_sample: Annotated[bool, Option("--out-of-sample", help="Price each bond from the others too.")] = False
    csv: Annotated[Path | None, text("FILE", "Write the rates of all dates, in decimals.")] = None
    errors: Annotated[Path | None, text("FILE", "Write each bond's pricing error as CSV.")] = None
    left_out: Annotated[Path | None, text("FILE", "Write the bonds and dates that were left out, as CSV.")] = None
    plot: Annotated[Path | None, text("FILE", "Draw the last date's curve, as .pdf, .png or .svg.")] = None
    as_json: Json = False


def curves(quotes: Quotes, output: Output) -> None:
    """Fit zero curves to the prices of coupon bonds."""
    _check(quotes, output)
    # The summary and the lines below say each warning once.
    with warnings.catch_warnings(record=True, action="always", category=YieldlabWarning) as caught:
        fitted = quotes.fit()
        rates = _rates(fitted, output)
    doubts = [one.message.args[0] for one in caught if isinstance(one.message, YieldlabWarning)]
    note(fitted.summary(output.out_of_sample))
    for doubt in doubts[len(fitted.warnings) :]:
        note(f"Warning: {doubt}")
    if output.as_json:
        show_json(_document(fitted, rates, output.rates, doubts))
    else:
        show(_shown(rates, output.rates))
    if output.csv:
        # The headings tell `yieldlab fit` what the numbers are.
        _write(rates.add_prefix(f"{output.rates} ").add_suffix(" (decimal)").reset_index(), output.csv)
    if output.errors:
        _write(fitted.errors(output.out_of_sample), output.errors)
    if output.left_out:
        _write(fitted.left_out, output.left_out)
    if output.plot:
        write_figure(fitted.plot(), output.plot)


def _check(quotes: Quotes, output: Output) -> None:
    """Refuse a mistake in the options before any work is done."""
    from yieldlab.data.maturities import to_years_list

    if output.rates not in _RATES:
        raise unknown("kind of rates", output.rates, _RATES)
    if output.maturities is not None and not min(to_years_list(output.maturities)) > 0:
        raise InputError("Give maturities above zero, such as 3m,1y,10y.")
    for flag, path in (("--csv", output.csv), ("--errors", output.errors), ("--left-out", output.left_out)):
        check_ending(flag, path, ".csv")
    check_plot(output.plot, None)
    protect([output.csv, output.errors, output.left_out, output.plot], quotes)


def _rates(fitted: "Curves", output: Output) -> "pd.DataFrame":
    if output.rates == "zero":
        return fitted.panel(output.maturities, extrapolate=output.extrapolate).to_frame()
    rates = fitted.forwards if output.rates == "forward" else fitted.par_yields
    return rates(output.maturities, extrapolate=output.extrapolate)


def _shown(rates: "pd.DataFrame", kind: str) -> str:
    table = (
        (100 * rates)
        .reset_index()
        .to_string(index=False, float_format="{:z.3f}".format, na_rep="-", max_rows=_MOST_ROWS)
    )
    more = f"\n\n--csv FILE writes all {len(rates):,} dates." if len(rates) > _MOST_ROWS else ""
    return f"{_RATES[kind]}, in per cent a year:\n\n{table}{more}"


def _document(fitted: "Curves", rates: "pd.DataFrame", kind: str, doubts: list[Any]) -> dict[str, Any]:
    from yieldlab.data.maturities import to_years_list

    def plain(table: "pd.DataFrame") -> "pd.DataFrame":
        return table.astype(object).where(table.notna(), None)

    left_out = fitted.left_out.assign(date=fitted.left_out["date"].dt.strftime("%Y-%m-%d"))
    return {
        "method": fitted.method,
        "dates": fitted.dates.astype(str).tolist(),
        "maturities": to_years_list(rates.columns),
        "kind": kind,
        "rates": plain(rates).to_numpy().tolist(),
        "table": plain(fitted.table).to_dict("list"),
        "left_out": plain(left_out).to_dict("records"),
        "notes": list(fitted.notes),
        "warnings": [str(doubt) for doubt in doubts],
        "warning_codes": [doubt.code for doubt in doubts],
    }


def _write(table: "pd.DataFrame", path: Path) -> None:
    """Write CSV. A name from the user's file that looks like a formula gets an apostrophe, so that it stays text."""
    for column in {"name", "reason"} & set(table.columns):
        table = table.assign(**{column: table[column].astype(str).str.replace(r"^([=+@-])", r"'\1", regex=True)})
    write_text(path, table.to_csv(index=False, lineterminator="\n"))
    note(f"Wrote {path}")
