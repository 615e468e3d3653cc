"""Fits side by side."""

from typing import TYPE_CHECKING

from yieldlab.display.pivot import PivotTable, TableSpec, pivot
from yieldlab.display.rendering import html_table, latex_table
from yieldlab.display.summary import kind_of_errors, sample
from yieldlab.display.text import parameter_label
from yieldlab.estimators.cells import fit_cells
from yieldlab.estimators.result import Result
from yieldlab.measurement.registry import is_noise
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_LAST = ("loglik", "aic", "bic", "lm", "chi2", "wald", "lr")


def _shown(fit: Result, name: str) -> bool:
    e = fit.estimates
    return name not in e.values if fit.model.terse else name in e.values or name not in e.derived


class Comparison:
    """What `compare` returns. It prints as a table in a terminal or a notebook.

    Examples:
        >>> import yieldlab as yl
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> print(yl.compare(fit, names=["One factor"]))
                   One factor
        theta         0.061... (0.05...)
        kappa         0.021... (0.003...)
        ...
    """

    def __init__(self, fits: dict[str, Result]) -> None:
        self._fits = fits
        cells = [
            cell
            for name, fit in fits.items()
            for cell in fit_cells(fit, "", "", name, "")
            if _shown(fit, cell.parameter)
        ]
        self._cells: list[Cell] = sorted(cells, key=lambda c: (c.parameter in _LAST, is_noise(c.parameter)))

    def _table(self, caption: str = "Estimates", symbols: bool = True) -> PivotTable:
        # A lone factor shares its rows with the first of several.
        names = {cell.parameter for cell in self._cells}
        merge = {name: f"{name}1" for name in names if f"{name}1" in names and not self._together(name, f"{name}1")}
        spec = TableSpec(id="", caption=caption, errors="beside", merge=merge, where={"model": list(self._fits)})
        table = pivot(
            spec, self._cells, {}, lambda part, v: parameter_label(v) if symbols and part == "parameter" else v
        )
        kinds = " or ".join(dict.fromkeys(map(kind_of_errors, self._fits.values())))
        table.notes.append(f"Standard errors ({kinds}) in parentheses.")
        samples = {name: sample(fit) for name, fit in self._fits.items()}
        same = len(set(samples.values())) == 1
        table.notes += dict.fromkeys(f"{text}." if same else f"{name}: {text}." for name, text in samples.items())
        for name, fit in self._fits.items():
            whose = f" ({name})" if len(self._fits) > 1 else ""
            table.notes += [f"Warning{whose}: {warning}" for warning in fit.warnings]
            table.notes += [f"Note{whose}: {note}" for note in fit.table_notes()]
        return table

    def _together(self, *names: str) -> bool:
        return any(all(name in fit.estimates.values for name in names) for fit in self._fits.values())

    def to_frame(self) -> "pd.DataFrame":
        """The numbers for pandas.

        Returns:
            A column for each fit, and a row for each parameter and statistic.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> yl.compare(fit).to_frame().loc["sigma"].round(3)
                       vasicek
            statistic
            estimate     0.009
            se           0.001
        """
        import pandas as pd

        columns = {
            name: {(c.parameter, c.statistic): c.value for c in self._cells if c.model == name} for name in self._fits
        }
        order = list(dict.fromkeys((cell.parameter, cell.statistic) for cell in self._cells))
        return pd.DataFrame(columns).loc[order].rename_axis(["parameter", "statistic"])

    def to_latex(self, caption: str = "Estimates") -> str:
        """The table for a paper.

        Args:
            caption: Plain text.

        Returns:
            LaTeX for a document that loads booktabs, graphicx and longtable.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> "US yields" in yl.compare(fit).to_latex("US yields")
            True
        """
        return str(latex_table(self._table(caption), "tab:estimates"))

    def to_html(self) -> str:
        """The table for a web page.

        Returns:
            A fragment of HTML.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> "<table" in yl.compare(fit).to_html()
            True
        """
        return str(html_table(self._table()))

    _repr_html_ = to_html

    def __repr__(self) -> str:
        table = self._table(symbols=False)
        rows = [["", *(text for name in self._fits for text in (name, ""))]]
        rows += [
            [line.labels[0].replace("\u2003", "  "), *(e.text for e in line.entries)] for line in table.blocks[0][1]
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            " ".join(text.rjust(width + 1) if i % 2 else text.ljust(width) for i, (text, width) in enumerate(pairs))
            for pairs in (zip(row, widths, strict=True) for row in rows)
        ]
        return "\n".join([*(line.rstrip() for line in lines), "", *table.notes])


def compare(*fits: Result, names: list[str] | None = None) -> Comparison:
    """Put fits side by side.

    Args:
        *fits: One for each column.
        names: The columns' headings. By default the model and, where they differ, the estimator.

    Returns:
        The estimates, standard errors and tests, which print as a table.

    Examples:
        >>> import yieldlab as yl
        >>> fits = [yl.fit(yl.example_yields("mcculloch_kwon"), model, noise="common") for model in ("vasicek", "cir")]
        >>> yl.compare(*fits).to_frame().columns.tolist()
        ['vasicek', 'cir']
    """
    if not fits or not all(isinstance(fit, Result) for fit in fits):
        raise InputError("compare takes one or more fits: compare(first, second).")
    if names is None:
        alike = len({fit.estimator for fit in fits}) == 1
        names = [fit.model.name if alike else f"{fit.model.name}, {fit.estimator}" for fit in fits]
        names = [f"({i}) {name}" for i, name in enumerate(names, 1)] if len(set(names)) < len(names) else names
    if len(set(names)) != len(fits):
        raise InputError(f"Give {len(fits)} different names, one for each fit.")
    return Comparison(dict(zip(names, fits, strict=True)))
